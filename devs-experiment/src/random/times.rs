//! A distribution together with its stream.

use std::any::Any;
use std::fmt;

use devs_core::{Time, TimeError};
use rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use super::{Dist, Stream};

/// An endless supply of random durations, from [`Streams::times`](crate::Streams::times).
#[derive(Clone, Serialize, Deserialize)]
pub struct RandomTimes<D = Dist> {
    stream: Stream,
    distribution: D,
    /// For messages only. It is empty after deserialising.
    #[serde(skip)]
    purpose: Box<str>,
}

impl<D: Distribution<f64>> RandomTimes<D> {
    pub(super) fn new(stream: Stream, purpose: &str, distribution: D) -> Self {
        Self { stream, distribution, purpose: purpose.into() }
    }

    /// The next duration.
    ///
    /// # Panics
    ///
    /// As [`Time::new`] does if the distribution gives a negative number. Inside a model that
    /// stops the run with an error that names the model.
    #[track_caller]
    pub fn draw(&mut self) -> Time {
        Time::new(self.number())
    }

    pub(super) fn number(&mut self) -> f64 {
        self.stream.sample(&self.distribution)
    }

    /// The next duration, or what a block should say if there is none.
    #[inline]
    pub(crate) fn try_draw(&mut self) -> Result<Time, String> {
        let number = self.number();
        Time::try_new(number).map_err(|error| self.complaint(number, &error))
    }

    #[cold]
    fn complaint(&self, number: f64, error: &TimeError) -> String {
        let source = match &*self.purpose {
            "" => "its distribution".to_owned(),
            purpose => format!("the distribution for {purpose:?}"),
        };
        if number < 0.0 {
            return format!(
                "{source} gave the negative time {number}; use one that is never negative, such \
                 as `Dist::truncated_normal(mean, std_dev, 0.0, f64::INFINITY)`"
            );
        }
        format!("{source} gave no valid time: {error}")
    }
}

impl<D: 'static> RandomTimes<D> {
    /// The stream and its purpose, unless no number is ever taken from it.
    pub(crate) fn named_stream(&self) -> Option<(&Stream, &str)> {
        let dist = (&self.distribution as &dyn Any).downcast_ref();
        (!dist.is_some_and(Dist::is_constant)).then_some((&self.stream, &self.purpose))
    }
}

impl<D: Clone> RandomTimes<D> {
    pub(super) fn parts(&self) -> (Stream, D) {
        (self.stream.clone(), self.distribution.clone())
    }
}

impl<D: PartialEq> PartialEq for RandomTimes<D> {
    fn eq(&self, other: &Self) -> bool {
        self.stream == other.stream && self.distribution == other.distribution
    }
}

impl<D: fmt::Debug> fmt::Debug for RandomTimes<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.distribution.fmt(f)
    }
}
