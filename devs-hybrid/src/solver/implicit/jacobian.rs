//! A sparse Jacobian by differences.
//!
//! States that share no rate are varied together. The result is checked along one more direction.
//! If it fails there, the pattern lacks an entry, and is probed again.

use std::sync::Arc;

use super::Problem;
use super::pattern::{Pattern, probe, probing_cost};
use crate::solver::{Equations, scatter};

/// Up to this size every entry is taken.
const SMALL: usize = 8;

pub(super) struct Jacobian {
    pub(super) pattern: Arc<Pattern>,
    /// For each column, its values in the pattern's rows.
    pub(super) values: Vec<f64>,
    /// For each rate, the sum of the magnitudes of its terms, which its rounding error grows with.
    pub(super) terms: Vec<f64>,
}

/// Where the differences are taken.
struct Site<'a> {
    equations: &'a mut dyn Equations,
    time: f64,
    states: &'a [f64],
    rates: Vec<f64>,
    deltas: Vec<f64>,
}

impl<'a> Site<'a> {
    fn new(problem: &'a mut Problem, time: f64, states: &'a [f64]) -> Self {
        let deltas = states.iter().zip(problem.task.tolerances).map(|(state, own)| {
            let small = (own.absolute / own.relative).min(1e12 * own.absolute);
            let delta = 1e-7 * state.abs().max(0.1 * small);
            // As it is after rounding.
            (state.abs() + delta) - state.abs()
        });
        let (deltas, mut rates) = (deltas.collect(), vec![0.0; states.len()]);
        problem.equations.rates(time, states, &mut rates);
        Self { equations: problem.equations, time, states, rates, deltas }
    }

    /// The rates after each of these states has moved by so many of its deltas.
    fn moved(&mut self, moves: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let (mut states, mut rates) = (self.states.to_vec(), vec![0.0; self.states.len()]);
        moves.for_each(|(state, part)| states[state] += part * self.deltas[state]);
        self.equations.rates(self.time, &states, &mut rates);
        rates
    }

    /// The change of the rates with such a move: central, or at the edge of their domain one-sided.
    fn change(&mut self, moves: impl Iterator<Item = (usize, f64)> + Clone) -> Vec<f64> {
        let (up, down) = (self.moved(moves.clone()), self.moved(moves.map(|it| (it.0, -it.1))));
        let change = |((up, down), here): ((f64, f64), &f64)| {
            // A poor Jacobian only slows Newton's method; NaN would end it.
            let choices = [0.5 * (up - down), up - here, here - down];
            choices.into_iter().find(|change| change.is_finite()).unwrap_or(0.0)
        };
        up.into_iter().zip(down).zip(&self.rates).map(change).collect()
    }

    fn probe(&mut self) -> Vec<Vec<usize>> {
        probe(self.states.len(), |first, stride| {
            let moves = (first..self.states.len()).step_by(stride);
            let rates = self.moved(moves.map(|state| (state, 1e3 * scatter(state).abs())));
            rates.iter().zip(&self.rates).map(|(moved, here)| moved != here).collect()
        })
    }
}

impl Jacobian {
    /// Also says whether it has probed, which it does only if `idle` evaluations have paid for that.
    pub(super) fn new(
        problem: &mut Problem,
        (time, states): (f64, &[f64]),
        pattern: Option<Arc<Pattern>>,
        idle: usize,
    ) -> (Self, bool) {
        let size = states.len();
        let mut site = Site::new(problem, time, states);
        let guess = || match size {
            ..=SMALL => Some(vec![Vec::from_iter(0..size); size]),
            _ => site.equations.couplings(),
        };
        let pattern = pattern.or_else(|| guess().map(|rows| Arc::new(Pattern::new(rows))));
        let may_probe = idle >= probing_cost(size) && site.rates.iter().all(|it| it.is_finite());
        let mut rows = vec![Vec::new(); size];
        if let Some(pattern) = pattern {
            let jacobian = Self::measure(&mut site, pattern);
            if !may_probe || jacobian.pattern.is_full() || jacobian.is_confirmed(&mut site, 1e-5) {
                return (jacobian, false);
            }
            rows = jacobian.pattern.rows();
        }
        if may_probe {
            rows.iter_mut().zip(site.probe()).for_each(|(row, found)| row.extend(found));
        }
        (Self::measure(&mut site, Arc::new(Pattern::new(rows))), may_probe)
    }

    fn measure(site: &mut Site, pattern: Arc<Pattern>) -> Self {
        let (mut values, mut terms) = (vec![0.0; pattern.entries()], vec![0.0; pattern.size()]);
        for colour in pattern.colours() {
            let change = site.change(colour.iter().map(|&state| (state, 1.0)));
            for &column in colour {
                for (entry, row) in pattern.column(column) {
                    values[entry] = change[row] / site.deltas[column];
                    terms[row] += (values[entry] * site.states[column]).abs();
                }
            }
        }
        Self { pattern, values, terms }
    }

    /// Whether it is still about right in this place.
    pub(super) fn is_near(&self, problem: &mut Problem, time: f64, states: &[f64]) -> bool {
        self.is_confirmed(&mut Site::new(problem, time, states), 0.1)
    }

    fn is_confirmed(&self, site: &mut Site, tolerance: f64) -> bool {
        let size = self.pattern.size();
        let direction = Vec::from_iter((0..size).map(|state| scatter(state) * site.deltas[state]));
        let (expected, scale) = (self.times(&direction, |it| it), self.times(&direction, f64::abs));
        let found = site.change((0..size).map(|state| (state, scatter(state))));
        (0..size).all(|row| {
            let rounding = 64.0 * f64::EPSILON * (self.terms[row] + site.rates[row].abs());
            (found[row] - expected[row]).abs() <= tolerance * scale[row] + rounding
        })
    }

    /// The product with a vector, with a function applied to each term.
    fn times(&self, vector: &[f64], term: fn(f64) -> f64) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for (column, part) in vector.iter().enumerate() {
            for (entry, row) in self.pattern.column(column) {
                product[row] += term(self.values[entry] * part);
            }
        }
        product
    }

    /// The evaluations that it took.
    pub(super) fn cost(&self) -> usize {
        2 * self.pattern.colours().len() + 1
    }

    /// The growth of a vector under repeated multiplication, once its first rounds are over.
    pub(super) fn fastest_rate(&self) -> f64 {
        let mut vector = Vec::from_iter((0..self.pattern.size()).map(scatter));
        let growths = [(); 6].map(|()| {
            vector = self.times(&vector, |it| it);
            let size = vector.iter().fold(f64::MIN_POSITIVE, |most, part| part.abs().max(most));
            vector.iter_mut().for_each(|part| *part /= size);
            size.ln()
        });
        (growths[2..].iter().sum::<f64>() / 4.0).exp()
    }
}
