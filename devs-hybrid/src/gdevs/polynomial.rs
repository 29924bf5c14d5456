//! The message of GDEVS.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// A value as a polynomial in the time since its event. The default is zero.
///
/// ```
/// use devs_hybrid::gdevs::Polynomial;
///
/// let height = Polynomial::new([5.0, 0.0, -5.0]); // 5 − 5t²
/// assert_eq!(height.value(0.5), 3.75);
/// assert_eq!(height.first_crossing(0.0), Some(1.0));
/// assert_eq!(height.shifted(1.0), Polynomial::new([0.0, -10.0, -5.0]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<f64>", into = "Vec<f64>")]
pub struct Polynomial(Vec<f64>);

impl Polynomial {
    /// The polynomial with these coefficients, from the constant one up.
    pub fn new(coefficients: impl IntoIterator<Item = f64>) -> Self {
        Vec::from_iter(coefficients).into()
    }

    /// The coefficients from the constant one up, to the last that is not zero.
    pub fn coefficients(&self) -> &[f64] {
        &self.0
    }

    /// The value at a time after the event.
    pub fn value(&self, time: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * time + coefficient)
    }

    /// The same curve for an event that is `time` later.
    #[must_use]
    pub fn shifted(&self, time: f64) -> Self {
        let mut terms = self.0.clone();
        for lowest in 0..terms.len() {
            for power in (lowest + 1..terms.len()).rev() {
                terms[power - 1] += time * terms[power];
            }
        }
        terms.into()
    }

    /// The integral that has the value `start` at the event.
    #[must_use]
    pub fn integral(&self, start: f64) -> Self {
        let terms = self.0.iter().zip(1..).map(|(term, power)| term / f64::from(power));
        Self::new(std::iter::once(start).chain(terms))
    }

    /// The rate of change.
    #[must_use]
    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().zip(0..).skip(1).map(|(term, power)| term * f64::from(power)))
    }

    /// The first time after the event at which it passes through a level. To touch it is not enough.
    pub fn first_crossing(&self, level: f64) -> Option<f64> {
        self.above(level).sign_changes().first().copied()
    }

    pub(super) fn above(&self, level: f64) -> Self {
        self - &Self::new([level])
    }

    pub(super) fn truncated(&self, degree: usize) -> Self {
        Self::new(self.0.iter().copied().take(degree.saturating_add(1)))
    }

    /// The sum of the sizes of its terms, to which its rounding error is in proportion.
    pub(super) fn size(&self, time: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * time + coefficient.abs())
    }

    /// Whether it is positive just after the event, unless it is zero throughout.
    pub(super) fn starts_positive(&self) -> Option<bool> {
        self.0.iter().find(|&&term| term != 0.0).map(|&term| term > 0.0)
    }

    /// The positive times at which its sign changes, in order. Between two turning points there is
    /// at most one.
    pub(super) fn sign_changes(&self) -> Vec<f64> {
        let mut changes = Vec::new();
        let Some(mut is_positive) = self.starts_positive().filter(|_| self.0.len() > 1) else {
            return changes;
        };
        let mut from = 0.0;
        for to in self.derivative().sign_changes().into_iter().chain([f64::MAX]) {
            let value = self.value(to);
            // At a turning point, a value within rounding of zero is a touch.
            let is_clear = to == f64::MAX || value.abs() > 4.0 * f64::EPSILON * self.size(to);
            if is_clear && (value > 0.0) != is_positive {
                changes.push(self.root_between(from, to, is_positive));
                is_positive = !is_positive;
            }
            from = to;
        }
        changes
    }

    /// Bisects the floats themselves, which takes 64 steps at any scale.
    fn root_between(&self, from: f64, to: f64, starts_positive: bool) -> f64 {
        // Without the factor t^k, values near a root at the event do not underflow to zero.
        let reduced = Self::new(self.0.iter().copied().skip_while(|&term| term == 0.0));
        let (mut near, mut far) = (from.to_bits(), to.to_bits());
        while far - near > 1 {
            let middle = near + (far - near) / 2;
            let value = reduced.value(f64::from_bits(middle));
            let is_near = if starts_positive { value > 0.0 } else { value < 0.0 };
            *(if is_near { &mut near } else { &mut far }) = middle;
        }
        f64::from_bits(far)
    }

    fn combine(&self, other: &Self, sign: f64) -> Self {
        let term = |of: &Self, power| of.0.get(power).copied().unwrap_or(0.0);
        let powers = 0..self.0.len().max(other.0.len());
        Self::new(powers.map(|power| term(self, power) + sign * term(other, power)))
    }
}

impl From<Vec<f64>> for Polynomial {
    fn from(mut coefficients: Vec<f64>) -> Self {
        while coefficients.pop_if(|last| *last == 0.0).is_some() {}
        Self(coefficients)
    }
}

impl From<Polynomial> for Vec<f64> {
    fn from(polynomial: Polynomial) -> Self {
        polynomial.0
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.combine(other, 1.0)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.combine(other, -1.0)
    }
}

impl Mul<f64> for &Polynomial {
    type Output = Polynomial;

    fn mul(self, factor: f64) -> Polynomial {
        Polynomial::new(self.0.iter().map(|term| term * factor))
    }
}
