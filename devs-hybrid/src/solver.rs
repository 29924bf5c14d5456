//! The ODE solvers, behind one trait on slices.
//!
//! A solver is asked for a few steps at a time, always from local time 0, and keeps nothing from
//! one call to the next. Each step comes back as a polynomial of our own, so nothing above this
//! module depends on a solver's dense output or on its version of nalgebra.

mod explicit;
#[cfg(feature = "stiff")]
mod implicit;
mod step;

use crate::settings::{Method, Tolerance};

pub(crate) use step::Step;

/// The right-hand side: local time and states in, rates out. A rate may be NaN.
pub(crate) type RateFn<'a> = &'a mut dyn FnMut(f64, &[f64], &mut [f64]);

/// A request for steps from local time 0.
pub(crate) struct Task<'a> {
    /// Never empty.
    pub(crate) start: &'a [f64],
    /// Positive and finite. No step ends after it.
    pub(crate) span: f64,
    pub(crate) steps: usize,
    /// Without it the solver chooses.
    pub(crate) first_step: Option<f64>,
    pub(crate) max_step: f64,
    pub(crate) tolerance: Tolerance,
}

/// The steps that a solver managed: fewer than asked for if it reached the span or got stuck.
#[derive(Default)]
pub(crate) struct Progress {
    pub(crate) steps: Vec<Step>,
    /// Set if stability, not accuracy, kept the steps short: the state that is most to blame.
    pub(crate) stiff_state: Option<usize>,
}

pub(crate) trait Solver {
    fn integrate(&self, rates: RateFn<'_>, task: &Task<'_>) -> Progress;
}

impl Method {
    pub(crate) fn solver(self) -> &'static dyn Solver {
        match self {
            Self::Dopri5 => &explicit::DormandPrince,
            #[cfg(feature = "stiff")]
            Self::Esdirk34 => &implicit::Esdirk,
        }
    }
}

/// The index of the largest magnitude, where NaN counts as largest.
pub(crate) fn largest(values: impl Iterator<Item = f64>) -> usize {
    let magnitudes = values.map(f64::abs).enumerate();
    magnitudes.max_by(|left, right| left.1.total_cmp(&right.1)).map_or(0, |(index, _)| index)
}
