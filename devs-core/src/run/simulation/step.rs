//! One step, phase by phase, with all who need to hear of it.

use foldhash::HashSet;

use super::{Phase, Simulation, top};
use crate::engine::{Actor, Component, Place, Port, Rewiring};
use crate::error::Error;
use crate::model::{DriverFactory, Transition};
use crate::port::{ComponentId, Direction, Interface, Message, PortMessage};
use crate::run::driver::{Driver, World};
use crate::run::observer::Event;
use crate::time::Time;

impl Simulation {
    /// Whether an observer or a driver has to hear of each step.
    #[inline]
    pub(super) fn is_watched(&self) -> bool {
        self.observers.any() || self.driver.is_some()
    }

    /// Moves to the next step by `horizon` and collects its outputs, or moves to `horizon`.
    pub(super) fn first_half(&mut self, horizon: Time) -> Result<Option<Time>, Error> {
        let (mut internal, input) = (self.engine.next_time(), self.next_input());
        if let Some(woken) =
            self.drive(|driver, world| driver.advance(world, internal.min(input).min(horizon)))?
        {
            internal = woken;
        }
        let now = internal.min(input);
        if now > horizon.min(Time::MAX) {
            if horizon.is_finite() {
                self.clock.move_to(horizon);
            }
            return Ok(None);
        }
        self.clock.move_to(now);
        self.engine.select(now)?;
        self.list_actors(self.clock.is_suspicious());
        self.watch_for_loop()?;
        self.drive_actors(|driver, world, places| driver.prepare(world, places))?;
        self.engine.collect(self.observers.any())?;
        self.pause_collected(internal == now)?;
        Ok(Some(now))
    }

    /// Reports and records the outputs of a step. With observers, the actors must have been listed.
    #[inline]
    pub(super) fn pause_collected(&mut self, internal: bool) -> Result<(), Error> {
        if self.observers.any() {
            self.report_actors(Direction::Output)?;
        }
        if self.engine.has_top_outputs() {
            self.report_top(Direction::Output, None)?;
            self.record_outputs();
        }
        self.phase = Phase::Collected { internal };
        Ok(())
    }

    /// Delivers input and makes the transitions, if a step has begun.
    #[inline]
    pub(super) fn second_half(&mut self) -> Result<(), Error> {
        if let Phase::Collected { internal } = self.phase { self.deliver(internal) } else { Ok(()) }
    }

    fn deliver(&mut self, internal: bool) -> Result<(), Error> {
        let mut injected = None;
        if self.next_input() == self.clock.now {
            self.take_due_inputs(internal);
            injected = self.observers.any().then(|| self.due_inputs.clone());
        }
        self.engine.deliver(&mut self.due_inputs)?;
        self.list_actors(false);
        self.drive_actors(|driver, world, places| driver.prepare(world, places))?;
        self.finish_step(injected)
    }

    /// Makes the transitions, once all input has arrived and the actors are listed.
    pub(super) fn finish_step(&mut self, injected: Option<Vec<PortMessage>>) -> Result<(), Error> {
        self.phase = Phase::BetweenSteps;
        if let Some(injected) = injected {
            self.report_top(Direction::Input, Some(injected))?;
        }
        if self.observers.any() {
            self.report_actors(Direction::Input)?;
        }

        self.clock.count(self.engine.transition()?);
        if self.observers.any() {
            for position in 0..self.actors.len() {
                if self.actors[position].is_atomic {
                    self.report_transition(position)?;
                }
            }
        }
        let mut needed_driver = None;
        if let Some(first) = self.engine.next_executive() {
            needed_driver = self.restructure_all(first)?;
        }
        self.drive_actors(|driver, world, places| driver.stepped(world, places))?;
        if needed_driver.is_some() {
            self.need_driver(needed_driver)?;
        }
        if self.observers.any() {
            self.observers
                .tell(self.clock.now, &Event::StepEnd { top: top(&*self.engine, &self.name) })?;
        }
        Ok(())
    }

    /// Lists the components known to act. The list is left empty if nobody needs it.
    #[inline]
    pub(super) fn list_actors(&mut self, needed: bool) {
        self.actors.clear();
        if needed || self.is_watched() {
            self.engine.acting(&mut self.actors);
        }
    }

    /// Calls the driver, if there is one, with the places of the actors.
    #[inline]
    fn drive_actors(
        &mut self,
        call: impl FnOnce(&mut dyn Driver, &mut World, &[Place]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.driver.is_none() {
            return Ok(());
        }
        let mut places = std::mem::take(&mut self.places);
        places.clear();
        places.extend(self.actors.iter().map(|actor| actor.place));
        self.drive(|driver, world| call(driver, world, &places))?;
        self.places = places;
        Ok(())
    }

    #[inline]
    fn watch_for_loop(&mut self) -> Result<(), Error> {
        if !self.clock.is_suspicious() {
            self.clock.acquit();
            return Ok(());
        }
        let top = top(&*self.engine, &self.name);
        self.clock
            .watch(self.actors.iter().map(|actor| (actor.id, move || top.at(actor.place).path())))
    }

    /// Makes the transitions of the dynamic models, and strikes from the actors those that they take
    /// out. Returns the driver that a new component needs.
    #[inline(never)]
    fn restructure_all(&mut self, first: Place) -> Result<Option<DriverFactory>, Error> {
        let (mut next, mut needed_driver, mut returned) = (Some(first), None, HashSet::default());
        while let Some(place) = next {
            needed_driver = needed_driver.or(self.restructure(place, &mut returned)?);
            self.clock.count_transitions(1);
            next = self.engine.next_executive();
        }
        self.actors.retain(|actor| {
            self.engine.id(actor.place) == actor.id && !returned.contains(&actor.id)
        });
        Ok(needed_driver)
    }

    /// Makes one such transition. For a driver, it notes the ids inside components that are attached.
    fn restructure(
        &mut self,
        place: Place,
        returned: &mut HashSet<ComponentId>,
    ) -> Result<Option<DriverFactory>, Error> {
        let last_old_id = self.engine.last_id();
        let changes = self.engine.restructure(place)?;
        if !self.is_watched() {
            return Ok(changes.driver);
        }
        let id = self.engine.id(place);
        if let Ok(position) = self.actors.binary_search_by_key(&id, |actor| actor.id) {
            self.report_transition(position)?;
        }
        if !changes.any {
            return Ok(None);
        }
        let (component, rewiring) =
            (top(&*self.engine, &self.name).at(place), Rewiring(&changes.log));
        let added: Vec<_> = changes.added.iter().map(|&member| component.member(member)).collect();
        self.observers.tell(
            self.clock.now,
            &Event::Restructured { component, added: &added, removed: &changes.removed, rewiring },
        )?;
        if self.driver.is_some() {
            let attached = added.iter().filter(|it| it.id() <= last_old_id);
            returned.extend(attached.flat_map(|it| it.descendants()).map(|it| it.id()));
            let added: Vec<_> = added.iter().map(|component| component.place).collect();
            self.drive(|driver, world| {
                driver.restructured(world, place, &added, &changes.removed)
            })?;
            self.drive(|driver, world| driver.rewired(world, place, rewiring))?;
        }
        Ok(changes.driver)
    }

    #[inline(always)]
    fn report_transition(&mut self, position: usize) -> Result<(), Error> {
        let (Actor { place, kind, last, .. }, now) = (self.actors[position], self.clock.now);
        let component = Component { engine: &*self.engine, top_name: &self.name, place };
        self.observers.tell(
            now,
            &Event::Transition { component, kind, elapsed: last.saturating_elapsed(now) },
        )
    }

    /// Reports what the actors inside the top model send or receive.
    #[inline(always)]
    fn report_actors(&mut self, direction: Direction) -> Result<(), Error> {
        let (top, now) = (top(&*self.engine, &self.name), self.clock.now);
        for actor in &self.actors {
            let silent = if direction == Direction::Input {
                Transition::Internal
            } else {
                Transition::External
            };
            if actor.kind != silent && actor.place != top.place {
                let component = top.at(actor.place);
                self.engine.visit_messages(
                    actor.place,
                    direction,
                    &mut |interface, port, message| {
                        self.observers
                            .tell(now, &event(component, interface, direction, port, message))
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Reports what is injected into the top model, or else what it sends.
    #[inline(never)]
    fn report_top(
        &mut self,
        direction: Direction,
        injected: Option<Vec<PortMessage>>,
    ) -> Result<(), Error> {
        if !self.observers.any() {
            return Ok(());
        }
        injected.unwrap_or_else(|| self.engine.top_outputs()).iter().try_for_each(|it| {
            let top = top(&*self.engine, &self.name);
            let event = event(top, top.contents().interface, direction, it.port, &*it.content);
            self.observers.tell(self.clock.now, &event)
        })
    }
}

#[inline]
fn event<'a>(
    component: Component<'a>,
    interface: &'a Interface,
    direction: Direction,
    port: u32,
    message: &'a dyn Message,
) -> Event<'a> {
    let port = Port::new(interface, direction, port);
    match direction {
        Direction::Input => Event::Input { component, port, message },
        Direction::Output => Event::Output { component, port, message },
    }
}
