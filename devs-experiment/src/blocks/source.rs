//! Where items come from.

use std::fmt;

use devs_core::{Atomic, Context, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Figure, exhibit};
use super::{Job, Rule, Standard};
use crate::{Draws, RandomTimes, Stream};

const LARGEST_BATCH: f64 = 1e6;

/// Sends items, one after each gap.
///
/// The rule for the gaps sees the current time, and an infinite gap ends the items. For random
/// arrivals at a rate that varies, use [`Arrivals`](super::Arrivals): a gap drawn from the present
/// rate would leap over the busy times that follow a quiet one.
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
    batches: Option<Draws>,
    /// The items that leave together with `next`.
    #[serde(default = "Vec::new")]
    others: Vec<T>,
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
            batches: None,
            others: Vec::new(),
        }
    }

    /// Sends what `make` gives for each job, in place of the job.
    pub fn making<T, M: Rule<Job, T>>(self, make: M) -> Source<T, G, M> {
        let Self { gaps, first, limit, sent, batches, .. } = self;
        let (next, gap, others) = (None, Time::ZERO, Vec::new());
        Source { gaps, make, first, limit, sent, next, gap, batches, others }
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

    /// Sends so many items after each gap, and not one. A size is a whole number from 0 to a million.
    #[must_use]
    pub fn batches(self, size: impl Into<Draws>) -> Self {
        Self { batches: Some(size.into()), ..self }
    }

    /// The number of items sent so far.
    pub fn sent(&self) -> u64 {
        self.sent
    }
}

impl<T, G: Rule<Time, Time>, M: Rule<Job, T>> Source<T, G, M> {
    /// Draws the next gap, and makes the items that leave after it.
    fn prepare(&mut self, now: Time) -> Result<(), String> {
        let allowed = self.limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.sent));
        self.gap = match self.first.take() {
            _ if allowed == 0 => Time::INFINITY,
            Some(delay) => delay,
            None => self.gaps.__try_apply(&now)?,
        };
        let size = match &mut self.batches {
            _ if !self.gap.is_finite() => 0,
            None => 1,
            Some(sizes) => batch_size(sizes.number())?.min(allowed),
        };
        let due = now + self.gap;
        for id in self.sent..self.sent + size {
            let item = self.make.__try_apply(&Job::new(id, due))?;
            match self.next {
                None => self.next = Some(item),
                Some(_) => self.others.push(item),
            }
        }
        Ok(())
    }
}

fn batch_size(size: f64) -> Result<u64, String> {
    if (0.0..=LARGEST_BATCH).contains(&size) && size.fract() == 0.0 {
        return Ok(size as u64);
    }
    Err(format!("a batch's size must be a whole number from 0 to {LARGEST_BATCH}, not {size}"))
}

impl<T: Message + Clone, G: Rule<Time, Time>, M: Rule<Job, T>> Atomic for Source<T, G, M> {
    fn time_advance(&self) -> Time {
        self.gap
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.next.iter().chain(&self.others).cloned());
    }

    fn internal(&mut self, context: &Context) {
        self.sent += u64::from(self.next.take().is_some()) + self.others.len() as u64;
        self.others.clear();
        self.prepare(context.now()).unwrap_or_else(|message| context.fail(message));
    }

    exhibit!();
}

exhibit!(Source<T, G, M>);

impl<T: Message, G: Rule<Time, Time>, M: Rule<Job, T>> Block for Source<T, G, M> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![("sent", self.sent as f64)]
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        let sizes = self.batches.as_ref().and_then(Draws::named_stream);
        vec![self.gaps.__stream(), self.make.__stream(), sizes]
    }
}

impl<T: fmt::Debug, G, M> fmt::Debug for Source<T, G, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("sent", &self.sent).field("next", &self.next).finish()
    }
}
