//! What a model may know of the run that it is in.

use std::cell::OnceCell;

use super::catch::catch_panic;
use super::{BoxError, Error, ErrorKind};
use crate::time::Time;

/// The current time, and a way to stop the run.
///
/// [`Inputs`](crate::Inputs) and [`Outputs`](crate::Outputs) dereference to it, so `input.now()`
/// and `out.fail(..)` work too.
#[derive(Debug)]
pub struct Context {
    now: Time,
    failure: OnceCell<Error>,
}

impl Context {
    /// The time of this step.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// Stops the run with this error or message once the current function returns.
    #[cold]
    pub fn fail(&self, error: impl Into<BoxError>) {
        self.report(Error::caused_by(ErrorKind::Model, error.into()));
    }

    /// Keeps the first error, which is the cause of any later one.
    #[cold]
    pub(crate) fn report(&self, error: Error) {
        self.failure.get_or_init(|| error);
    }

    #[inline]
    pub(crate) fn failed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// Runs a model's code, and returns its failure or panic as an error.
    #[inline]
    pub(crate) fn call<R>(now: Time, code: impl FnOnce(&Self) -> R) -> Result<R, Error> {
        Self::call_repeatedly(|context| {
            context.move_to(now);
            code(context)
        })
    }

    /// Like [`Self::call`], for code that spans several steps.
    #[inline]
    pub(crate) fn call_repeatedly<R>(code: impl FnOnce(&mut Self) -> R) -> Result<R, Error> {
        let mut context = Self { now: Time::ZERO, failure: OnceCell::new() };
        let result = catch_panic(|| code(&mut context));
        context.failure.into_inner().map_or(result, Err)
    }

    #[inline]
    pub(crate) fn move_to(&mut self, now: Time) {
        self.now = now;
    }
}
