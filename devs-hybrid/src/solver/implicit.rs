//! The methods for stiff equations.
//!
//! They are our own, since a guard needs what libraries do not give: an error that is held to the
//! tolerance inside a step too, a history that outlives a call, and a Jacobian whose pattern is
//! found and checked as the run goes.

mod bdf;
#[cfg(feature = "stiff")]
mod esdirk;
mod jacobian;
mod lu;
mod newton;
mod pattern;

use std::sync::Arc;

use super::{Equations, Steps, Task};
use crate::span::TICK;
use bdf::History;
use newton::Newton;
pub(crate) use pattern::Pattern;

/// Accepted and rejected steps in one call. A mode that dies within one tick may need hundreds.
const ATTEMPTS: usize = 5_000;
/// Rejections in a row; enough to shrink a step by any factor that can help.
const REJECTIONS: usize = 120;
/// The part of the tolerance that one step may use. Both methods go on from the very value whose
/// error they estimate, so their errors add up sooner than those of the explicit one.
const SHARE: f64 = 0.1;
/// Rounding errors in the formulas rule out a smaller relative tolerance.
const LEAST_RELATIVE: f64 = 3e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Formula {
    Bdf,
    #[cfg(feature = "stiff")]
    Esdirk34,
}

/// What one call leaves to the next, if that goes on where it ended.
#[derive(Clone)]
pub(crate) struct Solver {
    newton: Newton,
    history: Option<History>,
    /// The size of the next step.
    step: Option<f64>,
}

/// How often Newton's method failed in one call, and the state most to blame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trouble {
    pub(crate) failures: usize,
    pub(crate) state: usize,
}

/// One call.
struct Problem<'a> {
    equations: &'a mut dyn Equations,
    task: &'a Task<'a>,
    /// The error allowed in each state in the present step.
    allowed: Vec<f64>,
    trouble: Trouble,
    attempts: usize,
    rejections: usize,
}

impl Solver {
    pub(crate) fn new(pattern: Option<Arc<Pattern>>) -> Self {
        Self { newton: Newton::new(pattern), history: None, step: None }
    }

    pub(crate) fn integrate(
        &mut self,
        formula: Formula,
        equations: &mut dyn Equations,
        task: &Task,
        steps: &mut Steps,
    ) -> Trouble {
        let (allowed, trouble) = (vec![0.0; task.start.len()], Trouble::default());
        let mut problem = Problem { equations, task, allowed, trouble, attempts: 0, rejections: 0 };
        match formula {
            Formula::Bdf => self.take_bdf_steps(&mut problem, steps),
            #[cfg(feature = "stiff")]
            Formula::Esdirk34 => self.take_esdirk_steps(&mut problem, steps),
        }
        problem.trouble
    }

    /// Makes this local time the next call's time 0.
    pub(crate) fn move_origin(&mut self, origin: f64) {
        if let Some(history) = &mut self.history {
            history.time -= origin;
        }
    }

    pub(crate) fn has_history(&self) -> bool {
        self.history.is_some()
    }

    pub(crate) fn step(&self) -> Option<f64> {
        self.step
    }

    pub(crate) fn pattern(&self) -> Option<Arc<Pattern>> {
        self.newton.pattern()
    }

    /// About the largest magnitude of an eigenvalue of the Jacobian.
    pub(crate) fn fastest_rate(&self) -> f64 {
        self.newton.fastest_rate()
    }
}

impl Problem<'_> {
    /// Counts an attempt at a step of this size from this time, unless the call is over.
    fn goes_on(&mut self, steps: &Steps, time: f64, step: f64) -> bool {
        let is_done = steps.len() >= self.task.steps && steps.end() >= TICK;
        // A step that the local time cannot resolve is left to the next call.
        let is_stuck = self.attempts >= ATTEMPTS
            || self.rejections >= REJECTIONS
            || step <= 1e-11 * time && time >= TICK;
        self.attempts += 1;
        self.rejections += 1;
        !is_done && !is_stuck && steps.end() < self.task.span
    }

    fn accept(&mut self) {
        self.rejections = 0;
    }

    fn allow_for(&mut self, states: &[f64]) {
        for ((allowed, state), own) in self.allowed.iter_mut().zip(states).zip(self.task.tolerances)
        {
            *allowed = (SHARE * own.at(*state)).max(LEAST_RELATIVE * state.abs());
        }
    }

    /// The largest of these errors, in units of what is allowed. NaN is infinite.
    fn norm(&self, errors: &[f64]) -> f64 {
        errors.iter().zip(&self.allowed).fold(0.0, |most: f64, (error, allowed)| {
            if error.is_nan() { f64::INFINITY } else { most.max(error.abs() / allowed) }
        })
    }

    /// The rates at the start, and a step that is hardly too long.
    fn start(&mut self) -> (Vec<f64>, f64) {
        let mut rates = vec![0.0; self.task.start.len()];
        self.equations.rates(0.0, self.task.start, &mut rates);
        self.allow_for(self.task.start);
        let by_rates = 1e3 / self.norm(&rates).min(1e200);
        (rates, by_rates.min(self.task.first_step.map_or(1e-6, |step| (0.1 * step).min(1e-6))))
    }
}
