//! Items that wait in order of rank, of which any can leave in O(log items).
//!
//! Most lines are only joined at the back and left at the front, for which a deque is quickest. When
//! a long one is joined or left in the middle, its items move to a tree, ahead of those to come.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Debug;

use devs_core::Time;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Up to this length, shifting a deque beats a tree.
const SHORT: usize = 32;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Waiting<T> {
    pub(super) item: T,
    pub(super) rank: f64,
    pub(super) since: Time,
    /// When it gives up, on the clock of its block.
    #[serde(default = "never")]
    pub(super) deadline: Time,
}

fn never() -> Time {
    Time::INFINITY
}

/// A whole number that orders as the rank does, and the number of arrival.
type Key = (i64, u64);

/// An integer that orders as the finite `rank` does, with both zeros alike.
pub(super) fn ordinal(rank: f64) -> i64 {
    let magnitude = rank.abs().to_bits() as i64;
    if rank < 0.0 { -magnitude } else { magnitude }
}

/// Refuses a rank that cannot be ordered or saved.
#[inline]
pub(super) fn finite_rank(rank: f64, item: &impl Debug) -> Result<f64, String> {
    if rank.is_finite() {
        return Ok(rank);
    }
    Err(format!("the rank of {item:?} must be finite, but it is {rank}"))
}

#[derive(Clone)]
pub(super) struct Line<T> {
    front: BTreeMap<Key, Waiting<T>>,
    back: VecDeque<(Key, Waiting<T>)>,
    deadlines: BTreeSet<(Time, Key)>,
    arrivals: u64,
}

impl<T> Line<T> {
    pub(super) fn new() -> Self {
        let (front, back, deadlines) = (BTreeMap::new(), VecDeque::new(), BTreeSet::new());
        Self { front, back, deadlines, arrivals: 0 }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.front.len() + self.back.len()
    }

    fn entries(&self) -> impl DoubleEndedIterator<Item = (&Key, &Waiting<T>)> + Clone {
        self.front.iter().chain(self.back.iter().map(|(key, waiting)| (key, waiting)))
    }

    /// From the first to leave to the last.
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &Waiting<T>> + Clone {
        self.entries().map(|(_, waiting)| waiting)
    }

    /// Puts an item behind all of its rank or a lower one.
    #[inline(always)]
    pub(super) fn join(&mut self, waiting: Waiting<T>) {
        let key = (ordinal(waiting.rank), self.arrivals);
        self.arrivals += 1;
        if waiting.deadline.is_finite() {
            self.deadlines.insert((waiting.deadline, key));
        }
        if self.back.back().map_or(self.front.is_empty(), |(last, _)| *last < key) {
            self.back.push_back((key, waiting));
        } else {
            self.insert(key, waiting);
        }
    }

    #[inline(never)]
    fn insert(&mut self, key: Key, waiting: Waiting<T>) {
        self.shorten_back();
        if self.front.last_key_value().is_some_and(|(last, _)| key < *last) {
            self.front.insert(key, waiting);
        } else {
            self.back.insert(self.back.partition_point(|(other, _)| *other < key), (key, waiting));
        }
    }

    fn shorten_back(&mut self) {
        if self.back.len() > SHORT {
            self.front.extend(self.back.drain(..));
        }
    }

    #[inline(always)]
    pub(super) fn pop_first(&mut self) -> Option<Waiting<T>> {
        if !self.front.is_empty() {
            return self.front.pop_first().map(|entry| self.without_deadline(entry));
        }
        self.back.pop_front().map(|entry| self.without_deadline(entry))
    }

    pub(super) fn pop_last(&mut self) -> Option<Waiting<T>> {
        let last = self.back.pop_back().or_else(|| self.front.pop_last());
        last.map(|entry| self.without_deadline(entry))
    }

    #[inline(always)]
    fn without_deadline(&mut self, (key, waiting): (Key, Waiting<T>)) -> Waiting<T> {
        if waiting.deadline.is_finite() {
            self.deadlines.remove(&(waiting.deadline, key));
        }
        waiting
    }

    #[inline]
    pub(super) fn next_deadline(&self) -> Time {
        if self.deadlines.is_empty() {
            return Time::INFINITY;
        }
        self.deadlines.first().map_or(Time::INFINITY, |&(deadline, _)| deadline)
    }

    /// Takes out the items whose deadline is `clock`, unless they are among the first `spared`.
    pub(super) fn expire(&mut self, clock: Time, spared: usize) -> Vec<Waiting<T>> {
        let Some((&first, _)) = self.entries().nth(spared) else { return Vec::new() };
        let due = self.deadlines.range((clock, first)..=(clock, (i64::MAX, u64::MAX)));
        let keys: Vec<_> = due.map(|&(_, key)| key).collect();
        keys.into_iter().filter_map(|key| self.remove(key)).collect()
    }

    fn remove(&mut self, key: Key) -> Option<Waiting<T>> {
        self.shorten_back();
        let entry = match self.back.binary_search_by_key(&key, |(other, _)| *other) {
            Ok(place) => self.back.remove(place),
            Err(_) => self.front.remove_entry(&key),
        };
        entry.map(|entry| self.without_deadline(entry))
    }
}

/// It is saved as the list of its items.
impl<T: Serialize> Serialize for Line<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Line<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut line = Self::new();
        Vec::deserialize(deserializer)?.into_iter().for_each(|waiting| line.join(waiting));
        Ok(line)
    }
}
