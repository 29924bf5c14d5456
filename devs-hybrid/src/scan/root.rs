//! Narrowing a crossing down to one tick.

use devs_core::Time;

use crate::span;

/// A guard's value at a time.
pub(super) type Point = (Time, f64);

/// Finds a tick that is past the crossing while the one before is not. `near` must be before the
/// crossing and `far` past it.
///
/// This is the secant method within a bracket, on whole ticks. Bisection takes over where a guard
/// jumps or is not finite. Rounding makes a guard flat near its root, for about `flat` units of time.
#[inline]
pub(super) fn far_side(
    (mut near, mut far): (Point, Point),
    flat: f64,
    is_past: impl Fn(f64) -> bool,
    mut value_at: impl FnMut(Time) -> f64,
) -> Point {
    let (mut before, mut latest) = (near, far);
    // Guesses keep a growing distance from the ends, so as to leave the flat part.
    let mut margin = span::after(Time::ZERO, flat).ticks().max(1);
    for round in 0_u32.. {
        let width = far.0.ticks() - near.0.ticks();
        if width <= 1 {
            break;
        }
        let onward = span::between(before.0, latest.0) * latest.1 / (before.1 - latest.1);
        let fraction = (span::between(near.0, latest.0) + onward) / span::between(near.0, far.0);
        let is_slow = round > 12 && round.is_multiple_of(2);
        let is_flat = before.1 == latest.1 && latest.1 == 0.0;
        let fraction = match fraction {
            _ if is_flat && !is_slow => f64::from(latest.0 == far.0),
            0.0..=1.0 if !is_slow => fraction,
            _ => 0.5,
        };
        let guess = span::part_of(width, fraction);
        margin = margin.min(width / 2);
        let offset = guess.clamp(margin, width - margin);
        if offset != guess {
            margin *= 4;
        }
        let time = span::ticks_after(near.0, offset);
        (before, latest) = (latest, (time, value_at(time)));
        *(if is_past(latest.1) { &mut far } else { &mut near }) = latest;
    }
    far
}
