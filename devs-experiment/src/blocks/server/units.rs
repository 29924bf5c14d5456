//! The parallel units of a server block, indexed so that an event costs O(log units).

use std::cmp::Reverse;

use devs_core::Time;
use serde::{Deserialize, Serialize};

use super::breakdowns::Wear;
use super::tournament::Tournament;
use crate::blocks::line::ordinal;

/// An item with its service.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Work<T> {
    pub(super) item: T,
    pub(super) left: Time,
    /// The time that it takes from the start.
    #[serde(default)]
    pub(super) whole: Time,
    #[serde(default)]
    pub(super) rank: f64,
    /// Its number of arrival at the server.
    #[serde(default)]
    pub(super) number: u64,
}

impl<T> Work<T> {
    /// The lowest is served first.
    pub(super) fn precedence(&self) -> (i64, u64) {
        (ordinal(self.rank), self.number)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Task<T> {
    Idle,
    Serving(Work<T>),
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
    #[serde(default)]
    pub(super) off_duty: bool,
}

impl<T> Unit<T> {
    /// The work that it is doing, unless that waits for a repair.
    #[inline]
    pub(super) fn work(&self) -> Option<&Work<T>> {
        match &self.task {
            Task::Serving(work) if !self.down => Some(work),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn is_free(&self) -> bool {
        matches!(self.task, Task::Idle) && !self.down && !self.off_duty
    }

    /// Whether its life is running down.
    #[inline]
    fn ages(&self) -> bool {
        self.life.is_finite()
            && (self.down
                || self.wear == Wear::Always
                || (self.wear == Wear::WhileBusy && self.work().is_some()))
    }

    #[inline]
    pub(super) fn finish(&self) -> Time {
        self.work().map_or(Time::INFINITY, |work| self.since + work.left)
    }

    /// When it fails or is repaired, if nothing else happens to it.
    #[inline]
    pub(super) fn turn(&self) -> Time {
        match self.wear {
            _ if self.ages() => self.since + self.life,
            Wear::PerItem if !self.down && self.life <= Time::units(1) => self.finish(),
            _ => Time::INFINITY,
        }
    }

    #[inline]
    fn catch_up(&mut self, now: Time) {
        let since = std::mem::replace(&mut self.since, now);
        if self.ages() {
            self.life -= now - since;
        }
        if let (Task::Serving(work), false) = (&mut self.task, self.down) {
            work.left -= now - since;
        }
    }

    /// Its place in the [`Census`].
    #[inline]
    fn state(&self) -> usize {
        match self.task {
            _ if self.down => DOWN,
            Task::Serving(_) if self.off_duty => OVERTIME,
            Task::Serving(_) => SERVING,
            Task::Blocked => BLOCKED,
            Task::Idle if self.off_duty => AWAY,
            Task::Idle => FREE,
        }
    }
}

const FREE: usize = 0;
const SERVING: usize = 1;
const OVERTIME: usize = 2;
const BLOCKED: usize = 3;
const DOWN: usize = 4;
const AWAY: usize = 5;

/// How many units are in each state.
#[derive(Clone, Copy, Default)]
pub(super) struct Census([usize; 6]);

impl Census {
    /// Idle, working and on duty.
    pub(super) fn free(&self) -> usize {
        self.0[FREE]
    }

    pub(super) fn busy(&self) -> usize {
        self.0[SERVING] + self.0[OVERTIME]
    }

    /// Busy although off duty.
    pub(super) fn overtime(&self) -> usize {
        self.0[OVERTIME]
    }

    pub(super) fn blocked(&self) -> usize {
        self.0[BLOCKED]
    }

    pub(super) fn down(&self) -> usize {
        self.0[DOWN]
    }
}

/// The least is that of the work which is pre-empted first.
type Exposure = Reverse<Option<(i64, u64)>>;

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Saved<T>")]
pub(super) struct Units<T> {
    all: Vec<Unit<T>>,
    preemptive: bool,
    #[serde(skip)]
    agenda: Tournament<Time>,
    /// False for a free unit.
    #[serde(skip)]
    taken: Tournament<bool>,
    /// Kept only if `preemptive`.
    #[serde(skip)]
    exposure: Tournament<Exposure>,
    #[serde(skip)]
    census: Census,
}

#[derive(Deserialize)]
struct Saved<T> {
    all: Vec<Unit<T>>,
    #[serde(default)]
    preemptive: bool,
}

impl<T> From<Saved<T>> for Units<T> {
    fn from(Saved { all, preemptive }: Saved<T>) -> Self {
        let count = all.len();
        let mut units = Self {
            all,
            preemptive,
            agenda: Tournament::new(count, Time::INFINITY),
            taken: Tournament::new(count, true),
            exposure: Tournament::new(if preemptive { count } else { 0 }, Reverse(None)),
            census: Census::default(),
        };
        (0..count).for_each(|index| units.enter(index));
        units
    }
}

impl<T> Units<T> {
    /// So many idle units that never fail.
    pub(super) fn new(count: usize, preemptive: bool) -> Self {
        let (life, wear, since) = (Time::INFINITY, Wear::WhileBusy, Time::ZERO);
        let idle = |_| Unit { task: Task::Idle, down: false, life, wear, since, off_duty: false };
        Saved { all: (0..count).map(idle).collect(), preemptive }.into()
    }

    #[inline]
    pub(super) fn all(&self) -> &[Unit<T>] {
        &self.all
    }

    #[inline]
    pub(super) fn census(&self) -> &Census {
        &self.census
    }

    #[inline]
    pub(super) fn first_free(&self) -> Option<usize> {
        self.taken.find(0, false)
    }

    /// The busy unit on duty whose work comes last in precedence, with that work.
    pub(super) fn most_exposed(&self) -> Option<(usize, &Work<T>)> {
        self.exposure.least().0?;
        let index = self.exposure.find(0, self.exposure.least())?;
        Some((index, self.all[index].work()?))
    }

    #[inline]
    pub(super) fn next_event(&self) -> Time {
        self.agenda.least()
    }

    /// The first unit from `start` on with an event at the finite `time`, before which none has one.
    #[inline]
    pub(super) fn next_due(&self, start: usize, time: Time) -> Option<usize> {
        self.agenda.find(start, time)
    }

    /// All such units, with their indexes.
    #[inline]
    pub(super) fn due(&self, time: Time) -> impl Iterator<Item = (usize, &Unit<T>)> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let index = self.next_due(start, time)?;
            start = index + 1;
            Some((index, &self.all[index]))
        })
    }

    /// A quicker [`change`](Self::change) that gives work to a free unit of a plain server.
    #[inline(always)]
    pub(super) fn begin(&mut self, index: usize, now: Time, work: Work<T>) {
        self.agenda.set(index, now + work.left);
        self.taken.set(index, true);
        self.census.0[FREE] -= 1;
        self.census.0[SERVING] += 1;
        let unit = &mut self.all[index];
        (unit.task, unit.since) = (Task::Serving(work), now);
    }

    /// The same for the end of that work, which leaves the unit free.
    #[inline(always)]
    pub(super) fn end(&mut self, index: usize) {
        self.agenda.set(index, Time::INFINITY);
        self.taken.set(index, false);
        self.census.0[SERVING] -= 1;
        self.census.0[FREE] += 1;
        self.all[index].task = Task::Idle;
    }

    /// Brings a unit up to `now` and changes it, and keeps the indexes true.
    #[inline]
    pub(super) fn change<R>(
        &mut self,
        index: usize,
        now: Time,
        change: impl FnOnce(&mut Unit<T>) -> R,
    ) -> R {
        let unit = &mut self.all[index];
        self.census.0[unit.state()] -= 1;
        unit.catch_up(now);
        let result = change(unit);
        self.enter(index);
        result
    }

    #[inline]
    fn enter(&mut self, index: usize) {
        let unit = &self.all[index];
        let state = unit.state();
        self.census.0[state] += 1;
        self.taken.set(index, state != FREE);
        let turn = if unit.life.is_finite() { unit.turn() } else { Time::INFINITY };
        self.agenda.set(index, unit.finish().min(turn));
        if self.preemptive {
            let work = unit.work().filter(|_| state == SERVING);
            self.exposure.set(index, Reverse(work.map(Work::precedence)));
        }
    }
}
