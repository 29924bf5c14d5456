//! Where items come from.

use std::fmt;

use devs_core::{Atomic, Context, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::{Job, Rule, Standard};
use crate::RandomTimes;

/// Sends items, one after each gap.
///
/// The rule for the gaps sees the current time, so the rate can vary. An infinite gap ends the items.
#[derive(Clone, Serialize, Deserialize)]
pub struct Source<T = Job, G = RandomTimes, M = Standard> {
    gaps: G,
    make: M,
    first: Option<Time>,
    limit: Option<u64>,
    sent: u64,
    /// The item that leaves after `gap`. The first is made in a step at the start, so that a rule
    /// that goes wrong does so within the run.
    next: Option<T>,
    gap: Time,
}

ports!(Source<T, G, M> {
    /// The items.
    out output: T,
});

impl<G: Rule<Time, Time>> Source<Job, G> {
    /// A source of [`Job`]s, of which the first comes after one gap.
    pub fn new(gaps: G) -> Self {
        Self {
            gaps,
            make: Standard,
            first: None,
            limit: None,
            sent: 0,
            next: None,
            gap: Time::ZERO,
        }
    }

    /// Sends what `make` gives for each job, in place of the job.
    pub fn making<T, M: Rule<Job, T>>(self, make: M) -> Source<T, G, M> {
        let Self { gaps, first, limit, sent, .. } = self;
        Source { gaps, make, first, limit, sent, next: None, gap: Time::ZERO }
    }
}

impl<T, G, M> Source<T, G, M> {
    /// Sends the first item after `delay`, which may be 0, and not after a gap.
    #[must_use]
    #[track_caller]
    pub fn first_after(self, delay: impl IntoTime) -> Self {
        Self { first: Some(Time::new(delay)), ..self }
    }

    /// Stops after so many items.
    #[must_use]
    pub fn limit(self, items: u64) -> Self {
        Self { limit: Some(items), ..self }
    }

    /// The number of items sent so far.
    pub fn sent(&self) -> u64 {
        self.sent
    }
}

impl<T: Message + Clone, G: Rule<Time, Time>, M: Rule<Job, T>> Atomic for Source<T, G, M> {
    fn time_advance(&self) -> Time {
        self.gap
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.next.clone());
    }

    fn internal(&mut self, context: &Context) {
        let now = context.now();
        self.sent += u64::from(self.next.is_some());
        self.gap = match self.first.take() {
            _ if self.limit == Some(self.sent) => Time::INFINITY,
            Some(delay) => delay,
            None => self.gaps.apply(&now),
        };
        let job = Job::new(self.sent, now + self.gap);
        self.next = self.gap.is_finite().then(|| self.make.apply(&job));
    }
}

impl<T, G, M> fmt::Debug for Source<T, G, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("sent", &self.sent).finish()
    }
}
