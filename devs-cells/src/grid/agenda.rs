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
    /// When each cell's last waiting state is due. Transport delays need none of this.
    last_due: Vec<Date>,
    dates: Dates,
    /// When its others are due, which only a hybrid delay leaves.
    earlier: BTreeSet<(u32, Time)>,
}

/// Stands for the time of a batch, in a quarter of the room.
#[derive(Clone, Copy, PartialEq)]
struct Date(u32);

const NEVER: Date = Date(u32::MAX);

#[derive(Clone, Default)]
struct Dates {
    times: Vec<Time>,
    vacant: Vec<Date>,
}

impl Dates {
    fn add(&mut self, time: Time) -> Date {
        let Some(date) = self.vacant.pop() else {
            self.times.push(time);
            return Date(self.times.len() as u32 - 1);
        };
        self.times[date.0 as usize] = time;
        date
    }
}

#[derive(Clone)]
struct Batch<S> {
    log: Log<S>,
    /// [`NEVER`] under transport delays.
    date: Date,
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

#[inline]
fn unlocked<S>(batches: &mut Mutex<Batches<S>>) -> &mut Batches<S> {
    batches.get_mut().unwrap_or_else(PoisonError::into_inner)
}

impl<S> Agenda<S> {
    pub(super) fn new(delay: Delay, cells: usize) -> Result<Self, Error> {
        let tracked = if delay == Delay::Transport { 0 } else { cells };
        let last_due = for_cells(tracked, iter::repeat(NEVER))?;
        let (batches, dates, earlier) = Default::default();
        Ok(Self { delay, batches, last_due, dates, earlier })
    }

    fn lock(&self) -> MutexGuard<'_, Batches<S>> {
        self.batches.lock().unwrap_or_else(PoisonError::into_inner)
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
        let (due, mut batch) = unlocked(&mut self.batches).pop_first()?;
        batch.tidy();
        if self.delay != Delay::Transport {
            for &(number, _) in &batch.log {
                match &mut self.last_due[number as usize] {
                    last if *last == batch.date => *last = NEVER,
                    _ => _ = self.earlier.remove(&(number, due)),
                }
            }
            self.dates.vacant.push(batch.date);
        }
        Some((due, batch.log))
    }

    /// Takes in a cell's new state. One that is due at infinity only drops others.
    #[inline(always)]
    pub(super) fn schedule(&mut self, number: u32, due: Time, state: S) {
        match self.delay {
            Delay::Transport => {}
            Delay::Inertial => self.drop_from(number, Time::ZERO),
            Delay::Hybrid if due.is_finite() => self.drop_from(number, due),
            Delay::Hybrid => {}
        }
        if due.is_finite() {
            let last_due = self.last_due.get_mut(number as usize);
            let batch = unlocked(&mut self.batches).entry(due).or_insert_with(|| Batch {
                log: Vec::with_capacity(1),
                date: if last_due.is_some() { self.dates.add(due) } else { NEVER },
                tidied: 0,
                standing: 0,
            });
            last_due.into_iter().for_each(|date| *date = batch.date);
            batch.standing += 1;
            batch.push(number, Some(state));
        }
    }

    /// Drops a cell's states that are due at or after `from`, to make way for a new last one.
    fn drop_from(&mut self, number: u32, from: Time) {
        let date = mem::replace(&mut self.last_due[number as usize], NEVER);
        let Some(&last) = self.dates.times.get(date.0 as usize) else { return };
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
        let Entry::Occupied(mut batch) = unlocked(&mut self.batches).entry(due) else { return };
        batch.get_mut().standing -= 1;
        if batch.get().standing == 0 {
            self.dates.vacant.push(batch.remove().date);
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
            dates: self.dates.clone(),
            earlier: self.earlier.clone(),
        }
    }
}
