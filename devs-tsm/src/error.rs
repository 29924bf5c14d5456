//! What can be wrong with a machine, a network or a question about one.

use std::fmt;

use crate::names::printable;

/// A mistake in a definition, or a request that cannot be met.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    /// The machine or network, then the keys that lead to the mistake in its file.
    pub(crate) path: Vec<String>,
    pub(crate) message: String,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A name is unknown or given twice, or a rule of the formalism is broken.
    Invalid,
    /// A stated limit of size or nesting was passed.
    Limit,
    /// A machine keeps acting without time passing.
    ZeroTimeLoop,
    /// A run stopped for another reason, such as an input that a strict machine does not specify.
    Run,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, path: Vec::new(), message: message.to_string() }
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// Puts a key in front of the path.
    pub(crate) fn within(mut self, key: impl fmt::Display) -> Self {
        self.path.insert(0, key.to_string());
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", printable(&self.path.join(".")))?;
        }
        f.write_str(&self.message)
    }
}

/// Prints the message, since that is what a user sees when `main` returns the error.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<devs_core::Error> for Error {
    fn from(error: devs_core::Error) -> Self {
        let kind = match error.kind() {
            devs_core::ErrorKind::ZeroTimeLoop => ErrorKind::ZeroTimeLoop,
            devs_core::ErrorKind::Limit => ErrorKind::Limit,
            _ => error.cause::<Self>().map_or(ErrorKind::Run, Self::kind),
        };
        Self::new(kind, error)
    }
}

/// Adds a key to the path of an error as it rises.
pub(crate) trait Within {
    fn within(self, key: impl fmt::Display) -> Self;
}

impl<T> Within for Result<T, Error> {
    fn within(self, key: impl fmt::Display) -> Self {
        self.map_err(|error| error.within(key))
    }
}
