//! The event queue: a radix heap on 64-way digits.
//!
//! All filed times lie after `base`, the time last taken out. A time is filed under the highest digit
//! in which it differs from `base`, and that digit's value. The first non-empty bucket then holds the
//! least time. Taking it out makes it the new base and files the rest of that bucket under lower
//! digits, while all other buckets stay right. So an entry moves at most once for each digit, in
//! sequential sweeps, whether times are equal, skewed or far apart.
//!
//! A changed timer leaves its old entry behind. The caller says which entries still hold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Index;
use crate::Time;

const DIGIT_BITS: u32 = 6;

/// The lower 32 bits of a time make up this many digits, and the upper 64 bits eleven more.
const LOW_LEVELS: u32 = 6;

/// The number of levels, rounded up so that a mask stands in for a bounds check.
const LEVELS: usize = 32;
const BUCKETS: usize = LEVELS << DIGIT_BITS;

/// Buckets are chains of blocks from one pool, so memory follows the number of entries alone.
const BLOCK: u32 = 16;

/// Room for stale entries and half-empty blocks, beyond twice the number of components.
const SLACK: usize = BUCKETS * BLOCK as usize;

/// A time and a component, which compare in that order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    high: u64,
    low: u32,
    index: Index,
}

impl Key {
    #[inline(always)]
    fn new(time: Time, index: Index) -> Self {
        Self { high: (time.ticks() >> 32) as u64, low: time.ticks() as u32, index }
    }

    #[inline(always)]
    fn ticks(self) -> u128 {
        u128::from(self.high) << 32 | u128::from(self.low)
    }
}

pub(super) struct Queue {
    base: u128,
    /// The entries at `base`.
    due: Vec<Index>,
    /// The entries before `base`, which arise only when input or a state event comes between a look
    /// at the next time and that time.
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
    /// The size at which stale entries must have come to outnumber the others, and whether it is passed.
    limit: usize,
    bloated: bool,
}

impl Queue {
    pub(super) fn new() -> Self {
        Self {
            base: 0,
            due: Vec::new(),
            early: BinaryHeap::new(),
            levels: 0,
            buckets: [0; LEVELS],
            tops: [0; BUCKETS],
            keys: vec![Key::default(); BLOCK as usize],
            below: vec![0],
            free: 0,
            limit: SLACK,
            bloated: false,
        }
    }

    /// Allows for one more component.
    #[inline]
    pub(super) fn widen(&mut self) {
        self.limit += 2;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, time: Time, index: Index) {
        if time.ticks() > self.base {
            self.file(Key::new(time, index));
        } else {
            self.push_unfiled(Key::new(time, index));
        }
    }

    /// Files a key that lies after `base`.
    #[inline(always)]
    fn file(&mut self, key: Key) {
        let (word, difference, lowest) = match key.high ^ (self.base >> 32) as u64 {
            0 => (key.low.into(), (key.low ^ self.base as u32).into(), 0),
            difference => (key.high, difference, LOW_LEVELS),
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
    fn push_unfiled(&mut self, key: Key) {
        if key.ticks() == self.base {
            self.due.push(key.index);
        } else {
            self.early.push(Reverse(key));
        }
        self.bloated |= self.due.len() + self.early.len() > self.limit;
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        self.free = self.below.len() as u32;
        self.below.push(0);
        self.keys.extend([Key::default(); BLOCK as usize]);
        self.bloated |= self.keys.len() > self.limit;
    }

    /// The least time of an entry that still holds. `next` gives a component's true time.
    #[inline(always)]
    pub(super) fn least(&mut self, next: impl Fn(Index) -> Time) -> Time {
        while let Some(&Reverse(key)) = self.early.peek() {
            if next(key.index).ticks() == key.ticks() {
                return next(key.index);
            }
            self.pop_early();
        }
        loop {
            if self.due.is_empty() {
                if self.levels == 0 {
                    return Time::INFINITY;
                }
                self.advance();
            }
            match self.due.last().map(|&index| next(index)) {
                Some(time) if time.ticks() == self.base => return time,
                _ => drop(self.due.pop()),
            }
        }
    }

    #[inline(never)]
    fn pop_early(&mut self) {
        self.early.pop();
    }

    /// Takes out the entries at `time`, stale ones too. No entry that holds may lie before it, and
    /// [`Self::least`] has been asked since the last push.
    #[inline(always)]
    pub(super) fn take(&mut self, time: Time, mut take: impl FnMut(Index)) {
        while let Some(&Reverse(key)) =
            self.early.peek().filter(|key| key.0.ticks() <= time.ticks())
        {
            self.pop_early();
            take(key.index);
        }
        if self.base == time.ticks() {
            self.due.iter().copied().for_each(take);
            self.due.clear();
        }
    }

    /// Moves `base` to the least filed time.
    #[inline(always)]
    fn advance(&mut self) {
        let level = self.levels.trailing_zeros() as usize % LEVELS;
        let buckets = &mut self.buckets[level];
        let digit = buckets.trailing_zeros() as usize % (1 << DIGIT_BITS);
        *buckets &= *buckets - 1;
        self.levels ^= u32::from(*buckets == 0) << level;
        let top = std::mem::take(&mut self.tops[level << DIGIT_BITS | digit]);
        let below = &mut self.below[((top - 1) / BLOCK) as usize];
        if top % BLOCK == 1 && *below == 0 {
            *below = std::mem::replace(&mut self.free, top / BLOCK);
            let only = self.keys[top as usize - 1];
            self.base = only.ticks();
            self.due.push(only.index);
        } else {
            self.spread(top);
        }
    }

    /// Takes the least time of a bucket as the base, and files the others anew.
    #[inline(never)]
    fn spread(&mut self, mut top: u32) {
        let (mut least, mut rest) = (u128::MAX, top);
        while rest != 0 {
            let block = (rest - 1) / BLOCK;
            least = self.keys[(block * BLOCK) as usize..rest as usize]
                .iter()
                .fold(least, |least, key| least.min(key.ticks()));
            rest = self.below[block as usize];
        }
        self.base = least;
        while top != 0 {
            let block = (top - 1) / BLOCK;
            for position in block * BLOCK..top {
                match self.keys[position as usize] {
                    key if key.ticks() == least => self.due.push(key.index),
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
        self.base = now.ticks();
        self.due.clear();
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
