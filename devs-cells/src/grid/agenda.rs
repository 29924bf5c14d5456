//! The states that are waiting to be published, in a batch for each time.
//!
//! A batch is a log, in which a later entry for a cell overrides an earlier one, and an entry
//! without a state withdraws it. So nothing is ever searched for. The log is put in order when it
//! is due, and when it has grown by a multiple, which bounds what is stale in it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{iter, mem};

use devs_core::Time;

use super::prefetch::LOOK_AHEAD;
use crate::error::{Error, for_cells};
use crate::settings::Delay;

/// A log this short is not worth tidying before it is due.
const SHORT: usize = 1024;

type Log<S> = Vec<(u32, Option<S>)>;
type Batches<S> = BTreeMap<Time, Batch<S>>;

pub(super) struct Agenda<S> {
    delay: Delay,
    /// The lock lets λ put the next batch in order. Doing that after each transition instead would
    /// make every input cost as much as all that is due next.
    batches: Mutex<Batches<S>>,
    /// When each cell's last waiting state is due, or infinity. Transport delays need none of this.
    last_due: Vec<Time>,
    /// When its others are due, which only a hybrid delay leaves.
    earlier: BTreeSet<(u32, Time)>,
}

#[derive(Clone)]
struct Batch<S> {
    log: Log<S>,
    /// The length of the log when it was last put in order.
    tidied: usize,
    /// The states that were added and not withdrawn. A batch without any is dropped.
    standing: usize,
}

impl<S> Batch<S> {
    #[inline(always)]
    fn push(&mut self, number: u32, state: Option<S>) {
        self.log.push((number, state));
        if self.log.len() > SHORT + 4 * self.tidied {
            self.tidy();
        }
    }

    /// Leaves the states that count, by rising cell.
    fn tidy(&mut self) {
        if self.log.len() <= self.tidied.max(1) {
            return;
        }
        // Plain numbers sort several times as fast as entries do.
        let key = |(position, entry): (u64, &(u32, _))| u64::from(entry.0) << 32 | position;
        let mut keys: Vec<_> = (0..).zip(&self.log).map(key).collect();
        keys.sort_unstable();
        let mut old = mem::replace(&mut self.log, Vec::with_capacity(keys.len()));
        for of_cell in keys.chunk_by(|left, right| left >> 32 == right >> 32) {
            let (number, last) = &mut old[of_cell[of_cell.len() - 1] as u32 as usize];
            if last.is_some() {
                self.log.push((*number, last.take()));
            }
        }
        self.tidied = self.log.len();
    }

    fn states(&mut self) -> impl Iterator<Item = (u32, &S)> {
        self.tidy();
        self.log.iter().filter_map(|(number, state)| Some((*number, state.as_ref()?)))
    }
}

impl<S> Agenda<S> {
    pub(super) fn new(delay: Delay, cells: usize) -> Result<Self, Error> {
        let tracked = if delay == Delay::Transport { 0 } else { cells };
        let last_due = for_cells(tracked, iter::repeat(Time::INFINITY))?;
        Ok(Self { delay, batches: Mutex::default(), last_due, earlier: BTreeSet::new() })
    }

    fn lock(&self) -> MutexGuard<'_, Batches<S>> {
        self.batches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn batches(&mut self) -> &mut Batches<S> {
        self.batches.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn next_time(&self) -> Time {
        self.lock().first_key_value().map_or(Time::INFINITY, |(&due, _)| due)
    }

    /// Visits the states that are due next, by rising cell. `announce` hears of their cells first.
    pub(super) fn read_next(&self, announce: impl FnMut(u32), mut visit: impl FnMut(u32, &S)) {
        if let Some(mut batch) = self.lock().first_entry() {
            batch.get().log.iter().take(LOOK_AHEAD).map(|&(number, _)| number).for_each(announce);
            batch.get_mut().states().for_each(|(number, state)| visit(number, state));
        }
    }

    /// Visits all states, by rising time and cell.
    pub(super) fn read_all(&self, mut visit: impl FnMut(Time, u32, &S)) {
        for (&due, batch) in &mut *self.lock() {
            batch.states().for_each(|(number, state)| visit(due, number, state));
        }
    }

    /// Removes the states that are due next: at least one, by rising cell, and none of them `None`.
    pub(super) fn take_next(&mut self) -> Option<(Time, Log<S>)> {
        let (due, mut batch) = self.batches().pop_first()?;
        batch.tidy();
        if self.delay != Delay::Transport {
            for &(number, _) in &batch.log {
                match &mut self.last_due[number as usize] {
                    last if *last == due => *last = Time::INFINITY,
                    _ => _ = self.earlier.remove(&(number, due)),
                }
            }
        }
        Some((due, batch.log))
    }

    /// Takes in a cell's new state. One that is due at infinity only drops others.
    #[inline(always)]
    pub(super) fn schedule(&mut self, number: u32, due: Time, state: S) {
        match self.delay {
            Delay::Transport => {}
            Delay::Inertial => self.drop_from(number, Time::ZERO, due),
            Delay::Hybrid if due.is_finite() => self.drop_from(number, due, due),
            Delay::Hybrid => {}
        }
        if due.is_finite() {
            let empty = || Batch { log: Vec::with_capacity(1), tidied: 0, standing: 0 };
            let batch = self.batches().entry(due).or_insert_with(empty);
            batch.standing += 1;
            batch.push(number, Some(state));
        }
    }

    /// Drops a cell's states that are due at or after `from`, for a new one at `due`.
    fn drop_from(&mut self, number: u32, from: Time, due: Time) {
        let last = mem::replace(&mut self.last_due[number as usize], due);
        if !last.is_finite() {
            return;
        }
        if last < from {
            self.earlier.insert((number, last));
            return;
        }
        self.withdraw(number, last);
        while let Some(&(_, other)) = self.earlier.range((number, from)..(number, last)).next() {
            self.earlier.remove(&(number, other));
            self.withdraw(number, other);
        }
    }

    fn withdraw(&mut self, number: u32, due: Time) {
        let Entry::Occupied(mut batch) = self.batches().entry(due) else { return };
        batch.get_mut().standing -= 1;
        if batch.get().standing == 0 {
            batch.remove();
        } else {
            batch.get_mut().push(number, None);
        }
    }
}

impl<S: Clone> Clone for Agenda<S> {
    fn clone(&self) -> Self {
        Self {
            delay: self.delay,
            batches: Mutex::new(self.lock().clone()),
            last_due: self.last_due.clone(),
            earlier: self.earlier.clone(),
        }
    }
}
