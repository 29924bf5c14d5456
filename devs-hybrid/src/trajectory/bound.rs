//! How far, and in what steps, a system may follow its sources.
//!
//! A reader must not step over a pulse that its source has resolved, so it keeps to twice the
//! source's steps. Nor may it draw its source on without end, so it stops at the source's next
//! *release*: the roundest time in a stretch, which many sources then have in common.

use devs_core::Time;

use crate::span;

/// A reader looks at its source's steps again after so many of its own.
const MOST_STEPS: f64 = 8.0;

/// What one stretch must keep to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub(crate) end: Time,
    /// Whether the end is a release, and so serves as the reader's own.
    pub(super) is_release: bool,
    pub(crate) max_step: f64,
}

impl Bound {
    pub(crate) const NONE: Self = Self::at(Time::MAX);

    pub(super) const fn at(end: Time) -> Self {
        Self { end, is_release: true, max_step: f64::INFINITY }
    }

    /// The bound of a source with these steps, each as its start counted from `from`, and its size.
    pub(crate) fn following(
        from: Time,
        release: Time,
        steps: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        let (mut max_step, mut reach) = (f64::INFINITY, f64::INFINITY);
        for (start, size) in steps {
            if start < max_step {
                max_step = max_step.min(start.max(2.0 * size.max(span::TICK)));
            } else if start >= MOST_STEPS * max_step || 4.0 * size < max_step {
                reach = start;
                break;
            }
        }
        let end = span::after(from, reach.min(MOST_STEPS * max_step));
        Self { end: end.min(release), is_release: release <= end, max_step }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        let first = if (other.end, !other.is_release) < (self.end, !self.is_release) {
            other
        } else {
            self
        };
        Self { max_step: self.max_step.min(other.max_step), ..first }
    }
}
