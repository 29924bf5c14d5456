//! Telling a rate that jumps back and forth, such as `-x.signum()` at zero, from one that is only
//! fast. A solver creeps along such an edge for ever, and never reports a failure.

use crate::solver::Steps;

/// A jump that moves a state by this part of its tolerance in a step can stall Newton's method.
const FELT: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Swing {
    last: f64,
    least: f64,
    greatest: f64,
    /// The sum of the changes from one evaluation to the next.
    travel: f64,
}

/// The swing of each rate over one stretch.
pub(super) struct Roughness(Vec<Option<Swing>>);

impl Roughness {
    pub(super) fn new(dimension: usize) -> Self {
        Self(vec![None; dimension])
    }

    #[inline]
    pub(super) fn add(&mut self, rates: &[f64]) {
        for (swing, &rate) in self.0.iter_mut().zip(rates) {
            let first = Swing { last: rate, least: rate, greatest: rate, travel: 0.0 };
            let swing = swing.get_or_insert(first);
            swing.travel += (rate - swing.last).abs();
            swing.least = swing.least.min(rate);
            swing.greatest = swing.greatest.max(rate);
            swing.last = rate;
        }
    }

    /// A state whose rate went through its whole range once a step, by enough to limit the step.
    pub(super) fn chattering(
        &self,
        steps: &Steps,
        tolerance: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let (count, length) = (steps.len() as f64, steps.end());
        (0..self.0.len()).filter(|_| count > 0.0).find(|&state| {
            self.0[state].is_some_and(|swing| {
                let range = swing.greatest - swing.least;
                swing.travel >= count * range && range * length >= FELT * count * tolerance(state)
            })
        })
    }
}
