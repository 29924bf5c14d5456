//! What can go wrong in building or running a model, and the [`Context`] through which a model says so.
//!
//! It may use `time`.

mod catch;
mod context;

use std::fmt;
use std::sync::Arc;

pub(crate) use catch::{catch_panic, raise};
pub use context::Context;

use crate::time::Time;

/// Any error, as models and observers report their own.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// A fault in a model or a run, with the path of the component and the time at which it arose.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// Names from the component outward, because an error gains them as it rises.
    path: Vec<String>,
    time: Option<Time>,
    coupling: Option<[EndName; 2]>,
    /// How many names of `path` lie below the model from which [`EndName::Elsewhere`] starts.
    anchor: usize,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// One end of a refused coupling.
#[derive(Clone)]
pub(crate) enum EndName {
    /// What follows the path of the coupled model, as in `/server.job`.
    Inside(String),
    /// What follows the path of a model further out.
    Elsewhere(String),
    Unknown(&'static str),
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Two components or ports of one model share a name.
    Name,
    /// A coupling is not allowed.
    Coupling,
    /// A port does not exist, or belongs to another model.
    Port,
    /// A `select` names a stranger, or chose no candidate.
    Select,
    /// A handle is stale or foreign, or a path leads to no component of that type.
    NoSuchComponent,
    /// A change of structure is not possible, such as attaching one component twice.
    Edit,
    /// A stated limit of size or nesting was passed.
    Limit,
    /// A time was negative, not a number or too large.
    InvalidTime,
    /// An input or a horizon lies before the clock.
    InThePast,
    /// Components keep acting without time passing.
    ZeroTimeLoop,
    /// A model stopped the run with [`Context::fail`](crate::Context::fail).
    Model,
    /// A model's code panicked.
    Panic,
    /// An observer failed, for instance in writing a file.
    Observer,
    /// The continuous part of a hybrid model cannot be solved.
    Continuous,
    /// The call does not apply to this model, or to this moment of the run.
    Unsupported,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = message.to_string();
        let path = Vec::new();
        Self(Box::new(Details {
            kind,
            message,
            path,
            time: None,
            coupling: None,
            anchor: 0,
            cause: None,
        }))
    }

    pub(crate) fn caused_by(kind: ErrorKind, cause: BoxError) -> Self {
        let mut error = Self::new(kind, &cause);
        error.0.cause = Some(cause.into());
        error
    }

    pub(crate) fn between(mut self, ends: [EndName; 2]) -> Self {
        self.0.coupling = Some(ends);
        self
    }

    /// Marks the path so far as lying below the model in which a foreign port was looked for.
    pub(crate) fn anchored(mut self) -> Self {
        self.0.anchor = self.0.path.len();
        self
    }

    /// Says which operation failed.
    pub(crate) fn doing(mut self, operation: impl fmt::Display) -> Self {
        self.0.message = format!("cannot {operation}: {}", self.0.message);
        self
    }

    /// Puts a name in front of the path.
    pub(crate) fn within(mut self, name: &str) -> Self {
        self.0.path.push(name.to_owned());
        self
    }

    /// Sets the time, unless the error has one.
    pub(crate) fn at(mut self, time: Time) -> Self {
        self.0.time.get_or_insert(time);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The path of the component, such as `line/server`.
    pub fn path(&self) -> String {
        join(&self.0.path)
    }

    /// What went wrong, without the path and the time.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The time of the error, if it arose in a run.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }

    /// The error that a model or an observer reported, if it is an `E`.
    pub fn cause<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.cause.as_deref()?.downcast_ref()
    }

    /// The path, without its middle if it would fill a screen.
    fn short_path(&self) -> String {
        const KEPT: usize = 12;
        match &self.0.path[..] {
            path if path.len() <= 3 * KEPT => join(path),
            path => {
                let (inner, outer) = (&path[..KEPT], &path[path.len() - KEPT..]);
                format!("{}/({} more)/{}", join(outer), path.len() - 2 * KEPT, join(inner))
            }
        }
    }
}

fn join(outward: &[String]) -> String {
    outward.iter().rev().map(String::as_str).collect::<Vec<_>>().join("/")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.short_path();
        match self.0.time {
            Some(time) => write!(f, "{path} at time {time}: ")?,
            None => write!(f, "{path}: ")?,
        }
        if let Some(ends) = &self.0.coupling {
            let [from, to] = ends.each_ref().map(|end| match end {
                EndName::Inside(rest) => format!("{path}{rest}"),
                EndName::Elsewhere(rest) => join(&self.0.path[self.0.anchor..]) + rest,
                EndName::Unknown(description) => (*description).to_owned(),
            });
            write!(f, "coupling from {from} to {to}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

/// The same as `Display`, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
