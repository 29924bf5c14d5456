//! Estimates with their errors, and the tests on them.

use devs_experiment::{Interval, Tally};
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::beta::beta_reg;

use crate::error::Result;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) standard_error: f64,
    pub(crate) freedom: f64,
}

impl Estimate {
    /// The mean of the values that single replications gave.
    pub(crate) fn of(values: &Tally) -> Self {
        let count = values.count() as f64;
        let standard_error = (values.variance() / count).sqrt();
        Self { value: values.mean(), standard_error, freedom: count - 1.0 }
    }

    /// Nothing is known better than it is rounded. Otherwise, in a measure without noise, one
    /// rounding error would be tested against another.
    pub(crate) fn no_finer_than(self, rounding: f64) -> Self {
        Self { standard_error: self.standard_error.max(rounding), ..self }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let standard_error = self.standard_error * factor.abs();
        Self { value: self.value * factor, standard_error, ..self }
    }

    pub(crate) fn interval(self, confidence: f64) -> Result<Interval> {
        Ok(Interval::around(self.value, self.standard_error, self.freedom, confidence)?)
    }

    pub(crate) fn t(self) -> f64 {
        if self.value == 0.0 { 0.0 } else { self.value / self.standard_error }
    }

    /// The chance of an estimate this far from zero, if the truth is zero.
    pub(crate) fn p_value(self) -> f64 {
        f_tail(self.t().powi(2), 1.0, self.freedom)
    }
}

/// The chance that Fisher's F on so many degrees of freedom exceeds `f`.
pub(crate) fn f_tail(f: f64, above: f64, below: f64) -> f64 {
    if f.is_nan() || f <= 0.0 {
        return 1.0;
    }
    // statrs cuts its continued fraction off too early if both are large. This is Paulson's formula.
    if above.min(below) > 5000.0 {
        let (a, b, root) = (2.0 / (9.0 * above), 2.0 / (9.0 * below), f.min(1e100).cbrt());
        return Normal::standard()
            .sf(((1.0 - b) * root - (1.0 - a)) / (b * root * root + a).sqrt());
    }
    beta_reg(below / 2.0, above / 2.0, below / (below + above * f))
}

/// The middle of values that are in order.
pub(crate) fn median(sorted: &[f64]) -> f64 {
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

#[cfg(test)]
mod tests {
    #[test]
    fn tails_are_those_of_scipy() {
        for (f, above, below, tail) in [
            (3.9, 1.0, 10000000.0, 4.828614e-02),
            (2.9, 1.0, 10000000.0, 8.857958e-02),
            (1000000.0, 1.0, 1.0, 6.366196e-04),
            (1.0, 5000.0, 10000000.0, 4.973424e-01),
            (1.04, 5000.0, 9000000.0, 2.385091e-02),
            (1.01, 90000.0, 9000000.0, 1.763371e-02),
            (1.05, 6000.0, 6000.0, 2.941494e-02),
        ] {
            let found = super::f_tail(f, above, below);
            assert!((found / tail - 1.0).abs() < 1e-4, "F({above}, {below}) > {f}: {found}");
        }
    }
}
