//! Holding items for a time.

use std::collections::BTreeMap;
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Count, Figure, exhibit, listed};
use super::{Job, Rule};
use crate::{RandomTimes, Stream, TimeWeighted};

/// Holds each item for a time of its own, with room for all: a journey, or infinitely many servers.
///
/// Items can overtake each other. Those due together leave in the order in which they came.
#[derive(Clone, Serialize, Deserialize)]
pub struct Delay<T = Job, D = RandomTimes> {
    duration: D,
    /// Sums the elapsed times, and so stands still while the block is detached from a model.
    clock: Time,
    due: BTreeMap<Time, Vec<T>>,
    held: usize,
    content: TimeWeighted,
    #[serde(default)]
    left: Count,
}

ports!(Delay<T, D> {
    /// Items to hold.
    in input: T,
    /// Items whose time is up.
    out output: T,
});

impl<T, D: Rule<T, Time>> Delay<T, D> {
    /// A delay that holds each item for as long as `duration` says.
    pub fn new(duration: D) -> Self {
        let (content, left) = (TimeWeighted::default(), Count::new());
        Self { duration, clock: Time::ZERO, due: BTreeMap::new(), held: 0, content, left }
    }
}

impl<T, D> Delay<T, D> {
    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        Self { content: self.content.warm_up(end), left: self.left.warm_up(end), ..self }
    }

    /// The number of items inside now.
    pub fn held(&self) -> usize {
        self.held
    }

    /// The number of items inside, over time.
    pub fn content(&self) -> &TimeWeighted {
        &self.content
    }
}

impl<T: Message + Clone, D: Rule<T, Time>> Atomic for Delay<T, D> {
    fn time_advance(&self) -> Time {
        self.due.keys().next().map_or(Time::INFINITY, |&due| due - self.clock)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.due.values().take(1).flatten().cloned());
    }

    fn internal(&mut self, context: &Context) {
        if let Some((due, items)) = self.due.pop_first() {
            self.clock = due;
            self.held -= items.len();
            self.left.add(context.now(), items.len());
        }
        self.content.set(context.now(), self.held as f64);
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.clock += elapsed;
        for item in input.bag(Self::input) {
            let due = match self.duration.__try_apply(item) {
                Ok(duration) => self.clock + duration,
                Err(message) => return input.fail(message),
            };
            self.due.entry(due).or_default().push(item.clone());
            self.held += 1;
        }
        self.content.set(input.now(), self.held as f64);
    }

    exhibit!();
}

exhibit!(Delay<T, D>);

impl<T: Message, D: Rule<T, Time>> Block for Delay<T, D> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        vec![
            ("left", self.left.get()),
            ("inside", self.held as f64),
            ("mean content", self.content.mean(now)),
            ("max content", self.content.max(now)),
        ]
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        vec![self.duration.__stream()]
    }
}

impl<T: fmt::Debug, D> fmt::Debug for Delay<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = listed(self.due.values().flatten());
        f.debug_struct("Delay").field("held", &self.held).field("items", &items).finish()
    }
}
