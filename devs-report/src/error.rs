//! What can go wrong in writing or reading a trace.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use devs_core::Time;

use crate::record::{Id, VERSION};

/// A failure to write or read a trace, with the file and the line where they are known.
pub struct Error(Box<Details>);

struct Details {
    problem: Problem,
    file: Option<PathBuf>,
    line: Option<u64>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed, in this way.
    Io(io::ErrorKind),
    /// The file is no trace, or a damaged one.
    Malformed,
    /// The trace is in a later version of the format.
    NewerFormat,
    /// The request cannot be met: an unknown extension, say, or a path that matches no component.
    Usage,
    /// A stated limit of size or nesting was passed.
    Limit,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("cannot read the trace: {0}")]
    Read(io::Error),
    #[error("cannot write: {0}")]
    Write(#[from] io::Error),
    #[error("this is not a JSON Lines trace: {0}")]
    NotATrace(&'static str),
    #[error(
        "the trace is in version {0} of the format, and this release reads up to version {VERSION}; \
         use a newer release"
    )]
    Newer(u64),
    #[error("{0}")]
    Syntax(String),
    #[error("component {0} is not in the model at this point")]
    Absent(Id),
    #[error("component {0} is added while it is in the model")]
    AddedTwice(Id),
    #[error("component {0} has no parent, but there is a top model already")]
    SecondTop(Id),
    #[error("component {0} is atomic, so it cannot hold components or couplings")]
    Atomic(Id),
    #[error("component {0} is coupled outside its parent")]
    Stranger(Id),
    #[error("the top model cannot be removed")]
    TopRemoved,
    #[error("time goes from {0} to {1}, but must be finite and never fall")]
    Disorder(Time, Time),
    #[error("a record follows the end of the run; were two traces joined?")]
    AfterEnd,
    #[error("the trace holds no model; it was cut off before its first component")]
    NoModel,
    #[error("the extension names no format; use .jsonl, .csv, .vcd, .dot, .puml, .mmd or .html")]
    Extension,
    #[error("the file is closed, so the run cannot go on; call `finish` last")]
    Closed,
    #[error("this is the trace itself, which would be lost; choose another name")]
    SameFile,
    #[error("no component matches {pattern:?}; the model has paths such as {known}")]
    Unmatched { pattern: String, known: String },
    #[error("the stretch of time is empty: it starts at {0} and ends at {1}")]
    EmptyWindow(Time, Time),
    #[error(
        "the model nests more than {0} levels deep, which is the limit for traces and diagrams"
    )]
    TooDeep(usize),
    #[error("the line is longer than {0} MiB")]
    LongLine(u64),
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        match &self.0.problem {
            Problem::Read(error) | Problem::Write(error) => ErrorKind::Io(error.kind()),
            Problem::Newer(_) => ErrorKind::NewerFormat,
            Problem::Extension | Problem::Closed | Problem::SameFile => ErrorKind::Usage,
            Problem::Unmatched { .. } | Problem::EmptyWindow(..) => ErrorKind::Usage,
            Problem::TooDeep(_) | Problem::LongLine(_) => ErrorKind::Limit,
            _ => ErrorKind::Malformed,
        }
    }

    /// Names the file, unless the error has one.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }
}

impl Problem {
    pub(crate) fn into_error(self) -> Error {
        Error(Box::new(Details { problem: self, file: None, line: None }))
    }

    pub(crate) fn in_file(self, file: &Path) -> Error {
        self.into_error().in_file(file)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, _) => {}
        }
        self.0.problem.fmt(f)
    }
}

/// The same as `Display`, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Something that the reader of a file should know, such as that the trace was cut off.
///
/// A report shows its warnings at the top of the page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) String);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
