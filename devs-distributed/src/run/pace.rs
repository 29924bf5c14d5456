//! Runs a window in slices, so that a rank hears of another's failure even if the window has no end.
//!
//! Where a run pauses changes nothing in it, so the wall clock has no effect on any result.

use std::time::{Duration, Instant};

use devs_core::{Error, Simulation, Time, seam};

/// A slice that takes less grows, and one that takes four times as much shrinks.
const SLICE: Duration = Duration::from_millis(5);

/// How long a rank works before it talks to the others.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Pace {
    /// The model time in one slice.
    span: Time,
}

impl Default for Pace {
    fn default() -> Self {
        Self { span: Time::TICK }
    }
}

impl Pace {
    /// Runs toward `end`, and says whether it got there.
    pub(super) fn run(&mut self, simulation: &mut Simulation, end: Time) -> Result<bool, Error> {
        let start = Instant::now();
        let mut worked = Duration::ZERO;
        while worked < PATIENCE {
            let next = simulation.next_time();
            let goal = if next.min(end).is_finite() {
                let from = if simulation.expects_state_events() { simulation.now() } else { next };
                let goal = from.checked_add(self.span).unwrap_or(Time::MAX).min(end);
                seam::run_events_until(simulation, goal)?;
                Some(goal)
            } else if simulation.step()?.is_none() {
                // A step without a horizon gives up on a guard that never fires, which slices would not.
                return Ok(true);
            } else {
                None
            };
            let took = start.elapsed() - worked;
            worked += took;
            if took > 4 * SLICE {
                self.span = Time::from_ticks(self.span.ticks().div_ceil(2)).unwrap_or(self.span);
            }
            if goal == Some(end) {
                return Ok(true);
            }
            if took < SLICE && goal.is_some() {
                self.span = self.span.checked_mul(2).unwrap_or(self.span);
            }
        }
        Ok(false)
    }
}
