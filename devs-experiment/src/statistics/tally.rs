//! Statistics of separate observations.

use std::fmt;

use devs_core::{IntoTime, Time};
use serde::{Deserialize, Serialize};

/// The count, mean, variance and range of observations such as waiting times, in constant memory.
///
/// A statistic that needs more observations than there are is NaN.
///
/// ```
/// use devs_core::Time;
/// use devs_experiment::Tally;
///
/// let mut waits = Tally::new().warm_up(10);
/// waits.record(Time::new(4), 100.0);
/// waits.record(Time::new(12), 1.0);
/// waits.record(Time::new(15), 3.0);
/// assert_eq!((waits.count(), waits.mean(), waits.variance()), (2, 2.0, 2.0));
/// ```
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    warm_up: Option<Time>,
    count: u64,
    mean: f64,
    /// The sum of squared deviations from the mean, kept by Welford's method.
    squares: f64,
    range: Option<(f64, f64)>,
}

impl Tally {
    /// A tally with no observations and no warm-up.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes [`record`](Self::record) ignore observations up to and including `end`, as if the
    /// tally were cleared after `run_until(end)`. A warm-up of 0 ignores nothing.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        Self { warm_up: Some(Time::new(end)).filter(|&end| end > Time::ZERO), ..self }
    }

    /// Adds an observation made at `now`, unless that is in the warm-up.
    pub fn record(&mut self, now: Time, value: f64) {
        if self.warm_up.is_none_or(|end| now > end) {
            self.add(value);
        }
    }

    /// Adds an observation that has no time.
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let deviation = value - self.mean;
        self.mean += deviation / self.count as f64;
        self.squares += deviation * (value - self.mean);
        let (min, max) = self.range.unwrap_or((value, value));
        self.range = Some((min.min(value), max.max(value)));
    }

    /// The number of observations.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Observations per unit of time, from the end of the warm-up to `now`.
    pub fn rate(&self, now: Time) -> f64 {
        match now.checked_sub(self.warm_up.unwrap_or_default()) {
            Some(span) if span > Time::ZERO => self.count as f64 / span.as_f64(),
            _ => f64::NAN,
        }
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        if self.count == 0 { f64::NAN } else { self.mean }
    }

    /// The sample variance, with the divisor n − 1.
    pub fn variance(&self) -> f64 {
        if self.count < 2 { f64::NAN } else { self.squares / (self.count - 1) as f64 }
    }

    /// The sample standard deviation.
    pub fn std_dev(&self) -> f64 {
        self.variance().sqrt()
    }

    /// The smallest observation.
    pub fn min(&self) -> f64 {
        self.range.map_or(f64::NAN, |(min, _)| min)
    }

    /// The largest observation.
    pub fn max(&self) -> f64 {
        self.range.map_or(f64::NAN, |(_, max)| max)
    }
}

impl Extend<f64> for Tally {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.add(value));
    }
}

impl FromIterator<f64> for Tally {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut tally = Self::new();
        tally.extend(values);
        tally
    }
}

impl fmt::Debug for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tally").field("count", &self.count).field("mean", &self.mean()).finish()
    }
}
