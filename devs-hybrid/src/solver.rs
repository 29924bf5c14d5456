//! The ODE solvers, on slices.
//!
//! A solver is asked for a few steps at a time, always from local time 0. Each step comes back as a
//! polynomial that is as accurate inside the step as at its ends, since guards, samples, readers and
//! restarts all take their values from there.

pub(crate) mod explicit;
pub(crate) mod implicit;
mod steps;

use crate::settings::Tolerance;

pub(crate) use steps::{Polynomial, Step, Steps};

/// The right-hand side of x′ = f(t, x).
pub(crate) trait Equations {
    /// A rate that cannot be evaluated is NaN.
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]);

    /// For each rate, the states that it may depend on by the couplings, if those are few.
    fn couplings(&self) -> Option<Vec<Vec<usize>>>;
}

/// A request for steps from local time 0.
pub(crate) struct Task<'a> {
    /// Never empty.
    pub(crate) start: &'a [f64],
    pub(crate) tolerances: &'a [Tolerance],
    /// What the rounding of the time does to each rate, or nothing. No solver can do better.
    pub(crate) jitter: &'a [f64],
    /// Positive and finite. No step ends after it.
    pub(crate) span: f64,
    /// It takes fewer if it reaches the span or gets stuck, and more if these stay within one tick.
    pub(crate) steps: usize,
    /// Without it the solver chooses.
    pub(crate) first_step: Option<f64>,
    pub(crate) max_step: f64,
}

/// The index of the largest magnitude, where NaN counts as largest.
pub(crate) fn largest(values: impl Iterator<Item = f64>) -> usize {
    let magnitudes = values.map(f64::abs).enumerate();
    magnitudes.max_by(|left, right| left.1.total_cmp(&right.1)).map_or(0, |(index, _)| index)
}

/// A number from 0.5 to 1 in magnitude, of either sign, with no pattern from one key to the next.
/// Changes of states in such proportions do not cancel.
pub(crate) fn scatter(key: usize) -> f64 {
    let mut bits = (key as u64).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let part = f64::from((bits >> 32) as u32) / f64::from(u32::MAX) - 0.5;
    part + 0.5_f64.copysign(part)
}
