//! The parallel units of a server block, indexed so that an event costs O(log units).

use std::collections::BTreeSet;

use devs_core::Time;
use serde::{Deserialize, Serialize};

use super::breakdowns::Wear;

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Task<T> {
    Idle,
    Serving { item: T, left: Time },
    Blocked,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Unit<T> {
    pub(super) task: Task<T>,
    pub(super) down: bool,
    /// The time to the repair if the unit is down, and else the wear that it can still take.
    pub(super) life: Time,
    pub(super) wear: Wear,
    /// When `life` and the task's `left` were last brought up to date.
    since: Time,
}

impl<T> Unit<T> {
    fn busy(&self) -> bool {
        !self.down && matches!(self.task, Task::Serving { .. })
    }

    fn ages(&self) -> bool {
        self.down || self.busy() || self.wear == Wear::Always
    }

    fn finish(&self) -> Time {
        match self.task {
            Task::Serving { left, .. } if !self.down => self.since + left,
            _ => Time::INFINITY,
        }
    }

    fn next_event(&self) -> Time {
        if self.ages() { self.finish().min(self.since + self.life) } else { Time::INFINITY }
    }

    fn catch_up(&mut self, now: Time) {
        let elapsed = now - self.since;
        if self.ages() {
            self.life -= elapsed;
        }
        if let (Task::Serving { left, .. }, false) = (&mut self.task, self.down) {
            *left -= elapsed;
        }
        self.since = now;
    }
}

/// How many units are in each state. The rest are free.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Census {
    pub(super) busy: usize,
    pub(super) blocked: usize,
    pub(super) down: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Units<T> {
    all: Vec<Unit<T>>,
    agenda: BTreeSet<(Time, usize)>,
    /// Idle and working.
    free: BTreeSet<usize>,
    census: Census,
}

impl<T> Units<T> {
    /// So many idle units that never fail.
    pub(super) fn new(count: usize) -> Self {
        let (life, wear, since) = (Time::INFINITY, Wear::WhileBusy, Time::ZERO);
        let all = (0..count).map(|_| Unit { task: Task::Idle, down: false, life, wear, since });
        let (agenda, census) = (BTreeSet::new(), Census::default());
        Self { all: all.collect(), agenda, free: (0..count).collect(), census }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn census(&self) -> Census {
        self.census
    }

    pub(super) fn free(&self) -> &BTreeSet<usize> {
        &self.free
    }

    pub(super) fn next_event(&self) -> Time {
        self.agenda.first().map_or(Time::INFINITY, |&(time, _)| time)
    }

    /// The units with an event at `time`, before which none has one.
    pub(super) fn due(&self, time: Time) -> impl Iterator<Item = usize> {
        self.agenda.iter().take_while(move |&&(due, _)| due == time).map(|&(_, unit)| unit)
    }

    /// The items whose service ends at `time`.
    pub(super) fn finishing(&self, time: Time) -> impl Iterator<Item = &T> {
        self.due(time).map(|unit| &self.all[unit]).filter_map(move |unit| match &unit.task {
            Task::Serving { item, .. } if unit.finish() == time => Some(item),
            _ => None,
        })
    }

    /// Brings a unit up to `now` and changes it. This is the only way, so the indexes stay true.
    pub(super) fn change(&mut self, index: usize, now: Time, change: impl FnOnce(&mut Unit<T>)) {
        self.agenda.remove(&(self.all[index].next_event(), index));
        match self.counter(index) {
            Some(count) => *count -= 1,
            None => _ = self.free.remove(&index),
        }
        self.all[index].catch_up(now);
        change(&mut self.all[index]);
        match self.counter(index) {
            Some(count) => *count += 1,
            None => _ = self.free.insert(index),
        }
        let next = self.all[index].next_event();
        if next.is_finite() {
            self.agenda.insert((next, index));
        }
    }

    fn counter(&mut self, index: usize) -> Option<&mut usize> {
        match self.all[index].task {
            _ if self.all[index].down => Some(&mut self.census.down),
            Task::Serving { .. } => Some(&mut self.census.busy),
            Task::Blocked => Some(&mut self.census.blocked),
            Task::Idle => None,
        }
    }
}
