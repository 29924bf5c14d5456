//! The usual distributions of durations.

use std::f64::consts::SQRT_2;
use std::fmt;

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Gamma, Open01, OpenClosed01, StandardNormal, Triangular, Weibull};
use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc_inv;

use super::Tabulated;
use crate::error::{Error, Result, require, require_positive};

/// One of the usual distributions of a duration. None gives a negative number.
///
/// Any distribution of [`rand_distr`] can stand where a `Dist` does. This type adds three things:
/// it is one type whichever you choose (but for the [`Tabulated`] ones), it takes the parameters that a modeller measures, and it is
/// saved as those parameters, so that a checkpoint outlives a version of `rand_distr`.
///
/// ```
/// use devs_experiment::{Dist, Streams};
///
/// let mut repairs = Streams::new(1, 0).times("repair", Dist::uniform(3.0, 5.0)?);
/// assert!((3.0..=5.0).contains(&repairs.draw().as_f64()));
/// assert!(Dist::exponential(-1.0).is_err());
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Family")]
pub struct Dist(Family);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Family {
    Constant(f64),
    Uniform { low: f64, high: f64 },
    Exponential { mean: f64 },
    Triangular { low: f64, mode: f64, high: f64 },
    Gamma { shape: f64, mean: f64 },
    LogNormal { mean: f64, std_dev: f64 },
    Weibull { shape: f64, scale: f64 },
    // JSON has no infinity, so a missing upper end is `None`.
    TruncatedNormal { mean: f64, std_dev: f64, low: f64, high: Option<f64> },
    Pareto { shape: f64, low: f64 },
}

impl Dist {
    /// Always `value`.
    pub fn constant(value: f64) -> Result<Self> {
        Family::Constant(value).try_into()
    }

    /// Equally likely anywhere from `low` to `high`.
    pub fn uniform(low: f64, high: f64) -> Result<Self> {
        Family::Uniform { low, high }.try_into()
    }

    /// Memoryless, with the given mean (not rate).
    pub fn exponential(mean: f64) -> Result<Self> {
        Family::Exponential { mean }.try_into()
    }

    /// From `low` to `high`, and most likely at `mode`.
    pub fn triangular(low: f64, mode: f64, high: f64) -> Result<Self> {
        Family::Triangular { low, mode, high }.try_into()
    }

    /// The sum of so many like exponential phases, with the given mean in all.
    pub fn erlang(phases: u32, mean: f64) -> Result<Self> {
        require(phases > 0, "an Erlang's number of phases", "at least 1", phases)?;
        require_positive("an Erlang's mean", mean)?;
        Self::gamma(phases.into(), mean)
    }

    /// Gamma, with the given mean (not scale).
    pub fn gamma(shape: f64, mean: f64) -> Result<Self> {
        Family::Gamma { shape, mean }.try_into()
    }

    /// Log-normal, with the mean and standard deviation of the duration (not of its logarithm).
    pub fn log_normal(mean: f64, std_dev: f64) -> Result<Self> {
        Family::LogNormal { mean, std_dev }.try_into()
    }

    /// Weibull: a lifetime that wears out if `shape` is above 1.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self> {
        Family::Weibull { shape, scale }.try_into()
    }

    /// A normal distribution, given that it lies from `low` to `high`, which may be infinite.
    ///
    /// `mean` and `std_dev` are those before the cut.
    #[doc(alias = "normal")]
    pub fn truncated_normal(mean: f64, std_dev: f64, low: f64, high: f64) -> Result<Self> {
        let high = (high != f64::INFINITY).then_some(high);
        Family::TruncatedNormal { mean, std_dev, low, high }.try_into()
    }

    /// Pareto: at least `low`, and above `x` with the probability (`low` / `x`)^`shape`.
    pub fn pareto(shape: f64, low: f64) -> Result<Self> {
        Family::Pareto { shape, low }.try_into()
    }

    /// One of the values, each given with its weight or probability.
    pub fn discrete(values: impl IntoIterator<Item = (f64, f64)>) -> Result<Tabulated> {
        Tabulated::new(values)
    }

    /// One of the observations, each as likely as any other.
    pub fn empirical(observations: impl IntoIterator<Item = f64>) -> Result<Tabulated> {
        Tabulated::new(observations.into_iter().map(|value| (value, 1.0)))
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(self.0, Family::Constant(_))
    }
}

// `Family` is private, so this is no public conversion. Serde comes through here too.
#[doc(hidden)]
impl TryFrom<Family> for Dist {
    type Error = Error;

    fn try_from(family: Family) -> Result<Self> {
        match family {
            Family::Constant(value) => ascending("a constant duration", &[value])?,
            Family::Uniform { low, high } => ascending("uniform(low, high)", &[low, high])?,
            Family::Exponential { mean } => require_positive("an exponential's mean", mean)?,
            Family::Triangular { low, mode, high } => {
                ascending("triangular(low, mode, high)", &[low, mode, high])?;
            }
            Family::Gamma { shape, mean } => {
                require_positive("a gamma's shape", shape)?;
                require_positive("a gamma's mean", mean)?;
            }
            Family::LogNormal { mean, std_dev } => {
                require_positive("a log-normal's mean", mean)?;
                ascending("a log-normal's standard deviation", &[std_dev])?;
            }
            Family::Weibull { shape, scale } => {
                require_positive("a Weibull's shape", shape)?;
                require_positive("a Weibull's scale", scale)?;
            }
            Family::TruncatedNormal { mean, std_dev, low, high } => {
                require(mean.is_finite(), "a normal's mean", "finite", mean)?;
                require_positive("a normal's standard deviation", std_dev)?;
                ascending("a truncated normal's ends", &[low, high.unwrap_or(low)])?;
                let (_, [larger, smaller]) = tails(mean, std_dev, low, high);
                let expected = "apart, and within 35 standard deviations of the mean";
                let ends = [low, high.unwrap_or(f64::INFINITY)];
                require(
                    larger > 1e-280 && larger > smaller,
                    "a truncated normal's ends",
                    expected,
                    ends,
                )?;
            }
            Family::Pareto { shape, low } => {
                require_positive("a Pareto's shape", shape)?;
                require_positive("a Pareto's lowest value", low)?;
            }
        }
        Ok(Self(family))
    }
}

fn ascending(what: &str, values: &[f64]) -> Result<()> {
    let in_range = values.iter().all(|value| (0.0..f64::INFINITY).contains(value));
    match values {
        [value] => require(in_range, what, "finite and not negative", value),
        _ => {
            let expected = "finite, not negative and in ascending order";
            require(in_range && values.is_sorted(), what, expected, values)
        }
    }
}

/// The side of the mean on which a cut normal lies, as 1 or −1, and twice the probabilities beyond
/// its ends toward that side. Small tails keep their digits, which probabilities near 1 would lose.
fn tails(mean: f64, std_dev: f64, low: f64, high: Option<f64>) -> (f64, [f64; 2]) {
    let high = high.unwrap_or(f64::INFINITY);
    let (side, ends) = if high < mean { (-1.0, [high, low]) } else { (1.0, [low, high]) };
    (side, ends.map(|end| libm::erfc(side * (end - mean) / (std_dev * SQRT_2))))
}

impl Distribution<f64> for Dist {
    // libm gives the same last bit on every platform, which the standard library does not promise.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        const CHECKED: &str = "the parameters were checked when the Dist was made";
        match self.0 {
            Family::Constant(value) => value,
            Family::Uniform { low, high } => low + (high - low) * rng.random::<f64>(),
            // Inversion uses exactly one number, which keeps common random numbers in step.
            Family::Exponential { mean } => mean * libm::log(rng.sample(OpenClosed01)).abs(),
            Family::Triangular { low, mode, high } => {
                rng.sample(Triangular::new(low, high, mode).expect(CHECKED)).max(low)
            }
            Family::Gamma { shape, mean } => {
                rng.sample(Gamma::new(shape, 1.0).expect(CHECKED)) / shape * mean
            }
            Family::LogNormal { mean, std_dev } => {
                let variance = libm::log1p((std_dev / mean) * (std_dev / mean));
                let z: f64 = rng.sample(StandardNormal);
                mean * libm::exp(variance.sqrt() * z - variance / 2.0)
            }
            Family::Weibull { shape, scale } => {
                rng.sample(Weibull::new(scale, shape).expect(CHECKED))
            }
            Family::TruncatedNormal { mean, std_dev, low, high } => {
                let (side, [larger, smaller]) = tails(mean, std_dev, low, high);
                let share: f64 = rng.sample(Open01);
                let z = side * SQRT_2 * erfc_inv(smaller + (larger - smaller) * share);
                (mean + std_dev * z).clamp(low, high.unwrap_or(f64::INFINITY))
            }
            Family::Pareto { shape, low } => {
                low * libm::pow(rng.sample(OpenClosed01), -1.0 / shape)
            }
        }
    }
}

impl fmt::Debug for Dist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
