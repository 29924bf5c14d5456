//! The fast engine as [`Simulation`](crate::Simulation) drives it.

use super::{Fast, TOP, group};
use crate::engine::clock::Clock;
use crate::engine::executor::{ComponentData, Executor, Place};
use crate::error::Error;
use crate::model::{Behaviour, Changes, OWN, Transition};
use crate::port::{ComponentId, PortMessage, Scope};
use crate::table::{Index, NONE};
use crate::time::Time;

fn place(index: Index) -> Place {
    Place(index.into())
}

impl Executor for Fast {
    fn next_time(&mut self) -> Time {
        self.next_event()
    }

    fn select(&mut self, now: Time) -> Result<(), Error> {
        self.executives.clear();
        self.kept.clear();
        // A driver may have woken components since the last look at the queue.
        if self.ready_needs_check {
            self.check_ready();
        }
        self.agenda.queue.least(|index| self.slots[index as usize].station.next);
        self.choose(now)
    }

    fn collect(&mut self, keep: bool) -> Result<(), Error> {
        #[cfg(feature = "threads")]
        let done = self.collect_on_threads(keep)?;
        #[cfg(not(feature = "threads"))]
        let done = false;
        if !done {
            self.collect_here(keep)?;
        }
        (0..self.executives.len())
            .try_for_each(|position| self.list_outputs(self.executives[position], keep))?;
        self.relay(0)
    }

    fn deliver(&mut self, inputs: Vec<PortMessage<'static>>) -> Result<(), Error> {
        let relayed = self.agenda.post.pending.len();
        let entrance = self.entrance(TOP);
        inputs.into_iter().for_each(|letter| self.agenda.post.forward(entrance, letter));
        self.relay(relayed)
    }

    fn transition(&mut self) -> Result<usize, Error> {
        #[cfg(feature = "threads")]
        if let Some(count) = self.transition_on_threads()? {
            return Ok(count);
        }
        self.guard(Self::make_transitions)
    }

    fn executives(&self) -> Vec<Place> {
        self.executives.iter().copied().map(place).collect()
    }

    fn restructure(&mut self, place: Place) -> Result<Changes, Error> {
        self.execute(place.0 as Index)
    }

    fn acting(&self) -> Vec<(Place, Transition)> {
        let atomics = self.acting_atomics().into_iter();
        let executives = self.executives.iter().map(|&index| (index, self.own_transition(index)));
        atomics.chain(executives).map(|(index, kind)| (place(index), kind)).collect()
    }

    fn inputs(&self, place: Place) -> Vec<PortMessage<'_>> {
        if self.entries[place.0 as usize].group.is_none() {
            return self.agenda.post.posted(place.0 as Index).messages();
        }
        let own = self
            .sorted_mail(place.0 as Index)
            .into_iter()
            .filter(|arrival| arrival.watch.end.member == OWN);
        own.map(|arrival| PortMessage {
            port: arrival.watch.end.port,
            content: self.agenda.post.store.any(arrival.message),
        })
        .collect()
    }

    fn outputs(&self, place: Place) -> Vec<PortMessage<'_>> {
        self.kept.get(&(place.0 as Index)).cloned().unwrap_or_default()
    }

    fn top_outputs(&self) -> Vec<PortMessage<'_>> {
        let mut bags = self.agenda.post.departed.clone();
        self.agenda.post.order(&mut bags);
        self.agenda.post.messages(&bags)
    }

    fn top(&self) -> Place {
        place(TOP)
    }

    fn node(&self, at: Place) -> ComponentData<'_> {
        let (slot, entry) = (&self.slots[at.0 as usize], &self.entries[at.0 as usize]);
        let parent = (entry.parent != NONE).then(|| (place(entry.parent), entry.member));
        let depth = parent.map_or(0, |_| group(&self.entries, entry.parent).depth + 1);
        ComponentData {
            id: entry.id,
            parent,
            depth,
            contents: self.contents(at.0 as Index),
            last: slot.station.last,
            next: slot.station.next,
        }
    }

    fn child(&self, at: Place, member: u32) -> Place {
        place(group(&self.entries, at.0 as Index).children[member as usize])
    }

    fn owner(&self, scope: Scope) -> Option<Place> {
        let (&(found, _), &index) = self.owners.range((scope, ComponentId::UNSET)..).next()?;
        (found == scope).then(|| place(index))
    }

    fn last_id(&self) -> ComponentId {
        self.last_id
    }

    fn new_id(&mut self) -> ComponentId {
        self.last_id.advance()
    }

    fn size(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    fn behaviour_mut(&mut self, place: Place) -> Option<&mut dyn Behaviour> {
        self.slots[place.0 as usize].model.as_deref_mut()
    }

    fn wake(&mut self, place: Place, time: Time) {
        self.slots[place.0 as usize].station.next = time;
        self.enqueue(place.0 as Index, time);
        self.ready_needs_check = true;
    }

    fn sprint(
        &mut self,
        clock: &mut Clock,
        horizon: Time,
        pause_on_output: bool,
    ) -> Result<(), Error> {
        if self.dynamic_models > 0 {
            return Ok(());
        }
        self.make_steps(clock, horizon, pause_on_output)
    }
}

impl Fast {
    pub(super) fn collect_here(&mut self, keep: bool) -> Result<(), Error> {
        if keep {
            (0..self.imminent.len())
                .try_for_each(|position| self.list_outputs(self.imminent[position], true))
        } else {
            self.guard(Self::post_outputs)
        }
    }

    /// In the order in which they make their transitions.
    pub(super) fn acting_atomics(&self) -> Vec<(Index, Transition)> {
        let has_input = |index: Index| self.agenda.post.inboxes[index as usize].count() > 0;
        let mut sorted = self.imminent.clone();
        sorted.sort_unstable();
        let receivers =
            self.agenda.post.receivers.iter().filter(|index| sorted.binary_search(index).is_err());
        let imminent = self
            .imminent
            .iter()
            .rev()
            .map(|&index| (index, Transition::of(true, has_input(index))));
        imminent.chain(receivers.map(|&index| (index, Transition::External))).collect()
    }
}
