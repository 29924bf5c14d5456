//! Inference about several designs at once, by Bonferroni's inequality.

use std::fmt;

use serde::Serialize;

use super::interval::{alpha, sample};
use super::student::upper_quantile;
use super::{Interval, Tally};
use crate::error::{Error, Result, find, require, require_distinct, require_positive};

/// Which end of a measure is the good one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Best {
    /// Less is better, as with a waiting time.
    Smallest,
    /// More is better, as with a throughput.
    Largest,
}

impl Best {
    /// How much worse `mean` is than `other`.
    pub(crate) fn shortfall(self, mean: f64, other: f64) -> f64 {
        match self {
            Self::Smallest => mean - other,
            Self::Largest => other - mean,
        }
    }
}

/// The interval for one design's mean minus another's.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The design that is subtracted from.
    pub first: String,
    /// The design that is subtracted.
    pub second: String,
    /// The interval for `first − second`.
    pub interval: Interval,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} − {}: ", self.first, self.second)?;
        self.interval.fmt(f)
    }
}

/// One measure of two or more designs, each with the same number of replications.
///
/// [`Results::compare`](crate::Results::compare) makes one from an experiment.
///
/// ```
/// use devs_experiment::{Best, Comparison};
///
/// let waits = Comparison::paired([
///     ("one clerk", [9.1, 12.3, 10.4, 11.0]),
///     ("two clerks", [4.2, 6.9, 5.1, 6.0]),
/// ])?;
/// assert_eq!(waits.screen(Best::Smallest, 0.95)?, ["two clerks"]);
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    names: Vec<String>,
    means: Vec<f64>,
    replications: u64,
    spread: Spread,
}

#[derive(Clone, Debug)]
enum Spread {
    /// The samples, from which a pair's variance is worked out when it is needed.
    Paired(Vec<Vec<f64>>),
    Independent(Vec<Tally>),
    /// The variances of differences, in the order of [`Comparison::pairs`].
    Summary(Vec<f64>),
}

impl Comparison {
    /// Compares named samples in which values at one position used common random numbers.
    pub fn paired(
        samples: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<f64>>)>,
    ) -> Result<Self> {
        Self::from_samples(samples, |samples, _| Spread::Paired(samples))
    }

    /// Compares named samples that are independent of each other.
    pub fn independent(
        samples: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<f64>>)>,
    ) -> Result<Self> {
        Self::from_samples(samples, |_, tallies| Spread::Independent(tallies))
    }

    /// Compares paired samples of which only a summary is known, as from a publication.
    ///
    /// `variances` are those of the differences, in the order S²₁₂, S²₁₃, …, S²₂₃, ….
    pub fn from_summary(
        means: impl IntoIterator<Item = (impl Into<String>, f64)>,
        variances: &[f64],
        replications: u64,
    ) -> Result<Self> {
        let (names, means): (Vec<String>, Vec<f64>) =
            means.into_iter().map(|(name, mean)| (name.into(), mean)).unzip();
        check_names(&names)?;
        let pairs = names.len() * (names.len() - 1) / 2;
        let one_each = format!("{pairs}, one for each pair of designs");
        require(variances.len() == pairs, "the number of variances", &one_each, variances.len())?;
        require(replications >= 2, "the number of replications", "at least 2", replications)?;
        for mean in &means {
            require(mean.is_finite(), "a mean", "finite", mean)?;
        }
        for variance in variances {
            let valid = (0.0..f64::INFINITY).contains(variance);
            require(valid, "a variance", "finite and not negative", variance)?;
        }
        Ok(Self { names, means, replications, spread: Spread::Summary(variances.into()) })
    }

    fn from_samples(
        samples: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<f64>>)>,
        spread: fn(Vec<Vec<f64>>, Vec<Tally>) -> Spread,
    ) -> Result<Self> {
        let (names, samples): (Vec<String>, Vec<Vec<f64>>) =
            samples.into_iter().map(|(name, values)| (name.into(), values.into())).unzip();
        check_names(&names)?;
        let count = samples[0].len();
        if let Some(odd) = samples.iter().position(|values| values.len() != count) {
            let (first, other, found) = (&names[0], &names[odd], samples[odd].len());
            return Err(Error::Mismatch(format!(
                "design {first:?} has {count} replications, but {other:?} has {found}"
            )));
        }
        let tallies = samples.iter().map(|values| sample(values)).collect::<Result<Vec<_>>>()?;
        let means = tallies.iter().map(Tally::mean).collect();
        Ok(Self { names, means, replications: count as u64, spread: spread(samples, tallies) })
    }

    /// Each design's name and sample mean.
    pub fn means(&self) -> impl Iterator<Item = (&str, f64)> {
        self.names.iter().map(String::as_str).zip(self.means.iter().copied())
    }

    /// Intervals for each other design minus `control`, which all hold together with `confidence`.
    #[doc(alias = "bonferroni")]
    pub fn against(&self, control: &str, confidence: f64) -> Result<Vec<Difference>> {
        let control = find("design", control, self.names.iter().map(String::as_str))?;
        let others = (0..self.names.len()).filter(|&design| design != control);
        self.differences(others.map(|design| (design, control)).collect(), confidence)
    }

    /// Intervals for each design minus each later one, which all hold together with `confidence`.
    pub fn all_pairs(&self, confidence: f64) -> Result<Vec<Difference>> {
        self.differences(self.pairs().collect(), confidence)
    }

    /// The designs that could be the best: the best one is among them with `confidence`.
    #[doc(alias = "subset selection")]
    pub fn screen(&self, best: Best, confidence: f64) -> Result<Vec<String>> {
        let t = self.one_sided_quantile(confidence)?;
        let designs = 0..self.names.len();
        let beats = |j: usize, i: usize| {
            let shortfall = best.shortfall(self.means[i], self.means[j]);
            shortfall > 0.0 && shortfall > t * (self.variance(i, j) / self.count()).sqrt()
        };
        let kept = designs.clone().filter(|&i| !designs.clone().any(|j| beats(j, i)));
        Ok(kept.map(|design| self.names[design].clone()).collect())
    }

    /// How many replications of each design, these included, make the one with the best mean
    /// truly the best or within `epsilon` of it, with `confidence`.
    ///
    /// This is the first of two stages; [`Experiment::select`](crate::Experiment::select) runs both.
    pub fn replications_to_select(&self, epsilon: f64, confidence: f64) -> Result<u64> {
        require_positive("epsilon", epsilon)?;
        let t = self.one_sided_quantile(confidence)?;
        let largest = self.pairs().map(|(i, j)| self.variance(i, j)).fold(0.0, f64::max);
        let needed = (t * largest.sqrt() / epsilon).powi(2).ceil();
        Ok(self.replications.max(needed as u64))
    }

    fn one_sided_quantile(&self, confidence: f64) -> Result<f64> {
        let tail = alpha(confidence)? / (self.names.len() - 1) as f64;
        require(tail < 0.5, "the confidence", "better than a coin's, above 0.5", confidence)?;
        Ok(upper_quantile(tail, self.count() - 1.0))
    }

    fn differences(&self, pairs: Vec<(usize, usize)>, confidence: f64) -> Result<Vec<Difference>> {
        let alpha = alpha(confidence)? / pairs.len() as f64;
        let interval = |i: usize, j: usize| match &self.spread {
            Spread::Independent(tallies) => Interval::welch(&tallies[i], &tallies[j], alpha),
            _ => {
                let (mean, count) = (self.means[i] - self.means[j], self.count());
                Interval::new(mean, self.variance(i, j) / count, count - 1.0, alpha)
            }
        };
        let difference = |(i, j): (usize, usize)| Difference {
            first: self.names[i].clone(),
            second: self.names[j].clone(),
            interval: interval(i, j),
        };
        Ok(pairs.into_iter().map(difference).collect())
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let designs = self.names.len();
        (0..designs).flat_map(move |i| (i + 1..designs).map(move |j| (i, j)))
    }

    /// S²ᵢⱼ, the variance of the difference between two designs in one replication.
    fn variance(&self, i: usize, j: usize) -> f64 {
        match &self.spread {
            Spread::Paired(samples) => {
                samples[i].iter().zip(&samples[j]).map(|(a, b)| a - b).collect::<Tally>().variance()
            }
            Spread::Independent(tallies) => tallies[i].variance() + tallies[j].variance(),
            Spread::Summary(variances) => {
                let (i, j) = (i.min(j), i.max(j));
                variances[i * (2 * self.names.len() - i - 1) / 2 + (j - i - 1)]
            }
        }
    }

    fn count(&self) -> f64 {
        self.replications as f64
    }
}

fn check_names(names: &[String]) -> Result<()> {
    require(names.len() >= 2, "the number of designs", "at least 2", names.len())?;
    require_distinct("design", names.iter().map(String::as_str))
}
