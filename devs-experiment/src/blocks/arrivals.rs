//! Poisson arrivals at a rate that varies with time.

use std::fmt;

use devs_core::{IntoTime, Time};
use rand_distr::OpenClosed01;
use serde::{Deserialize, Serialize};

use super::Rule;
use super::timetable::Timetable;
use crate::Stream;
use crate::error::{Error, Result, require, require_positive};

/// So many candidates in a row that are all turned down are taken for a mistake.
const MOST_CANDIDATES: u32 = 50_000_000;

/// The gaps of a Poisson process whose rate varies, for a [`Source`](super::Source). Both kinds
/// are exact.
///
/// ```
/// use devs_experiment::Streams;
/// use devs_experiment::blocks::{Arrivals, Source};
///
/// let streams = Streams::new(1, 0);
/// let calls = Source::new(Arrivals::by_table(streams.get("calls"), [(8, 0.05), (16, 10.0)])?);
/// let tide = |hour: f64| 2.0 + (hour / 2.0).sin();
/// let ships = Source::new(Arrivals::by_function(streams.get("ships"), tide, 3.0, 1000)?);
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, Serialize, Deserialize)]
#[doc(alias("poisson", "nhpp"))]
pub struct Arrivals<R = RateTable> {
    stream: Stream,
    rate: R,
}

/// The rates of [`Arrivals::by_table`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RateTable {
    rows: Timetable<f64>,
    /// The mean number of arrivals in a cycle, if the table repeats.
    per_cycle: Option<f64>,
}

/// The rate of [`Arrivals::by_function`].
#[derive(Clone, Debug)]
pub struct RateFunction<F> {
    function: F,
    highest: f64,
    end: Time,
}

impl Arrivals {
    /// Each row is a span of time, and the mean number of arrivals per unit of time within it.
    ///
    /// The table starts at time 0 and repeats, unless its last span is infinite.
    pub fn by_table(
        stream: Stream,
        rows: impl IntoIterator<Item = (impl IntoTime, f64)>,
    ) -> Result<Self> {
        let rows = Timetable::new(rows)?;
        for (_, rate) in rows.spans() {
            let valid = (0.0..1e15).contains(&rate);
            require(valid, "a rate of arrivals", "at least 0 and less than 1e15", rate)?;
        }
        let per_cycle = rows.spans().map(|(span, rate)| span.as_f64() * rate).sum();
        let per_cycle = rows.period().is_finite().then_some(per_cycle);
        Ok(Self { stream, rate: RateTable { rows, per_cycle } })
    }
}

impl<F: FnMut(f64) -> f64> Arrivals<RateFunction<F>> {
    /// `rate` gives the rate at a time, from 0 to `highest`; any other stops the run.
    ///
    /// Nothing arrives after `end`, which must be finite: a search for the next arrival could not
    /// tell a long lull from the last one. A tight `highest` saves time.
    pub fn by_function(stream: Stream, rate: F, highest: f64, end: impl IntoTime) -> Result<Self> {
        require_positive("the highest rate", highest)?;
        let end = Time::try_new(end).map_err(|error| Error::Mismatch(error.to_string()))?;
        require(end.is_finite(), "the end of the arrivals", "finite", end)?;
        Ok(Self { stream, rate: RateFunction { function: rate, highest, end } })
    }
}

fn unit_exponential(stream: &mut Stream) -> f64 {
    libm::log(stream.sample(OpenClosed01)).abs()
}

/// The time so long after another, or infinity if that is past the largest.
fn after(time: Time, span: f64) -> Time {
    Time::try_new(span).ok().and_then(|span| time.checked_add(span)).unwrap_or(Time::INFINITY)
}

/// By inversion: the next arrival is where the integral of the rate reaches an exponential number.
impl Rule<Time, Time> for Arrivals {
    fn apply(&mut self, &now: &Time) -> Time {
        let RateTable { rows, per_cycle } = &self.rate;
        let (mut to_go, mut time) = (unit_exponential(&mut self.stream), now);
        match *per_cycle {
            Some(0.0) => return Time::INFINITY,
            Some(per_cycle) if to_go > per_cycle => {
                let cycles = (to_go / per_cycle) as u128;
                let skipped = rows.period().ticks().checked_mul(cycles).and_then(Time::from_ticks);
                time = skipped.and_then(|span| now.checked_add(span)).unwrap_or(Time::INFINITY);
                to_go %= per_cycle;
            }
            _ => {}
        }
        while time.is_finite() {
            let (rate, left) = rows.at(time);
            let expected = if rate > 0.0 { rate * left.as_f64() } else { 0.0 };
            if to_go < expected {
                // Rounding must not carry the arrival into a row whose rate may be 0.
                let last = time.checked_add(left - Time::TICK).unwrap_or(Time::INFINITY);
                return after(time, to_go / rate).min(last) - now;
            }
            to_go -= expected;
            time = time.checked_add(left).unwrap_or(Time::INFINITY);
        }
        Time::INFINITY
    }

    fn __stream(&self) -> Option<(&Stream, &str)> {
        Some((&self.stream, ""))
    }
}

/// By thinning: candidates come at the highest rate, and each is taken with the share of it that
/// holds at its time.
impl<F: FnMut(f64) -> f64 + Send + 'static> Rule<Time, Time> for Arrivals<RateFunction<F>> {
    fn apply(&mut self, now: &Time) -> Time {
        self.__try_apply(now).unwrap_or_else(|message| panic!("{message}"))
    }

    fn __try_apply(&mut self, &now: &Time) -> Result<Time, String> {
        let RateFunction { ref mut function, highest, end } = self.rate;
        let mut time = now;
        for _ in 0..MOST_CANDIDATES {
            time = after(time, unit_exponential(&mut self.stream) / highest);
            if time > end {
                return Ok(Time::INFINITY);
            }
            let rate = function(time.as_f64());
            if !(0.0..=highest).contains(&rate) {
                return Err(format!(
                    "the rate at time {time} is {rate}, but it must be from 0 to the highest \
                     rate given, {highest}"
                ));
            }
            if self.stream.chance(rate / highest) {
                return Ok(time - now);
            }
        }
        Err(format!(
            "the rate has stayed far below {highest} up to time {time}; lower the highest rate, \
             or end the arrivals sooner"
        ))
    }

    fn __stream(&self) -> Option<(&Stream, &str)> {
        Some((&self.stream, ""))
    }
}

impl<R> fmt::Debug for Arrivals<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Arrivals")
    }
}
