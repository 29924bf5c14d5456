//! Partition refinement: the states whose rows agree, up to states whose rows agree.
//!
//! Such states are equivalent in any machine. If none is silent or "remaining", no others are.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use crate::machine::Setting;
use crate::{Lifetime, Machine};

/// The block of the next state, and the blocks to which inputs lead.
type Signature = (Option<usize>, Vec<(usize, usize)>);

#[derive(Default)]
struct Block {
    /// States known to have one signature.
    settled: BTreeSet<usize>,
    /// States whose signature may have changed.
    suspect: Vec<usize>,
}

/// The block of each state.
pub(crate) fn refine(machine: &Machine, setting: Setting) -> Vec<usize> {
    blocks(machine, setting, Ignoring::Unseen)
}

/// Whether ignoring an input counts as behaviour, as it does for quasi-equivalence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ignoring {
    Unseen,
    Seen,
}

/// The largest part of a block keeps its number when it splits, as in Hopcroft's algorithm, so a
/// state changes its block at most log n times.
pub(super) fn blocks(machine: &Machine, setting: Setting, ignoring: Ignoring) -> Vec<usize> {
    let rows = &machine.0.rows;
    let graph = machine.graph(|row| row.successors(setting));
    let (mut blocks, mut by_look, mut block_of) = (Vec::<Block>::new(), HashMap::new(), Vec::new());
    for (state, row) in rows.iter().enumerate() {
        let block = *by_look.entry((row.lifetime, row.output)).or_insert(blocks.len());
        blocks.resize_with(by_look.len(), Block::default);
        blocks[block].suspect.push(state);
        block_of.push(block);
    }
    let mut pending: Vec<_> = (0..blocks.len()).collect();
    while let Some(block) = pending.pop() {
        let signature = |state: usize| -> Signature {
            let row = &rows[state];
            // A steady state has no timer to restart, so staying in its block is like ignoring.
            let matters = |&(_, to): &(_, usize)| {
                ignoring == Ignoring::Seen || row.lifetime != Lifetime::Steady || to != block
            };
            let on = row.usable(setting).iter().map(|&(input, to)| (input, block_of[to]));
            (row.next.map(|next| block_of[next]), on.filter(matters).collect())
        };
        let parts = blocks[block].split(signature);
        let moved: Vec<_> = parts.iter().flatten().copied().collect();
        for settled in parts {
            settled.iter().for_each(|&state| block_of[state] = blocks.len());
            blocks.push(Block { settled, suspect: Vec::new() });
        }
        for state in moved {
            let sources = graph.neighbors_directed(NodeIndex::new(state), Direction::Incoming);
            for suspect in sources.map(NodeIndex::index).chain([state]) {
                let home = &mut blocks[block_of[suspect]];
                if home.settled.remove(&suspect) {
                    pending.extend(home.suspect.is_empty().then_some(block_of[suspect]));
                    home.suspect.push(suspect);
                }
            }
        }
    }
    block_of
}

impl Block {
    /// Keeps the most states that share a signature, and returns the others by signature.
    fn split(&mut self, signature: impl Fn(usize) -> Signature) -> Vec<BTreeSet<usize>> {
        let mut parts = BTreeMap::new();
        if let Some(&state) = self.settled.first() {
            parts.insert(signature(state), std::mem::take(&mut self.settled));
        }
        for state in self.suspect.drain(..) {
            parts.entry(signature(state)).or_default().insert(state);
        }
        let mut parts: Vec<_> = parts.into_values().collect();
        parts.sort_by_key(BTreeSet::len);
        self.settled = parts.pop().unwrap_or_default();
        parts
    }
}
