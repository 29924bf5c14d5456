//! Durations between exact time and the floats that solvers work in.

use devs_core::Time;

const TICKS_PER_UNIT: f64 = Time::units(1).ticks() as f64;
/// One tick, in units.
pub(crate) const TICK: f64 = 1.0 / TICKS_PER_UNIT;

/// The time from `start` to `end`, which may be earlier. Unlike [`Time::as_f64`], it never
/// decreases as `end` grows.
#[inline]
pub(crate) fn between(start: Time, end: Time) -> f64 {
    float(end.ticks() as i128 - start.ticks() as i128) / TICKS_PER_UNIT
}

/// The last tick that is at most `span` after `start`, or else [`Time::MAX`].
#[inline]
pub(crate) fn after(start: Time, span: f64) -> Time {
    ticks_after(start, whole(span * TICKS_PER_UNIT))
}

/// The time so many ticks after `start`, or else [`Time::MAX`].
#[inline]
pub(crate) fn ticks_after(start: Time, ticks: u128) -> Time {
    Time::from_ticks(start.ticks().saturating_add(ticks)).unwrap_or(Time::MAX)
}

/// A part, from 0 to 1, of so many ticks.
#[inline]
pub(crate) fn part_of(ticks: u128, part: f64) -> u128 {
    whole(float(ticks as i128) * part).min(ticks)
}

/// The multiple of the highest power of two ticks that is after `start` and at most `end`.
pub(crate) fn roundest(start: Time, end: Time) -> Time {
    let bits = (start.ticks() ^ end.ticks()).checked_ilog2().unwrap_or(0);
    ticks_after(Time::ZERO, end.ticks() >> bits << bits)
}

// Processors convert 64 bits in one instruction, and 128 only in software.
#[inline]
pub(crate) fn float(ticks: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn long(ticks: i128) -> f64 {
        ticks as f64
    }
    i64::try_from(ticks).map_or_else(|_| long(ticks), |short| short as f64)
}

#[inline]
pub(crate) fn whole(ticks: f64) -> u128 {
    if ticks < 9e18 { (ticks as i64).max(0) as u128 } else { ticks as u128 }
}

/// A time at which a model is evaluated: a tick, or a solver's own time counted from one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    base: Time,
    /// The time since `base`, and the sum of the two as the equations see it.
    between_ticks: Option<(f64, f64)>,
}

impl Moment {
    /// `origin` is `base` as a float.
    #[inline]
    pub(crate) fn after(base: Time, origin: f64, offset: f64) -> Self {
        Self { base, between_ticks: Some((offset, origin + offset)) }
    }

    #[inline]
    pub(crate) fn is(self, time: Option<Time>) -> bool {
        self.between_ticks.is_none() && time == Some(self.base)
    }

    /// The tick at or before it.
    #[inline]
    pub(crate) fn tick(self) -> Time {
        self.between_ticks.map_or(self.base, |(offset, _)| after(self.base, offset))
    }

    #[inline]
    pub(crate) fn as_f64(self) -> f64 {
        self.between_ticks.map_or_else(|| self.base.as_f64(), |(_, time)| time)
    }

    /// The time since `start`, which is as exact late in a run as early.
    #[inline]
    pub(crate) fn since(self, start: Time) -> f64 {
        between(start, self.base) + self.between_ticks.map_or(0.0, |(offset, _)| offset)
    }
}

impl From<Time> for Moment {
    #[inline]
    fn from(base: Time) -> Self {
        Self { base, between_ticks: None }
    }
}
