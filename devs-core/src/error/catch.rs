//! Turns a panic in a model's code into an error.

use std::any::Any;

use super::{Error, ErrorKind};
use crate::time::{Rejection, catch_unwind, is_caught};

/// Runs a model's code. A run never goes on after an error, so nothing acts on a broken state.
#[inline]
pub(crate) fn catch_panic<R>(code: impl FnOnce() -> R) -> Result<R, Error> {
    catch_unwind(code).map_err(explain)
}

/// Leaves a function that has no way to return an error. Under [`catch_panic`] it prints nothing.
#[cold]
pub(crate) fn raise(error: Error) -> ! {
    if is_caught() {
        std::panic::resume_unwind(Box::new(error))
    }
    panic!("{}", error.message())
}

#[cold]
fn explain(payload: Box<dyn Any + Send>) -> Error {
    if let Some(error) = payload.downcast_ref::<Error>() {
        return error.clone();
    }
    if let Some(Rejection(message)) = payload.downcast_ref() {
        return Error::new(ErrorKind::InvalidTime, message);
    }
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    Error::new(ErrorKind::Panic, format!("panicked: {}", text.unwrap_or("no message")))
}
