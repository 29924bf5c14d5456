//! A distribution together with its stream.

use std::fmt;

use devs_core::Time;
use rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use super::{Dist, Stream};

/// An endless supply of random durations, from [`Streams::times`](crate::Streams::times).
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct RandomTimes<D = Dist> {
    stream: Stream,
    distribution: D,
}

impl<D: Distribution<f64>> RandomTimes<D> {
    pub(super) fn new(stream: Stream, distribution: D) -> Self {
        Self { stream, distribution }
    }

    /// The next duration.
    ///
    /// # Panics
    ///
    /// As [`Time::new`] does if the distribution gives a negative number. Inside a model that
    /// stops the run with an error that names the model.
    #[track_caller]
    pub fn draw(&mut self) -> Time {
        Time::new(self.stream.sample(&self.distribution))
    }
}

impl<D: fmt::Debug> fmt::Debug for RandomTimes<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.distribution.fmt(f)
    }
}
