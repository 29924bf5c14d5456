//! The event queue of a small model: a tree in which each node holds the least entry below it.
//!
//! Each component has one leaf. A change replays the matches on the way from there to the root,
//! with no branch that depends on a time, so the processor has nothing to mispredict.
//!
//! An entry is one word, and so holds its time only to 45 significant bits. Entries that agree in
//! those are *tied*, and are told apart by their exact times, one by one.

use std::hint::select_unpredictable;

use crate::table::Index;
use crate::time::Time;

/// The most components. Beyond that the tree grows deep, and they outgrow the processor's cache.
pub(super) const MOST_LEAVES: usize = 4096;

/// A fixed size spares the checks of bounds.
const NODES: usize = 2 * MOST_LEAVES;

/// Up to so many leaves, replaying all matches is quicker than a branch that would end them early.
const SHALLOW: usize = 64;

/// So many tied entries may be looked at in vain before the model is better off with exact keys.
const PATIENCE: usize = 1 << 16;

/// A rounded time, with a component in the [`INDEX`] bits.
type Entry = u64;

const INDEX: Entry = MOST_LEAVES as Entry - 1;
const EMPTY: Entry = Entry::MAX;

/// The greatest entry that is tied with a time. It never falls as the time rises.
#[inline(always)]
fn last_entry(time: Time) -> Entry {
    let (high, low) = ((time.ticks() >> 64) as i64, time.ticks() as u64 >> 2);
    // From 2 to 2^95, so the sign and four bits of the exponent are always the same.
    let rounded = high as f64 * (1_u64 << 62) as f64 + (low + 2) as i64 as f64;
    rounded.to_bits() << 5 | INDEX
}

#[inline(always)]
fn component(entry: Entry) -> Index {
    (entry & INDEX) as Index
}

#[inline(always)]
fn winner(one: Entry, other: Entry) -> Entry {
    select_unpredictable(one < other, one, other)
}

/// The least entry among a node's three siblings.
#[inline(always)]
fn best_rival(nodes: &[Entry; NODES], node: usize) -> Entry {
    let sibling = |other: usize| nodes[(node ^ other) % NODES];
    winner(winner(sibling(1), sibling(2)), sibling(3))
}

pub(crate) struct Tournament {
    /// The root is node 1, and the children of node n are 4n to 4n + 3. Node 0 is less than any entry.
    nodes: Box<[Entry; NODES]>,
    /// The exact time of each component.
    times: Vec<Time>,
    /// The components before this one have no leaf. The number of leaves is a power of four, and
    /// that of the first leaf.
    pub(super) first: Index,
    /// What a component's index falls short of its leaf.
    offset: usize,
    looks_in_vain: usize,
}

impl Tournament {
    /// An empty tree, with room for at least so many components, whose timers begin at `first`.
    pub(super) fn new(components: usize, first: Index) -> Self {
        let leaves = 1
            << components
                .saturating_sub(first as usize)
                .next_power_of_two()
                .ilog2()
                .next_multiple_of(2);
        let mut nodes = vec![0; NODES];
        nodes[1..2 * leaves].fill(EMPTY);
        let nodes = nodes.try_into().expect("the length is that of the array");
        let times = vec![Time::ZERO; MOST_LEAVES.min(leaves + first as usize)];
        Self { nodes, times, first, offset: leaves - first as usize, looks_in_vain: 0 }
    }

    #[inline(always)]
    pub(super) fn capacity(&self) -> usize {
        self.times.len()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (Time, Index)> {
        let leaves = self.nodes[self.offset..].iter().zip(&self.times).skip(self.first as usize);
        leaves.filter(|(entry, _)| **entry != EMPTY).map(|(&entry, &time)| (time, component(entry)))
    }

    /// Whether the model's times lie too close together for the entries.
    #[inline(always)]
    pub(super) fn is_bloated(&self) -> bool {
        self.looks_in_vain > PATIENCE
    }

    #[inline(always)]
    fn leaf(&self, index: Index) -> usize {
        (self.offset + index as usize) % NODES
    }

    /// The component of a node, if that is a leaf.
    #[inline(always)]
    fn owner(&self, node: usize) -> Option<usize> {
        node.checked_sub(self.offset).filter(|&index| index >= self.first as usize)
    }

    /// Sets a leaf, and returns the new root.
    #[inline(always)]
    fn replay(&mut self, index: Index, mut entry: Entry) -> Entry {
        let mut node = self.leaf(index);
        let nodes = &mut *self.nodes;
        while node > 1 {
            nodes[node % NODES] = entry;
            entry = winner(entry, best_rival(nodes, node));
            node /= 4;
        }
        nodes[1] = entry;
        entry
    }

    /// Replaces the component's entry, if it has one.
    #[inline(always)]
    pub(super) fn push(&mut self, time: Time, index: Index) {
        self.times[index as usize] = time;
        let (entry, mut node) = (last_entry(time) - INDEX + Entry::from(index), self.leaf(index));
        if self.offset <= SHALLOW || entry > self.nodes[node] {
            self.replay(index, entry);
            return;
        }
        let nodes = &mut *self.nodes;
        while entry < nodes[node % NODES] {
            nodes[node % NODES] = entry;
            node /= 4;
        }
    }

    /// The least time of an entry that still holds.
    #[inline]
    pub(super) fn least(&mut self, holds: impl Fn(Time, Index) -> bool) -> Time {
        while self.nodes[1] != EMPTY {
            let (index, last) = (component(self.nodes[1]), self.nodes[1] | INDEX);
            let mut least = self.times[index as usize];
            if !holds(least, index) {
                self.replay(index, EMPTY);
                continue;
            }
            let mut node = self.leaf(index);
            while node > 1 {
                if best_rival(&self.nodes, node) <= last {
                    self.lower(1, last, &mut least, &holds);
                    break;
                }
                node /= 4;
            }
            return least;
        }
        Time::INFINITY
    }

    /// Lowers `least` to the times of the entries up to `last` below a node.
    fn lower(
        &self,
        node: usize,
        last: Entry,
        least: &mut Time,
        holds: &impl Fn(Time, Index) -> bool,
    ) {
        match self.owner(node) {
            Some(index)
                if self.times[index] < *least && holds(self.times[index], index as Index) =>
            {
                *least = self.times[index]
            }
            Some(_) => {}
            None => (4 * node..4 * node + 4)
                .filter(|&child| self.nodes[child] <= last)
                .for_each(|child| self.lower(child, last, least, holds)),
        }
    }

    /// Takes out the entries up to `time`, which is finite.
    #[inline]
    pub(super) fn take(&mut self, time: Time, mut take: impl FnMut(Index)) {
        let (mut first, last) = (self.nodes[1], last_entry(time));
        if first <= last && self.times[component(first) as usize] <= time {
            take(component(first));
            first = self.replay(component(first), EMPTY);
        }
        if first <= last {
            self.take_below(1, (time, last), &mut take);
        }
    }

    /// Visits only the nodes above the entries up to `last`, each once, and returns the node's new entry.
    fn take_below(
        &mut self,
        node: usize,
        due: (Time, Entry),
        take: &mut impl FnMut(Index),
    ) -> Entry {
        self.nodes[node] = match self.owner(node) {
            Some(index) if self.times[index] <= due.0 => {
                take(index as Index);
                EMPTY
            }
            Some(_) => {
                self.looks_in_vain += 1;
                self.nodes[node]
            }
            None => {
                let rest = |child: usize| match self.nodes[child] {
                    entry if entry > due.1 => entry,
                    _ => self.take_below(child, due, take),
                };
                (4 * node..4 * node + 4).map(rest).fold(EMPTY, Entry::min)
            }
        };
        self.nodes[node]
    }

    /// Takes out the first entry, if it is due by `horizon` and no other is tied with it.
    #[inline(always)]
    pub(super) fn take_lone(&mut self, horizon: Time) -> Option<(Time, Index)> {
        let (first, index) = (self.nodes[1], component(self.nodes[1]));
        let &time =
            self.times.get(index as usize).filter(|&&time| first != EMPTY && time <= horizon)?;
        if self.replay(index, EMPTY) <= first | INDEX {
            self.put_back(first);
            return None;
        }
        Some((time, index))
    }

    /// The component that is likely to be next, if the model is large enough for that to matter.
    #[inline(always)]
    pub(super) fn coming(&self) -> Option<Index> {
        (self.offset > SHALLOW).then(|| component(self.nodes[1]))
    }

    #[inline(never)]
    fn put_back(&mut self, entry: Entry) {
        self.replay(component(entry), entry);
    }
}
