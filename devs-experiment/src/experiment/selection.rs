//! Two-stage selection of the best design.

use super::run::MOST_RUNS;
use super::{Experiment, Outcome, Settings};
use crate::error::{Result, require, require_positive};
use crate::statistics::alpha;
use crate::{Best, Results, Streams};

/// The design that [`Experiment::select`] chose, and the evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// The name of the design with the best mean.
    pub design: String,
    /// Its mean over both stages.
    pub mean: f64,
    /// The number of replications of each design, in both stages together.
    pub replications: u64,
    /// The results of both stages.
    pub results: Results,
}

impl<D: Sync> Experiment<D> {
    /// Finds a design whose `measure` is the best or within `epsilon` of it, with `confidence`.
    ///
    /// The planned replications, preferably ten or more, are the first stage. Their variances say
    /// [how many are needed](crate::Comparison::replications_to_select), and the second stage runs
    /// the rest. A small `epsilon` is dear: halving it takes four times the replications.
    pub fn select<M, N>(
        &self,
        best: Best,
        measure: &str,
        epsilon: f64,
        confidence: f64,
        replicate: impl Fn(&D, &Streams) -> Outcome<M> + Sync,
    ) -> Result<Selection>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        require_positive("epsilon", epsilon)?;
        alpha(confidence)?;
        let mut results = self.run_with(self.settings, &replicate)?;
        let replications = results.compare(measure)?.replications_to_select(epsilon, confidence)?;
        let affordable = replications <= MOST_RUNS / self.designs.len() as u64;
        let larger =
            format!("larger, so as not to need {replications} replications of each design");
        require(affordable, "epsilon", &larger, epsilon)?;

        let Settings { first, replications: done, .. } = self.settings;
        if replications > done {
            let rest = Settings {
                first: first + done,
                replications: replications - done,
                ..self.settings
            };
            self.run_further(rest, &replicate, &mut results)?;
        }
        let comparison = results.compare(measure)?;
        let (design, mean) = comparison
            .means()
            .reduce(|a, b| if best.shortfall(a.1, b.1) > 0.0 { b } else { a })
            .expect("a comparison has at least two designs");
        Ok(Selection { design: design.into(), mean, replications, results })
    }
}
