//! Newton's method for the equation of one stage, with a Jacobian that is kept while it serves.

use std::sync::Arc;

use super::Problem;
use super::jacobian::Jacobian;
use super::lu::Factors;
use super::pattern::Pattern;
use crate::solver::largest;

const ITERATIONS: usize = 5;
/// The error that may be left, in units of what a step is allowed.
const CONVERGED: f64 = 0.05;
/// A Jacobian is renewed once the steps have taken so many times the evaluations that it cost.
const LIFETIME: usize = 40;
/// In a system of more than so many states, equations that have just converged at a rate this fast
/// are trusted to do so again, so many times, while the Jacobian and the step stay the same.
const LARGE: usize = 32;
const LINEAR_RATE: f64 = 1e-3;
const TRUSTED: usize = 5;
/// Errors in the rates reach an estimate of the error enlarged by about this factor.
const JITTER_MARGIN: f64 = 8.0;

#[derive(Clone)]
pub(super) struct Newton {
    pattern: Option<Arc<Pattern>>,
    jacobian: Option<Arc<Jacobian>>,
    /// Those of I − gain · Jacobian, with the gain.
    factors: Option<(f64, Arc<Factors>)>,
    /// Evaluations since the Jacobian was renewed, and since the pattern was probed.
    age: usize,
    pattern_age: usize,
    /// How often one iteration may still do.
    trust: usize,
}

enum Failure {
    Undefined,
    /// It does not converge, above all in this state.
    Diverges(usize),
}

impl Newton {
    pub(super) fn new(pattern: Option<Arc<Pattern>>) -> Self {
        Self { pattern, jacobian: None, factors: None, age: 0, pattern_age: usize::MAX, trust: 0 }
    }

    pub(super) fn pattern(&self) -> Option<Arc<Pattern>> {
        self.pattern.clone()
    }

    pub(super) fn fastest_rate(&self) -> f64 {
        self.jacobian.as_ref().map_or(f64::INFINITY, |jacobian| jacobian.fastest_rate())
    }

    /// Multiplies by (I − gain · Jacobian)⁻¹, which leaves slow modes and removes fast ones.
    pub(super) fn damp(&self, vector: &mut [f64]) {
        self.factors.as_ref().inspect(|(_, factors)| factors.solve(vector));
    }

    /// Solves z = `offset` + gain · f(time, `base` + z), from the guess in `z`. It also widens what
    /// the problem allows to what the rounding of the time leaves possible.
    pub(super) fn solve(
        &mut self,
        problem: &mut Problem,
        (time, gain): (f64, f64),
        base: &[f64],
        offset: &[f64],
        z: &mut [f64],
    ) -> bool {
        let guess = z.to_vec();
        self.jacobian.take_if(|jacobian| self.age > LIFETIME * jacobian.cost());
        loop {
            let is_fresh = self.jacobian.is_none();
            if is_fresh {
                let states = Vec::from_iter(base.iter().zip(&guess).map(|(base, z)| base + z));
                self.renew(problem, time, &states);
            }
            self.factor(problem, gain);
            let Err(failure) = self.iterate(problem, (time, gain), is_fresh, (base, offset), z)
            else {
                return true;
            };
            // One that was taken at a wild guess must not be kept either.
            self.jacobian = None;
            z.copy_from_slice(&guess);
            if is_fresh {
                if let Failure::Diverges(state) = failure {
                    problem.trouble.failures += 1;
                    problem.trouble.state = state;
                }
                return false;
            }
        }
    }

    fn renew(&mut self, problem: &mut Problem, time: f64, states: &[f64]) {
        let pattern = self.pattern.take().filter(|pattern| pattern.size() == states.len());
        let (jacobian, has_probed) =
            Jacobian::new(problem, (time, states), pattern, self.pattern_age);
        self.pattern_age = if has_probed { 0 } else { self.pattern_age };
        self.pattern = Some(Arc::clone(&jacobian.pattern));
        (self.jacobian, self.factors, self.age) = (Some(Arc::new(jacobian)), None, 0);
    }

    fn factor(&mut self, problem: &mut Problem, gain: f64) {
        // Equal steps differ by the rounding of the local time.
        if self.factors.as_ref().is_none_or(|(known, _)| (gain - known).abs() > 1e-4 * gain) {
            self.trust = 0;
            self.factors =
                self.jacobian.as_ref().map(|it| (gain, Arc::new(Factors::new(it, gain))));
        }
        if !problem.task.jitter.is_empty() {
            let mut floors = Vec::from_iter(problem.task.jitter.iter().map(|it| gain * it));
            self.damp(&mut floors);
            for (allowed, floor) in problem.allowed.iter_mut().zip(floors) {
                *allowed = allowed.max(JITTER_MARGIN * floor.abs());
            }
        }
    }

    fn iterate(
        &mut self,
        problem: &mut Problem,
        (time, gain): (f64, f64),
        is_fresh: bool,
        (base, offset): (&[f64], &[f64]),
        z: &mut [f64],
    ) -> Result<(), Failure> {
        let size = z.len();
        let (mut states, mut change) = (vec![0.0; size], vec![0.0; size]);
        let (mut residuals, mut before) = (vec![0.0; size], None);
        let noise = rounding(problem, base);
        for _ in 0..ITERATIONS {
            (0..size).for_each(|i| states[i] = base[i] + z[i]);
            problem.equations.rates(time, &states, &mut change);
            (self.age, self.pattern_age) = (self.age + 1, self.pattern_age.saturating_add(1));
            // A Jacobian that has become far too large makes small changes of a large residual.
            let mut is_stalled = false;
            for i in 0..size {
                change[i] = gain * change[i] + offset[i] - z[i];
                let residual = change[i].abs();
                is_stalled |= residual > problem.allowed[i].max(0.5 * residuals[i]);
                residuals[i] = residual;
            }
            self.damp(&mut change);
            let norm = problem.norm(&change);
            if !norm.is_finite() {
                return Err(Failure::Undefined);
            }
            z.iter_mut().zip(&change).for_each(|(z, change)| *z += change);
            let rate = before.replace(norm).map(|before| norm / before);
            if rate.is_none() && self.trust > 0 && LINEAR_RATE * norm < CONVERGED {
                self.trust -= 1;
                return Ok(());
            }
            let is_linear = rate.is_some_and(|rate| rate < LINEAR_RATE) && !is_stalled;
            self.trust = if is_linear && size > LARGE { TRUSTED } else { 0 };
            let is_close = norm <= noise
                || rate.is_some_and(|rate| rate < 0.9 && rate * norm < CONVERGED * (1.0 - rate));
            if is_close && (is_fresh || !is_stalled) {
                return Ok(());
            }
            // Rounding errors in the rates look the same, so the Jacobian itself is put to the test.
            if is_close
                && self.jacobian.as_ref().is_some_and(|it| it.is_near(problem, time, &states))
            {
                return Ok(());
            }
            if is_close || rate.is_some_and(|rate| rate >= 0.9) {
                break;
            }
        }
        let scaled = change.iter().zip(&problem.allowed).map(|(change, allowed)| change / allowed);
        Err(Failure::Diverges(largest(scaled)))
    }
}

/// The size of a change that may be all rounding errors, in units of what is allowed.
fn rounding(problem: &Problem, states: &[f64]) -> f64 {
    let largest = states.iter().fold(0.0, |most, state| state.abs().max(most));
    let least = problem.allowed.iter().fold(f64::INFINITY, |least, it| it.min(least));
    (1e3 * f64::EPSILON * largest / least).clamp(1e-7, 0.1)
}
