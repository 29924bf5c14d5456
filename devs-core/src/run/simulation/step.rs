//! One step, phase by phase, with all who need to hear of it.

use foldhash::HashSet;

use super::{Phase, Simulation, top};
use crate::engine::{ComponentKind, Place, Rewiring};
use crate::error::Error;
use crate::model::{Changes, Transition};
use crate::port::{ComponentId, Direction, PortMessage};
use crate::run::observer::Event;
use crate::time::Time;

/// A component that acts in the current step.
#[derive(Clone, Copy)]
struct Actor {
    id: ComponentId,
    place: Place,
    kind: Transition,
    elapsed: Time,
}

fn places(actors: &[Actor]) -> Vec<Place> {
    actors.iter().map(|actor| actor.place).collect()
}

impl Simulation {
    /// Moves to the next step by `horizon` and collects its outputs, or moves to `horizon`.
    pub(super) fn first_half(&mut self, horizon: Time) -> Result<Option<Time>, Error> {
        let mut internal = self.engine.next_time();
        let limit = internal.min(self.next_input()).min(horizon);
        if let Some(woken) = self.drive(|driver, world| driver.advance(world, limit))? {
            internal = woken;
        }
        let now = internal.min(self.next_input());
        if now > horizon.min(Time::MAX) {
            if horizon.is_finite() {
                self.clock.move_to(horizon);
            }
            return Ok(None);
        }
        self.clock.move_to(now);
        self.engine.select(now)?;
        let imminent = self.actors(self.clock.is_suspicious());
        self.watch_for_loop(&imminent)?;
        self.drive(|driver, world| driver.prepare(world, &places(&imminent)))?;
        self.engine.collect(self.observers.any())?;
        self.report_messages(Direction::Output, &imminent, None)?;
        self.record_outputs();
        self.phase = Phase::Collected { internal: internal == now };
        Ok(Some(now))
    }

    /// Delivers input and makes the transitions, if a step has begun.
    pub(super) fn second_half(&mut self) -> Result<(), Error> {
        let Phase::Collected { internal } = self.phase else { return Ok(()) };
        self.phase = Phase::BetweenSteps;
        let inputs = self.due_inputs(internal);
        let injected = if self.observers.any() { inputs.clone() } else { Vec::new() };
        self.engine.deliver(inputs)?;
        let mut actors = self.actors(false);
        self.drive(|driver, world| driver.prepare(world, &places(&actors)))?;
        self.report_messages(Direction::Input, &actors, Some(injected))?;

        let transitions = self.engine.transition()?;
        let executives = self.engine.executives_in_order();
        let transitions = transitions + executives.len();
        for actor in &actors {
            if self.top().at(actor.place).kind() == ComponentKind::Atomic {
                self.report_transition(actor)?;
            }
        }
        let mut needed_driver = None;
        for place in executives {
            let changes = self.restructure(place, &mut actors)?;
            needed_driver = needed_driver.or(changes.driver);
        }
        self.drive(|driver, world| driver.stepped(world, &places(&actors)))?;
        self.need_driver(needed_driver)?;
        if self.observers.any() {
            self.observers
                .tell(self.clock.now, &Event::StepEnd { top: top(&*self.engine, &self.name) })?;
        }
        self.clock.count(transitions);
        Ok(())
    }

    /// The components known to act, by rising id. The list is left empty if nobody needs it.
    #[inline]
    fn actors(&self, needed: bool) -> Vec<Actor> {
        if !needed && !self.observers.any() && self.driver.is_none() {
            return Vec::new();
        }
        let actor = |(place, kind)| {
            let node = self.engine.node(place);
            Actor {
                id: node.id,
                place,
                kind,
                elapsed: node.last.saturating_elapsed(self.clock.now),
            }
        };
        let mut actors: Vec<_> = self.engine.acting().into_iter().map(actor).collect();
        actors.sort_unstable_by_key(|actor| actor.id);
        actors
    }

    fn watch_for_loop(&mut self, imminent: &[Actor]) -> Result<(), Error> {
        if !self.clock.is_suspicious() {
            self.clock.acquit();
            return Ok(());
        }
        let top = top(&*self.engine, &self.name);
        self.clock
            .watch(imminent.iter().map(|actor| (actor.id, move || top.at(actor.place).path())))
    }

    /// Makes a dynamic model's transition, and strikes from `actors` those that it removes.
    fn restructure(&mut self, place: Place, actors: &mut Vec<Actor>) -> Result<Changes, Error> {
        let inside =
            if self.driver.is_some() { self.actors_inside(place, actors) } else { Vec::new() };
        let changes = self.engine.restructure(place)?;
        let id = self.engine.node(place).id;
        if let Ok(position) = actors.binary_search_by_key(&id, |actor| actor.id) {
            self.report_transition(&actors[position])?;
        }
        if !changes.any || !self.observers.any() && self.driver.is_none() {
            return Ok(changes);
        }
        if !inside.is_empty() {
            let removed: HashSet<_> =
                changes.removed.iter().map(|departure| departure.id).collect();
            let gone: HashSet<_> = inside
                .iter()
                .filter(|(_, child)| removed.contains(child))
                .map(|(id, _)| *id)
                .collect();
            actors.retain(|actor| !gone.contains(&actor.id));
        }
        let component = top(&*self.engine, &self.name).at(place);
        let rewiring = Rewiring(&changes.log);
        let added: Vec<_> = changes.added.iter().map(|&member| component.member(member)).collect();
        self.observers.tell(
            self.clock.now,
            &Event::Restructured { component, added: &added, removed: &changes.removed, rewiring },
        )?;
        let added: Vec<_> = added.iter().map(|component| component.place).collect();
        self.drive(|driver, world| driver.restructured(world, place, &added, &changes.removed))?;
        self.drive(|driver, world| driver.rewired(world, place, rewiring))?;
        Ok(changes)
    }

    /// The actors inside a coupled model, each with the component of that model which holds it.
    fn actors_inside(&self, model: Place, actors: &[Actor]) -> Vec<(ComponentId, ComponentId)> {
        let holder = |actor: &Actor| {
            let mut outward =
                std::iter::successors(Some(self.top().at(actor.place)), |inner| inner.parent());
            let holder = outward
                .find(|outer| outer.node().parent.is_some_and(|(parent, _)| parent == model))?;
            Some((actor.id, holder.id()))
        };
        actors.iter().filter_map(holder).collect()
    }

    fn report_transition(
        &mut self,
        &Actor { place, kind, elapsed, .. }: &Actor,
    ) -> Result<(), Error> {
        let component = top(&*self.engine, &self.name).at(place);
        self.observers.tell(self.clock.now, &Event::Transition { component, kind, elapsed })
    }

    /// Reports what the actors send or receive, and what crosses the top model's boundary.
    #[inline]
    fn report_messages(
        &mut self,
        direction: Direction,
        actors: &[Actor],
        injected: Option<Vec<PortMessage>>,
    ) -> Result<(), Error> {
        if !self.observers.any() {
            return Ok(());
        }
        let (engine, now) = (&*self.engine, self.clock.now);
        let top = top(engine, &self.name);
        let mut report = |place: Place, bag: Vec<PortMessage>| {
            let component = top.at(place);
            bag.iter().try_for_each(|letter| {
                let (port, message) = (component.port(direction, letter.port), &*letter.content);
                let event = match direction {
                    Direction::Input => Event::Input { component, port, message },
                    Direction::Output => Event::Output { component, port, message },
                };
                self.observers.tell(now, &event)
            })
        };
        let mut inner = actors.iter().map(|actor| actor.place).filter(|&place| place != top.place);
        match injected {
            Some(injected) => {
                report(top.place, injected)?;
                inner.try_for_each(|place| report(place, engine.inputs(place)))
            }
            None => {
                inner.try_for_each(|place| report(place, engine.outputs(place)))?;
                report(top.place, engine.top_outputs())
            }
        }
    }
}
