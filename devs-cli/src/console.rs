//! Standard output and standard error, which a reader may close at any time.

use std::fmt;
use std::io::{self, BufWriter, StdoutLock, Write};

use crate::status::{Outcome, Status};

/// Standard output, for `write!`. A closed pipe is no error: its reader has all that it wants.
pub(crate) struct Stdout {
    stream: BufWriter<StdoutLock<'static>>,
    closed: bool,
}

impl Stdout {
    pub(crate) fn new() -> Self {
        Self { stream: BufWriter::new(io::stdout().lock()), closed: false }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    pub(crate) fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Outcome<()> {
        self.attempt(|stream| stream.write_fmt(text))
    }

    pub(crate) fn flush(&mut self) -> Outcome<()> {
        self.attempt(Write::flush)
    }

    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<StdoutLock<'static>>) -> io::Result<()>,
    ) -> Outcome<()> {
        if self.closed {
            return Ok(());
        }
        match write(&mut self.stream) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.closed = true,
            Err(error) => {
                return Err(Status::Mistake.because(format!("cannot write the result: {error}")));
            }
            Ok(()) => {}
        }
        Ok(())
    }
}

/// Writes a message. If that fails there is nobody left to tell.
pub(crate) fn tell(kind: &str, message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{kind}: {}", plain(&message.to_string()));
}

/// Text from a user's file, in a form that cannot break the line or steer the terminal.
pub(crate) fn plain(text: &str) -> String {
    let escape = |letter: char| match letter.is_control() {
        true => letter.escape_debug().to_string(),
        false => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    names.into_iter().map(|name| plain(name.as_ref())).collect::<Vec<_>>().join(separator)
}

/// A number with its noun, such as `1 state` or `2 states`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
