//! What a model's guards remember across transitions, and what a transition does to them.

pub(crate) mod saved;

use devs_core::Time;

use crate::guards::Guard;
use crate::scan::{Finding, Rebound, Watch};
use crate::side::{Direction, Side};

/// So many crossings in a row, with no more than rounding errors between them, are chatter.
const MOST_FLICKERS: u32 = 100;
/// A rebound no higher than so many rounding errors is about the last that can be resolved.
const FAINT: f64 = 1e4;

#[derive(Clone, Copy)]
struct Mark {
    side: Side,
    /// NaN if it was not evaluated when its side was noted.
    value: f64,
    /// When it last fired by moving, and what may follow, unless it has jumped since.
    crossed: Option<(Time, Rebound)>,
    /// Whether it has jumped across and has yet to fire. A run can be saved in between.
    is_due: bool,
}

/// A guard's firing, which is remembered even if the guard goes.
#[derive(Clone)]
struct Crossing {
    guard: Guard,
    sign: f64,
    time: Time,
}

#[derive(Clone, Default)]
pub(crate) struct Memory {
    guards: Vec<Guard>,
    marks: Vec<Mark>,
    recent: Vec<Crossing>,
    flickers: u32,
    as_of: Option<Time>,
}

impl Memory {
    pub(crate) fn guards(&self) -> &[Guard] {
        &self.guards
    }

    /// The time that the marks belong to.
    pub(crate) fn as_of(&self) -> Option<Time> {
        self.as_of
    }

    /// Notes where the guards stand, just before the model may change.
    pub(crate) fn note(&mut self, now: Time, sides: &[Side], values: Option<&[f64]>) {
        self.as_of = Some(now);
        for (guard, (mark, &side)) in self.marks.iter_mut().zip(sides).enumerate() {
            (mark.side, mark.value) = match values {
                Some(values) => (side.holding(values[guard]), values[guard]),
                None => (side, f64::NAN),
            };
        }
    }

    /// Notes that a guard has fired, by moving or by jumping.
    pub(crate) fn note_firing(&mut self, guard: usize) {
        self.marks[guard].is_due = false;
    }

    /// Notes that a guard fired by moving. Says whether time has stopped getting anywhere, which is
    /// so if the same crossing happened less than `resolution` ago.
    pub(crate) fn is_zeno(
        &mut self,
        guard: usize,
        found: Finding,
        now: Time,
        resolution: Time,
    ) -> bool {
        let is_fading = found.has_rebounded && found.clearance < FAINT;
        let rebound = if is_fading { Rebound::Likely } else { Rebound::Possible };
        self.marks[guard].crossed = Some((now, rebound));
        let crossing =
            Crossing { guard: self.guards[guard].clone(), sign: found.side.sign(), time: now };
        let gap = self.recent.last().map_or(Time::INFINITY, |last| now - last.time);
        let is_flicker = found.clearance <= 1.0 && is_flicker(gap, now);
        if gap > Time::ZERO {
            self.flickers = if is_flicker { self.flickers + 1 } else { 0 };
            self.recent.retain(|earlier| now - earlier.time < resolution);
        }
        let is_repeat = self
            .recent
            .iter()
            .take_while(|earlier| earlier.time < now)
            .any(|earlier| earlier.sign == crossing.sign && earlier.guard.is(&crossing.guard));
        self.recent.push(crossing);
        is_repeat || self.flickers > MOST_FLICKERS
    }

    /// Takes in the guards and their values after a transition, with what rounding can do to a
    /// value. Hands over each as the search is to follow it, and whether it fires at once.
    pub(crate) fn renew(
        &mut self,
        list: impl ExactSizeIterator<Item = (Guard, f64)>,
        (now, noise): (Time, f64),
        mut follow: impl FnMut(Watch, bool),
    ) {
        let count = list.len();
        for (index, (guard, value)) in list.enumerate() {
            let direction = guard.direction;
            let is_recent = || {
                self.recent.iter().any(|crossing| {
                    crossing.guard.is(&guard) && is_flicker(now - crossing.time, now)
                })
            };
            let mut is_blurred = value.abs() <= noise && (value != 0.0 || is_recent());
            if let Some(distance) = self.guards[index..].iter().position(|known| known.is(&guard)) {
                self.guards[index..=index + distance].rotate_right(1);
                self.marks[index..=index + distance].rotate_right(1);
            } else {
                is_blurred = false;
                self.marks.insert(index, Mark::unborn(&guard));
                self.guards.insert(index, guard);
            }
            let before = self.marks[index];
            let mut mark = before.jump(value, now, is_blurred);
            mark.is_due |= direction.fires(before.side, mark.side);
            self.marks[index] = mark;
            let rebound = mark.crossed.map_or(Rebound::No, |(_, rebound)| rebound);
            follow(Watch::new(direction, mark.side, value, rebound), mark.is_due);
        }
        self.guards.truncate(count);
        self.marks.truncate(count);
        self.as_of = Some(now);
    }
}

/// Whether a gap is short enough to come of rounding errors.
fn is_flicker(gap: Time, now: Time) -> bool {
    gap.as_f64() < 1e-6 * now.as_f64()
}

impl Mark {
    /// An eager guard acts as if it had come from its near side.
    fn unborn(guard: &Guard) -> Self {
        let side = match (guard.is_eager, guard.direction) {
            (true, Direction::Rising) => Side::of(-1.0),
            (true, _) => Side::of(1.0),
            (false, _) => Side::Undecided,
        };
        Self { side, value: f64::NAN, crossed: None, is_due: false }
    }

    /// `is_blurred` says that rounding leaves it open on which side the new value lies.
    fn jump(self, value: f64, now: Time, is_blurred: bool) -> Self {
        // A model may put right the rounding error by which it overshot. That is no new crossing.
        let overshoot = self.value.min(0.0)..=self.value.max(0.0);
        let crossed = self.crossed.filter(|&(time, _)| time == now && overshoot.contains(&value));
        let stays = crossed.is_some() || value == self.value || is_blurred && self.value.is_nan();
        let side = if stays { self.side.holding(value) } else { self.side.after(value) };
        Self { side, value, crossed, ..self }
    }
}
