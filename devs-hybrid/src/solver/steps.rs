//! Solver steps, as polynomials.

use std::ops::Range;

/// One state over one step: the coefficients of 1, θ, … θ⁵, where θ goes from 0 to 1. In this form
/// a constant stays exactly constant, and the start is reproduced exactly.
pub(crate) type Polynomial = [f64; 6];

/// Steps that follow one another from local time 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    dimension: usize,
    ends: Vec<f64>,
    /// By step, and then by state.
    polynomials: Vec<Polynomial>,
}

impl Steps {
    /// Empties it for states of this number, and keeps its memory.
    pub(crate) fn reset(&mut self, dimension: usize) {
        self.dimension = dimension;
        self.ends.clear();
        self.polynomials.clear();
    }

    /// Adds a step, unless it has no length or is not finite.
    #[inline]
    pub(crate) fn push(&mut self, end: f64, states: impl Iterator<Item = Polynomial>) -> bool {
        let start = self.polynomials.len();
        self.polynomials.extend(states);
        let is_finite =
            self.polynomials[start..].iter().all(|it| it.iter().sum::<f64>().is_finite());
        let is_sound = is_finite && end > self.end();
        match is_sound {
            true => self.ends.push(end),
            false => self.polynomials.truncate(start),
        }
        is_sound
    }

    #[inline]
    pub(crate) fn ends(&self) -> &[f64] {
        &self.ends
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn end(&self) -> f64 {
        self.ends.last().copied().unwrap_or(0.0)
    }

    #[inline]
    pub(crate) fn interval(&self, step: usize) -> Range<f64> {
        step.checked_sub(1).map_or(0.0, |before| self.ends[before])..self.ends[step]
    }

    #[inline]
    pub(crate) fn size(&self, step: usize) -> f64 {
        let Range { start, end } = self.interval(step);
        end - start
    }

    /// The step that holds a time. There must be one at least.
    #[inline]
    pub(crate) fn holding(&self, time: f64) -> usize {
        self.ends[..self.len() - 1].partition_point(|&end| end < time)
    }

    #[inline]
    pub(crate) fn polynomials(&self, step: usize) -> &[Polynomial] {
        &self.polynomials[step * self.dimension..][..self.dimension]
    }

    /// Writes the states from number `first` on.
    #[inline]
    pub(crate) fn states_at(&self, time: f64, first: usize, states: &mut [f64]) {
        self.step(self.holding(time)).states_at(time, first, states);
    }

    #[inline]
    pub(crate) fn step(&self, step: usize) -> Step<'_> {
        Step { interval: self.interval(step), polynomials: self.polynomials(step) }
    }
}

pub(crate) struct Step<'a> {
    pub(crate) interval: Range<f64>,
    polynomials: &'a [Polynomial],
}

impl Step<'_> {
    #[inline]
    pub(crate) fn states_at(&self, time: f64, first: usize, states: &mut [f64]) {
        let x = (time - self.interval.start) / (self.interval.end - self.interval.start);
        let at =
            |c: &Polynomial| c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5]))));
        match states {
            // Setting the loop up would take longer than this.
            [state] => *state = at(&self.polynomials[first]),
            _ => states
                .iter_mut()
                .zip(&self.polynomials[first..])
                .for_each(|(state, c)| *state = at(c)),
        }
    }
}
