//! The fast engine as [`Simulation`](crate::Simulation) drives it.

use std::cmp::Reverse;

use super::{Fast, TOP};
use crate::engine::clock::Clock;
use crate::engine::executor::{Actor, Executor, Goal, Halt, MessageVisitor, Place};
use crate::error::Error;
use crate::mail::InboxRef;
use crate::model::{Behaviour, Changes, OWN, PartRef, Transition};
use crate::port::{ComponentId, Direction, PortMessage, Scope};
use crate::table::{Index, NONE};
use crate::time::{PastTime, Time};

fn place(index: Index) -> Place {
    Place(index.into())
}

impl Executor for Fast {
    fn next_time(&mut self) -> Time {
        self.next_event()
    }

    fn select(&mut self, now: Time) -> Result<(), Error> {
        // A driver may have woken components since the last look at the queue.
        if self.ready_needs_check {
            self.check_ready();
            self.agenda.queue.least(|index| self.agenda.post.live[index as usize].next.get());
        }
        self.choose(now)
    }

    fn collect(&mut self, keep: bool) -> Result<(), Error> {
        self.agenda.post.start_log(keep);
        #[cfg(feature = "threads")]
        let done = self.collect_on_threads()?;
        #[cfg(not(feature = "threads"))]
        let done = false;
        if !done {
            self.guard(Self::post_outputs)?;
        }
        self.finish_collecting()
    }

    fn deliver(&mut self, inputs: &mut Vec<PortMessage<'static>>) -> Result<(), Error> {
        if inputs.is_empty() { Ok(()) } else { self.inject(inputs) }
    }

    fn transition(&mut self) -> Result<usize, Error> {
        if self.executives.len() > 1 {
            let tree = &self.tree;
            self.executives.sort_unstable_by_key(|&host| {
                (tree.coupled(host).depth, Reverse(tree.rows[host as usize].id))
            });
        }
        #[cfg(feature = "threads")]
        if let Some(count) = self.transition_on_threads()? {
            return Ok(count);
        }
        self.guard(Self::make_transitions)
    }

    fn next_executive(&mut self) -> Option<Place> {
        self.executives.pop().map(place)
    }

    fn restructure(&mut self, place: Place) -> Result<Changes, Error> {
        self.execute(place.0 as Index)
    }

    fn acting(&mut self, actors: &mut Vec<Actor>) {
        for &host in &self.executives {
            actors.push(Actor { is_atomic: false, ..self.actor(host, self.own_transition(host)) });
        }
        self.list_atomics(actors);
    }

    fn visit_messages(
        &self,
        place: Place,
        direction: Direction,
        visit: &mut MessageVisitor,
    ) -> Result<(), Error> {
        let (index, post) = (place.0 as Index, &self.agenda.post);
        let row = &self.rows[index as usize];
        let (interface, outlets) = (&**self.interface(index), &row.outlets);
        let mut visit = |port, message| visit(interface, port, post.store.any(message));
        if direction == Direction::Output {
            let sent = &post.log[post.log.partition_point(|it| it.0 < *outlets)..];
            let mut own = sent.iter().take_while(|it| it.0 - outlets < interface.outputs);
            own.try_for_each(|&(outlet, _, message)| visit(outlet - outlets, message))
        } else if row.is_atomic() {
            self.input(index)
                .ordered()
                .iter()
                .try_for_each(|it| visit(it.get().spot.port(), it.get().message))
        } else {
            let mut own =
                self.sorted_mail(index).into_iter().filter(|it| it.watch.end.member == OWN);
            own.try_for_each(|it| visit(it.watch.end.port, it.message))
        }
    }

    fn has_top_outputs(&self) -> bool {
        !self.agenda.post.departed.is_empty()
    }

    fn top_outputs(&self) -> Vec<PortMessage<'_>> {
        let post = &self.agenda.post;
        let mut bags = post.departed.clone();
        post.order(&mut bags);
        bags.into_iter().map(|delivery| post.message(delivery)).collect()
    }

    fn top(&self) -> Place {
        place(TOP)
    }

    fn id(&self, place: Place) -> ComponentId {
        self.tree.rows[place.0 as usize].id
    }

    fn parent(&self, at: Place) -> Option<(Place, u32)> {
        let row = &self.tree.rows[at.0 as usize];
        (row.parent != NONE).then(|| (place(row.parent), row.member))
    }

    fn contents(&self, place: Place) -> PartRef<'_> {
        self.part(place.0 as Index)
    }

    fn times(&self, place: Place) -> (PastTime, Time) {
        let times = &self.agenda.post.live[place.0 as usize];
        (times.last.get(), times.next.get())
    }

    fn child(&self, at: Place, member: u32) -> Place {
        place(self.tree.coupled(at.0 as Index).children.at(member))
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
        self.rows.len() - self.vacant.len()
    }

    fn behaviour_mut(&mut self, place: Place) -> Option<&mut dyn Behaviour> {
        let row = &self.rows[place.0 as usize];
        match self.columns.rows.get_mut(row.column as usize) {
            Some(column) => Some(column.models.get_mut(row.slot)),
            None => self.tree.executive_mut(place.0 as Index),
        }
    }

    fn wake(&mut self, place: Place, time: Time) {
        self.agenda.post.live[place.0 as usize].next.set(time);
        self.enqueue(place.0 as Index, time);
        self.ready_needs_check = true;
    }

    fn sprint(&mut self, clock: &mut Clock, goal: &Goal) -> Result<Halt, Error> {
        self.make_steps(clock, goal)
    }
}

impl Fast {
    #[inline]
    pub(super) fn input(&self, index: Index) -> InboxRef<'_> {
        self.agenda.post.read(index, self.agenda.post.inbox(index))
    }

    #[inline]
    fn actor(&self, index: Index, kind: Transition) -> Actor {
        let (id, last) =
            (self.tree.rows[index as usize].id, self.agenda.post.live[index as usize].last.get());
        Actor { id, place: place(index), is_atomic: true, kind, last }
    }

    /// Adds the atomic components that act to a list, and sorts it by id. Their input can then be read.
    #[inline(always)]
    pub(super) fn list_atomics(&mut self, actors: &mut Vec<Actor>) {
        self.agenda.post.make_any_bag();
        for &index in &self.imminent {
            actors.push(self.actor(index, Transition::of(true, self.input(index).len() > 0)));
        }
        for &index in self.agenda.post.receivers.iter() {
            actors.push(self.actor(index, Transition::External));
        }
        actors.sort_unstable_by_key(|actor| actor.id);
    }
}
