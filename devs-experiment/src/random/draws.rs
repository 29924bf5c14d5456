//! One type for a number and for every distribution.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use devs_core::Time;
use rand_distr::Distribution;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{Dist, RandomTimes, Stream, Tabulated};

/// A supply of times, counts or amounts. It is made `From` a number, a [`Time`] or any [`RandomTimes`].
///
/// It can be saved in a checkpoint unless its distribution is one of [`rand_distr`].
#[derive(Clone)]
pub struct Draws(Supply);

#[derive(Clone)]
enum Supply {
    Dist(RandomTimes),
    Tabulated(RandomTimes<Tabulated>),
    Number(f64),
    Time(Time),
    Other(Box<dyn AnyTimes>),
}

/// It has the fields of `RandomTimes`, so that what was saved as one of those can be read.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Saved {
    stream: Option<Stream>,
    distribution: Option<Dist>,
    table: Option<Tabulated>,
    number: Option<f64>,
    time: Option<Time>,
}

impl Serialize for Draws {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut saved = Saved::default();
        match &self.0 {
            Supply::Dist(times) => (saved.stream, saved.distribution) = Some(times.parts()).unzip(),
            Supply::Tabulated(times) => (saved.stream, saved.table) = Some(times.parts()).unzip(),
            Supply::Number(number) => saved.number = Some(*number),
            Supply::Time(time) => saved.time = Some(*time),
            Supply::Other(_) => {
                let message = "a distribution of `rand_distr` cannot be saved; use a `Dist`";
                return Err(ser::Error::custom(message));
            }
        }
        saved.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Draws {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(match Saved::deserialize(deserializer)? {
            Saved { stream: Some(stream), distribution: Some(dist), .. } => {
                Supply::Dist(RandomTimes::new(stream, "", dist))
            }
            Saved { stream: Some(stream), table: Some(table), .. } => {
                Supply::Tabulated(RandomTimes::new(stream, "", table))
            }
            Saved { number: Some(number), .. } => Supply::Number(number),
            Saved { time: Some(time), .. } => Supply::Time(time),
            _ => return Err(de::Error::custom("expected a number, a time or a distribution")),
        }))
    }
}

/// [`RandomTimes`] of any distribution.
trait AnyTimes: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn number(&mut self) -> f64;
    fn time(&mut self) -> Result<Time, String>;
    fn stream(&self) -> Option<(&Stream, &str)>;
    fn duplicate(&self) -> Box<dyn AnyTimes>;
}

impl<D> AnyTimes for RandomTimes<D>
where
    D: Distribution<f64> + Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
{
    fn number(&mut self) -> f64 {
        RandomTimes::number(self)
    }

    fn time(&mut self) -> Result<Time, String> {
        self.try_draw()
    }

    fn stream(&self) -> Option<(&Stream, &str)> {
        self.named_stream()
    }

    fn duplicate(&self) -> Box<dyn AnyTimes> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn AnyTimes> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl Draws {
    pub(crate) fn number(&mut self) -> f64 {
        match &mut self.0 {
            Supply::Dist(times) => times.number(),
            Supply::Tabulated(times) => times.number(),
            Supply::Other(times) => times.number(),
            Supply::Number(number) => *number,
            Supply::Time(time) => time.as_f64(),
        }
    }

    pub(crate) fn time(&mut self) -> Result<Time, String> {
        match &mut self.0 {
            Supply::Dist(times) => times.try_draw(),
            Supply::Tabulated(times) => times.try_draw(),
            Supply::Other(times) => times.time(),
            Supply::Number(number) => Time::try_new(*number).map_err(|error| error.to_string()),
            Supply::Time(time) => Ok(*time),
        }
    }

    pub(crate) fn named_stream(&self) -> Option<(&Stream, &str)> {
        match &self.0 {
            Supply::Dist(times) => times.named_stream(),
            Supply::Tabulated(times) => times.named_stream(),
            Supply::Other(times) => times.stream(),
            Supply::Number(_) | Supply::Time(_) => None,
        }
    }
}

impl<D> From<RandomTimes<D>> for Draws
where
    D: Distribution<f64> + Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
{
    fn from(times: RandomTimes<D>) -> Self {
        let any: &dyn Any = &times;
        let dist = any.downcast_ref().cloned().map(Supply::Dist);
        let known = dist.or_else(|| any.downcast_ref().cloned().map(Supply::Tabulated));
        Self(known.unwrap_or_else(|| Supply::Other(Box::new(times))))
    }
}

impl From<Time> for Draws {
    fn from(time: Time) -> Self {
        Self(Supply::Time(time))
    }
}

macro_rules! constants {
    ($($number:ty)*) => {$(
        impl From<$number> for Draws {
            fn from(number: $number) -> Self {
                Self(Supply::Number(number as f64))
            }
        }
    )*};
}

constants!(f64 i32 u32 u64 usize);

impl fmt::Debug for Draws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Supply::Dist(times) => times.fmt(f),
            Supply::Tabulated(times) => times.fmt(f),
            Supply::Other(_) => f.write_str("RandomTimes"),
            Supply::Number(number) => number.fmt(f),
            Supply::Time(time) => time.fmt(f),
        }
    }
}
