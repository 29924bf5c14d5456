//! Replications that went wrong.

use std::fmt;

use crate::Results;

/// A replication that returned an error, panicked or measured something that is not a number.
///
/// [`Experiment::replication`](crate::Experiment::replication) gives what it takes to repeat it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("replication {replication} of design {design:?} with seed {seed} failed: {cause}")]
#[non_exhaustive]
pub struct Failure {
    /// The design's name.
    pub design: String,
    /// The experiment's seed.
    pub seed: u64,
    /// The replication's index.
    pub replication: u64,
    /// What went wrong.
    pub cause: String,
}

/// The failed replications of an experiment, and the results of the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failures {
    /// The failures, by design and then by index.
    pub failed: Vec<Failure>,
    /// The replications that succeeded. They are a biased sample if failing depends on chance.
    pub completed: Results,
}

impl fmt::Display for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 3;
        let mut lines: Vec<_> = self.failed.iter().take(SHOWN).map(Failure::to_string).collect();
        if self.failed.len() > SHOWN {
            lines.push(format!("and {} more failed", self.failed.len() - SHOWN));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Failures {}
