//! The way out of an operator on times, which cannot return an error.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, Location};

use super::TimeError;

thread_local! {
    static CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// What an invalid time unwinds with under [`catch_unwind`]: the fault and its place in the source.
pub(crate) struct Rejection(pub(crate) String);

/// Catches a panic, or a [`Rejection`].
#[inline]
pub(crate) fn catch_unwind<R>(code: impl FnOnce() -> R) -> Result<R, Box<dyn Any + Send>> {
    let outer = CAUGHT.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(code));
    CAUGHT.set(outer);
    result
}

/// Whether unwinding would end in [`catch_unwind`].
pub(crate) fn is_caught() -> bool {
    cfg!(panic = "unwind") && CAUGHT.get()
}

/// Unwinds. Under [`catch_unwind`] it prints nothing.
#[cold]
#[inline(never)]
#[track_caller]
pub(super) fn reject(error: TimeError) -> ! {
    if is_caught() {
        panic::resume_unwind(Box::new(Rejection(format!("{error} ({})", Location::caller()))))
    }
    panic!("{error}")
}
