//! Where items are worked on.

mod breakdowns;
mod units;

use std::collections::VecDeque;
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

pub use breakdowns::Breakdowns;
use units::{Task, Units};

use super::{Job, Rule};
use crate::{RandomTimes, TimeWeighted};

const MOST_UNITS: usize = 1_000_000;

/// One or more like units side by side, each of which serves one item at a time.
///
/// It has no waiting room: [`feed`](super::feed) it from a [`Queue`](super::Queue). Without one it
/// rejects the items that find no unit free, as in Erlang's loss system.
#[derive(Clone, Serialize, Deserialize)]
pub struct Server<T = Job, S = RandomTimes> {
    service: S,
    count: usize,
    blocking: bool,
    breakdowns: Option<Breakdowns>,
    /// Sums the elapsed times, and so stands still while the block is detached from a model.
    clock: Time,
    /// Empty until the first transition.
    units: Units<T>,
    /// The units that wait for `accepted`, the longest first.
    unaccepted: VecDeque<usize>,
    /// `ready` messages that no item has answered yet.
    asked: usize,
    /// Items that came for a unit that has failed since it asked.
    stranded: VecDeque<T>,
    refused: Vec<T>,
    held: usize,
    busy: TimeWeighted,
    blocked: TimeWeighted,
    down: TimeWeighted,
}

ports!(Server<T, S> {
    /// Items to serve.
    in input: T,
    /// The next block has taken an item, which frees a [blocked](Server::blocking) unit.
    in accepted: (),
    /// Served items.
    out output: T,
    /// One message for each unit that is free at the start or comes free.
    out ready: (),
    /// Items that found no unit free.
    out rejected: T,
});

impl<T, S: Rule<T, Time>> Server<T, S> {
    /// So many units, from 1 to a million, that serve each item for as long as `service` says.
    ///
    /// Any other number stops the run at its start. For unlimited units use a [`Delay`](super::Delay).
    pub fn new(units: usize, service: S) -> Self {
        Self {
            service,
            count: units,
            blocking: false,
            breakdowns: None,
            clock: Time::ZERO,
            units: Units::new(0),
            unaccepted: VecDeque::new(),
            asked: 0,
            stranded: VecDeque::new(),
            refused: Vec::new(),
            held: 0,
            busy: TimeWeighted::default(),
            blocked: TimeWeighted::default(),
            down: TimeWeighted::default(),
        }
    }

    fn start_service(&mut self) {
        while let Some(&unit) = self.units.free().first()
            && let Some(item) = self.stranded.pop_front()
        {
            let left = self.service.apply(&item);
            self.units.change(unit, self.clock, |unit| unit.task = Task::Serving { item, left });
        }
    }
}

impl<T, S> Server<T, S> {
    /// Keeps a unit blocked after service until its item is `accepted`; see [`offer`](super::offer).
    #[must_use]
    pub fn blocking(self) -> Self {
        Self { blocking: true, ..self }
    }

    /// Makes the units fail and be repaired.
    #[must_use]
    pub fn breakdowns(self, breakdowns: Breakdowns) -> Self {
        Self { breakdowns: Some(breakdowns), ..self }
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        let (blocked, down) = (self.blocked.warm_up(end), self.down.warm_up(end));
        Self { busy: self.busy.warm_up(end), blocked, down, ..self }
    }

    /// The number of items inside now, with those that wait to be accepted.
    pub fn held(&self) -> usize {
        self.held
    }

    /// The number of units that are serving, over time.
    pub fn busy(&self) -> &TimeWeighted {
        &self.busy
    }

    /// The number of units that are working but blocked, over time.
    pub fn blocked(&self) -> &TimeWeighted {
        &self.blocked
    }

    /// The number of units under repair, over time.
    pub fn down(&self) -> &TimeWeighted {
        &self.down
    }

    /// The share of the time up to `now` that a unit spent serving.
    #[doc(alias = "utilization")]
    pub fn utilisation(&self, now: Time) -> f64 {
        self.busy.mean(now) / self.count as f64
    }

    /// How many items to ask for, if `finishing` services end now.
    ///
    /// A unit asks in the very step in which it finishes, so that a queue hears of the room no
    /// later than of an item that arrives at the same time.
    fn wanted(&self, finishing: usize) -> usize {
        if self.units.len() == 0 {
            return if self.count <= MOST_UNITS { self.count } else { 0 };
        }
        let free = self.units.free().len() + if self.blocking { 0 } else { finishing };
        free.saturating_sub(self.asked + self.stranded.len())
    }

    fn next_event(&self) -> Time {
        let urgent = self.wanted(0) > 0 || !self.refused.is_empty() || self.units.len() == 0;
        if urgent { self.clock } else { self.units.next_event() }
    }

    /// Makes the units. This waits for the run, where an error can name the block.
    fn set_up(&mut self, context: &Context) {
        let count = self.count;
        if self.units.len() > 0 {
            return;
        }
        if !(1..=MOST_UNITS).contains(&count) {
            return context.fail(format!("a server has 1 to {MOST_UNITS} units, not {count}"));
        }
        self.units = Units::new(count);
        if let Some(Breakdowns { up, wear, .. }) = &mut self.breakdowns {
            for unit in 0..count {
                let life = (up.draw(), *wear);
                self.units.change(unit, self.clock, |unit| (unit.life, unit.wear) = life);
            }
        }
    }

    /// Ends a unit's service, its life or its repair. A service that is complete beats a failure.
    fn fire(&mut self, index: usize) {
        self.units.change(index, self.clock, |unit| {
            if !unit.down && matches!(unit.task, Task::Serving { left: Time::ZERO, .. }) {
                if self.blocking {
                    unit.task = Task::Blocked;
                    self.unaccepted.push_back(index);
                } else {
                    unit.task = Task::Idle;
                    self.held -= 1;
                }
            }
            if let (Time::ZERO, Some(breakdowns)) = (unit.life, &mut self.breakdowns) {
                unit.down = !unit.down;
                unit.life = if unit.down { breakdowns.repair.draw() } else { breakdowns.up.draw() };
            }
        });
    }

    fn record(&mut self, now: Time) {
        let census = self.units.census();
        self.busy.set(now, census.busy as f64);
        self.blocked.set(now, census.blocked as f64);
        self.down.set(now, census.down as f64);
    }
}

impl<T: Message + Clone, S: Rule<T, Time>> Atomic for Server<T, S> {
    fn time_advance(&self) -> Time {
        self.next_event() - self.clock
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let finishing = || self.units.finishing(self.next_event());
        out.send_all(Self::output, finishing().cloned());
        out.send_all(Self::ready, std::iter::repeat_n((), self.wanted(finishing().count())));
        out.send_all(Self::rejected, self.refused.iter().cloned());
    }

    fn internal(&mut self, context: &Context) {
        self.clock = self.next_event();
        self.asked += self.wanted(self.units.finishing(self.clock).count());
        self.refused.clear();
        self.set_up(context);
        // Listed first: a unit may come due again at once, and that needs an output of its own.
        for unit in self.units.due(self.clock).collect::<Vec<_>>() {
            self.fire(unit);
        }
        self.start_service();
        self.record(context.now());
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.clock += elapsed;
        self.set_up(input);
        for () in input.bag(Self::accepted) {
            let Some(unit) = self.unaccepted.pop_front() else {
                return input.fail(
                    "`accepted` came, but no unit was blocked; is `.blocking()` missing, or do \
                     two servers offer to a queue under one sender's number?",
                );
            };
            self.units.change(unit, self.clock, |unit| unit.task = Task::Idle);
            self.held -= 1;
        }
        for item in input.bag(Self::input).cloned() {
            if self.asked > 0 || self.wanted(0) > 0 {
                self.asked = self.asked.saturating_sub(1);
                self.held += 1;
                self.stranded.push_back(item);
            } else {
                self.refused.push(item);
            }
        }
        self.start_service();
        self.record(input.now());
    }
}

impl<T, S> fmt::Debug for Server<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units::Census { busy, blocked, down } = self.units.census();
        write!(f, "Server {{ busy: {busy}, blocked: {blocked}, down: {down} }}")
    }
}
