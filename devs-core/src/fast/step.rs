//! The phases of a step.

use std::mem::take;

use super::hierarchy::Hosted;
use super::post::{Inbox, Post};
use super::{Fast, Index, Slot, group, group_mut};
use crate::editor::{Changes, Transaction};
use crate::inputs::{Messages, RawInputs};
use crate::message::Letter;
use crate::outputs::{Outbox, RawOutputs, Sink};
use crate::part::Rules;
use crate::wiring::{OWN, Wiring};
use crate::{Context, Error, Time, Transition};

impl Fast {
    #[inline]
    pub(super) fn next_event(&mut self) -> Time {
        let slots = &self.slots;
        while let Some(&index) = self.ready.last() {
            if slots[index as usize].next == self.rules.now {
                return self.rules.now;
            }
            self.ready.pop();
        }
        if self.choice.as_ref().is_some_and(|choice| !choice.is_empty()) {
            return self.rules.now;
        }
        if self.queue.is_bloated(slots.len()) {
            self.requeue();
        }
        self.queue.least(|index| self.slots[index as usize].next)
    }

    /// Sheds the queue's stale entries.
    #[cold]
    fn requeue(&mut self) {
        self.queue.clear(self.rules.now);
        for (index, slot) in (0..).zip(&self.slots).filter(|(_, slot)| slot.next.is_finite()) {
            self.queue.push(slot.next, index);
        }
    }

    /// Fills `imminent` and `executives`, right after [`Self::next_event`].
    #[inline]
    pub(super) fn choose(&mut self, now: Time) -> Result<(), Error> {
        self.rules.now = now;
        self.post.clear();
        self.imminent.clear();
        let mut claim = |index: Index| {
            // Clearing the time makes any second entry for the component stale.
            let next = &mut self.slots[index as usize].next;
            if *next == now {
                *next = Time::INFINITY;
                self.imminent.push(index);
            }
        };
        self.ready.drain(..).for_each(&mut claim);
        self.queue.take(now, claim);
        if self.choice.as_ref().is_some_and(|choice| self.imminent.len() > 1 || !choice.is_empty())
        {
            self.break_tie(now)?;
        }
        if self.dynamic_models > 0 {
            self.imminent.retain(|&index| match &mut self.entries[index as usize].group {
                Some(group) => {
                    group.imminent = true;
                    self.executives.push(index);
                    false
                }
                None => true,
            });
        }
        Ok(())
    }

    fn break_tie(&mut self, now: Time) -> Result<(), Error> {
        let Some(choice) = &mut self.choice else { return Ok(()) };
        for index in self.imminent.drain(..) {
            self.slots[index as usize].next = now;
            choice.enter(&self.entries, index);
        }
        let chosen =
            choice.choose(&self.entries).map_err(|(index, error)| self.blame(index, error))?;
        self.slots[chosen as usize].next = Time::INFINITY;
        self.imminent.push(chosen);
        Ok(())
    }

    /// Calls the output functions of the imminent atomic components, which post their messages at once.
    #[inline]
    pub(super) fn post_outputs(&mut self, context: &Context, current: &mut Index) {
        for &index in &self.imminent {
            *current = index;
            let slot = &self.slots[index as usize];
            self.post.sender = (slot.island, slot.outlets);
            if let Some(model) = &slot.model {
                model.output(RawOutputs {
                    interface: &slot.interface,
                    context,
                    sink: Sink::Post(&mut self.post),
                });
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
        let outbox = Outbox::fill(&**model, &slot.interface, self.rules.now);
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
            self.kept.insert(index, outbox.letters.clone());
        }
        self.dispatch(index, outbox)
    }

    /// Makes the transitions of the atomic components, and returns their number.
    #[inline]
    pub(super) fn make_transitions(&mut self, context: &Context, current: &mut Index) -> usize {
        if self.choice.as_ref().is_some_and(|choice| !choice.is_empty()) {
            self.leave_ties();
        }
        let (now, mut count) = (context.now(), self.imminent.len());
        let mut scratch = take(&mut self.post.scratch);
        let mut act = |post: &mut Post, index: Index, imminent: bool| {
            let inbox = post.inboxes[index as usize];
            if !imminent && inbox.count == 0 {
                return true;
            }
            *current = index;
            count += usize::from(!imminent);
            post.inboxes[index as usize] = Inbox::default();
            let slot = &mut self.slots[index as usize];
            let Some(model) = &mut slot.model else { return true };
            let messages = Messages::Posted(post.posted(inbox, &mut scratch));
            let inputs = RawInputs { interface: &slot.interface, context, messages, observed: &[] };
            let advance = model.transition(
                Transition::of(imminent, inbox.count > 0),
                now.since(slot.last),
                &inputs,
            );
            slot.reschedule(index, now, advance, &mut self.ready, &mut self.queue);
            !context.failed()
        };
        let post = &mut self.post;
        if self.imminent.iter().all(|&index| act(post, index, true)) {
            (0..post.receivers.len()).all(|position| act(post, post.receivers[position], false));
        }
        post.receivers.clear();
        post.scratch = scratch;
        count
    }

    /// Under Classic DEVS, a transition of any kind ends a component's wait for its turn.
    pub(super) fn leave_ties(&mut self) {
        if let Some(choice) = &mut self.choice {
            self.imminent
                .iter()
                .chain(&self.post.receivers)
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
        let store = take(&mut self.post.store);
        let group = group_mut(&mut self.entries, host);
        group.mail.clear();
        let kind = Transition::of(take(&mut group.imminent), !mail.is_empty());
        let rules = Rules { depth: group.depth as usize + 1, ..self.rules };
        let stand_in = Wiring::fixed(group.wiring.scope, "", group.wiring.interface.clone());
        let mut wiring = std::mem::replace(&mut group.wiring, stand_in);
        let slot = &mut self.slots[host as usize];
        let (elapsed, mut model) =
            (now - slot.last, slot.model.take().expect("a dynamic model has a state"));
        let mut last_id = self.last_id;

        let (own, observed) =
            mail.split_at(mail.partition_point(|arrival| arrival.watch.end.member == OWN));
        let own: Vec<_> = own
            .iter()
            .map(|a| Letter { port: a.watch.end.port, parcel: store.parcel(a.message) })
            .collect();
        let observed: Vec<_> =
            observed.iter().map(|a| wiring.sighting(a.watch, store.parcel(a.message))).collect();
        let mut members = Hosted { engine: self, host };
        let edits = Transaction::new(&mut wiring, &mut members, rules, Some(&mut last_id));
        let result = edits.transition(&mut *model, (kind, elapsed), &own, &observed);

        self.last_id = last_id;
        self.post.store = store;
        group_mut(&mut self.entries, host).wiring = wiring;
        self.slots[host as usize].model = Some(model);
        let (next, changes) = result.map_err(|error| self.blame(host, error))?;
        self.slots[host as usize].reschedule(
            host,
            now,
            next - now,
            &mut self.ready,
            &mut self.queue,
        );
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

impl Slot {
    #[inline(always)]
    pub(super) fn reschedule(
        &mut self,
        index: Index,
        now: Time,
        advance: Time,
        ready: &mut Vec<Index>,
        queue: &mut super::queue::Queue,
    ) {
        self.last = now;
        if advance == Time::ZERO {
            self.next = now;
            ready.push(index);
        } else if !advance.is_finite() {
            self.next = advance;
        } else {
            let next = now + advance;
            if next != self.next {
                self.next = next;
                queue.push(next, index);
            }
        }
    }
}
