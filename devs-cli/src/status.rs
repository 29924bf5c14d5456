//! How the command ends.

use std::fmt;
use std::process::ExitCode;

use devs_output::ctrl_c;
use devs_tsm::ErrorKind;

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Yes = 0,
    No = 1,
    /// The same as clap's, for a mistake in the arguments.
    Mistake = 2,
    NoAnswer = 3,
    Interrupted = ctrl_c::EXIT_CODE as isize,
}

pub(crate) struct Failure {
    pub(crate) status: Status,
    pub(crate) message: String,
}

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

impl Status {
    pub(crate) fn because(self, message: impl fmt::Display) -> Failure {
        Failure { status: self, message: message.to_string() }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

impl From<devs_input::Error> for Failure {
    fn from(error: devs_input::Error) -> Self {
        Status::Mistake.because(error)
    }
}

impl From<devs_tsm::Error> for Failure {
    fn from(error: devs_tsm::Error) -> Self {
        match error.kind() {
            ErrorKind::Invalid => Status::Mistake.because(error),
            ErrorKind::Limit => Status::NoAnswer.because(error),
            _ => Status::No.because(error),
        }
    }
}

impl From<devs_core::Error> for Failure {
    fn from(error: devs_core::Error) -> Self {
        match error.cause::<devs_report::Error>() {
            Some(cause) => Status::Mistake.because(cause),
            None => devs_tsm::Error::from(error).into(),
        }
    }
}
