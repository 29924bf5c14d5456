//! Values that hold for a span of time each, in a cycle that starts at time 0.

use devs_core::{IntoTime, Time};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, require};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<(Time, V)>", into = "Vec<(Time, V)>")]
#[serde(bound(serialize = "V: Copy + Serialize", deserialize = "V: Copy + Deserialize<'de>"))]
pub(super) struct Timetable<V> {
    /// The end of each row within the cycle, rising, and its value. The last end may be infinite.
    rows: Vec<(Time, V)>,
}

impl<V: Copy> Timetable<V> {
    pub(super) fn new(spans: impl IntoIterator<Item = (impl IntoTime, V)>) -> Result<Self> {
        let (mut rows, mut end) = (Vec::new(), Time::ZERO);
        for (index, (span, value)) in spans.into_iter().enumerate() {
            let refusal = |expected: &str, found: String| Error::Parameter {
                what: format!("the span at index {index}"),
                expected: expected.into(),
                found,
            };
            let span =
                Time::try_new(span).map_err(|error| refusal("a time", format!("not: {error}")))?;
            let sum = end.checked_add(span).filter(|_| end.is_finite());
            end = sum.ok_or_else(|| refusal("reached in time", "past the largest time".into()))?;
            if span > Time::ZERO {
                rows.push((end, value));
            }
        }
        require(!rows.is_empty(), "the sum of the spans", "positive", 0)?;
        Ok(Self { rows })
    }

    /// The length of the cycle, which is infinite if the last row holds for ever.
    pub(super) fn period(&self) -> Time {
        self.rows[self.rows.len() - 1].0
    }

    /// Each row's span and value.
    pub(super) fn spans(&self) -> impl Iterator<Item = (Time, V)> {
        let starts = std::iter::once(Time::ZERO).chain(self.rows.iter().map(|&(end, _)| end));
        self.rows.iter().zip(starts).map(|(&(end, value), start)| (end - start, value))
    }

    /// The value that holds from `time` on, and for how long.
    pub(super) fn at(&self, time: Time) -> (V, Time) {
        let within = if self.period().is_finite() { time % self.period() } else { time };
        let (end, value) = self.rows[self.rows.partition_point(|&(end, _)| end <= within)];
        (value, end - within)
    }
}

impl<V: Copy> TryFrom<Vec<(Time, V)>> for Timetable<V> {
    type Error = Error;

    fn try_from(spans: Vec<(Time, V)>) -> Result<Self> {
        Self::new(spans)
    }
}

impl<V: Copy> From<Timetable<V>> for Vec<(Time, V)> {
    fn from(table: Timetable<V>) -> Self {
        table.spans().collect()
    }
}
