//! Resources that an item holds while it passes through other blocks.

use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Awaits, Block, Figure, WaitingItem, exhibit, listed};
use super::line::{Line, Waiting, finite_rank};
use super::{Job, Rule, Standard};
use crate::{Tally, TimeWeighted};

/// Like units, such as operators, of which an item seizes one and later releases it.
///
/// An item goes in by `seize`, waits there if it must, and comes out of `seized`. When it is done, it
/// goes in by `release` and comes out of `released`. Each place in the model that uses the pool has a
/// [way](Self::ways) of its own through it. Within one step, releases come first.
#[derive(Clone, Serialize, Deserialize)]
#[doc(alias("resource", "seize", "release"))]
pub struct Pool<T = Job, P = Standard> {
    rank: P,
    state: State<T>,
}

#[derive(Clone, Serialize, Deserialize)]
struct State<T> {
    units: usize,
    ways: usize,
    in_use: usize,
    /// Each item with its way.
    line: Line<(usize, T)>,
    seized: Vec<(usize, T)>,
    released: Vec<(usize, T)>,
    busy: TimeWeighted,
    length: TimeWeighted,
    waits: Tally,
}

ports!(Pool<T, P> {
    /// Items that need a unit.
    in seize[self.state.ways]: T,
    /// Items that give a unit back.
    in release[self.state.ways]: T,
    /// The items from `seize`, once they have a unit.
    out seized[self.state.ways]: T,
    /// The items from `release`.
    out released[self.state.ways]: T,
});

impl<T> Pool<T> {
    /// A pool of so many units with one way through it, where the first to come is served first.
    pub fn new(units: usize) -> Self {
        let (seized, released, busy, length, waits) = Default::default();
        let line = Line::new();
        let state =
            State { units, ways: 1, in_use: 0, line, seized, released, busy, length, waits };
        Self { rank: Standard, state }
    }

    /// Serves the item of lowest rank first, whichever way it came, and equals in order.
    #[doc(alias = "priority")]
    pub fn ranked<P: Rule<T, f64>>(self, rank: P) -> Pool<T, P> {
        Pool { rank, state: self.state }
    }
}

impl<T, P> Pool<T, P> {
    /// Makes so many of each port, and not one. A unit can be released by any way.
    #[must_use]
    pub fn ways(mut self, count: usize) -> Self {
        self.state.ways = count;
        self
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let (Self { rank, state }, end) = (self, Time::new(end));
        let (busy, length) = (state.busy.warm_up(end), state.length.warm_up(end));
        Self { rank, state: State { busy, length, waits: state.waits.warm_up(end), ..state } }
    }

    /// Keeps [more](Tally::detailed) of the waits: quantiles, the shares up to `limits`, batch means.
    #[must_use]
    pub fn detailed(mut self, limits: &[f64]) -> Self {
        self.state.waits = self.state.waits.detailed(limits);
        self
    }

    /// The number of items waiting now.
    pub fn held(&self) -> usize {
        self.state.line.len()
    }

    /// The number of items waiting, over time.
    pub fn length(&self) -> &TimeWeighted {
        &self.state.length
    }

    /// How long each item waited for its unit. Waits of 0 are included.
    pub fn waits(&self) -> &Tally {
        &self.state.waits
    }

    /// The number of units that are seized, over time.
    pub fn busy(&self) -> &TimeWeighted {
        &self.state.busy
    }

    /// The share of the time up to `now` for which a unit was seized.
    #[doc(alias = "utilization")]
    pub fn utilisation(&self, now: Time) -> f64 {
        self.state.busy.mean(now) / self.state.units as f64
    }

    fn has_output(&self) -> bool {
        !self.state.seized.is_empty() || !self.state.released.is_empty()
    }
}

impl<T: Message + Clone, P: Rule<T, f64>> Atomic for Pool<T, P> {
    fn time_advance(&self) -> Time {
        if self.has_output() { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let State { seized, released, .. } = &self.state;
        for (ports, items) in [(Self::seized, seized), (Self::released, released)] {
            items.iter().for_each(|(way, item)| out.send(ports.at(*way), item.clone()));
        }
    }

    fn internal(&mut self, _: &Context) {
        self.state.seized.clear();
        self.state.released.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        let (now, state) = (input.now(), &mut self.state);
        for (way, item) in input.each(Self::release) {
            let Some(in_use) = state.in_use.checked_sub(1) else {
                return input.fail(format!("{item:?} releases a unit, but none is seized"));
            };
            state.in_use = in_use;
            state.released.push((way, item.clone()));
        }
        for (way, item) in input.each(Self::seize) {
            let rank = match finite_rank(self.rank.apply(item), item) {
                Ok(rank) => rank,
                Err(message) => return input.fail(message),
            };
            let item = (way, item.clone());
            state.line.join(Waiting { item, rank, since: now, deadline: Time::INFINITY });
        }
        while state.in_use < state.units
            && let Some(Waiting { item, since, .. }) = state.line.pop_first()
        {
            state.in_use += 1;
            state.waits.record(now, (now - since).as_f64());
            state.seized.push(item);
        }
        state.busy.set(now, state.in_use as f64);
        state.length.set(now, state.line.len() as f64);
    }

    exhibit!();
}

exhibit!(Pool<T, P>);

impl<T: Message, P: 'static> Block for Pool<T, P> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        vec![
            ("seized", self.waits().count() as f64),
            ("inside", self.held() as f64),
            ("utilisation", self.utilisation(now)),
            ("mean busy", self.busy().mean(now)),
            ("mean wait", self.waits().mean()),
            ("max wait", self.waits().max()),
            ("mean length", self.length().mean(now)),
            ("max length", self.length().max(now)),
        ]
    }

    fn awaits(&self) -> Awaits {
        let is_exhausted = self.state.in_use == self.state.units && !self.has_output();
        if is_exhausted { Awaits::Ports(&["release"]) } else { Awaits::AnyInput }
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.state.line.iter().map(|waiting| WaitingItem::inside(&waiting.item.1)).collect()
    }
}

impl<T: fmt::Debug, P> fmt::Debug for Pool<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = listed(self.state.line.iter().map(|waiting| &waiting.item));
        let mut f = f.debug_struct("Pool");
        f.field("busy", &self.state.in_use).field("held", &self.held());
        f.field("items", &items).finish()
    }
}
