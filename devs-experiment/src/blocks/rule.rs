//! The decisions that a block leaves to its user.

use devs_core::{IntoTime, Time};
use rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use super::Job;
use crate::{Draws, RandomTimes, Stream};

/// How a block gets an `Out` for an `In`: the service time of an item, say, or its route.
///
/// A closure such as `|job: &Job| job.id as usize % 2` is a rule; write its argument's type. Where
/// a time is wanted, so are a number, a [`Time`], [`RandomTimes`] and [`timed`] of a closure that
/// gives a number. A closure cannot be saved in a checkpoint, so for that implement the trait on a
/// type of your own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not give a `{Out}` for a `{In}`",
    note = "give a closure with a typed argument, as in `|item: &{In}| …`",
    note = "for a time, a number or `streams.times(\"purpose\", distribution)` will do too"
)]
pub trait Rule<In, Out>: Send + 'static {
    /// Decides one case.
    fn apply(&mut self, input: &In) -> Out;

    /// What blocks call, so that a ready-made rule can explain a failure in the modeller's terms.
    #[doc(hidden)]
    #[inline]
    fn __try_apply(&mut self, input: &In) -> Result<Out, String> {
        Ok(self.apply(input))
    }

    /// The stream that it draws from, and the purpose of that.
    #[doc(hidden)]
    fn __stream(&self) -> Option<(&Stream, &str)> {
        None
    }
}

impl<In, Out, F: FnMut(&In) -> Out + Send + 'static> Rule<In, Out> for F {
    fn apply(&mut self, input: &In) -> Out {
        self(input)
    }
}

impl<In, D: Distribution<f64> + Send + 'static> Rule<In, Time> for RandomTimes<D> {
    fn apply(&mut self, _: &In) -> Time {
        self.draw()
    }

    #[inline]
    fn __try_apply(&mut self, _: &In) -> Result<Time, String> {
        self.try_draw()
    }

    fn __stream(&self) -> Option<(&Stream, &str)> {
        self.named_stream()
    }
}

/// An amount, for a [`Container`](super::Container).
impl<In> Rule<In, f64> for Draws {
    fn apply(&mut self, _: &In) -> f64 {
        self.number()
    }

    fn __stream(&self) -> Option<(&Stream, &str)> {
        self.named_stream()
    }
}

/// Makes a rule for a time of a closure that gives a number, as in `timed(|job: &Job| 2.5)`.
// A second kind of closure in `Rule` itself would leave the type of `….sum()` in one open.
pub fn timed<In, N: IntoTime, F: FnMut(&In) -> N>(rule: F) -> Timed<F> {
    Timed(rule)
}

/// The rule that [`timed`] makes.
#[derive(Clone, Copy, Debug)]
pub struct Timed<F>(F);

impl<In, N: IntoTime, F: FnMut(&In) -> N + Send + 'static> Rule<In, Time> for Timed<F> {
    fn apply(&mut self, input: &In) -> Time {
        Time::new(self.0(input))
    }

    fn __try_apply(&mut self, input: &In) -> Result<Time, String> {
        Time::try_new(self.0(input)).map_err(|error| error.to_string())
    }
}

macro_rules! constant_times {
    ($($number:ty)*) => {$(
        impl<In> Rule<In, Time> for $number {
            fn apply(&mut self, _: &In) -> Time {
                Time::new(*self)
            }

            #[inline]
            fn __try_apply(&mut self, _: &In) -> Result<Time, String> {
                Time::try_new(*self).map_err(|error| error.to_string())
            }
        }
    )*};
}

constant_times!(Time f64 i32 u32 u64);

/// The [`Rule`] of a block that was given none.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Standard;

/// A source sends the job itself.
impl Rule<Job, Job> for Standard {
    fn apply(&mut self, job: &Job) -> Job {
        *job
    }
}

/// A sink reads the time of birth from the job.
impl<T: AsRef<Job>> Rule<T, Time> for Standard {
    fn apply(&mut self, item: &T) -> Time {
        item.as_ref().created
    }
}

/// A queue ranks all items alike.
impl<T> Rule<T, f64> for Standard {
    fn apply(&mut self, _: &T) -> f64 {
        0.0
    }
}

/// A router takes its first output.
impl<T> Rule<T, usize> for Standard {
    fn apply(&mut self, _: &T) -> usize {
        0
    }
}

/// Nothing balks at a queue.
impl<T> Rule<(T, usize), bool> for Standard {
    fn apply(&mut self, _: &(T, usize)) -> bool {
        false
    }
}

/// A join takes any items together.
impl<T> Rule<T, u64> for Standard {
    fn apply(&mut self, _: &T) -> u64 {
        0
    }
}

/// A batch is split into its items.
impl<T: Clone> Rule<Vec<T>, Vec<T>> for Standard {
    fn apply(&mut self, batch: &Vec<T>) -> Vec<T> {
        batch.clone()
    }
}
