//! The time of a model's last transition, which may lie before the run's start.

use std::fmt;

use super::{Time, TimeError, reject};

/// An instant that is not after now. It is negative for a model that started with more time elapsed
/// than the clock showed.
#[derive(Clone, Copy, Default)]
pub(crate) struct PastTime(
    /// In two's complement.
    Time,
);

impl PastTime {
    #[inline]
    pub(crate) fn at(now: Time) -> Self {
        Self(now)
    }

    /// `elapsed` is finite.
    #[inline]
    pub(crate) fn before(now: Time, elapsed: Time) -> Self {
        Self(Time::of(now.ticks().wrapping_sub(elapsed.ticks())))
    }

    #[inline(always)]
    fn distance(self, now: Time) -> Time {
        Time::of(now.ticks().wrapping_sub(self.0.ticks()))
    }

    /// The time since then, for a transition. It is rejected if it is too large.
    #[inline(always)]
    pub(crate) fn elapsed(self, now: Time) -> Time {
        let elapsed = self.distance(now);
        if elapsed.is_finite() { elapsed } else { too_long_ago() }
    }

    /// The time since then, or [`Time::MAX`] if that is less.
    #[inline]
    pub(crate) fn saturating_elapsed(self, now: Time) -> Time {
        self.distance(now).min(Time::MAX)
    }

    /// The instant, or zero if it is negative.
    #[inline]
    pub(crate) fn or_zero(self) -> Time {
        if self.0.is_finite() { self.0 } else { Time::ZERO }
    }
}

#[cold]
#[inline(never)]
fn too_long_ago() -> ! {
    reject(TimeError::Overflow("the time since its last transition".to_owned()))
}

impl fmt::Debug for PastTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_finite() { self.0.fmt(f) } else { write!(f, "-{}", self.distance(Time::ZERO)) }
    }
}
