//! Backward differentiation of orders 1 to 5, in backward differences.
//!
//! The history is a polynomial through the last few values, at equal distances. A step extends it,
//! and corrects the new value until the polynomial's slope there is the rate. The correction bounds
//! the polynomial's error over the whole step, however stiff the equations are. A new step size
//! resamples the polynomial.

use super::newton::Newton;
use super::{Problem, Solver};
use crate::solver::{Polynomial, Steps};

const MOST_ORDER: usize = 5;
/// 1 + 1/2 + … + 1/order.
const HARMONIC: [f64; MOST_ORDER + 1] = [0.0, 1.0, 1.5, 11.0 / 6.0, 25.0 / 12.0, 137.0 / 60.0];
const SAFETY: f64 = 0.88;

#[derive(Clone)]
pub(super) struct History {
    /// The local time of the latest value.
    pub(super) time: f64,
    step: f64,
    order: usize,
    /// Steps since the size or the order was changed.
    steady: usize,
    /// Whether it has made no step yet.
    is_new: bool,
    /// For each state, its backward differences from the zeroth on.
    differences: Vec<[f64; MOST_ORDER + 3]>,
}

impl Solver {
    pub(super) fn take_bdf_steps(&mut self, problem: &mut Problem, steps: &mut Steps) {
        let task = problem.task;
        let mut history = self.history.take().unwrap_or_else(|| History::new(problem));
        while problem.goes_on(steps, history.time, history.step) {
            if history.step > task.max_step {
                history.resize(task.max_step);
            }
            // The history may end before the start, and the rates there are no longer to be had.
            if history.time + history.step <= 0.0 || history.time >= task.span {
                history = History::new(problem);
                continue;
            }
            // A step that is cut short is made on a copy. It would spoil the history for longer ones.
            let mut copy = (history.time + history.step > task.span).then(|| {
                let mut short = history.clone();
                short.resize(task.span - history.time);
                (short, self.newton.clone())
            });
            let (stepping, newton, end) = match &mut copy {
                Some((short, newton)) => (short, newton, task.span),
                None => {
                    let end = history.time + history.step;
                    (&mut history, &mut self.newton, end)
                }
            };
            let slopes = stepping.first_slopes();
            match stepping.advance(problem, newton, end) {
                Ok(error) => {
                    problem.accept();
                    if !stepping.publish(task.start, slopes, steps) {
                        break;
                    }
                    stepping.adapt(problem, error);
                    // Copies alone would keep a history that is ever further behind.
                    if let Some((short, newton)) = copy.filter(|it| it.0.step > 0.5 * history.step)
                    {
                        (history, self.newton) = (short, newton);
                    }
                }
                Err(factor) => {
                    let step = factor * stepping.step;
                    history.resize(step);
                }
            }
        }
        self.step = Some(history.step);
        self.history = Some(history);
    }
}

impl History {
    /// A parabola. Order 1 would drain a bouncing ball of more than its last rebounds have.
    fn new(problem: &mut Problem) -> Self {
        let ((rates, step), start) = (problem.start(), problem.task.start);
        let step = step.min(problem.task.span).min(problem.task.max_step);
        let ahead =
            Vec::from_iter(start.iter().zip(&rates).map(|(state, rate)| state + step * rate));
        let mut later = vec![0.0; start.len()];
        problem.equations.rates(step, &ahead, &mut later);
        let differences = (0..start.len()).map(|i| {
            let bend =
                Some(step * (later[i] - rates[i])).filter(|it| it.is_finite()).unwrap_or(0.0);
            [start[i], step * rates[i] - 0.5 * bend, bend, 0.0, 0.0, 0.0, 0.0, 0.0]
        });
        Self {
            time: 0.0,
            step,
            order: 2,
            steady: 0,
            is_new: true,
            differences: differences.collect(),
        }
    }

    /// The rates times the step, if it has made none yet.
    fn first_slopes(&self) -> Option<Vec<f64>> {
        self.is_new.then(|| self.differences.iter().map(|it| it[1] + 0.5 * it[2]).collect())
    }

    /// Makes a step and returns its error, or else the factor by which to shorten it.
    fn advance(
        &mut self,
        problem: &mut Problem,
        newton: &mut Newton,
        end: f64,
    ) -> Result<f64, f64> {
        let order = self.order;
        let predicted = Vec::from_iter(
            self.differences.iter().map(|it| it[..=order].iter().rev().sum::<f64>()),
        );
        let offset =
            Vec::from_iter(self.differences.iter().map(|it| {
                -(1..=order).map(|j| HARMONIC[j] * it[j]).sum::<f64>() / HARMONIC[order]
            }));
        let latest = Vec::from_iter(self.differences.iter().map(|it| it[0]));
        problem.allow_for(&latest);
        let mut correction = vec![0.0; predicted.len()];
        let gain = self.step / HARMONIC[order];
        if !newton.solve(problem, (end, gain), &predicted, &offset, &mut correction) {
            return Err(0.25);
        }
        let error = problem.norm(&correction) / (order + 1) as f64;
        if error > 1.0 {
            return Err((SAFETY * factor(error, order)).max(0.1));
        }
        for (it, correction) in self.differences.iter_mut().zip(correction) {
            (it[order + 2], it[order + 1]) = (correction - it[order + 1], correction);
            (0..=order).rev().for_each(|j| it[j] += it[j + 1]);
        }
        (self.time, self.is_new) = (end, false);
        self.steady += 1;
        Ok(error)
    }

    /// Chooses the order and the size that allow the longest step, once the history is at one size.
    fn adapt(&mut self, problem: &Problem, error: f64) {
        if self.steady <= self.order {
            return;
        }
        let factor_at = |order: usize| {
            let highest = Vec::from_iter(self.differences.iter().map(|it| it[order + 1]));
            (factor(problem.norm(&highest) / (order + 1) as f64, order), order)
        };
        let others = [self.order - 1, self.order + 1].into_iter();
        let others = others.filter(|order| (1..=MOST_ORDER).contains(order)).map(factor_at);
        let same = (factor(error, self.order), self.order);
        let (best, order) =
            others.fold(same, |best, next| if next.0 > best.0 { next } else { best });
        let growth = (SAFETY * best).min(10.0);
        if order != self.order || !(0.95..1.15).contains(&growth) {
            self.order = order;
            self.resize(self.step * growth);
        }
    }

    fn resize(&mut self, step: f64) {
        // Row m is the basis at m new steps back. Differencing the rows gives the new differences.
        let ratio = step / self.step;
        let mut rows: [Polynomial; MOST_ORDER + 1] =
            std::array::from_fn(|back| basis(-(back as f64) * ratio, 0.0).map(|it| it[0]));
        for level in 1..=self.order {
            for back in (level..=self.order).rev() {
                rows[back] = std::array::from_fn(|j| rows[back - 1][j] - rows[back][j]);
            }
        }
        for it in &mut self.differences {
            for level in 1..=self.order {
                it[level] = (level..=self.order).map(|j| rows[level][j] * it[j]).sum();
            }
        }
        (self.step, self.steady) = (step, 0);
    }

    /// Adds the polynomial from the end of the last step on. The first starts exactly at `start`,
    /// and with the `slopes`: a state that sets off from a guard's level must go the right way.
    fn publish(&self, start: &[f64], slopes: Option<Vec<f64>>, steps: &mut Steps) -> bool {
        let length = (self.time - steps.end()) / self.step;
        let (basis, is_first) = (basis(-length, length), steps.len() == 0);
        let polynomials =
            self.differences.iter().zip(start).enumerate().map(|(i, (it, &start))| {
                let mut sum: Polynomial = std::array::from_fn(|power| {
                    (0..=self.order).rev().map(|j| basis[j][power] * it[j]).sum()
                });
                if is_first {
                    (sum[0], sum[1]) = (start, sum[1] + (sum[0] - start));
                }
                if let Some(slopes) = &slopes {
                    (sum[1], sum[2]) = (slopes[i], sum[2] + (sum[1] - slopes[i]));
                }
                sum
            });
        steps.push(self.time, polynomials)
    }
}

/// The factor on the step that would make this error 1.
fn factor(error: f64, order: usize) -> f64 {
    error.powf(-1.0 / (order + 1) as f64)
}

/// Newton's polynomials s(s + 1)…(s + j − 1)/j! in θ, where s = `from` + θ · `length`.
fn basis(from: f64, length: f64) -> [Polynomial; MOST_ORDER + 1] {
    let mut all = [[1.0, 0.0, 0.0, 0.0, 0.0, 0.0]; MOST_ORDER + 1];
    for j in 1..=MOST_ORDER {
        let before = all[j - 1];
        all[j] = std::array::from_fn(|power| {
            let raised = power.checked_sub(1).map_or(0.0, |lower| length * before[lower]);
            ((from + (j - 1) as f64) * before[power] + raised) / j as f64
        });
    }
    all
}
