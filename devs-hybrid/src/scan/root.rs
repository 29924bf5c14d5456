//! Narrowing a crossing down to one tick.

use devs_core::Time;

use crate::span;

/// A guard's value at a time.
pub(super) type Point = (Time, f64);

/// Finds a tick that is past the crossing while the one before is not. `near` must be before the
/// crossing and `far` past it.
///
/// This is the secant method within a bracket, on whole ticks, from a guess at the part of the way.
/// Bisection takes over where a guard jumps or is not finite. Rounding makes a guard flat near its
/// root, for about `flat` units of time.
#[inline]
pub(super) fn far_side(
    (mut near, mut far): (Point, Point),
    (mut part, flat): (f64, f64),
    is_past: impl Fn(f64) -> bool,
    mut value_at: impl FnMut(Time) -> f64,
) -> Point {
    let (mut width, mut was_past) = (far.0.ticks() - near.0.ticks(), true);
    // Guesses keep a growing distance from the ends, so as to leave the flat part.
    let mut margin = span::whole(flat / span::TICK).max(1);
    for round in 0_u32.. {
        if width <= 1 {
            break;
        }
        let is_slow = round > 12 && round.is_multiple_of(2);
        let offset = if 2 * margin >= width || is_slow || !(0.0..=1.0).contains(&part) {
            width / 2
        } else {
            let guess = span::part_of(width, part);
            let offset = guess.max(margin).min(width - margin);
            margin *= if offset == guess { 1 } else { 4 };
            offset
        };
        let time = span::ticks_after(near.0, offset);
        let value = value_at(time);
        let (before, gap) = match was_past {
            true => (far.1, -span::float((width - offset) as i128)),
            false => (near.1, span::float(offset as i128)),
        };
        was_past = is_past(value);
        match was_past {
            true => (far, width) = ((time, value), offset),
            false => (near, width) = ((time, value), width - offset),
        }
        let onward = if value == 0.0 { 0.0 } else { gap * value / (before - value) };
        part = f64::from(was_past) + onward / span::float(width as i128);
    }
    far
}
