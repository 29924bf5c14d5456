//! Classic DEVS's choice among imminent components, in logarithmic time.
//!
//! Nested priority lists amount to one list, so static coupled models with a list are merged into
//! one *domain* with a single ranking. A dynamic model, or one with a `select` function, is a domain
//! of its own. Each domain keeps a heap of its *contenders* that have something imminent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::{TOP, Tree};
use crate::error::Error;
use crate::model::{OWN, Wiring};
use crate::table::{Index, NONE, grow_to};

/// Twice a component's index. One more stands for a dynamic model's own state.
type Contender = u32;

#[derive(Clone, Copy, Default)]
struct Standing {
    domain: Index,
    rank: u64,
    waiting: bool,
}

#[derive(Default)]
struct Domain {
    /// It may hold contenders that no longer wait, and one twice.
    heap: BinaryHeap<Reverse<(u64, Contender)>>,
    waiting: u32,
}

#[derive(Default)]
pub(super) struct Choice {
    standings: Vec<Standing>,
    domains: HashMap<Index, Domain>,
}

fn merges(wiring: &Wiring) -> bool {
    wiring.editable.is_none() && wiring.select.function.is_none()
}

fn wiring(tree: &Tree, index: Index) -> Option<&Wiring> {
    tree.inside(index).map(|coupled| &coupled.wiring)
}

impl Choice {
    /// Gives the components of a new island their domains and ranks.
    pub(super) fn enrol(&mut self, tree: &Tree, root: Index) {
        let mut rank = 0;
        let mut waiting = vec![(root, tree.rows[root as usize].parent, false)];
        while let Some((index, domain, in_merged)) = waiting.pop() {
            rank += 1;
            *grow_to(&mut self.standings, 2 * index + 1) =
                Standing { domain: index, rank: 0, waiting: false };
            self.standings[2 * index as usize] = Standing { domain, rank, waiting: false };
            if let Some(wiring) = wiring(tree, index).filter(|wiring| wiring.editable.is_none()) {
                let domain = if in_merged && merges(wiring) { domain } else { index };
                let mut members: Vec<_> = wiring.members().collect();
                members.sort_by_key(|&member| Reverse(wiring.rank(member)));
                let children = &tree.coupled(index).children;
                waiting.extend(
                    members.iter().map(|&member| (children.at(member), domain, merges(wiring))),
                );
            }
        }
    }

    /// Forgets a component. Its parent goes first if both go.
    pub(super) fn dismiss(&mut self, index: Index, coupled: bool) {
        self.withdraw(2 * index);
        if coupled {
            self.domains.remove(&index);
        }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        !self.standings[2 * TOP as usize].waiting
    }

    /// Makes an imminent component wait for its turn.
    pub(super) fn enter(&mut self, tree: &Tree, index: Index) {
        let mut contender = 2 * index + u32::from(tree.inside(index).is_some());
        loop {
            let standing = &mut self.standings[contender as usize];
            if std::mem::replace(&mut standing.waiting, true) || standing.domain == NONE {
                return;
            }
            if let Some(wiring) = wiring(tree, standing.domain).filter(|wiring| !merges(wiring)) {
                standing.rank = wiring.rank(member(tree, contender));
            }
            let domain = self.domains.entry(standing.domain).or_default();
            domain.heap.push(Reverse((standing.rank, contender)));
            domain.waiting += 1;
            contender = 2 * standing.domain;
        }
    }

    /// Takes out a component that makes a transition, if it was waiting.
    #[inline]
    pub(super) fn leave(&mut self, index: Index, dynamic: bool) {
        self.withdraw(2 * index + u32::from(dynamic));
    }

    fn withdraw(&mut self, mut contender: Contender) {
        loop {
            let standing = &mut self.standings[contender as usize];
            if !std::mem::take(&mut standing.waiting) {
                return;
            }
            let Some(domain) = self.domains.get_mut(&standing.domain) else { return };
            domain.waiting -= 1;
            if domain.waiting > 0 {
                return;
            }
            domain.heap.clear();
            contender = 2 * standing.domain;
        }
    }

    /// Ranks the contenders of a dynamic model anew, after its `select` has changed.
    pub(super) fn rerank(&mut self, tree: &Tree, index: Index) {
        let contenders = self.contenders(index);
        let Some(domain) = self.domains.get_mut(&index) else { return };
        domain.heap.clear();
        for contender in contenders {
            let rank = tree.coupled(index).wiring.rank(member(tree, contender));
            self.standings[contender as usize].rank = rank;
            domain.heap.push(Reverse((rank, contender)));
        }
    }

    /// The component whose turn it is. An error comes with the model whose `select` failed.
    pub(super) fn choose(&mut self, tree: &Tree) -> Result<Index, (Index, Error)> {
        let mut index = TOP;
        while let Some(wiring) = wiring(tree, index) {
            let contender = if wiring.select.function.is_some() {
                let members =
                    self.contenders(index).into_iter().map(|contender| member(tree, contender));
                match wiring.choose(members.collect()).map_err(|error| (index, error))? {
                    OWN => 2 * index + 1,
                    member => 2 * tree.coupled(index).children.at(member),
                }
            } else {
                self.first(index)
            };
            index = contender / 2;
            if contender % 2 == 1 {
                break;
            }
        }
        Ok(index)
    }

    fn first(&mut self, index: Index) -> Contender {
        let heap = &mut self.domains.entry(index).or_default().heap;
        loop {
            let &Reverse(entry) = heap.peek().expect("a waiting domain has a waiting contender");
            if holds(&self.standings, index, entry) {
                return entry.1;
            }
            heap.pop();
        }
    }

    fn contenders(&mut self, index: Index) -> Vec<Contender> {
        let heap = &mut self.domains.entry(index).or_default().heap;
        let mut entries = std::mem::take(heap).into_vec();
        entries.retain(|entry| holds(&self.standings, index, entry.0));
        entries.sort_unstable();
        entries.dedup();
        *heap = entries.into();
        heap.iter().map(|entry| entry.0.1).collect()
    }
}

fn holds(standings: &[Standing], domain: Index, (rank, contender): (u64, Contender)) -> bool {
    let standing = standings[contender as usize];
    standing.waiting && standing.domain == domain && standing.rank == rank
}

fn member(tree: &Tree, contender: Contender) -> u32 {
    if contender % 2 == 1 { OWN } else { tree.rows[contender as usize / 2].member }
}
