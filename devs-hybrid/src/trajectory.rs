//! The solution of one system of equations from one start, computed on demand.
//!
//! The solution is a chain of *stretches* of a few solver steps. Each follows from the end of the
//! one before and from the system's sources, so no question that is asked (a sample, a horizon,
//! another component's event) can change it.
//!
//! It runs ahead of the clock, where an event may yet intervene. So a failure is no error here,
//! only the place where the solution ends.

mod bound;
mod faint;
mod guess;
mod jitter;
#[cfg(feature = "stiff")]
mod patch;
mod regime;
mod roughness;
mod stretch;

use std::collections::VecDeque;

use devs_core::Time;

use crate::solver::Step;
use crate::span::{self, Moment};
pub(crate) use bound::Bound;
pub(crate) use jitter::jitter;
pub(crate) use regime::Cause;
use regime::Regime;
use stretch::{FIRST_STEPS, Seed, Stretch};
pub(crate) use stretch::{Failure, Integration, Model, Workshop};

/// One step of a trajectory.
pub(crate) struct Ahead<'a> {
    pub(crate) end: Time,
    pub(crate) pace: f64,
    /// Its polynomials with the origin of their time, unless a patch may override them.
    pub(crate) plain: Option<(Time, Step<'a>)>,
}

#[derive(Clone)]
pub(crate) struct Trajectory {
    /// The rates need not be defined after this.
    until: Time,
    origin: Seed,
    /// In order of time.
    stretches: VecDeque<Stretch>,
    /// A closer solution around a crossing, which overrides the stretches there.
    patch: Option<Box<Stretch>>,
}

impl Trajectory {
    /// `strain` is the evidence of trouble that its components bring along.
    pub(crate) fn new(strain: f64) -> Self {
        let origin = Seed::new(Regime::new(strain));
        Self { until: Time::ZERO, origin, stretches: VecDeque::new(), patch: None }
    }

    /// Starts afresh, with what has been learnt of the equations up to that time.
    pub(crate) fn restart(
        &mut self,
        (start, until): (Time, Time),
        states: &[f64],
        spare: &mut Workshop,
    ) {
        let lifetime = span::between(self.origin.time, start);
        if let Some(stretch) = self.holding(start) {
            // The next event may well be as near as this one was, and steps beyond it are wasted.
            let size = stretch.pace(stretch.steps.holding(span::between(stretch.start, start)));
            let step = Some(size.min(3.0 * lifetime)).filter(|&step| step > 1e-6 * size);
            let steps = ((lifetime / size) as usize + 1).min(FIRST_STEPS);
            let regime = stretch.next.regime.clone();
            self.origin.regime = regime;
            (self.origin.step, self.origin.steps) = (step, step.map_or(FIRST_STEPS, |_| steps));
        }
        if states.len() != self.origin.states.len() || states.is_empty() {
            (self.origin.step, self.origin.steps) = (None, FIRST_STEPS);
        }
        self.origin.regime.restart();
        (self.origin.time, self.patch) = (start, None);
        states.clone_into(&mut self.origin.states);
        self.until = until.min(Time::MAX);
        self.stretches.drain(..).for_each(|stretch| spare.take_back(stretch));
    }

    #[inline]
    pub(crate) fn start(&self) -> Time {
        self.origin.time
    }

    #[inline]
    pub(crate) fn until(&self) -> Time {
        self.until
    }

    /// Ends the solution where it has got to.
    pub(crate) fn cut_off(&mut self) {
        self.until = self.end();
    }

    /// How far it has been computed.
    #[inline]
    pub(crate) fn end(&self) -> Time {
        self.seed().time
    }

    /// Why it cannot be computed further.
    #[inline]
    pub(crate) fn failure(&self) -> Option<Failure> {
        self.stretches.back()?.failure
    }

    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.end() >= self.until || self.failure().is_some()
    }

    pub(crate) fn stretches(&self) -> usize {
        self.stretches.len()
    }

    /// The evidence of trouble up to this time, which a new system must not forget.
    pub(crate) fn strain(&self, time: Time) -> f64 {
        self.holding(time).map_or(&self.origin, |stretch| &stretch.next).regime.strain
    }

    /// Drops what lies before a time that will not be asked for again.
    #[inline]
    pub(crate) fn forget_before(&mut self, time: Time, spare: &mut Workshop) {
        while self.stretches.get(1).is_some_and(|second| second.start < time) {
            self.stretches.pop_front().into_iter().for_each(|stretch| spare.take_back(stretch));
        }
    }

    /// Adds one stretch. The solution must not be complete.
    pub(crate) fn extend(&mut self, mut integration: Integration, bound: Bound) {
        let stretch = integration.stretch(self.seed(), bound.min(Bound::at(self.until)));
        self.stretches.push_back(stretch);
    }

    /// The solver's step that goes on from a time before [`Self::end`].
    #[inline]
    pub(crate) fn step_after(&self, time: Time) -> Ahead<'_> {
        let stretch = &self.stretches[self.stretches.partition_point(|it| it.next.time <= time)];
        let (steps, last) = (&stretch.steps, stretch.steps.len() - 1);
        let first = steps.holding(span::between(stretch.start, time));
        let mut ends = (first..last).map(|it| (span::after(stretch.start, steps.ends()[it]), it));
        let (end, step) = ends.find(|(end, _)| *end > time).unwrap_or((Time::MAX, last));
        Ahead {
            end: end.min(stretch.next.time),
            pace: steps.size(step).max(stretch.pace(step)),
            plain: self.patch.is_none().then(|| (stretch.start, steps.step(step))),
        }
    }

    /// What a reader must keep to from this time on, unless more has to be computed first. If the
    /// solution ends there, so does the bound.
    pub(crate) fn bound(&self, from: Time) -> Option<Bound> {
        let release = self.stretches.iter().map(|it| it.release).find(|&release| release > from);
        let release = release.or(self.is_complete().then(|| self.end()))?;
        let stretches =
            self.stretches.iter().filter(|it| it.next.time > from && it.start < release);
        let steps = stretches.flat_map(|stretch| {
            let offset = span::between(from, stretch.start);
            let first = stretch.steps.holding(-offset);
            (first..stretch.steps.len())
                .map(move |step| (offset + stretch.steps.interval(step).start, stretch.pace(step)))
        });
        Some(Bound::following(from, release, steps))
    }

    /// Writes the states from number `first` on, at a moment or else at the end of the solution.
    #[inline]
    pub(crate) fn states_at(&self, moment: Moment, first: usize, out: &mut [f64]) {
        let time = moment.tick();
        let patch = self.patch.as_deref().filter(|it| (it.start..it.next.time).contains(&time));
        match patch.or_else(|| self.stretches.iter().find(|stretch| time < stretch.next.time)) {
            Some(stretch) => stretch.steps.states_at(moment.since(stretch.start), first, out),
            None => out.copy_from_slice(&self.seed().states[first..][..out.len()]),
        }
    }

    /// The stretch that leads up to a time after the start.
    fn holding(&self, time: Time) -> Option<&Stretch> {
        self.stretches.iter().rev().find(|stretch| stretch.start < time && stretch.steps.len() > 0)
    }

    #[inline]
    fn seed(&self) -> &Seed {
        self.stretches.back().map_or(&self.origin, |stretch| &stretch.next)
    }
}
