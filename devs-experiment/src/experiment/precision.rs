//! Replicating until an interval is narrow enough.

use super::run::MOST_RUNS;
use super::{Experiment, Outcome, Settings};
use crate::error::{Error, Result, require, require_positive};
use crate::statistics::alpha;
use crate::{Interval, Results, Streams};

/// How narrow an interval has to be, for [`Experiment::run_to_precision`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// At most this half-width.
    Absolute(f64),
    /// A half-width of at most this share of the mean's magnitude, such as 0.05.
    Relative(f64),
}

impl Precision {
    /// How many times too wide an interval is.
    fn excess(self, interval: &Interval) -> f64 {
        match self {
            _ if interval.half_width() == 0.0 => 0.0,
            Self::Absolute(width) => interval.half_width() / width,
            Self::Relative(share) => interval.half_width() / (share * interval.mean().abs()),
        }
    }
}

impl<D: Sync> Experiment<D> {
    /// Runs the planned replications, and then more, until every design's interval for `measure` is
    /// narrow enough at the given `confidence`.
    ///
    /// All designs get the same number, and the results are those of a plain run of so many. Plan ten
    /// or more, and enough to see any rare event: values that happen to agree end the run early.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run), and [`Error::Imprecise`] if `most` replications of each are too few.
    #[doc(alias("sequential", "narrow"))]
    pub fn run_to_precision<M, N>(
        &self,
        measure: &str,
        precision: Precision,
        confidence: f64,
        most: u64,
        replicate: impl Fn(&D, &Streams) -> Outcome<M> + Sync,
    ) -> Result<Results>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        let (Precision::Absolute(size) | Precision::Relative(size)) = precision;
        require_positive("the precision", size)?;
        alpha(confidence)?;
        let Settings { first, replications: mut done, .. } = self.settings;
        require(done >= 2, "the number of replications", "at least 2", done)?;
        require(most >= done, "the most replications", &format!("at least {done}"), most)?;
        let most = most.min(MOST_RUNS / self.designs.len().max(1) as u64);

        let mut results = self.run_with(self.settings, &replicate)?;
        loop {
            let mut widest: Option<(f64, _, _)> = None;
            for design in &self.designs {
                let interval = results.interval(&design.name, measure, confidence)?;
                let excess = precision.excess(&interval);
                if widest.is_none_or(|(most, ..)| excess > most) {
                    widest = Some((excess, &design.name, interval));
                }
            }
            let Some((excess, design, interval)) = widest.filter(|it| it.0 > 1.0) else {
                return Ok(results);
            };
            // The width falls with the root of the number. Doubling at most keeps a poor first
            // estimate of the variance from being dear.
            let needed = (done as f64 * excess * excess).ceil();
            if done >= most {
                let message = format!(
                    "after {done} replications, {measure:?} of design {design:?} is only known to \
                     {interval}; the precision needs about {needed:.0}"
                );
                return Err(Error::Imprecise { message, results: Box::new(results) });
            }
            let more = (needed as u64).clamp(done + 1, 2 * done).min(most) - done;
            let round = Settings { first: first + done, replications: more, ..self.settings };
            self.run_further(round, &replicate, &mut results)?;
            done += more;
        }
    }

    /// Adds replications to `results`. After a failure, the error holds the earlier ones too.
    pub(super) fn run_further<M, N>(
        &self,
        settings: Settings,
        replicate: &(impl Fn(&D, &Streams) -> Outcome<M> + Sync),
        results: &mut Results,
    ) -> Result<()>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        match self.run_with(settings, replicate) {
            Ok(more) => results.merge(&more),
            Err(Error::Failed(mut failures)) => {
                failures.completed.merge(results)?;
                Err(Error::Failed(failures))
            }
            Err(error) => Err(error),
        }
    }
}
