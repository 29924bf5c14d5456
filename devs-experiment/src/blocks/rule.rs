//! The decisions that a block leaves to its user.

use devs_core::Time;
use rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use super::Job;
use crate::RandomTimes;

/// How a block gets an `Out` for an `In`: the service time of an item, say, or its route.
///
/// A closure such as `|job: &Job| job.id as usize % 2` is a rule; write its argument's type. Where
/// a time is wanted, so are a number, a [`Time`] and [`RandomTimes`]. A closure cannot be saved in
/// a checkpoint, so for that implement the trait on a type of your own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not give a `{Out}` for a `{In}`",
    note = "give a closure with a typed argument, as in `|item: &{In}| …`",
    note = "for a time, a number or `streams.times(\"purpose\", distribution)` will do too"
)]
pub trait Rule<In, Out>: Send + 'static {
    /// Decides one case.
    fn apply(&mut self, input: &In) -> Out;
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
}

macro_rules! constant_times {
    ($($number:ty)*) => {$(
        impl<In> Rule<In, Time> for $number {
            fn apply(&mut self, _: &In) -> Time {
                Time::new(*self)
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
