//! The phases of a step.

use super::{Fast, coupled, coupled_mut};
use crate::error::{Context, Error};
use crate::mail::{Inbox, Outbox, RawOutputs, Sink};
use crate::model::{Column, Sweep};
use crate::schedule::SHORT;
use crate::table::Index;
use crate::time::Time;

impl Fast {
    #[inline(always)]
    pub(super) fn next_event(&mut self) -> Time {
        if self.ready_needs_check {
            self.check_ready();
        }
        if !self.agenda.ready.is_empty() || self.has_tie() {
            return self.rules.now;
        }
        if self.agenda.queue.is_bloated() {
            self.requeue();
        }
        self.agenda.queue.least(|index| self.rows[index as usize].next)
    }

    /// Whether, under Classic DEVS, imminent components are waiting for their turn.
    #[inline(always)]
    pub(super) fn has_tie(&self) -> bool {
        self.choice.as_ref().is_some_and(|choice| !choice.is_empty())
    }

    #[inline(never)]
    pub(super) fn check_ready(&mut self) {
        self.ready_needs_check = false;
        let ready = &mut self.agenda.ready;
        ready.retain(|&index| self.rows[index as usize].next == self.rules.now);
        self.sorter.sort(ready, self.rows.len());
    }

    /// Sheds the queue's stale tree.
    #[cold]
    fn requeue(&mut self) {
        let timers = (0..).zip(&self.rows).map(|(index, row)| (row.next, index));
        self.agenda.queue.refill(self.rules.now, timers);
    }

    /// Fills `imminent` and `executives`, right after [`Self::next_event`].
    #[inline(always)]
    pub(super) fn choose(&mut self, now: Time) -> Result<(), Error> {
        self.rules.now = now;
        self.agenda.post.clear();
        self.imminent.clear();
        if !self.agenda.ready.is_empty() {
            std::mem::swap(&mut self.imminent, &mut self.agenda.ready);
        }
        let ready = self.imminent.len();
        self.agenda.queue.take(now, |index| {
            if self.rows[index as usize].next.is(now) {
                self.imminent.push(index);
            }
        });
        // The queue can hold a component twice, and a long list is quicker in the order of memory.
        if self.imminent.len() > ready.max(1) || ready > SHORT {
            self.sorter.sort(&mut self.imminent, self.rows.len());
        }
        if self.choice.is_some() && (self.imminent.len() > 1 || self.has_tie()) {
            self.break_tie()?;
        }
        if self.dynamic_models > 0 {
            self.set_executives_apart();
        }
        Ok(())
    }

    #[inline(never)]
    fn set_executives_apart(&mut self) {
        self.imminent.retain(|&index| {
            if self.rows[index as usize].is_atomic() {
                return true;
            }
            coupled_mut(&mut self.tree, index).imminent = true;
            self.executives.push(index);
            false
        });
    }

    #[inline(never)]
    fn break_tie(&mut self) -> Result<(), Error> {
        let Some(choice) = &mut self.choice else { return Ok(()) };
        for index in self.imminent.drain(..) {
            self.agenda.post.inboxes[index as usize] = Inbox::default();
            choice.enter(&self.tree, index);
        }
        let chosen =
            choice.choose(&self.tree).map_err(|(index, error)| self.blame(index, error))?;

        self.imminent.push(chosen);
        Ok(())
    }

    /// Calls the output functions of the imminent atomic components.
    #[inline(never)]
    pub(super) fn post_outputs(&mut self, context: &Context, current: &mut Index) {
        let imminent = std::mem::take(&mut self.imminent);
        if self.agenda.post.is_logging {
            for &index in imminent.iter().take_while(|_| !context.failed()) {
                *current = index;
                self.log_output(index, context);
            }
        } else {
            self.sweep(&imminent, context, current, |column, list, sweep| {
                column.post_outputs(list, sweep)
            });
        }
        self.imminent = imminent;
    }

    /// Calls an output function, and lists its messages for the observers as well.
    #[inline(always)]
    pub(super) fn log_output(&mut self, index: Index, context: &Context) {
        let row = &self.rows[index as usize];
        let column = &self.columns.rows[row.column as usize];
        let sink = Sink::Logged(&mut self.agenda.post, row.outlets);
        column.models.get(row.slot).output(RawOutputs {
            interface: column.interface(),
            context,
            sink,
        });
    }

    /// Hands each stretch of a list to its column, and returns the number of transitions.
    #[inline(always)]
    fn sweep<'a>(
        &mut self,
        mut list: &'a [Index],
        context: &Context,
        current: &mut Index,
        serve: impl Fn(&mut dyn Column, &'a [Index], &mut Sweep) -> &'a [Index],
    ) -> usize {
        let (rows, agenda) = (&mut self.rows[..], &mut self.agenda);
        let mut sweep = Sweep { rows, agenda, context, current, transitions: 0 };
        while let Some(&first) = list.first().filter(|_| !context.failed()) {
            self.columns.fetch_ahead(sweep.rows, list);
            let column = &mut self.columns.rows[sweep.rows[first as usize].column as usize];
            list = serve(&mut *column.models, list, &mut sweep);
        }
        sweep.transitions
    }

    /// Calls the output functions of the imminent dynamic models, and routes all that has been sent.
    #[inline]
    pub(super) fn finish_collecting(&mut self) -> Result<(), Error> {
        for position in 0..self.executives.len() {
            let host = self.executives[position];
            let own = coupled(&self.tree, host);
            let outbox = Outbox::fill(&own.wiring.interface, self.rules.now, |out| {
                own.executive.as_ref().expect("a dynamic model has a state").output(out)
            });
            self.dispatch(host, outbox)?;
        }
        if self.agenda.post.log.len() > 1 {
            self.agenda.post.log.sort_unstable_by_key(|&(outlet, number, _)| (outlet, number));
        }
        if self.agenda.post.pending.is_empty() { Ok(()) } else { self.relay() }
    }

    /// Makes the transitions of the atomic components, and returns their number.
    #[inline(never)]
    pub(super) fn make_transitions(&mut self, context: &Context, current: &mut Index) -> usize {
        if self.has_tie() {
            self.leave_ties();
        }
        let mut imminent = std::mem::take(&mut self.imminent);
        // Backward, to start with what the outputs have left in the cache.
        imminent.reverse();
        let count = self.sweep(&imminent, context, current, |column, list, sweep| {
            column.take_turns(list, sweep, true)
        });
        self.imminent = imminent;
        if context.failed() {
            return count;
        }
        if self.agenda.ready.len() > 1 {
            self.agenda.ready.reverse();
        }
        count + self.serve_receivers(context, current)
    }

    /// Makes the external transitions, and returns their number.
    #[inline(always)]
    pub(super) fn serve_receivers(&mut self, context: &Context, current: &mut Index) -> usize {
        let count = match self.agenda.post.receivers[..] {
            [] => 0,
            [only] => self.serve(only, context, current),
            _ => self.serve_many(context, current),
        };
        self.agenda.post.receivers.clear();
        count
    }

    #[inline(never)]
    fn serve_many(&mut self, context: &Context, current: &mut Index) -> usize {
        let receivers = std::mem::take(&mut self.agenda.post.receivers);
        let count = self.sweep(&receivers, context, current, |column, list, sweep| {
            column.take_turns(list, sweep, false)
        });
        self.agenda.post.receivers = receivers;
        count
    }

    #[inline(always)]
    fn serve(&mut self, index: Index, context: &Context, current: &mut Index) -> usize {
        // An imminent receiver has had its turn, which emptied its inbox.
        if self.agenda.post.inboxes[index as usize].count() == 0 {
            return 0;
        }
        *current = index;
        let row = &mut self.rows[index as usize];
        self.columns.rows[row.column as usize].models.receive(
            row,
            &mut self.agenda,
            context,
            index,
        );
        1
    }

    /// Under Classic DEVS, a transition of any kind ends a component's wait for its turn.
    #[inline(never)]
    pub(super) fn leave_ties(&mut self) {
        if let Some(choice) = &mut self.choice {
            self.imminent
                .iter()
                .chain(&self.agenda.post.receivers)
                .for_each(|&index| choice.leave(index, false));
        }
    }

    /// Runs model code in a loop under one guard, and blames the component that it had reached.
    #[inline]
    pub(super) fn guard<R>(
        &mut self,
        phase: impl FnOnce(&mut Self, &Context, &mut Index) -> R,
    ) -> Result<R, Error> {
        let mut current = super::TOP;
        Context::call(self.rules.now, |context| phase(self, context, &mut current))
            .map_err(|error| self.blame(current, error))
    }
}
