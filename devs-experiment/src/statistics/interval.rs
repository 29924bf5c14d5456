//! Confidence intervals for a mean and for a difference of means.

use std::fmt;

use serde::Serialize;

use super::Tally;
use super::student::upper_quantile;
use crate::error::{Error, Result, require};

/// A two-sided confidence interval from Student's t.
///
/// The observations must be independent: one for each replication, not the successive waits of one
/// run. It prints as `mean ± half-width`, to two digits of the half-width unless you give a precision.
///
/// ```
/// use devs_experiment::Interval;
///
/// let interval = Interval::of(&[9.0, 10.0, 11.0], 0.95)?;
/// assert_eq!(interval.to_string(), "10.0 ± 2.5");
/// assert!(interval.contains(12.0));
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Interval {
    mean: f64,
    half_width: f64,
    standard_error: f64,
    confidence: f64,
}

impl Interval {
    /// The interval for the mean of at least two values, at a `confidence` such as 0.95.
    pub fn of(values: &[f64], confidence: f64) -> Result<Self> {
        let tally = sample(values)?;
        let count = values.len() as f64;
        Ok(Self::new(tally.mean(), tally.variance() / count, count - 1.0, alpha(confidence)?))
    }

    /// The interval for the mean of `first − second`, where values at one position belong
    /// together, as with common random numbers.
    pub fn paired(first: &[f64], second: &[f64], confidence: f64) -> Result<Self> {
        if first.len() != second.len() {
            let (first, second) = (first.len(), second.len());
            let message = format!("paired samples need one length, but have {first} and {second}");
            return Err(Error::Mismatch(message));
        }
        let differences: Vec<f64> = first.iter().zip(second).map(|(a, b)| a - b).collect();
        Self::of(&differences, confidence)
    }

    /// Welch's interval for the mean of `first − second`, where the samples are independent.
    pub fn independent(first: &[f64], second: &[f64], confidence: f64) -> Result<Self> {
        Ok(Self::welch(&sample(first)?, &sample(second)?, alpha(confidence)?))
    }

    /// The interval around an `estimate` whose `standard_error` has so many degrees of `freedom`.
    pub fn around(
        estimate: f64,
        standard_error: f64,
        freedom: f64,
        confidence: f64,
    ) -> Result<Self> {
        require(estimate.is_finite(), "the estimate", "finite", estimate)?;
        let valid = (0.0..f64::INFINITY).contains(&standard_error);
        require(valid, "the standard error", "finite and not negative", standard_error)?;
        require(freedom >= 1.0, "the degrees of freedom", "at least 1", freedom)?;
        let half_width = upper_quantile(alpha(confidence)? / 2.0, freedom) * standard_error;
        Ok(Self { mean: estimate, half_width, standard_error, confidence })
    }

    pub(super) fn welch(first: &Tally, second: &Tally, alpha: f64) -> Self {
        let (m, n) = (first.count() as f64, second.count() as f64);
        let (a, b) = (first.variance() / m, second.variance() / n);
        let share = if a + b > 0.0 { a / (a + b) } else { 0.5 };
        let freedom = 1.0 / (share.powi(2) / (m - 1.0) + (1.0 - share).powi(2) / (n - 1.0));
        Self::new(first.mean() - second.mean(), a + b, freedom, alpha)
    }

    pub(super) fn new(mean: f64, variance_of_mean: f64, freedom: f64, alpha: f64) -> Self {
        let standard_error = variance_of_mean.sqrt();
        let half_width = upper_quantile(alpha / 2.0, freedom) * standard_error;
        Self { mean, half_width, standard_error, confidence: 1.0 - alpha }
    }

    /// The estimate, at the centre.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The distance from the centre to either end.
    pub fn half_width(&self) -> f64 {
        self.half_width
    }

    /// The estimated standard deviation of the estimate.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The confidence of this interval taken alone.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.mean - self.half_width
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.mean + self.half_width
    }

    /// Whether `value` is inside or at an end. A difference is significant if 0 is not.
    pub fn contains(&self, value: f64) -> bool {
        (self.low()..=self.high()).contains(&value)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { mean, half_width, .. } = *self;
        let two_digits = || (1.0 - half_width.log10().floor()).clamp(0.0, 17.0) as usize;
        let text = match f.precision().or_else(|| (half_width > 0.0).then(two_digits)) {
            Some(places) => format!("{mean:.places$} ± {half_width:.places$}"),
            None => format!("{mean} ± 0"),
        };
        // `Formatter::pad` would take the precision for a length, and cut the text short.
        let width = f.width().unwrap_or(0);
        match f.align() {
            Some(fmt::Alignment::Left) => write!(f, "{text:<width$}"),
            Some(fmt::Alignment::Center) => write!(f, "{text:^width$}"),
            _ => write!(f, "{text:>width$}"),
        }
    }
}

/// The probability of error that a confidence leaves.
pub(crate) fn alpha(confidence: f64) -> Result<f64> {
    let valid = confidence > 0.0 && confidence < 1.0;
    require(valid, "the confidence", "between 0 and 1, such as 0.95", confidence)?;
    Ok(1.0 - confidence)
}

/// Tallies values that are enough, and fit, to estimate a variance from.
pub(super) fn sample(values: &[f64]) -> Result<Tally> {
    require(values.len() >= 2, "the number of replications", "at least 2", values.len())?;
    if let Some(index) = values.iter().position(|value| !value.is_finite()) {
        require(false, &format!("the value at index {index}"), "finite", values[index])?;
    }
    let tally: Tally = values.iter().copied().collect();
    require(tally.variance().is_finite(), "the variance", "finite", tally.variance())?;
    Ok(tally)
}
