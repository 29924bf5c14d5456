//! Step after step, with nothing in between.

use super::{Fast, TOP};
use crate::engine::clock::Clock;
use crate::engine::executor::{Goal, Halt};
use crate::error::{Context, Error};
use crate::table::{Index, push_rarely};
use crate::time::Time;

impl Fast {
    #[inline(always)]
    pub(super) fn make_steps(&mut self, clock: &mut Clock, goal: &Goal) -> Result<Halt, Error> {
        let mut current = TOP;
        let result =
            Context::call_repeatedly(|context| self.step_on(clock, goal, context, &mut current));
        result.map_err(|error| self.blame(current, error))?
    }

    /// After a model's failure, the result does not matter.
    #[inline(never)]
    fn step_on(
        &mut self,
        clock: &mut Clock,
        goal: &Goal,
        context: &mut Context,
        current: &mut Index,
    ) -> Result<Halt, Error> {
        if self.ready_needs_check {
            self.check_ready();
        }
        self.agenda.post.start_log(goal.is_observed);
        let mut steps_left = self.allowance(goal);
        // Only a step with many imminent components can leave a tie.
        let mut may_be_lone = !self.has_tie() && !clock.is_suspicious();
        while steps_left > 0 {
            let transitions =
                if may_be_lone && let Some(index) = self.take_lone(clock, goal.horizon) {
                    // The usual case with random delays needs no list of imminent components and no `select`.
                    *current = index;
                    context.move_to(self.rules.now);
                    self.agenda.post.clear();
                    let row = self.rows[index as usize];
                    let has_acted = if goal.is_observed {
                        self.log_output(index, context);
                        false
                    } else {
                        let column = &mut self.columns.rows[row.column as usize];
                        column.models.act(index, &row, &mut self.agenda, context)
                    };
                    if context.failed() {
                        break;
                    }
                    if has_acted {
                        1 + self.serve_receivers(row.column, context, current)
                    } else if self.needs_the_run_for(index, goal)? {
                        return Ok(Halt::Collected);
                    } else {
                        self.make_transitions(context, current)
                    }
                } else {
                    if let Some(halt) = self.collect_many(clock, goal, context, current)? {
                        return Ok(halt);
                    }
                    let transitions = self.make_transitions(context, current);
                    may_be_lone = !self.has_tie();
                    transitions
                };
            if context.failed() {
                break;
            }
            clock.count(transitions);
            steps_left -= 1;
        }
        Ok(if goal.one_step && !self.has_workers() { Halt::AfterStep } else { Halt::BeforeStep })
    }

    /// Moves to the next step, if that has just one imminent component, and an atomic one.
    #[inline(always)]
    fn take_lone(&mut self, clock: &mut Clock, horizon: Time) -> Option<Index> {
        match self.agenda.ready[..] {
            [] => {}
            [index] if self.rows[index as usize].is_atomic() && !clock.is_suspicious() => {
                return self.agenda.ready.pop();
            }
            _ => return None,
        }
        loop {
            let (now, index) = self.agenda.queue.take_lone(horizon)?;
            self.prefetch();
            if self.agenda.post.live[index as usize].next.get().is(now) {
                self.rules.now = now;
                clock.move_on(now);
                if !self.rows[index as usize].is_atomic() {
                    push_rarely(&mut self.agenda.ready, index);
                    return None;
                }
                return Some(index);
            }
        }
    }

    /// Begins any step. It returns `None` if the sprint is to finish it.
    #[inline(never)]
    fn collect_many(
        &mut self,
        clock: &mut Clock,
        goal: &Goal,
        context: &mut Context,
        current: &mut Index,
    ) -> Result<Option<Halt>, Error> {
        let now = self.next_event();
        if now > goal.horizon || self.has_workers() {
            return Ok(Some(Halt::BeforeStep));
        }
        clock.move_to(now);
        if clock.is_suspicious() {
            return Ok(Some(Halt::BeforeStep));
        }
        context.move_to(now);
        self.choose(now)?;
        self.post_outputs(context, current);
        let is_plain = !self.agenda.post.is_unusual() && self.executives.is_empty();
        Ok((context.failed() || !is_plain && self.needs_the_run(goal)?).then_some(Halt::Collected))
    }

    /// Makes a lone step that is not plain a step like any other.
    #[inline(never)]
    fn needs_the_run_for(&mut self, lone: Index, goal: &Goal) -> Result<bool, Error> {
        self.agenda.post.expect(lone);
        self.imminent.clear();
        self.imminent.push(lone);
        Ok(self.agenda.post.is_unusual() && self.needs_the_run(goal)?)
    }

    /// Finishes collecting. The run itself sees to observers, recorded output and dynamic models.
    #[inline(never)]
    fn needs_the_run(&mut self, goal: &Goal) -> Result<bool, Error> {
        self.finish_collecting()?;
        let is_recorded = goal.is_recorded && !self.agenda.post.departed.is_empty();
        Ok(goal.is_observed || is_recorded || !self.executives.is_empty())
    }
}

#[cfg(not(feature = "threads"))]
impl Fast {
    fn has_workers(&self) -> bool {
        false
    }

    fn allowance(&self, goal: &Goal) -> u32 {
        if goal.one_step { 1 } else { u32::MAX }
    }
}
