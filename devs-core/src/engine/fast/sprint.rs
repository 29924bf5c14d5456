//! Step after step of a static model, with nothing in between.

use super::{Fast, ModelRow, TOP};
use crate::engine::clock::Clock;
use crate::engine::executor::Executor;
use crate::error::{Context, Error};
use crate::table::Index;
use crate::time::Time;

/// Where and why a sprint ends.
#[derive(Clone, Copy)]
struct Goal {
    horizon: Time,
    pause_on_output: bool,
}

impl Fast {
    pub(super) fn make_steps(
        &mut self,
        clock: &mut Clock,
        horizon: Time,
        pause_on_output: bool,
    ) -> Result<(), Error> {
        let (goal, mut current) = (Goal { horizon, pause_on_output }, TOP);
        let result = Context::call_repeatedly(|context| {
            while self.any_step(clock, goal, context, &mut current)?
                && self.lone_steps(clock, goal, context, &mut current)?
            {}
            Ok(())
        });
        result.map_err(|error| self.blame(current, error))?
    }

    #[inline(always)]
    fn must_pause(&self, goal: Goal, context: &Context) -> bool {
        context.failed() || goal.pause_on_output && !self.agenda.post.departed.is_empty()
    }

    /// Makes one step, and returns whether the sprint can go on.
    #[inline(always)]
    fn any_step(
        &mut self,
        clock: &mut Clock,
        goal: Goal,
        context: &mut Context,
        current: &mut Index,
    ) -> Result<bool, Error> {
        let now = self.next_event();
        if now > goal.horizon {
            return Ok(false);
        }
        clock.move_to(now);
        if clock.is_suspicious() {
            return Ok(false);
        }
        context.move_to(now);
        self.choose(now)?;
        if self.has_workers() {
            self.collect(false)?;
            clock.count(self.transition()?);
            return Ok(!self.must_pause(goal, context));
        }
        self.post_outputs(context, current);
        if context.failed() {
            return Ok(false);
        }
        self.relay(0)?;
        let transitions = self.make_transitions(context, current);
        if !context.failed() {
            clock.count(transitions);
        }
        Ok(!self.must_pause(goal, context))
    }

    /// Makes steps for as long as each has a time of its own and one imminent component. That is the
    /// usual case with random delays, and needs no list of imminent components and no `select`.
    #[inline(never)]
    fn lone_steps(
        &mut self,
        clock: &mut Clock,
        goal: Goal,
        context: &mut Context,
        current: &mut Index,
    ) -> Result<bool, Error> {
        if self.has_tie() {
            return Ok(true);
        }
        for _ in 0..self.lone_allowance() {
            if !self.agenda.ready.is_empty() || self.agenda.queue.is_bloated() {
                break;
            }
            let Some((now, index)) = self.agenda.queue.take_lone(goal.horizon) else { break };
            if let Some(coming) = self.agenda.queue.coming() {
                self.prefetch(coming);
            }
            let ModelRow { model: Some(model), station } = &mut self.slots[index as usize] else {
                continue;
            };
            if !station.next.is(now) {
                continue;
            }
            (self.rules.now, *current) = (now, index);
            clock.move_on(now);
            context.move_to(now);
            self.agenda.post.clear();
            if !model.act_alone(station, &mut self.agenda, context, index) {
                if context.failed() {
                    return Ok(false);
                }
                self.relay(0)?;
                if let ModelRow { model: Some(model), station } = &mut self.slots[index as usize] {
                    model.take_turn(station, &mut self.agenda, context, index, true);
                }
            }
            if context.failed() {
                return Ok(false);
            }
            let transitions = 1 + self.serve_receivers(context, current);
            if !context.failed() {
                clock.count(transitions);
            }
            if self.must_pause(goal, context) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cfg(not(feature = "threads"))]
impl Fast {
    fn has_workers(&self) -> bool {
        false
    }

    fn lone_allowance(&self) -> u32 {
        u32::MAX
    }
}
