//! The phases of a step.

use std::mem::take;

use super::hierarchy::Hosted;
use super::{Fast, ModelRow, group, group_mut, prefetch};
use crate::error::{Context, Error};
use crate::mail::{Inbox, Outbox};
use crate::model::{Changes, OWN, Rules, Transaction, Transition, Wiring};
use crate::port::PortMessage;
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
        self.agenda.queue.least(|index| self.slots[index as usize].station.next)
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
        ready.retain(|&index| self.slots[index as usize].station.next == self.rules.now);
        self.sorter.sort(ready, self.slots.len());
    }

    /// Sheds the queue's stale entries.
    #[cold]
    fn requeue(&mut self) {
        let timers = (0..).zip(&self.slots).map(|(index, slot)| (slot.station.next, index));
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
            if self.slots[index as usize].station.next.is(now) {
                self.imminent.push(index);
            }
        });
        // The queue can hold a component twice, and a long list is quicker in the order of memory.
        if self.imminent.len() > ready.max(1) || ready > SHORT {
            self.sorter.sort(&mut self.imminent, self.slots.len());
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
        self.imminent.retain(|&index| match &mut self.entries[index as usize].group {
            Some(group) => {
                group.imminent = true;
                self.executives.push(index);
                false
            }
            None => true,
        });
    }

    #[inline(never)]
    fn break_tie(&mut self) -> Result<(), Error> {
        let Some(choice) = &mut self.choice else { return Ok(()) };
        for index in self.imminent.drain(..) {
            self.agenda.post.inboxes[index as usize] = Inbox::default();
            choice.enter(&self.entries, index);
        }
        let chosen =
            choice.choose(&self.entries).map_err(|(index, error)| self.blame(index, error))?;

        self.imminent.push(chosen);
        Ok(())
    }

    /// Calls the output functions of the imminent atomic components.
    #[inline(never)]
    pub(super) fn post_outputs(&mut self, context: &Context, current: &mut Index) {
        let slots = &self.slots[..];
        for (position, &index) in self.imminent.iter().enumerate() {
            prefetch::along(slots, &self.imminent, position, 1);
            *current = index;
            if let ModelRow { model: Some(model), station } = &slots[index as usize] {
                model.post_output(station, &mut self.agenda, context);
            }
            if context.failed() {
                return;
            }
        }
    }

    /// Calls one output function by way of a list, as executives and observers need it.
    pub(super) fn list_outputs(&mut self, index: Index, keep: bool) -> Result<(), Error> {
        let slot = &self.slots[index as usize];
        let Some(model) = &slot.model else { return Ok(()) };
        let outbox = Outbox::fill(&slot.station.interface, self.rules.now, |out| model.output(out));
        self.send_listed(index, outbox, keep)
    }

    pub(super) fn send_listed(
        &mut self,
        index: Index,
        outbox: Result<Outbox, Error>,
        keep: bool,
    ) -> Result<(), Error> {
        let outbox = outbox.map_err(|error| self.blame(index, error))?;
        if keep {
            self.kept.insert(index, outbox.messages.clone());
        }
        self.dispatch(index, outbox)
    }

    /// Makes the transitions of the atomic components, and returns their number.
    #[inline(never)]
    pub(super) fn make_transitions(&mut self, context: &Context, current: &mut Index) -> usize {
        if self.has_tie() {
            self.leave_ties();
        }
        let (slots, agenda, count) = (&mut self.slots[..], &mut self.agenda, self.imminent.len());
        // Backward, to start with what the outputs have left in the cache.
        for (position, &index) in self.imminent.iter().enumerate().rev() {
            prefetch::along(slots, &self.imminent, position, -1);
            *current = index;
            if let ModelRow { model: Some(model), station } = &mut slots[index as usize] {
                model.take_turn(station, agenda, context, index, true);
            }
            if context.failed() {
                return count;
            }
        }
        agenda.ready.reverse();
        count + self.serve_receivers(context, current)
    }

    /// Makes the external transitions, and returns their number.
    #[inline(always)]
    pub(super) fn serve_receivers(&mut self, context: &Context, current: &mut Index) -> usize {
        let (slots, agenda, mut count) = (&mut self.slots[..], &mut self.agenda, 0);
        for position in 0..agenda.post.receivers.len() {
            let index = agenda.post.receivers[position];
            // An imminent receiver has had its turn, which emptied its inbox.
            if agenda.post.inboxes[index as usize].count() > 0
                && let ModelRow { model: Some(model), station } = &mut slots[index as usize]
            {
                (*current, count) = (index, count + 1);
                model.take_turn(station, agenda, context, index, false);
                if context.failed() {
                    return count;
                }
            }
        }
        agenda.post.receivers.clear();
        count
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

    /// Makes the own transition of a dynamic model.
    pub(super) fn execute(&mut self, host: Index) -> Result<Changes, Error> {
        let mail = self.sorted_mail(host);
        let now = self.rules.now;
        if let Some(choice) = &mut self.choice {
            choice.leave(host, true);
        }
        // The edits need the engine, so all that the transition borrows is moved out of it meanwhile.
        let store = take(&mut self.agenda.post.store);
        let group = group_mut(&mut self.entries, host);
        group.mail.clear();
        let kind = Transition::of(take(&mut group.imminent), !mail.is_empty());
        let rules = Rules { depth: group.depth as usize + 1, ..self.rules };
        let stand_in = Wiring::fixed(group.wiring.scope, "", group.wiring.interface.clone());
        let mut wiring = std::mem::replace(&mut group.wiring, stand_in);
        let slot = &mut self.slots[host as usize];
        let (last, mut model) =
            (slot.station.last, slot.model.take().expect("a dynamic model has a state"));
        let mut last_id = self.last_id;

        let (own, observed) =
            mail.split_at(mail.partition_point(|arrival| arrival.watch.end.member == OWN));
        let own: Vec<_> = own
            .iter()
            .map(|a| PortMessage { port: a.watch.end.port, content: store.any(a.message) })
            .collect();
        let observed: Vec<_> = observed
            .iter()
            .map(|a| wiring.observed_message(a.watch, store.any(a.message)))
            .collect();
        let mut members = Hosted { engine: self, host };
        let edits = Transaction::new(&mut wiring, &mut members, rules, Some(&mut last_id));
        let result = edits.transition(&mut *model, (kind, last), &own, &observed);

        self.last_id = last_id;
        self.agenda.post.store = store;
        group_mut(&mut self.entries, host).wiring = wiring;
        self.slots[host as usize].model = Some(model);
        let (next, changes) = result.map_err(|error| self.blame(host, error))?;
        self.agenda.reschedule(&mut self.slots[host as usize].station, host, now, next - now);
        if let Some(choice) = self.choice.as_mut().filter(|_| changes.select) {
            choice.rerank(&self.entries, host);
        }
        Ok(changes)
    }

    pub(super) fn own_transition(&self, host: Index) -> Transition {
        let group = group(&self.entries, host);
        Transition::of(group.imminent, !group.mail.is_empty())
    }
}
