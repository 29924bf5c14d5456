//! When the inputs of a case arrive.
//!
//! Random times would almost never meet an event of the model. So a case says when each input comes
//! relative to those events, and a pilot run finds the times. An input that is tied to an event also
//! stays on it while the inputs before it shrink.

use devs_core::{Error, Simulation, Time};

use crate::inlet::Lane;
use crate::messages::Draw;

/// An input that no event bounds comes within this fraction of the horizon after the one before.
const GAPS_IN_HORIZON: u128 = 5;

/// An input sequence, the seed of the model, and that for whatever else a property varies.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) cues: Vec<Cue>,
    pub(crate) model_seed: u64,
    pub(crate) chance: u64,
}

/// One input. The numbers are positions in the subject's lanes and in the case's messages.
#[derive(Clone, Copy)]
pub(crate) struct Cue {
    pub(crate) timing: Timing,
    pub(crate) lane: usize,
    pub(crate) message: usize,
}

/// When an input comes, after the one before it or the start. Lesser timings are simpler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timing {
    Together,
    /// Exactly at the model's next event, once so many instants with events have passed.
    OnEvent {
        skip: u32,
    },
    /// At a round time before that event.
    BeforeEvent {
        skip: u32,
        pick: u32,
    },
    /// At a round time, whatever happens meanwhile.
    Later {
        pick: u32,
    },
    At(Time),
}

/// A cue with its time.
#[derive(Clone, Copy)]
pub(crate) struct Timed {
    pub(crate) cue: Cue,
    pub(crate) time: Time,
    pub(crate) on_event: bool,
}

/// A run that finds the times of cues.
pub(crate) struct Pilot {
    pub(crate) simulation: Simulation,
    pub(crate) horizon: Time,
}

impl Pilot {
    /// Leaves out the cues past the horizon or after an error, which the real runs will meet again.
    pub(crate) fn schedule(
        mut self,
        case: &Case,
        lanes: &[Lane],
        messages: &[Box<dyn Draw>],
    ) -> Vec<Timed> {
        let starts_with_event = self.simulation.next_time() == Time::ZERO;
        let mut previous = (Time::ZERO, starts_with_event);
        let timed = case.cues.iter().map_while(|&cue| {
            previous = self.time_of(cue.timing, previous).ok()?;
            let (time, on_event) = Some(previous).filter(|&(time, _)| time <= self.horizon)?;
            let port = lanes[cue.lane].index_in(self.simulation.top()).ok()?;
            messages[cue.message].inject(&mut self.simulation, time, port).ok()?;
            Some(Timed { cue, time, on_event })
        });
        timed.collect()
    }

    /// The time of an input, and whether the model has an event of its own then.
    fn time_of(&mut self, timing: Timing, previous: (Time, bool)) -> Result<(Time, bool), Error> {
        let time = match timing {
            Timing::Together => return Ok(previous),
            Timing::At(time) if time <= previous.0 => return Ok(previous),
            Timing::At(time) => time,
            Timing::Later { pick } => round_between(previous.0, self.reach(previous.0), pick),
            Timing::OnEvent { skip } => {
                let limit = self.pass(previous.0, skip)?;
                if limit > self.horizon {
                    return Ok((limit, false));
                }
                // Only a step can tell whether a state event comes first. Input joins one that has begun.
                let event = self.simulation.begin_step(limit)?;
                return Ok((event.unwrap_or(limit), event.is_some()));
            }
            Timing::BeforeEvent { skip, pick } => {
                let limit = self.pass(previous.0, skip)?;
                round_between(self.simulation.now(), limit, pick)
            }
        };
        if time > self.horizon {
            return Ok((time, false));
        }
        self.simulation.run_until(time - Time::TICK)?;
        Ok((time, self.simulation.next_time() == time))
    }

    /// Completes the instant `now` and up to `skip` later ones, and returns the time to go to next.
    fn pass(&mut self, now: Time, skip: u32) -> Result<Time, Error> {
        self.simulation.run_until(now)?;
        for _ in 0..skip {
            let next = self.simulation.next_time();
            if next > self.horizon && !self.simulation.expects_state_events() {
                break;
            }
            let limit = self.next_stop().min(self.horizon);
            self.simulation.step_until(limit)?;
            self.simulation.run_until(self.simulation.now())?;
        }
        Ok(self.next_stop())
    }

    /// The next time event or, if there is none by the horizon, some later time.
    fn next_stop(&mut self) -> Time {
        let (now, next) = (self.simulation.now(), self.simulation.next_time());
        if next <= self.horizon {
            return next;
        }
        let pick = if self.simulation.expects_state_events() { u32::MAX } else { 0 };
        round_between(now, self.reach(now), pick)
    }

    fn reach(&self, from: Time) -> Time {
        let gap = (self.horizon.ticks() / GAPS_IN_HORIZON).max(1);
        Time::from_ticks(from.ticks() + gap).unwrap_or(Time::INFINITY)
    }
}

/// A time with few digits strictly between two others, or `end` if there is none.
///
/// Picks below 16 are on the coarsest decimal grid that fits, and `u32::MAX` is the last such time.
/// Others are on a grid ten times finer.
pub(crate) fn round_between(start: Time, end: Time, pick: u32) -> Time {
    let (start_ticks, end_ticks) = (start.ticks(), end.ticks());
    let Some(power) = end_ticks.saturating_sub(start_ticks + 1).checked_ilog10() else {
        return end;
    };
    let is_fine = (16..u32::MAX).contains(&pick);
    let grid = 10_u128.pow(power.saturating_sub(is_fine.into()));
    let (first, last) = (start_ticks / grid + 1, (end_ticks - 1) / grid);
    let chosen =
        if pick == u32::MAX { last } else { first + u128::from(pick) % (last + 1 - first) };
    Time::from_ticks(chosen * grid).unwrap_or(end)
}
