//! Narrowing a crossing down to one tick.

use devs_core::Time;

use crate::span;

/// A guard's value at a time.
pub(super) type Point = (Time, f64);

/// Finds a tick that is past the crossing while the one before is not. `near` must be before the
/// crossing and `far` past it.
///
/// This is the Illinois form of false position, on whole ticks. Bisection takes over where a guard
/// jumps or is not finite.
pub(super) fn far_side(
    mut near: Point,
    mut far: Point,
    is_past: impl Fn(f64) -> bool,
    mut value_at: impl FnMut(Time) -> f64,
) -> Point {
    let (mut near_weight, mut far_weight) = (near.1, far.1);
    let mut was_past = None;
    // Rounding makes a guard flat near its root. Guesses keep a growing distance from the ends.
    let mut margin = 1;
    for round in 0_u32.. {
        let width = far.0.ticks() - near.0.ticks();
        if width <= 1 {
            break;
        }
        let fraction = near_weight / (near_weight - far_weight);
        let is_slow = round > 12 && round.is_multiple_of(2);
        let fraction = if is_slow || !(0.0..=1.0).contains(&fraction) { 0.5 } else { fraction };
        let guess = span::part_of(width, fraction);
        margin = margin.min(width / 2);
        let offset = guess.clamp(margin, width - margin);
        if offset != guess {
            margin *= 4;
        }
        let time = span::ticks_after(near.0, offset);
        let value = value_at(time);
        let past = is_past(value);
        let damping = if was_past.replace(past) == Some(past) { 0.5 } else { 1.0 };
        if past {
            (far, far_weight, near_weight) = ((time, value), value, near_weight * damping);
        } else {
            (near, near_weight, far_weight) = ((time, value), value, far_weight * damping);
        }
    }
    far
}
