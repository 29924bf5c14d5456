//! Statistics of a level that holds between events.

use std::fmt;

use devs_core::{IntoTime, Time};
use serde::{Deserialize, Serialize};

use super::moments::widen;

/// The time average of a level, such as the length of a queue.
///
/// Each statistic covers the time from the end of the warm-up to the `now` that you give, and is
/// NaN if there is no such time or `now` is before the last change. A level that holds for no time
/// counts for nothing, also in the minimum and maximum.
///
/// ```
/// use devs_core::Time;
/// use devs_experiment::TimeWeighted;
///
/// let mut length = TimeWeighted::new(0.0).warm_up(10);
/// length.set(Time::new(5), 4.0);
/// length.set(Time::new(15), 1.0);
/// assert_eq!(length.mean(Time::new(25)), (4.0 * 5.0 + 1.0 * 10.0) / 15.0);
/// ```
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TimeWeighted {
    warm_up: Time,
    level: f64,
    since: Time,
    mean: f64,
    /// The integral of the squared deviation from the mean.
    squares: f64,
    range: Option<(f64, f64)>,
}

impl TimeWeighted {
    /// A level that starts at `level`, with no warm-up.
    pub fn new(level: f64) -> Self {
        Self { level, ..Self::default() }
    }

    /// Leaves out the time before `end`, and whatever was gathered so far.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let warm_up = Time::new(end).max(self.since);
        Self { warm_up, since: self.since, ..Self::new(self.level) }
    }

    /// Changes the level at `now`.
    ///
    /// # Panics
    ///
    /// If `now` is before the last change.
    #[inline]
    #[track_caller]
    pub fn set(&mut self, now: Time, level: f64) {
        if now != self.since {
            self.hold_until(now);
        }
        self.level = level;
    }

    #[track_caller]
    fn hold_until(&mut self, now: Time) {
        assert!(now > self.since, "a level set at {} cannot be set at {}", { self.since }, { now });
        let from = self.since.max(self.warm_up);
        self.since = now;
        if now > from {
            let (held, span) = (between(from, now), between(self.warm_up, now));
            let deviation = self.level - self.mean;
            self.mean += deviation * (held / span);
            self.squares += held * deviation * (self.level - self.mean);
            widen(&mut self.range, self.level);
        }
    }

    /// The present level.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The time average.
    pub fn mean(&self, now: Time) -> f64 {
        self.read(now, |closed| Some(closed.mean))
    }

    /// The time average of the squared deviation from the mean.
    pub fn variance(&self, now: Time) -> f64 {
        self.read(now, |closed| Some(closed.squares / (now - self.warm_up).as_f64()))
    }

    /// The lowest level.
    pub fn min(&self, now: Time) -> f64 {
        self.read(now, |closed| Some(closed.range?.0))
    }

    /// The highest level.
    pub fn max(&self, now: Time) -> f64 {
        self.read(now, |closed| Some(closed.range?.1))
    }

    fn read(&self, now: Time, statistic: impl FnOnce(Self) -> Option<f64>) -> f64 {
        if now < self.since || now <= self.warm_up || !now.is_finite() {
            return f64::NAN;
        }
        let mut closed = self.clone();
        closed.set(now, self.level);
        statistic(closed).unwrap_or(f64::NAN)
    }
}

/// `later - earlier` as a float. Their order is known, and checking it again is dear.
#[inline(always)]
fn between(earlier: Time, later: Time) -> f64 {
    Time::from_ticks(later.ticks().wrapping_sub(earlier.ticks()))
        .map_or(f64::INFINITY, Time::as_f64)
}

impl fmt::Debug for TimeWeighted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TimeWeighted").field(&self.level).finish()
    }
}
