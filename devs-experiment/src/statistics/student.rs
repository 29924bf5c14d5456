//! Quantiles of Student's t.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::beta::beta_reg;

/// The value that Student's t exceeds with probability `tail`, which is in (0, 0.5].
///
/// statrs has this quantile too, but finds it by an iteration with no bound on its steps, over a
/// continued fraction that is cut off too early when there are very many degrees of freedom.
pub(super) fn upper_quantile(tail: f64, freedom: f64) -> f64 {
    if freedom > 2000.0 {
        // The Cornish-Fisher expansion, in powers of 1 / freedom.
        let z = -Normal::standard().inverse_cdf(tail);
        let s = z * z;
        let first = (s + 1.0) / 4.0;
        let second = ((5.0 * s + 16.0) * s + 3.0) / 96.0;
        let third = (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0;
        return z * (1.0 + (first + (second + third / freedom) / freedom) / freedom);
    }
    // Bisection on the logarithm, since the quantile can be anywhere from 0 to beyond 1e16.
    let (mut low, mut high) = (-40.0_f64, 80.0_f64);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        let square = (2.0 * middle).exp();
        if beta_reg(freedom / 2.0, 0.5, freedom / (freedom + square)) / 2.0 > tail {
            low = middle;
        } else {
            high = middle;
        }
    }
    high.exp()
}
