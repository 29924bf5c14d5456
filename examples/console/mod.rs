//! How every example prints and ends.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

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
pub(crate) fn run(program: impl FnOnce(&mut Console) -> Outcome) -> ExitCode {
    let Err(error) = program(&mut Console) else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::FAILURE
}
