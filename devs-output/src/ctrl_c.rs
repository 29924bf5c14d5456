//! Lets a program complete its files before Ctrl-C stops it.
//!
//! Nothing here has any effect until the program calls `catch`, which needs the feature `ctrl-c`.
//! From then on:
//!
//! - While a [`Deferral`] lives, the first Ctrl-C only makes [`check`] fail. Whoever holds the
//!   deferral stops its work, completes its files and returns. `main` then exits with [`EXIT_CODE`].
//! - At any other time, and at a second Ctrl-C, the program exits at once with that code. The
//!   files that [drafts](crate::Draft) were to replace stay as they are.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// The exit code of a program that Ctrl-C has stopped: 128 plus the number of `SIGINT`.
pub const EXIT_CODE: u8 = 130;

static PRESSED: AtomicBool = AtomicBool::new(false);
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);

/// Installs the handler of Ctrl-C for the whole process. Call it once, at the start of `main`.
#[cfg(feature = "ctrl-c")]
pub fn catch() -> std::io::Result<()> {
    use std::time::{Duration, Instant};

    /// `timeout` and some launchers send one interrupt twice: to the process, and to its group.
    const ECHO: Duration = Duration::from_millis(40);

    let mut first = None;
    let handler = move || {
        PRESSED.store(true, Ordering::SeqCst);
        match first {
            None if DEFERRALS.load(Ordering::SeqCst) > 0 => first = Some(Instant::now()),
            Some(first) if first.elapsed() < ECHO => {}
            _ => crate::unfinished::remove_all_and_exit(EXIT_CODE),
        }
    };
    ctrlc::set_handler(handler).map_err(std::io::Error::other)
}

/// Fails if Ctrl-C has been pressed. It is cheap enough to call at every step.
#[inline]
pub fn check() -> Result<(), Interrupted> {
    if PRESSED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

/// Promises to call [`check`] often, and to stop when it fails, for as long as the result lives.
pub fn defer() -> Deferral {
    DEFERRALS.fetch_add(1, Ordering::SeqCst);
    Deferral(())
}

/// Keeps the first Ctrl-C from ending the program. [`defer`] makes one.
#[derive(Debug)]
#[must_use = "Ctrl-C is deferred only while this lives"]
pub struct Deferral(());

impl Drop for Deferral {
    fn drop(&mut self) {
        DEFERRALS.fetch_sub(1, Ordering::SeqCst);
    }
}

/// The error of work that Ctrl-C has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("stopped by Ctrl-C")
    }
}

impl std::error::Error for Interrupted {}
