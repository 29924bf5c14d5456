//! Durations between exact time and the floats that solvers work in.

use devs_core::Time;

const TICKS_PER_UNIT: f64 = Time::units(1).ticks() as f64;

/// The time from `start` to `end`. Unlike [`Time::as_f64`], it never decreases as `end` grows.
pub(crate) fn between(start: Time, end: Time) -> f64 {
    (end.ticks() - start.ticks()) as f64 / TICKS_PER_UNIT
}

/// The last tick that is at most `span` after `start`, or else [`Time::MAX`].
pub(crate) fn after(start: Time, span: f64) -> Time {
    ticks_after(start, (span * TICKS_PER_UNIT) as u128)
}

/// The time so many ticks after `start`, or else [`Time::MAX`].
pub(crate) fn ticks_after(start: Time, ticks: u128) -> Time {
    Time::from_ticks(start.ticks().saturating_add(ticks)).unwrap_or(Time::MAX)
}
