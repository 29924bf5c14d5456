//! Where items end.

use std::fmt;
use std::marker::PhantomData;

use devs_core::{Atomic, Inputs, IntoTime, Message, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Figure, exhibit};
use super::{Job, Rule, Standard};
use crate::Tally;

/// Takes items out of the model, and tallies their ages: the time that they spent in it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sink<T = Job, B = Standard> {
    birth: B,
    received: u64,
    ages: Tally,
    #[serde(skip)]
    item: PhantomData<fn(T)>,
}

ports!(Sink<T, B> {
    /// Items that are finished with.
    in input: T,
});

impl<T: AsRef<Job>> Sink<T> {
    /// A sink for [`Job`]s, and for items that contain one.
    pub fn new() -> Self {
        Self::born(Standard)
    }
}

impl<T: AsRef<Job>> Default for Sink<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Sink<T, Time> {
    /// A sink for items with no time of birth. Their ages count from time 0.
    pub fn counting() -> Self {
        Self::born(Time::ZERO)
    }
}

impl<T, B: Rule<T, Time>> Sink<T, B> {
    /// A sink that gets each item's time of birth from a rule.
    pub fn born(birth: B) -> Self {
        Self { birth, received: 0, ages: Tally::new(), item: PhantomData }
    }
}

impl<T, B> Sink<T, B> {
    /// Leaves the items that arrive up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        Self { ages: self.ages.warm_up(end), ..self }
    }

    /// Keeps [more](Tally::detailed) of the ages: quantiles, the shares up to `limits`, batch means.
    #[must_use]
    pub fn detailed(self, limits: &[f64]) -> Self {
        Self { ages: self.ages.detailed(limits), ..self }
    }

    /// The number of items received so far, warm-up included.
    pub fn received(&self) -> u64 {
        self.received
    }

    /// The items' ages on arrival. The tally's [`rate`](Tally::rate) is the throughput.
    pub fn ages(&self) -> &Tally {
        &self.ages
    }
}

impl<T: Message, B: Rule<T, Time>> Atomic for Sink<T, B> {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for item in input.bag(Self::input) {
            let birth = match self.birth.__try_apply(item) {
                Ok(birth) => birth,
                Err(message) => return input.fail(message),
            };
            let Some(age) = input.now().checked_sub(birth) else {
                return input.fail(format!("{item:?} arrived before its time of birth, {birth}"));
            };
            self.received += 1;
            self.ages.record(input.now(), age.as_f64());
        }
    }

    exhibit!();
}

exhibit!(Sink<T, B>);

impl<T: Message, B: Rule<T, Time>> Block for Sink<T, B> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        vec![
            ("arrived", self.ages.count() as f64),
            ("throughput", self.ages.rate(now)),
            ("mean age", self.ages.mean()),
            ("max age", self.ages.max()),
        ]
    }
}

impl<T, B> fmt::Debug for Sink<T, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink").field("received", &self.received).field("ages", &self.ages).finish()
    }
}
