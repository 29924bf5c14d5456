//! The solution of one system of equations from one start, computed on demand.
//!
//! The solution is a chain of *stretches* of a few solver steps. Each follows from the end of the
//! one before and from nothing else, so no question that is asked (a sample, a horizon, another
//! component's event) can change it, and a stretch that was dropped can be computed again.
//!
//! It runs ahead of the clock, where an event may yet intervene. So a failure is no error here,
//! only the place where the solution ends.

mod roughness;
mod stretch;

use std::collections::VecDeque;

use devs_core::Time;

use crate::settings::Settings;
use crate::span;
use stretch::{Integration, Stretch};

/// Stretches held at once.
const KEPT: usize = 6;

/// A system in closed form. What cannot be evaluated is NaN.
pub(crate) trait Equations {
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]);
    fn guards(&mut self, time: Time, states: &[f64], values: &mut [f64]);
}

/// Why a solution ends early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A rate is NaN or infinite.
    Undefined,
    /// The steps have shrunk to nothing.
    BlowUp,
    Stiff,
    /// A rate jumps back and forth within every step.
    Chatter,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub(crate) time: Time,
    pub(crate) cause: Cause,
    /// The state most to blame.
    pub(crate) state: usize,
}

/// The work done, for [`SolverStatistics`](crate::SolverStatistics).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub(crate) steps: u64,
    pub(crate) evaluations: u64,
}

#[derive(Debug)]
pub(crate) struct Trajectory {
    settings: Settings,
    /// The rates need not be defined after this.
    until: Time,
    /// In order of time. The first holds the clock; there may be a gap before the last few.
    stretches: VecDeque<Stretch>,
    pub(crate) work: Work,
}

impl Trajectory {
    pub(crate) fn new(
        settings: Settings,
        (start, until): (Time, Time),
        states: Vec<f64>,
        strain: f64,
    ) -> Self {
        let origin = Stretch::origin(start, states, strain);
        let until = until.min(Time::MAX);
        Self { settings, until, stretches: VecDeque::from([origin]), work: Work::default() }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.stretches[0].next.states.len()
    }

    pub(crate) fn until(&self) -> Time {
        self.until
    }

    /// The evidence of stiffness up to the clock, which a restart must not forget.
    pub(crate) fn strain(&self) -> f64 {
        self.stretches[0].next.strain
    }

    /// Drops what lies before `clock`, which will not be asked for again.
    pub(crate) fn forget_before(&mut self, clock: Time) {
        while self.stretches.get(1).is_some_and(|second| second.start < clock) {
            self.stretches.pop_front();
        }
    }

    /// The end of the solver step that goes on from `time`, which must be before `until`.
    pub(crate) fn step_end(
        &mut self,
        equations: &mut dyn Equations,
        time: Time,
    ) -> Result<Time, Failure> {
        let stretch = self.reach(equations, time + Time::TICK);
        if let Some(failure) = stretch.failure.filter(|failure| failure.time <= time) {
            return Err(failure);
        }
        let ends = stretch.steps.iter().map(|step| span::after(stretch.start, step.end()));
        let inner = ends.take(stretch.steps.len() - 1).find(|&end| end > time);
        Ok(inner.unwrap_or(Time::MAX).min(stretch.next.time))
    }

    /// The states at `time`, or at the solution's end if that is earlier.
    pub(crate) fn states_at(&mut self, equations: &mut dyn Equations, time: Time, out: &mut [f64]) {
        let stretch = self.reach(equations, time);
        if time >= stretch.next.time {
            return out.copy_from_slice(&stretch.next.states);
        }
        let local = span::between(stretch.start, time);
        let index = stretch.steps.partition_point(|step| step.end() < local);
        stretch.steps[index.min(stretch.steps.len() - 1)].states_at(local, out);
    }

    /// The earliest stretch that holds `time`, or else the one in which the solution ends.
    fn reach(&mut self, equations: &mut dyn Equations, time: Time) -> &Stretch {
        let mut index =
            self.stretches.iter().rposition(|stretch| stretch.start < time).unwrap_or(0);
        loop {
            let Stretch { next, failure, .. } = &self.stretches[index];
            if next.time >= time.min(self.until) || failure.is_some() {
                return &self.stretches[index];
            }
            let stretch = Integration { settings: &self.settings, equations, work: &mut self.work }
                .stretch(next, self.until);
            self.stretches.truncate(index + 1);
            if self.stretches.len() == KEPT {
                self.stretches.remove(KEPT / 2);
            }
            index = self.stretches.len();
            self.stretches.push_back(stretch);
        }
    }
}
