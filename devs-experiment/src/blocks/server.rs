//! Where items are worked on.

mod breakdowns;
mod events;
mod requests;
mod shifts;
mod tournament;
mod transitions;
mod units;

use std::collections::VecDeque;
use std::fmt;

use devs_core::{IntoTime, Message, Time, ports};
use serde::{Deserialize, Serialize};

pub use breakdowns::{Breakdowns, Repair};
pub use shifts::{Interruption, Shifts};
use units::{Task, Units, Work};

use super::block::{
    Awaits, Block, Count, Figure, Findings, Kind, ServerKind, WaitingItem, exhibit, listed,
};
use super::{Job, Notice, Rank, Rule, Standard};
use crate::{RandomTimes, Stream, TimeWeighted};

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
    /// `ready` messages that no item has answered yet, including any that are withdrawn.
    asked: usize,
    /// Items that were already on their way when their request was withdrawn.
    stranded: VecDeque<T>,
    refused: Vec<T>,
    held: usize,
    busy: TimeWeighted,
    blocked: TimeWeighted,
    down: TimeWeighted,
    /// Work that was broken off, by precedence.
    #[serde(default = "VecDeque::new")]
    set_aside: VecDeque<Work<T>>,
    /// Apart, so that it has a default for the checkpoints that lack it.
    #[serde(default)]
    more: More,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct More {
    roster: Option<Roster>,
    preemption: Option<Preemption>,
    /// `None` if it was saved before there were notices.
    withdrawn: Option<usize>,
    /// When a request was last withdrawn, on the server's clock.
    withdrawn_at: Option<Time>,
    /// Whether there is a notice or a repair to send. It is stored and not worked out, so that a
    /// checkpoint from before there were notices keeps its time advance.
    has_news: bool,
    /// The repairs to send to the crew.
    calls: Vec<Repair>,
    arrivals: u64,
    served: Count,
    rejected: Count,
    failures: Count,
    interruptions: Count,
    on_duty: TimeWeighted,
    interrupted: TimeWeighted,
    #[serde(skip)]
    findings: Findings,
}

#[derive(Clone, Serialize, Deserialize)]
struct Roster {
    shifts: Shifts,
    on_duty: usize,
    /// When the present row ends, on the server's clock.
    change: Time,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Preemption {
    interruption: Interruption,
    /// What the last [`Notice::Preempt`] said.
    told: Option<f64>,
    /// Whether the queue may think otherwise, because it has used or not yet had a notice.
    is_stale: bool,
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
    /// For whatever hears `ready`: a free unit cannot work after all, or can again.
    out notice: Notice,
    /// The ranks of the items on `input`, if the server is [pre-emptive](Server::preemptive).
    in ranks: Rank,
    /// A unit has failed, and needs the [crew](Breakdowns::by_crew).
    out failed: Repair,
    /// What the crew has finished. Repairs of other servers, and chores, are passed over.
    in repaired: Repair,
});

impl<T, S: Rule<T, Time>> Server<T, S> {
    /// So many units, from 1 to a million, that serve each item for as long as `service` says.
    ///
    /// Any other number stops the run at its start. For unlimited units use a [`Delay`](super::Delay).
    pub fn new(units: usize, service: S) -> Self {
        let [served, rejected, failures, interruptions] = [Count::new(); 4];
        Self {
            service,
            count: units,
            blocking: false,
            breakdowns: None,
            clock: Time::ZERO,
            units: Units::new(0, false),
            unaccepted: VecDeque::new(),
            asked: 0,
            stranded: VecDeque::new(),
            refused: Vec::new(),
            held: 0,
            busy: TimeWeighted::default(),
            blocked: TimeWeighted::default(),
            down: TimeWeighted::default(),
            set_aside: VecDeque::new(),
            more: More {
                served,
                rejected,
                failures,
                interruptions,
                withdrawn: Some(0),
                ..More::default()
            },
        }
    }
}

impl Server<Repair, Standard> {
    /// So many people who [`maintain`](super::maintain) other servers. Like any server, a crew is
    /// fed from a queue, and can have shifts and be pre-empted.
    pub fn crew(people: usize) -> Self {
        Self::new(people, Standard)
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

    /// Lets only so many units work as the table says. More than there are stop the run at its start.
    #[must_use]
    pub fn shifts(mut self, shifts: Shifts) -> Self {
        self.more.roster = Some(Roster { shifts, on_duty: self.count, change: Time::INFINITY });
        self
    }

    /// Lets an item break off the service of one of higher rank, if no unit is free.
    ///
    /// The ranks are those of the [ranked](super::Queue::ranked) queue that [`feed`](super::feed)s
    /// the server. The item of highest rank gives way, and among equals the one that came last.
    #[must_use]
    #[doc(alias("preempt", "pre-emption"))]
    pub fn preemptive(mut self, interruption: Interruption) -> Self {
        self.more.preemption = Some(Preemption { interruption, told: None, is_stale: true });
        self
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(mut self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        let More { served, rejected, failures, interruptions, on_duty, interrupted, .. } =
            &mut self.more;
        for count in [served, rejected, failures, interruptions] {
            *count = count.warm_up(end);
        }
        for level in [&mut self.busy, &mut self.blocked, &mut self.down, on_duty, interrupted] {
            *level = std::mem::take(level).warm_up(end);
        }
        self
    }

    /// The number of items inside now, with those that are interrupted or wait to be accepted.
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

    /// The number of units that are under repair or wait for it, over time.
    pub fn down(&self) -> &TimeWeighted {
        &self.down
    }

    /// The number of items that wait to go on after pre-emption or the end of a shift, over time.
    /// This is no part of the queue's waits.
    pub fn interrupted(&self) -> &TimeWeighted {
        &self.more.interrupted
    }

    /// The share of the time up to `now` that a unit spent serving. With shifts it is the share of
    /// the time on duty, including overtime.
    #[doc(alias = "utilization")]
    pub fn utilisation(&self, now: Time) -> f64 {
        let has_shifts = self.more.roster.is_some();
        self.busy.mean(now)
            / if has_shifts { self.more.on_duty.mean(now) } else { self.count as f64 }
    }

    /// Whether work can be broken off and set aside.
    fn can_interrupt(&self) -> bool {
        self.more.roster.is_some() || self.more.preemption.is_some()
    }

    /// All items but those that are on offer to the next block.
    fn items(&self) -> impl Iterator<Item = &T> + Clone {
        let in_units = self.units.all().iter().filter_map(|unit| match &unit.task {
            Task::Serving(work) => Some(work),
            _ => None,
        });
        let in_service = self.held - self.unaccepted.len() - self.waiting_items();
        in_units
            .take(in_service)
            .chain(&self.set_aside)
            .map(|work| &work.item)
            .chain(&self.stranded)
    }

    /// The number of items inside that no unit has.
    #[inline]
    fn waiting_items(&self) -> usize {
        self.stranded.len() + self.set_aside.len()
    }
}

exhibit!(Server<T, S>);

impl<T: Message, S: Rule<T, Time>> Block for Server<T, S> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        let More { served, rejected, failures, interruptions, on_duty, interrupted, .. } =
            &self.more;
        let (fails, has_shifts) = (self.breakdowns.is_some(), self.more.roster.is_some());
        let figures = [
            (true, "served", served.get()),
            (true, "rejected", rejected.get()),
            (true, "inside", self.held as f64),
            (true, "utilisation", self.utilisation(now)),
            (true, "mean busy", self.busy.mean(now)),
            (self.blocking, "mean blocked", self.blocked.mean(now)),
            (fails, "failures", failures.get()),
            (fails, "mean down", self.down.mean(now)),
            (has_shifts, "mean on duty", on_duty.mean(now)),
            (self.can_interrupt(), "interruptions", interruptions.get()),
            (self.can_interrupt(), "mean interrupted", interrupted.mean(now)),
        ];
        figures.into_iter().filter(|it| it.0).map(|(_, name, value)| (name, value)).collect()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Server(ServerKind {
            blocking: self.blocking,
            preemptive: self.more.preemption.is_some(),
            crew: self.breakdowns.as_ref().and_then(|breakdowns| breakdowns.crew),
            withdrawn: self.withdrawn(),
            findings: &self.more.findings,
        })
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        let breakdowns = self.breakdowns.iter().flat_map(|it| [&it.up, &it.repair]);
        breakdowns.map(|draws| draws.named_stream()).chain([self.service.__stream()]).collect()
    }

    fn awaits(&self) -> Awaits {
        let units = self.units.all();
        let needs_crew = units.iter().filter(|unit| unit.down && !unit.life.is_finite()).count();
        if self.unaccepted.len() == self.count {
            Awaits::Ports(&["accepted"])
        } else if needs_crew == self.count && self.more.calls.is_empty() {
            Awaits::Ports(&["repaired"])
        } else {
            Awaits::AnyInput
        }
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.items().map(WaitingItem::inside).collect()
    }
}

impl<T: fmt::Debug, S> fmt::Debug for Server<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (census, mut f) = (self.units.census(), f.debug_struct("Server"));
        f.field("busy", &census.busy()).field("blocked", &census.blocked());
        f.field("down", &census.down());
        if let Some(roster) = &self.more.roster {
            f.field("on_duty", &roster.on_duty);
        }
        f.field("items", &listed(self.items())).finish()
    }
}
