//! The event queue of a large model: a short sorted list in front of a radix heap.
//!
//! The list holds the next few events, so that the engine can look ahead. All later ones are *filed*
//! under the highest 64-way digit in which their time differs from `base`, the latest time listed,
//! and that digit's value. The first non-empty bucket then holds the least filed time. A small one
//! is sorted onto the list. From a large one only the least time is taken, and the rest are filed
//! under lower digits, while all other buckets stay right. So an entry moves at most once for each
//! digit, in sequential sweeps, whether times are equal, skewed or far apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::table::Index;
use crate::time::Time;

const DIGIT_BITS: u32 = 6;

/// The lower 64 bits of a time make up this many digits, and the upper 32 bits six more.
const LOW_LEVELS: u32 = 11;

/// The number of levels, rounded up so that a mask stands in for a bounds check.
const LEVELS: usize = 32;
const BUCKETS: usize = LEVELS << DIGIT_BITS;

/// Buckets are chains of blocks from one pool, so memory follows the number of entries alone.
const BLOCK: u32 = 16;

/// Room for stale entries and half-empty blocks, beyond twice the number of components.
pub(super) const SLACK: usize = BUCKETS * BLOCK as usize;

/// How many events the engine can see coming.
pub(crate) const LOOK_AHEAD: usize = 8;

/// A finite time and a component.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    high: u32,
    low: u64,
    index: Index,
}

impl Key {
    #[inline(always)]
    fn new(time: Time, index: Index) -> Self {
        Self { high: (time.ticks() >> 64) as u32, low: time.ticks() as u64, index }
    }

    #[inline(always)]
    fn time(self) -> Time {
        Time::of(u128::from(self.high) << 64 | u128::from(self.low))
    }
}

#[derive(Clone, Copy)]
enum Side {
    List,
    Early,
}

pub(crate) struct RadixHeap {
    base: Time,
    /// The entries up to `base`, sorted by time. Those before `head` have been taken.
    list: Vec<Key>,
    head: usize,
    /// The entries up to `base` that came after the list was made.
    early: BinaryHeap<Reverse<Key>>,
    /// A bit for each level that is not empty, and for each such bucket of a level.
    levels: u32,
    buckets: [u64; LEVELS],
    /// For each bucket, the position after its latest key, or zero. Block zero is never used.
    tops: [u32; BUCKETS],
    keys: Vec<Key>,
    /// For each block in use, the top of the rest of its bucket. For a free one, the next free one.
    below: Vec<u32>,
    free: u32,
    components: usize,
    /// Whether stale entries have come to outnumber the others, or `early` has grown large.
    bloated: bool,
}

impl RadixHeap {
    pub(super) fn new(components: usize) -> Self {
        Self {
            base: Time::ZERO,
            list: Vec::new(),
            head: 0,
            early: BinaryHeap::new(),
            levels: 0,
            buckets: [0; LEVELS],
            tops: [0; BUCKETS],
            keys: vec![Key::default(); BLOCK as usize],
            below: vec![0],
            free: 0,
            components,
            bloated: false,
        }
    }

    fn limit(&self) -> usize {
        2 * self.components + SLACK
    }

    /// Adapts to a model that has this many components, if it has never had more.
    #[inline]
    pub(super) fn expect(&mut self, components: usize) {
        self.components = self.components.max(components);
    }

    #[inline(never)]
    pub(super) fn push(&mut self, time: Time, index: Index) {
        if time > self.base {
            self.file(Key::new(time, index));
        } else {
            self.push_early(Key::new(time, index));
        }
    }

    /// Drops the entries that have been taken from the list.
    #[inline(never)]
    fn compact(&mut self) {
        self.list.drain(..std::mem::take(&mut self.head));
    }

    /// Files a key that lies after `base`.
    #[inline(always)]
    fn file(&mut self, key: Key) {
        let base = Key::new(self.base, 0);
        let (word, difference, lowest) = match key.high ^ base.high {
            0 => (key.low, key.low ^ base.low, 0),
            difference => (key.high.into(), difference.into(), LOW_LEVELS),
        };
        let place = (difference | 1).ilog2() / DIGIT_BITS;
        let digit = (word >> (place * DIGIT_BITS)) as usize % (1 << DIGIT_BITS);
        let level = (lowest + place) as usize % LEVELS;
        self.levels |= 1 << level;
        self.buckets[level] |= 1 << digit;
        let bucket = level << DIGIT_BITS | digit;
        let mut top = self.tops[bucket];
        if top.is_multiple_of(BLOCK) {
            if self.free == 0 {
                self.grow();
            }
            let block = self.free;
            self.free = std::mem::replace(&mut self.below[block as usize], top);
            top = block * BLOCK;
        }
        self.keys[top as usize] = key;
        self.tops[bucket] = top + 1;
    }

    #[inline(never)]
    fn push_early(&mut self, key: Key) {
        self.early.push(Reverse(key));
        // A lone distant event can carry `base` far ahead of a model that then grows busy.
        self.bloated |= self.early.len() > self.limit() / 32;
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        self.free = self.below.len() as u32;
        self.below.push(0);
        self.keys.extend([Key::default(); BLOCK as usize]);
        self.bloated |= self.keys.len() > self.limit();
    }

    /// The entry with the least time.
    #[inline(always)]
    fn first(&mut self) -> Option<(Key, Side)> {
        while self.list.len() - self.head <= LOOK_AHEAD && self.levels != 0 {
            if self.head == self.list.len() && !self.early.is_empty() {
                break;
            }
            self.extend_list();
        }
        let listed = self.list.get(self.head).copied();
        match self.early.peek() {
            Some(&Reverse(early)) if listed.is_none_or(|listed| early.time() < listed.time()) => {
                Some((early, Side::Early))
            }
            _ => listed.map(|listed| (listed, Side::List)),
        }
    }

    /// Takes out the entry that [`Self::first`] gave.
    #[inline(always)]
    fn remove(&mut self, side: Side) {
        match side {
            Side::List => self.head += 1,
            Side::Early => self.pop_early(),
        }
    }

    #[inline(never)]
    fn pop_early(&mut self) {
        self.early.pop();
    }

    /// The least time of an entry that still holds.
    #[inline]
    pub(super) fn least(&mut self, holds: impl Fn(Time, Index) -> bool) -> Time {
        while let Some((key, side)) = self.first() {
            if holds(key.time(), key.index) {
                return key.time();
            }
            self.remove(side);
        }
        Time::INFINITY
    }

    /// Takes out the entries up to `time`, stale ones too. [`Self::least`] has been asked since the last push.
    #[inline]
    pub(super) fn take(&mut self, time: Time, mut take: impl FnMut(Index)) {
        while let Some(&Reverse(key)) = self.early.peek().filter(|key| key.0.time() <= time) {
            self.pop_early();
            take(key.index);
        }
        for key in self.list[self.head..].iter().take_while(|key| key.time() <= time) {
            self.head += 1;
            take(key.index);
        }
    }

    /// Takes out the first entry, which may be stale, if it is due by `horizon` and no other has its time.
    #[inline(never)]
    pub(super) fn take_lone(&mut self, horizon: Time) -> Option<(Time, Index)> {
        let (key, side) = self.first().filter(|(key, _)| key.time() <= horizon && !self.bloated)?;
        self.remove(side);
        let listed = self.list.get(self.head).is_some_and(|second| second.time().is(key.time()));
        if listed || self.early.peek().is_some_and(|second| second.0.time().is(key.time())) {
            self.push_early(key);
            return None;
        }
        Some((key.time(), key.index))
    }

    /// The components whose events come next.
    #[inline(always)]
    pub(super) fn coming(&self) -> Option<[Index; LOOK_AHEAD]> {
        Some(self.list.get(self.head..)?.first_chunk()?.map(|key| key.index))
    }

    /// Moves the least filed time, and perhaps the next few, to the list.
    #[inline(always)]
    fn extend_list(&mut self) {
        if self.head == self.list.len() {
            self.list.clear();
            self.head = 0;
        } else if self.head > 256 {
            self.compact();
        }
        let level = self.levels.trailing_zeros() as usize % LEVELS;
        let buckets = &mut self.buckets[level];
        let digit = buckets.trailing_zeros() as usize % (1 << DIGIT_BITS);
        *buckets &= *buckets - 1;
        self.levels ^= u32::from(*buckets == 0) << level;
        let top = std::mem::take(&mut self.tops[level << DIGIT_BITS | digit]);
        let block = (top - 1) / BLOCK;
        let below = &mut self.below[block as usize];
        if *below != 0 {
            return self.spread(top);
        }
        *below = std::mem::replace(&mut self.free, block);
        if top % BLOCK == 1 {
            let only = self.keys[top as usize - 1];
            self.base = only.time();
            self.list.push(only);
        } else {
            self.sort_block(block * BLOCK, top);
        }
    }

    #[inline(never)]
    fn sort_block(&mut self, first: u32, top: u32) {
        let keys = &mut self.keys[first as usize..top as usize];
        keys.sort_unstable_by_key(|key| key.time());
        self.base = keys.last().map_or(self.base, |last| last.time());
        self.list.extend_from_slice(keys);
    }

    /// Takes the least time of a bucket as the base, and files the others anew.
    #[inline(never)]
    fn spread(&mut self, mut top: u32) {
        let (mut least, mut rest) = (Time::INFINITY, top);
        while rest != 0 {
            let block = (rest - 1) / BLOCK;
            least = self.keys[(block * BLOCK) as usize..rest as usize]
                .iter()
                .fold(least, |least, key| least.min(key.time()));
            rest = self.below[block as usize];
        }
        self.base = least;
        while top != 0 {
            let block = (top - 1) / BLOCK;
            for position in block * BLOCK..top {
                match self.keys[position as usize] {
                    key if key.time().is(least) => self.list.push(key),
                    key => self.file(key),
                }
            }
            top = std::mem::replace(&mut self.below[block as usize], self.free);
            self.free = block;
        }
    }

    /// Whether it is time to [`refill`](Self::refill).
    #[inline(always)]
    pub(super) fn is_bloated(&self) -> bool {
        self.bloated
    }

    /// Replaces all entries with these timers, and keeps the memory.
    pub(super) fn refill(&mut self, now: Time, timers: impl Iterator<Item = (Time, Index)>) {
        self.base = now;
        self.list.clear();
        self.head = 0;
        self.early.clear();
        (self.levels, self.buckets, self.free, self.bloated) = (0, [0; LEVELS], 0, false);
        self.tops.fill(0);
        self.keys.truncate(BLOCK as usize);
        self.below.truncate(1);
        timers
            .filter(|(time, _)| time.is_finite())
            .for_each(|(time, index)| self.push(time, index));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl RadixHeap {
        pub(in crate::schedule) fn room(&self) -> usize {
            self.keys.len() + self.list.len() + self.early.len()
        }
    }

    #[test]
    fn times_that_differ_in_their_leading_digit_are_filed_apart() {
        for shift in [0, 6, 54, 64, 70] {
            let (mut heap, base) = (RadixHeap::new(0), 1 << 90 | 1 << 63);
            heap.refill(Time::of(base), (1..8).map(|digit| (Time::of(base + (digit << shift)), 0)));
            let level = heap.levels.trailing_zeros() as usize;
            assert_eq!((heap.levels.count_ones(), heap.buckets[level]), (1, 0b1111_1110));
        }
    }

    #[test]
    fn a_distant_event_does_not_leave_a_busy_model_on_the_slow_heap() {
        let mut heap = RadixHeap::new(3000);
        heap.push(Time::of(1 << 70), 0);
        heap.least(|_, _| true);
        let timers = |range: std::ops::Range<Index>| range.map(|it| (Time::of(it.into()), it));
        timers(1..100).for_each(|(time, index)| heap.push(time, index));
        assert!(!heap.is_bloated());
        timers(100..3000).for_each(|(time, index)| heap.push(time, index));
        assert!(heap.is_bloated());
        heap.refill(Time::ZERO, timers(1..3000));
        assert_eq!((heap.is_bloated(), heap.early.len()), (false, 0));
    }

    #[test]
    fn the_list_of_coming_events_stays_short() {
        let mut heap = RadixHeap::new(0);
        (0..2000).for_each(|index| heap.push(Time::of(1000 * (u128::from(index) + 1)), index));
        while heap.take_lone(Time::MAX).is_some() {
            assert!(heap.list.len() < 300);
        }
    }
}
