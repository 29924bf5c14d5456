//! What can go wrong in setting up, running and analysing an experiment.

use crate::{Failures, Results};

/// Why an experiment, a distribution or a statistic could not be had.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error("{what} must be {expected}, but it is {found}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter.
        what: String,
        /// Its range.
        expected: String,
        /// Its value.
        found: String,
    },
    /// No design or measure has this name.
    #[error("there is no {kind} named {name:?}; there are {known:?}")]
    #[non_exhaustive]
    Unknown {
        /// What was looked for.
        kind: &'static str,
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: Vec<String>,
    },
    /// Two designs, factors or measures have one name.
    #[error("the {kind} name {name:?} is used twice")]
    #[non_exhaustive]
    Duplicate {
        /// What the name is of.
        kind: &'static str,
        /// The name.
        name: String,
    },
    /// Samples or results do not belong together.
    #[error("{0}")]
    Mismatch(String),
    /// Some replications returned an error or panicked.
    #[error(transparent)]
    Failed(Box<Failures>),
    /// An interval is still too wide after the most replications that were allowed.
    #[error("{message}")]
    #[non_exhaustive]
    Imprecise {
        /// Which interval it is, and how many replications it would need.
        message: String,
        /// The replications that were run.
        results: Box<Results>,
    },
    /// A results file cannot be read.
    #[error("cannot read the results: {0}")]
    Unreadable(String),
    /// The system would not start the threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// The journal cannot be read or written, or is of another study.
    #[error("{0}")]
    Journal(String),
    /// The ranks that share a plan disagree, or another of them cannot go on.
    #[error("{0}")]
    Ranks(String),
}

/// Shows the message, because this is what a `main` that returns the error prints.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn require(
    holds: bool,
    what: &str,
    expected: &str,
    found: impl std::fmt::Debug,
) -> Result<()> {
    if holds {
        return Ok(());
    }
    let (what, expected, found) = (what.into(), expected.into(), format!("{found:?}"));
    Err(Error::Parameter { what, expected, found })
}

pub(crate) fn require_positive(what: &str, value: f64) -> Result<()> {
    require(value > 0.0 && value.is_finite(), what, "positive and finite", value)
}

pub(crate) fn require_distinct<'a>(
    kind: &'static str,
    names: impl IntoIterator<Item = &'a str>,
) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::Duplicate { kind, name: name.into() }),
        None => Ok(()),
    }
}

/// The position of `name` among `names`.
pub(crate) fn find<'a>(
    kind: &'static str,
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    names.clone().position(|known| known == name).ok_or_else(|| Error::Unknown {
        kind,
        name: name.into(),
        known: names.map(Into::into).collect(),
    })
}
