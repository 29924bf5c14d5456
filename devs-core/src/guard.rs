//! Turns a panic in a model's code into an error.

use std::any::Any;
use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe, Location};

use crate::{Error, ErrorKind};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a model's code. A run never goes on after an error, so nothing acts on a broken state.
#[inline]
pub(crate) fn guarded<R>(code: impl FnOnce() -> R) -> Result<R, Error> {
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(code));
    GUARDED.set(outer);
    result.map_err(explain)
}

/// Leaves a function that has no way to return an error. Under [`guarded`] it prints nothing.
#[cold]
#[track_caller]
pub(crate) fn raise(kind: ErrorKind, message: &dyn Display) -> ! {
    if cfg!(panic = "unwind") && GUARDED.get() {
        let error = Error::new(kind, format!("{message} ({})", Location::caller()));
        panic::resume_unwind(Box::new(error))
    }
    panic!("{message}")
}

#[cold]
fn explain(payload: Box<dyn Any + Send>) -> Error {
    payload.downcast::<Error>().map_or_else(
        |payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
            Error::new(ErrorKind::Panic, format!("panicked: {}", text.unwrap_or("no message")))
        },
        |error| *error,
    )
}
