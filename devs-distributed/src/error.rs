//! What can go wrong in a job, in a form that every rank can be told.

use std::fmt::{self, Display};
use std::path::Path;

use devs_core::Time;
use serde::{Deserialize, Serialize};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure on any rank. All ranks return the same one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Clone, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    message: String,
    rank: Option<usize>,
    time: Option<Time>,
    path: Option<String>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model has a mistake, reported an error or panicked, as it would in one process.
    Model,
    /// Components keep acting without time passing.
    ZeroTimeLoop,
    /// A value cannot be sent to another rank.
    Transfer,
    /// The ranks differ in their descriptions or their calls, or a checkpoint is of another description.
    Mismatch,
    /// The job cannot be joined, or a rank has left it.
    Job,
    /// A trace or a checkpoint cannot be written or read.
    File,
    /// The call does not apply to this model, or to this moment of the run.
    Unsupported,
    /// Ctrl-C has stopped the run.
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.to_string(),
            rank: None,
            time: None,
            path: None,
        }))
    }

    pub(crate) fn model(error: devs_core::Error) -> Self {
        let kind = match error.kind() {
            devs_core::ErrorKind::ZeroTimeLoop => ErrorKind::ZeroTimeLoop,
            _ if error.cause::<devs_report::Error>().is_some() => ErrorKind::File,
            _ => ErrorKind::Model,
        };
        let mut converted = Self::new(kind, &error);
        (converted.0.time, converted.0.path) = (error.time(), Some(error.path()));
        converted
    }

    pub(crate) fn file(file: &Path, cause: impl Display) -> Self {
        Self::new(ErrorKind::File, format!("{}: {cause}", file.display()))
    }

    pub(crate) fn at(mut self, time: Time) -> Self {
        self.0.time = Some(time);
        self
    }

    pub(crate) fn on_rank(mut self, rank: Option<usize>) -> Self {
        self.0.rank = rank;
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The rank on which it arose, if there are several and it was not found by all.
    pub fn rank(&self) -> Option<usize> {
        self.0.rank
    }

    /// The time of the error, if it arose in a run.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }

    /// The path of the component that it concerns, if any.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// What went wrong and where in the model, without the rank.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.rank.iter().try_for_each(|rank| write!(f, "rank {rank}: "))?;
        f.write_str(&self.0.message)
    }
}

/// The same as `Display`, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
