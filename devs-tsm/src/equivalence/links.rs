//! Which pairs of two machines' states follow from pairs that the search has already.
//!
//! If A is paired with B, B with C and C with D, then whatever tells A from D tells one of those
//! pairs apart. They were reached with no more inputs, so leaving out A and D loses no shortest
//! sequence. This is Hopcroft and Karp's test, and it keeps fewer pairs than there are states.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

/// A side, the block of its state, and the ticks that its timer has left.
pub(super) type Situation = (usize, usize, Option<i128>);

pub(super) struct Links {
    numbers: HashMap<Situation, usize>,
    groups: UnionFind<usize>,
}

impl Links {
    /// The most memory that a call of [`join`](Self::join) takes, with the growth of the tables.
    pub(super) const BYTES: usize = 6 * size_of::<(Situation, usize)>();

    pub(super) fn new() -> Self {
        Self { numbers: HashMap::new(), groups: UnionFind::new_empty() }
    }

    /// Links a pair, and says whether it was apart until now.
    pub(super) fn join(&mut self, pair: [Situation; 2]) -> bool {
        let [first, second] =
            pair.map(|one| *self.numbers.entry(one).or_insert_with(|| self.groups.new_set()));
        self.groups.union(first, second)
    }
}
