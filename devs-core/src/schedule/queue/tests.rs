use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::schedule::radix_heap::SLACK;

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
        Self::timed_from(0)
    }

    fn timed_from(first: Index) -> Self {
        let (next, timers, refills) = (vec![Time::INFINITY; first as usize], BTreeSet::new(), 0);
        Self { queue: Queue::new(next.len(), first), next, timers, now: Time::ZERO, refills }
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
        size in prop_oneof![1..64_usize, 1..500_usize, MOST_LEAVES - 20..MOST_LEAVES + 20],
        first in 0..2_u32,
        bits in 1..32_u32,
        most_shift in 1..52_u32,
    ) {
        let delay = |state: &mut u64| {
            u128::from((draw(state) >> bits) + 1) << (draw(state) % most_shift)
        };
        let mut pair = Pair::timed_from(first);
        (0..size).for_each(|_| pair.add(delay(&mut state)));
        for step in 0..600 {
            let due = pair.step(step % 3 > 0);
            let other = first + draw(&mut state) % (pair.next.len() as Index - first);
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
    let (mut pair, size, steps) = (Pair::new(), MOST_LEAVES + 1, 4 * SLACK);
    (0..size).for_each(|index| pair.add(if index == 0 { 1 } else { 1 << 70 }));
    for step in 0..steps {
        pair.step(step % 2 == 0);
        pair.set(0, 1);
        pair.set(1, 1 << 70);
        assert!(matches!(&pair.queue, Queue::Large(heap) if heap.room() < 2 * SLACK));
    }
    assert!(pair.refills * size < steps, "{} refills", pair.refills);
}

#[test]
fn a_large_queue_shows_the_coming_events_and_a_smaller_one_the_next() {
    for size in [MOST_LEAVES, MOST_LEAVES + 1] {
        let mut pair = Pair::new();
        (0..size).for_each(|index| pair.add(1000 * (index as u128 + 1)));
        for step in 1..1000 {
            pair.step(true);
            let coming = std::array::from_fn(|ahead| step + ahead as Index);
            let expected =
                if size > MOST_LEAVES { Coming::Several(coming) } else { Coming::One(step) };
            assert_eq!(pair.queue.coming(), expected);
        }
    }
}

#[test]
fn a_lone_event_is_taken_only_if_it_is_due() {
    for size in [3, MOST_LEAVES + 1] {
        let mut pair = Pair::new();
        pair.queue.expect(size);
        [5, 9, 9].into_iter().for_each(|ticks| pair.add(ticks));
        let taken = [4, 5, 9].map(|horizon| pair.queue.take_lone(Time::of(horizon)));
        assert_eq!(taken, [None, Some((Time::of(5), 0)), None]);
    }
}

#[test]
fn times_too_close_for_the_tournament_keep_their_order_and_move_to_exact_keys() {
    let (mut pair, mut state) = (Pair::new(), 1);
    (0..300).for_each(|_| pair.add((1 << 90) + u128::from(draw(&mut state))));
    for step in 0..400 {
        assert_eq!(matches!(pair.queue, Queue::Large(_)), pair.refills > 0);
        for index in pair.step(step % 2 == 0) {
            pair.set(index, u128::from(draw(&mut state)) + 1);
        }
        // Each step looks at 299 entries in vain.
        assert_eq!(pair.refills, usize::from(step > (1 << 16) / 299));
    }
}
