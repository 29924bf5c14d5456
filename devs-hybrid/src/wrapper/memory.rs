//! What a model's guards remember across transitions, and what a transition does to them.

pub(crate) mod saved;

use std::mem;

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
}

impl Memory {
    pub(crate) fn guards(&self) -> &[Guard] {
        &self.guards
    }

    /// Notes where a guard stands, just before the model may change.
    pub(crate) fn note(&mut self, guard: usize, side: Side, value: f64) {
        self.marks[guard] = Mark { side: side.holding(value), value, ..self.marks[guard] };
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
        let is_flicker = found.clearance <= 1.0 && gap.as_f64() < 1e-6 * now.as_f64();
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

    /// Takes in the guards and their values after a transition. Returns each as the search is to
    /// follow it, and whether it fires at once.
    pub(crate) fn renew(&mut self, list: Vec<(Guard, f64)>, now: Time) -> Vec<(Watch, bool)> {
        let old = mem::take(&mut self.guards).into_iter().zip(mem::take(&mut self.marks));
        let mut old: Vec<_> = old.rev().collect();
        let renew = |(guard, value): (Guard, f64)| {
            // Searching from the back finds an unchanged list's guards at once.
            let position = old.iter().rposition(|(known, _)| known.is(&guard));
            let before = position.map_or_else(|| Mark::unborn(&guard), |found| old.remove(found).1);
            let mut mark = before.jump(value, now);
            mark.is_due |= guard.direction.fires(before.side, mark.side);
            let rebound = mark.crossed.map_or(Rebound::No, |(_, rebound)| rebound);
            let direction = guard.direction;
            self.guards.push(guard);
            self.marks.push(mark);
            let watch = Watch {
                direction,
                side: mark.side,
                value,
                rebound,
                clearance: 0.0,
                has_rebounded: false,
            };
            (watch, mark.is_due)
        };
        list.into_iter().map(renew).collect()
    }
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

    fn jump(self, value: f64, now: Time) -> Self {
        // A model may put right the rounding error by which it overshot. That is no new crossing.
        let overshoot = self.value.min(0.0)..=self.value.max(0.0);
        let crossed = self.crossed.filter(|&(time, _)| time == now && overshoot.contains(&value));
        let stays = crossed.is_some() || value == self.value;
        let side = if stays { self.side.holding(value) } else { self.side.after(value) };
        Self { side, value, crossed, ..self }
    }
}
