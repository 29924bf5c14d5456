//! Polynomials of the third degree at most, and when they leave a band.

use std::ops::Sub;

/// The coefficients from the constant one up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cubic(pub(super) [f64; 4]);

impl Cubic {
    pub(super) fn line(value: f64, slope: f64) -> Self {
        Self([value, slope, 0.0, 0.0])
    }

    #[inline]
    pub(super) fn at(&self, time: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a + time * (b + time * (c + time * d))
    }

    #[inline]
    pub(super) fn slope_at(&self, time: f64) -> f64 {
        let [_, b, c, d] = self.0;
        b + time * (2.0 * c + time * 3.0 * d)
    }

    /// The same curve, counted from `time`.
    #[inline]
    pub(super) fn shifted(&self, time: f64) -> Self {
        let [_, _, c, d] = self.0;
        Self([self.at(time), self.slope_at(time), c + 3.0 * time * d, d])
    }

    pub(super) fn first_terms(&self, count: usize) -> Self {
        Self(std::array::from_fn(|power| if power < count { self.0[power] } else { 0.0 }))
    }

    /// The times at which its slope is zero, in order. One that does not exist is infinite.
    fn turns(&self) -> [f64; 2] {
        let [_, b, c, d] = self.0;
        // This form of the roots does not cancel. Without real ones it gives NaN.
        let half = -(c + (c * c - 3.0 * b * d).sqrt().copysign(c));
        let [one, other] =
            [b / half, half / (3.0 * d)].map(|time| if time > 0.0 { time } else { f64::INFINITY });
        [one.min(other), one.max(other)]
    }

    /// The time of its first turn, if that is more than `least` toward zero from its start.
    pub(super) fn closest_approach(&self, least: f64) -> f64 {
        let [turn, _] = self.turns();
        let gain = (self.0[0] - self.at(turn)) * self.0[0].signum();
        if gain > least { turn } else { f64::INFINITY }
    }

    /// When it first reaches `low` or `high`. That may be given as infinity if it is after `horizon`.
    pub(super) fn exit(&self, low: f64, high: f64, horizon: f64) -> f64 {
        let [a, b, c, d] = self.0;
        if a <= low || a >= high {
            return 0.0;
        }
        if c == 0.0 && d == 0.0 {
            return ((if b > 0.0 { high } else { low } - a) / b).abs();
        }
        let mut from = 0.0;
        for to in self.turns().into_iter().chain([horizon]).map(|to| to.min(horizon)) {
            let value = self.at(to);
            if value <= low || value >= high {
                return self.reach(if value <= low { low } else { high }, from, to);
            }
            from = to;
        }
        f64::INFINITY
    }

    /// When it has a value, between two times with no turn: Newton's method within a bracket.
    fn reach(&self, level: f64, mut near: f64, mut far: f64) -> f64 {
        let sign = (level - self.0[0]).signum();
        let mut time = far;
        // Any bracket of floats is closed by then.
        for _ in 0..4000 {
            let excess = self.at(time) - level;
            *(if excess * sign < 0.0 { &mut near } else { &mut far }) = time;
            let guess = time - excess / self.slope_at(time);
            let next = if near <= guess && guess <= far { guess } else { near.midpoint(far) };
            if (next - std::mem::replace(&mut time, next)).abs() <= 1e-4 * next {
                break;
            }
        }
        time
    }
}

impl Sub for Cubic {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|power| self.0[power] - other.0[power]))
    }
}
