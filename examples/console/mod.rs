//! How every example prints and ends.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use devs::output::ctrl_c;

pub(crate) type Outcome = Result<(), devs::BoxError>;

/// Standard output, on which a reader that has left, as `head` does, is no error. So the program
/// goes on to complete its trace files.
pub(crate) struct Console;

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match io::stdout().write(bytes) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(bytes.len()),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match io::stdout().flush() {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result,
        }
    }
}

/// Runs a program, and prints its error, if any.
///
/// Ctrl-C stops a run in `TraceArgs::record` after its step, so that the files are completed. Other
/// work that has something to save holds `ctrl_c::defer()` and calls `ctrl_c::check()`. The rest
/// ends at once. The exit code is 130 in every case.
pub(crate) fn run(program: impl FnOnce(&mut Console) -> Outcome) -> ExitCode {
    let outcome = ctrl_c::catch().map_err(Into::into).and_then(|()| program(&mut Console));
    if let Err(error) = &outcome {
        let _ = writeln!(io::stderr(), "error: {error}");
    }
    match (ctrl_c::check(), outcome) {
        (Err(_), _) => ctrl_c::EXIT_CODE.into(),
        (_, Err(_)) => ExitCode::FAILURE,
        (_, Ok(())) => ExitCode::SUCCESS,
    }
}
