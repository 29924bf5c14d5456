//! Statistics of separate observations.

use std::fmt;

use devs_core::{IntoTime, Time};
use serde::{Deserialize, Serialize};

use super::distribution::Distribution;
use super::moments::{Moments, widen};
use super::series::{Series, WarmUp};
use crate::error::{Error, Result};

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
    #[serde(default)]
    detail: Option<Box<Detail>>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Detail {
    distribution: Distribution,
    series: Series,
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

    /// Keeps what quantiles, shares, a histogram, batch means and a suggested warm-up need, in at
    /// most about a megabyte. The tally starts afresh.
    ///
    /// Observations are counted exactly between the `limits`, of which there may be none.
    ///
    /// ```
    /// use devs_experiment::Tally;
    ///
    /// let mut waits = Tally::new().detailed(&[20.0, 60.0]);
    /// waits.extend((1..=100).map(f64::from));
    /// assert_eq!(waits.share_up_to(20.0)?, 0.2);
    /// assert_eq!(waits.histogram()?, [(20.0, 20), (60.0, 40), (f64::INFINITY, 40)]);
    /// assert!((waits.quantile(0.9)? - 90.0).abs() <= 0.45);
    /// # Ok::<(), devs_experiment::Error>(())
    /// ```
    #[must_use]
    pub fn detailed(self, limits: &[f64]) -> Self {
        let detail = Detail { distribution: Distribution::new(limits), series: Series::new() };
        Self { warm_up: self.warm_up, detail: Some(Box::new(detail)), ..Self::default() }
    }

    /// Adds an observation made at `now`, unless that is in the warm-up.
    #[inline]
    pub fn record(&mut self, now: Time, value: f64) {
        if self.warm_up.is_none_or(|end| now > end) {
            self.observe(now, value);
        }
    }

    /// Adds an observation that has no time.
    pub fn add(&mut self, value: f64) {
        self.observe(Time::ZERO, value);
    }

    #[inline]
    fn observe(&mut self, now: Time, value: f64) {
        let mut moments = Moments { count: self.count, mean: self.mean, squares: self.squares };
        moments.add(value);
        Moments { count: self.count, mean: self.mean, squares: self.squares } = moments;
        widen(&mut self.range, value);
        if let Some(detail) = &mut self.detail {
            detail.distribution.add(value);
            detail.series.add(now, value);
        }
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

    fn detail(&self) -> Result<&Detail> {
        const MESSAGE: &str = "the tally keeps only a count, a mean, a variance and a range; for \
                               more, make it or its block with `.detailed(&[])`";
        self.detail.as_deref().ok_or_else(|| Error::Mismatch(MESSAGE.into()))
    }

    /// The value below which a `share` of the observations lie, such as the median for 0.5.
    ///
    /// It is within 0.5% of the sorted observation at the index ⌊`share` · (count − 1)⌋. Like the
    /// methods below, it is an error unless the tally is [detailed](Self::detailed).
    #[doc(alias("percentile", "median"))]
    pub fn quantile(&self, share: f64) -> Result<f64> {
        self.detail()?.distribution.quantile(share)
    }

    /// The exact share of observations up to and including one of the [limits](Self::detailed).
    #[doc(alias("service_level", "threshold"))]
    pub fn share_up_to(&self, limit: f64) -> Result<f64> {
        self.detail()?.distribution.share_up_to(limit)
    }

    /// Each of the [limits](Self::detailed), and then infinity, with the number of observations up
    /// to it and above the one before.
    pub fn histogram(&self) -> Result<Vec<(f64, u64)>> {
        self.detail()?.distribution.histogram()
    }

    /// The means of so many successive batches of like size, such as 20.
    ///
    /// Long batches are nearly independent, so [`Interval::of`](crate::Interval::of) them is an
    /// interval from one long run. A few observations at either end may be left out.
    pub fn batch_means(&self, batches: usize) -> Result<Vec<f64>> {
        self.detail()?.series.batch_means(batches)
    }

    /// How much of the start to leave out, by the rule MSER-5. Beyond 163,840 observations, their
    /// groups hold 10, 20 and so on in place of 5.
    ///
    /// # Errors
    ///
    /// With fewer than 100 observations, or if they have not settled by the middle of the run.
    #[doc(alias = "mser")]
    pub fn suggested_warm_up(&self) -> Result<WarmUp> {
        self.detail()?.series.warm_up(self.warm_up.unwrap_or_default())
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
