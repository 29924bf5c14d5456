use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

/// A queue, used as the engine uses it, beside an ordered set of the same timers.
struct Pair {
    queue: Queue,
    next: Vec<Time>,
    timers: BTreeSet<(Time, Index)>,
    now: Time,
    refills: usize,
}

impl Pair {
    fn new() -> Self {
        let (next, timers, refills) = Default::default();
        Self { queue: Queue::new(), next, timers, now: Time::ZERO, refills }
    }

    fn add(&mut self, ticks: u128) {
        self.next.push(Time::INFINITY);
        self.queue.expect(self.next.len());
        self.set(self.next.len() as Index - 1, ticks);
    }

    fn set(&mut self, index: Index, ticks: u128) {
        let time = Time::of(self.now.ticks() + ticks);
        let old = std::mem::replace(&mut self.next[index as usize], time);
        self.timers.remove(&(old, index));
        self.timers.insert((time, index));
        self.queue.push(time, index);
    }

    /// Takes the components that are due next, and checks them against the set.
    fn step(&mut self, alone: bool) -> BTreeSet<Index> {
        if self.queue.is_bloated() {
            self.queue.refill(self.now, self.next.iter().copied().zip(0..));
            self.refills += 1;
        }
        let holds = |time, index: Index| self.next[index as usize] == time;
        let lone = alone.then(|| self.queue.take_lone(Time::INFINITY)).flatten();
        let mut due = BTreeSet::new();
        if let Some((time, index)) = lone.filter(|&(time, index)| holds(time, index)) {
            (self.now, due) = (time, [index].into());
        } else {
            self.now = self.queue.least(|index| self.next[index as usize]);
            self.queue.take(self.now, |index| due.extend(holds(self.now, index).then_some(index)));
        }
        let least = self.timers.first().expect("some timer is set").0;
        let later = self.timers.split_off(&(Time::of(least.ticks() + 1), 0));
        let expected = std::mem::replace(&mut self.timers, later);
        assert_eq!((self.now, &due), (least, &expected.iter().map(|timer| timer.1).collect()));
        due.iter().for_each(|&index| self.next[index as usize] = Time::INFINITY);
        due
    }

    fn room(&self) -> usize {
        self.queue.keys.len() + self.queue.list.len() + self.queue.early.len()
    }
}

/// Knuth's linear congruential generator; its upper half is the good one.
fn draw(state: &mut u64) -> u32 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 32) as u32
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(1990),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn events_leave_in_the_order_of_an_ordered_set(
        mut state: u64,
        size in prop_oneof![1..2 * FEW, 1..500_usize, CACHED - 20..CACHED + 20],
        bits in 1..32_u32,
        most_shift in 1..52_u32,
    ) {
        let delay = |state: &mut u64| {
            u128::from((draw(state) >> bits) + 1) << (draw(state) % most_shift)
        };
        let mut pair = Pair::new();
        (0..size).for_each(|_| pair.add(delay(&mut state)));
        for step in 0..600 {
            let due = pair.step(step % 3 > 0);
            let other = draw(&mut state) % pair.next.len() as Index;
            for index in due.into_iter().take(20).chain([other]) {
                pair.set(index, delay(&mut state));
            }
            if step % 16 == 0 {
                pair.add(delay(&mut state));
            }
        }
    }
}

#[test]
fn timers_that_are_put_off_again_and_again_take_bounded_room_and_are_seldom_shed() {
    for size in [3, 2 * FEW] {
        let mut pair = Pair::new();
        (0..size).for_each(|index| pair.add(if index == 0 { 1 } else { 1 << 70 }));
        let steps = 4 * SLACK;
        for step in 0..steps {
            pair.step(step % 2 == 0);
            pair.set(0, 1);
            pair.set(1, 1 << 70);
            assert!(pair.room() < if size <= FEW { 16 * FEW } else { 2 * SLACK });
        }
        assert!(pair.refills * size < steps / 8, "{} refills of {size}", pair.refills);
    }
}

#[test]
fn a_large_queue_shows_the_coming_events_and_a_small_one_does_not() {
    for size in [CACHED, CACHED + 1] {
        let mut pair = Pair::new();
        (0..size).for_each(|index| pair.add(1000 * (index as u128 + 1)));
        for step in 1..1000 {
            pair.step(true);
            let coming = std::array::from_fn(|ahead| step + ahead as Index);
            assert_eq!(pair.queue.coming(), (size > CACHED).then_some(coming));
            assert!(pair.queue.list.len() < 300);
        }
    }
}

#[test]
fn a_lone_event_is_taken_only_if_it_is_due() {
    let mut pair = Pair::new();
    [5, 9, 9].into_iter().for_each(|ticks| pair.add(ticks));
    let taken = [4, 5, 9].map(|horizon| pair.queue.take_lone(Time::of(horizon)));
    assert_eq!(taken, [None, Some((Time::of(5), 0)), None]);
}

#[test]
fn times_that_differ_in_their_leading_digit_are_filed_apart() {
    for shift in [0, 6, 54, 64, 70] {
        let mut queue = Queue::new();
        queue.expect(2 * FEW);
        let base = 1 << 90 | 1 << 63;
        queue.refill(Time::of(base), (1..8).map(|digit| (Time::of(base + (digit << shift)), 0)));
        let level = queue.levels.trailing_zeros() as usize;
        assert_eq!((queue.levels.count_ones(), queue.buckets[level]), (1, 0b1111_1110));
    }
}

#[test]
fn a_distant_event_does_not_leave_a_busy_model_on_the_slow_heap() {
    let mut pair = Pair::new();
    pair.queue.expect(CACHED);
    pair.add(1 << 70);
    pair.queue.least(|index| pair.next[index as usize]);
    (1..100).for_each(|ticks| pair.add(ticks));
    assert!(!pair.queue.is_bloated());
    (100..CACHED as u128).for_each(|ticks| pair.add(ticks));
    pair.step(true);
    assert_eq!((pair.refills, pair.queue.early.len()), (1, 0));
}
