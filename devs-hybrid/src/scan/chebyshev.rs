//! A polynomial model of a value over one window, which is mapped to −1..1.

use std::f64::consts::FRAC_1_SQRT_2;

use devs_core::Time;
use serde::{Deserialize, Serialize};

use crate::span;

const DEGREE: usize = 8;
pub(crate) const NODES: usize = DEGREE + 1;

/// The cosines of 0, π/8, … π, with the sign changed.
const PLACES: [f64; NODES] = {
    let (far, middle, near) = (0.923_879_532_511_286_7, FRAC_1_SQRT_2, 0.382_683_432_365_089_8);
    [-1.0, -far, -middle, -near, 0.0, near, middle, far, 1.0]
};

/// `WEIGHTS[j][k]` is what the value at node j adds to the coefficient of degree k.
const WEIGHTS: [[f64; NODES]; NODES] = {
    const fn half_at_ends(index: usize) -> f64 {
        if index.is_multiple_of(DEGREE) { 0.5 } else { 1.0 }
    }
    let (mut weights, mut entry) = ([[0.0; NODES]; NODES], 0);
    while entry < NODES * NODES {
        let (node, k) = (entry / NODES, entry % NODES);
        let cosine = PLACES[(k * (DEGREE - node) % (2 * DEGREE)).abs_diff(DEGREE)];
        weights[node][k] = cosine * half_at_ends(node) * half_at_ends(k) * 2.0 / DEGREE as f64;
        entry += 1;
    }
    weights
};

/// The nodes, rising from −1 to 1. Their uneven spacing keeps a fast wave from looking constant.
pub(crate) fn nodes() -> &'static [f64; NODES] {
    &PLACES
}

/// The tick for a place in the window of so many ticks from `start`.
#[inline]
pub(crate) fn place(start: Time, width: u128, x: f64) -> Time {
    span::ticks_after(start, if x < 1.0 { span::part_of(width, (x + 1.0) / 2.0) } else { width })
}

/// The Chebyshev series through the values at the nodes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Series([f64; NODES]);

impl Series {
    pub(crate) fn through(values: [f64; NODES]) -> Self {
        let mut coefficients = [0.0; NODES];
        for (value, weights) in values.iter().zip(&WEIGHTS).skip(1) {
            for (coefficient, weight) in coefficients.iter_mut().zip(weights) {
                *coefficient += (value - values[0]) * weight;
            }
        }
        coefficients[0] += values[0];
        Self(coefficients)
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.size().is_finite()
    }

    /// A bound on the magnitude.
    pub(crate) fn size(&self) -> f64 {
        self.0.iter().map(|coefficient| coefficient.abs()).sum()
    }

    /// A bound on the distance from the mean.
    pub(crate) fn variation(&self) -> f64 {
        self.0[1..].iter().map(|coefficient| coefficient.abs()).sum()
    }

    /// The value at a place, by Clenshaw's recurrence.
    pub(crate) fn at(&self, x: f64) -> f64 {
        let step =
            |(last, before): (f64, f64), coefficient| (coefficient + 2.0 * x * last - before, last);
        let (last, before) = self.0[1..].iter().rev().fold((0.0, 0.0), step);
        self.0[0] + (x * last - before)
    }

    /// About where it is zero between two places with these values, as a part of the way.
    #[inline]
    pub(crate) fn root_between(&self, (from, near): (f64, f64), (to, far): (f64, f64)) -> f64 {
        let (mut before, mut latest) = ((0.0, near), (1.0, far));
        let next = |before: (f64, f64), latest: (f64, f64)| {
            latest.0 + (latest.0 - before.0) * latest.1 / (before.1 - latest.1)
        };
        for _ in 0..4 {
            let part = next(before, latest);
            if !(0.0..=1.0).contains(&part) {
                break;
            }
            (before, latest) = (latest, (part, self.at(from + part * (to - from))));
        }
        latest.0
    }

    /// An estimate of how far the model is from the guard.
    pub(crate) fn error(&self) -> f64 {
        self.0[DEGREE - 2..].iter().map(|coefficient| coefficient.abs()).sum()
    }

    pub(crate) fn is_clear_of_zero(&self) -> bool {
        2.0 * self.0[0].abs() > self.size() + 10.0 * self.error()
    }

    pub(crate) fn slope_at_start(&self) -> f64 {
        let sign = |k: usize| if k.is_multiple_of(2) { -1.0 } else { 1.0 };
        (1..NODES).map(|k| sign(k) * (k * k) as f64 * self.0[k]).sum()
    }

    /// The places of the minima and maxima inside the window.
    pub(crate) fn turning_points(&self) -> Vec<f64> {
        let bend: f64 = (2..NODES).map(|k| (k * k) as f64 * self.0[k].abs()).sum();
        if self.0[1].abs() >= bend {
            return Vec::new();
        }
        roots(&derivative(&self.powers()))
    }

    /// The coefficients of 1, x, x², ...
    fn powers(&self) -> [f64; NODES] {
        let (mut sum, mut before, mut current) = ([0.0; NODES], [0.0; NODES], [0.0; NODES]);
        (before[1], current[0]) = (1.0, 1.0); // T₋₁ = T₁ starts the recurrence.
        for coefficient in self.0 {
            sum = std::array::from_fn(|power| sum[power] + coefficient * current[power]);
            let shifted = |power: usize| power.checked_sub(1).map_or(0.0, |lower| current[lower]);
            let next = std::array::from_fn(|power| 2.0 * shifted(power) - before[power]);
            (before, current) = (current, next);
        }
        sum
    }
}

fn derivative(powers: &[f64]) -> Vec<f64> {
    powers.iter().enumerate().skip(1).map(|(power, factor)| power as f64 * factor).collect()
}

/// Where a polynomial changes sign in −1..1: at most once between two roots of its derivative.
fn roots(powers: &[f64]) -> Vec<f64> {
    if powers[0].abs() >= powers[1..].iter().map(|factor| factor.abs()).sum() {
        return Vec::new();
    }
    let is_positive = |x: f64| powers.iter().rfold(0.0, |sum, factor| sum * x + factor) > 0.0;
    let fences = [&[-1.0], &roots(&derivative(powers))[..], &[1.0]].concat();
    let brackets = fences.windows(2).filter(|pair| is_positive(pair[0]) != is_positive(pair[1]));
    let bisect = |pair: &[f64]| {
        let (mut low, mut high, start) = (pair[0], pair[1], is_positive(pair[0]));
        for _ in 0..44 {
            let middle = low.midpoint(high);
            *(if is_positive(middle) == start { &mut low } else { &mut high }) = middle;
        }
        high
    };
    brackets.map(bisect).collect()
}
