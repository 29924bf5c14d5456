//! What can go wrong in saving or restoring a run.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// A failure to save or restore a run, with the file and the component that it concerns.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    component: Option<String>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no such file to read.
    NotFound,
    /// The file cannot be read or written.
    Io,
    /// The data is no checkpoint, or has been cut short or changed.
    Damaged,
    /// The checkpoint has the format of a later release.
    NewerFormat,
    /// The model is not the one that was saved.
    DifferentModel,
    /// A type or a function is missing from the [`Registry`](crate::Registry), or was registered wrongly.
    Registry,
    /// A state or a message cannot be serialised, or does not deserialise as its type now is.
    Value,
    /// The run has failed, is within a step, or holds something that no checkpoint can.
    Unsupported,
    /// The model has a mistake that keeps it from starting.
    Model,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), file: None, component: None }
    }

    pub(crate) fn damaged(reason: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, format!("the checkpoint is damaged: {reason}"))
    }

    pub(crate) fn different(reason: impl Display) -> Self {
        Self::new(ErrorKind::DifferentModel, format!("not the model that was saved: {reason}"))
    }

    pub(crate) fn model(error: devs_core::Error) -> Self {
        Self::new(ErrorKind::Model, error)
    }

    pub(crate) fn unreadable(error: io::Error) -> Self {
        let is_missing = error.kind() == io::ErrorKind::NotFound;
        let kind = if is_missing { ErrorKind::NotFound } else { ErrorKind::Io };
        Self::new(kind, format!("cannot read the checkpoint: {error}"))
    }

    pub(crate) fn in_file(self, file: Option<&Path>) -> Self {
        Self { file: file.map(Path::to_owned), ..self }
    }

    pub(crate) fn at(self, component: String) -> Self {
        Self { component: Some(component), ..self }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The path of the component that it concerns, if any. A very long one loses its middle.
    pub fn path(&self) -> Option<&str> {
        self.component.as_deref()
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(component) = &self.component {
            write!(f, "{component}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// The same as `Display`, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
