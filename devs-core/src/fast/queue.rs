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
const LEVELS: usize = 16;
const BUCKETS: usize = LEVELS << DIGIT_BITS;

/// Buckets are chains of blocks from one pool, so memory follows the number of entries alone.
const BLOCK: u32 = 16;

/// A time in the upper 96 bits, and a component in the lower 32.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u128);

impl Key {
    #[inline]
    fn ticks(self) -> u128 {
        self.0 >> 32
    }

    #[inline]
    fn index(self) -> Index {
        self.0 as Index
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
    tops: Box<[u32; BUCKETS]>,
    keys: Vec<Key>,
    /// For each block in use, the top of the rest of its bucket. For a free one, the next free one.
    below: Vec<u32>,
    free: u32,
}

impl Queue {
    pub(super) fn new() -> Self {
        Self {
            base: 0,
            due: Vec::new(),
            early: BinaryHeap::new(),
            levels: 0,
            buckets: [0; LEVELS],
            tops: Box::new([0; BUCKETS]),
            keys: vec![Key(0); BLOCK as usize],
            below: vec![0],
            free: 0,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, time: Time, index: Index) {
        self.insert(Key(time.ticks() << 32 | u128::from(index)));
    }

    #[inline(always)]
    fn insert(&mut self, key: Key) {
        if key.ticks() <= self.base {
            return self.insert_unfiled(key);
        }
        let level = (key.ticks() ^ self.base).ilog2() / DIGIT_BITS % LEVELS as u32;
        let digit = (key.ticks() >> (level * DIGIT_BITS)) as u32 % (1 << DIGIT_BITS);
        self.levels |= 1 << level;
        self.buckets[level as usize] |= 1 << digit;
        let bucket = (level << DIGIT_BITS | digit) as usize;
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

    #[inline]
    fn insert_unfiled(&mut self, key: Key) {
        if key.ticks() == self.base {
            self.due.push(key.index());
        } else {
            self.early.push(Reverse(key));
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.free = self.below.len() as u32;
        self.below.push(0);
        self.keys.extend([Key(0); BLOCK as usize]);
    }

    /// The least time of an entry that still holds. `next` gives a component's true time.
    #[inline]
    pub(super) fn least(&mut self, next: impl Fn(Index) -> Time) -> Time {
        while let Some(&Reverse(key)) = self.early.peek() {
            if next(key.index()).ticks() == key.ticks() {
                return next(key.index());
            }
            self.early.pop();
        }
        loop {
            match self.due.last() {
                Some(&index) if next(index).ticks() == self.base => return next(index),
                Some(_) => drop(self.due.pop()),
                None if self.levels == 0 => return Time::INFINITY,
                None => self.advance(),
            }
        }
    }

    /// Takes out the entries at `time`, stale ones too. No entry that holds may lie before it, and
    /// [`Self::least`] has been asked since the last push.
    #[inline]
    pub(super) fn take(&mut self, time: Time, mut take: impl FnMut(Index)) {
        while let Some(&Reverse(key)) =
            self.early.peek().filter(|key| key.0.ticks() <= time.ticks())
        {
            self.early.pop();
            take(key.index());
        }
        if self.base == time.ticks() {
            self.due.drain(..).for_each(take);
        }
    }

    /// Moves `base` to the least filed time.
    #[inline]
    fn advance(&mut self) {
        let level = self.levels.trailing_zeros() % LEVELS as u32;
        let buckets = &mut self.buckets[level as usize];
        let digit = buckets.trailing_zeros() % (1 << DIGIT_BITS);
        *buckets &= *buckets - 1;
        self.levels &= !(u32::from(*buckets == 0) << level);
        let mut top = std::mem::take(&mut self.tops[(level << DIGIT_BITS | digit) as usize]);
        self.base = self.chain(top).min().map_or(self.base, Key::ticks);
        while top != 0 {
            let block = (top - 1) / BLOCK;
            for position in block * BLOCK..top {
                self.insert(self.keys[position as usize]);
            }
            top = std::mem::replace(&mut self.below[block as usize], self.free);
            self.free = block;
        }
    }

    #[inline]
    fn chain(&self, top: u32) -> impl Iterator<Item = Key> {
        let some = |top: u32| (top != 0).then_some(top as usize);
        let block = |top: usize| (top - 1) / BLOCK as usize;
        std::iter::successors(some(top), move |&top| some(self.below[block(top)]))
            .flat_map(move |top| self.keys[block(top) * BLOCK as usize..top].iter().copied())
    }

    /// Whether stale entries have come to outnumber what so many components could need.
    #[inline]
    pub(super) fn is_bloated(&self, components: usize) -> bool {
        // Every bucket can have a block that is nearly empty.
        self.keys.len() + self.early.len() + self.due.len()
            > 2 * components + 2 * BUCKETS * BLOCK as usize
    }

    /// Drops all entries, and keeps the memory.
    pub(super) fn clear(&mut self, now: Time) {
        self.base = now.ticks();
        self.due.clear();
        self.early.clear();
        (self.levels, self.buckets, self.free) = (0, [0; LEVELS], 0);
        self.tops.fill(0);
        self.keys.truncate(BLOCK as usize);
        self.below.truncate(1);
    }
}
