//! The phases of a step.

use super::Fast;
use super::prefetch::Work;
use crate::error::{Context, Error};
use crate::mail::{Inbox, Outbox, RawOutputs, Sink};
use crate::model::{Agenda, Column, Sweep};
use crate::schedule::SHORT;
use crate::table::{Index, NONE};
use crate::time::Time;

/// Up to so many receivers are served one by one, which spares setting up a sweep.
const FEW: usize = 4;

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
        self.agenda.queue.least(|index| self.agenda.post.live[index as usize].next.get())
    }

    /// Whether, under Classic DEVS, imminent components are waiting for their turn.
    #[inline(always)]
    pub(super) fn has_tie(&self) -> bool {
        self.choice.as_ref().is_some_and(|choice| !choice.is_empty())
    }

    #[inline(never)]
    pub(super) fn check_ready(&mut self) {
        self.ready_needs_check = false;
        let Agenda { ready, post, .. } = &mut self.agenda;
        ready.retain(|&index| post.live[index as usize].next.get() == self.rules.now);
        self.sorter.sort(ready, self.rows.len());
    }

    /// Sheds the queue's stale tree.
    #[cold]
    fn requeue(&mut self) {
        let timers = (0..).zip(&self.agenda.post.live).map(|(index, row)| (row.next.get(), index));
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
            if self.agenda.post.live[index as usize].next.get().is(now) {
                self.agenda.post.live[index as usize].inbox.set(Inbox::EXPECTING);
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
            self.tree.coupled_mut(index).imminent = true;
            self.executives.push(index);
            false
        });
    }

    #[inline(never)]
    fn break_tie(&mut self) -> Result<(), Error> {
        let Some(choice) = &mut self.choice else { return Ok(()) };
        for index in self.imminent.drain(..) {
            self.agenda.post.live[index as usize].inbox.take();
            choice.enter(&self.tree, index);
        }
        let chosen =
            choice.choose(&self.tree).map_err(|(index, error)| self.blame(index, error))?;

        self.agenda.post.live[chosen as usize].inbox.set(Inbox::EXPECTING);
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
            self.sweep(
                &imminent,
                Work::Outputs,
                context,
                current,
                |column, list, sweep, agenda| column.post_outputs(list, sweep, agenda, context),
            );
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

    /// Hands each stretch of a list to its column.
    #[inline(always)]
    fn sweep<'a>(
        &mut self,
        list: &'a [Index],
        work: Work,
        context: &Context,
        current: &mut Index,
        serve: impl Fn(&mut dyn Column, &'a [Index], &mut Sweep, &mut Agenda) -> &'a [Index],
    ) {
        let (mut sweep, mut rest) =
            (Sweep { rows: &self.rows, is_consecutive: false, current }, list);
        while !rest.is_empty() && !context.failed() {
            let mut portion;
            (portion, rest) = self.portion(rest, work);
            while let Some(&first) = portion.first() {
                let column = &mut self.columns.rows[self.rows[first as usize].column as usize];
                sweep.is_consecutive = column.indices.is_consecutive();
                portion = serve(&mut *column.models, portion, &mut sweep, &mut self.agenda);
            }
        }
    }

    /// Calls the output functions of the imminent dynamic models, and routes all that has been sent.
    #[inline]
    pub(super) fn finish_collecting(&mut self) -> Result<(), Error> {
        for position in 0..self.executives.len() {
            let host = self.executives[position];
            let own = self.tree.coupled(host);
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
        let imminent = std::mem::take(&mut self.imminent);
        let count = imminent.len();
        self.sweep(
            &imminent,
            Work::Transitions,
            context,
            current,
            |column, list, sweep, agenda| column.act_along(list, sweep, agenda, context),
        );
        self.imminent = imminent;
        if context.failed() {
            return count;
        }
        count + self.serve_receivers(NONE, context, current)
    }

    /// Makes the external transitions, and returns their number. Those of the `likely_column` may
    /// be found without their rows, each of which is a miss of the cache in a large model.
    #[inline(always)]
    pub(super) fn serve_receivers(
        &mut self,
        likely_column: u32,
        context: &Context,
        current: &mut Index,
    ) -> usize {
        let count = self.agenda.post.receivers.len();
        if count <= FEW {
            for position in 0..count {
                let index = self.agenda.post.receivers[position];
                *current = index;
                let near = self.columns.rows.get_mut(likely_column as usize);
                let (slot, column) =
                    match near.map(|it| (it.indices.consecutive_position(index), it)) {
                        Some((Some(slot), column)) => (slot, column),
                        _ => {
                            let row = &self.rows[index as usize];
                            (row.slot, &mut self.columns.rows[row.column as usize])
                        }
                    };
                column.models.receive(index, slot, &mut self.agenda, context);
                if context.failed() {
                    break;
                }
            }
        } else {
            self.serve_many(context, current);
        }
        self.agenda.post.receivers.clear();
        count
    }

    #[inline(never)]
    fn serve_many(&mut self, context: &Context, current: &mut Index) {
        let receivers = std::mem::take(&mut self.agenda.post.receivers);
        self.sweep(
            &receivers,
            Work::Transitions,
            context,
            current,
            |column, list, sweep, agenda| column.receive_along(list, sweep, agenda, context),
        );
        self.agenda.post.receivers = receivers;
    }

    /// Under Classic DEVS, a transition of any kind ends a component's wait for its turn.
    #[inline(never)]
    pub(super) fn leave_ties(&mut self) {
        if let Some(choice) = &mut self.choice {
            self.imminent
                .iter()
                .chain(&*self.agenda.post.receivers)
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
