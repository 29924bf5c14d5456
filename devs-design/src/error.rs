//! What can go wrong in planning, analysing and searching.

/// Why a design, an analysis or a search could not be had.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A factor, a generator, a term or a setting makes no sense, or is past a limit.
    #[error("{0}")]
    Invalid(String),
    /// The designs that were run cannot tell a term from others.
    #[error(
        "the term {term} is aliased with {}: these designs cannot tell them apart; leave it out, \
         or run designs with more levels or a higher resolution",
        with.join(" and ")
    )]
    #[non_exhaustive]
    Aliased {
        /// The term.
        term: String,
        /// The earlier terms of which it is a combination.
        with: Vec<String>,
    },
    /// There are not enough designs or replications, or the budget is too small.
    #[error("too few runs: {0}")]
    TooFewRuns(String),
    /// The method does not hold for these results.
    #[error("{0}")]
    Unsuitable(String),
    /// A search found nothing that meets its constraints.
    #[error("{0}")]
    Infeasible(String),
    /// A replication failed, or the results lack what was asked for.
    #[error(transparent)]
    Experiment(#[from] devs_experiment::Error),
}

/// Shows the message, because this is what a `main` that returns the error prints.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns [`Error::Invalid`] with a formatted message, unless a condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// The position of a factor among `names`.
pub(crate) fn find_factor(names: &[String], name: &str) -> Result<usize> {
    let unknown = || format!("there is no factor named {name:?}; there are {names:?}");
    names.iter().position(|known| known == name).ok_or_else(|| Error::Invalid(unknown()))
}

pub(crate) fn require_confidence(confidence: f64) -> Result<()> {
    require!(
        confidence > 0.0 && confidence < 1.0,
        "the confidence must be between 0 and 1, such as 0.95, but it is {confidence}"
    );
    Ok(())
}
