//! What a coordinator knows of a child.

use super::{Coordinator, Simulator};
use crate::error::Error;
use crate::model::{Formalism, Part, PartRef, Transition};
use crate::port::{ComponentId, PortMessage};
use crate::time::Time;

/// A node of the abstract simulator's tree. Both kinds answer the same messages.
#[derive(Debug)]
pub enum Processor {
    /// For an atomic model.
    Simulator(Box<Simulator>),
    /// For a coupled model.
    Coordinator(Box<Coordinator>),
}

impl Processor {
    pub(super) fn init(part: Part, t: Time) -> Self {
        let (id, timer) = (part.id, part.timer);
        let (interface, model, inside) = part.into_contents();
        match (model.map(|model| Simulator::init(id, interface, model, timer, t)), inside) {
            (executive, Some((wiring, parts))) => {
                Self::Coordinator(Box::new(Coordinator::init(id, wiring, parts, executive, t)))
            }
            (simulator, None) => {
                Self::Simulator(Box::new(simulator.expect("an atomic part has a model")))
            }
        }
    }

    /// tn: the time of the next internal event.
    #[doc(alias = "tn")]
    pub fn next_time(&self) -> Time {
        match self {
            Self::Simulator(simulator) => simulator.next_time(),
            Self::Coordinator(coordinator) => coordinator.next_time(),
        }
    }

    pub(super) fn select(&mut self, t: Time, formalism: Formalism) -> Result<(), Error> {
        match self {
            Self::Simulator(simulator) => simulator.imminent = true,
            Self::Coordinator(coordinator) => coordinator.select(t, formalism)?,
        }
        Ok(())
    }

    pub(super) fn collect(&mut self, t: Time) -> Result<Vec<PortMessage<'static>>, Error> {
        match self {
            Self::Simulator(simulator) => Ok(simulator.collect(t)?.messages),
            Self::Coordinator(coordinator) => coordinator.collect(t),
        }
    }

    pub(super) fn deliver(&mut self, x: Vec<PortMessage<'static>>) -> Result<(), Error> {
        match self {
            Self::Simulator(simulator) => simulator.input = x,
            Self::Coordinator(coordinator) => coordinator.deliver(&x)?,
        }
        Ok(())
    }

    pub(super) fn transition(&mut self, t: Time) -> Result<(), Error> {
        match self {
            Self::Simulator(simulator) => simulator.transition(t),
            Self::Coordinator(coordinator) => coordinator.transition(t),
        }
    }

    /// Lists the components, here and below, that have a transition to make.
    pub(super) fn list_acting(&self, list: &mut Vec<(ComponentId, Transition)>) {
        match self {
            Self::Simulator(simulator) if simulator.imminent || !simulator.input.is_empty() => {
                list.push((
                    simulator.id,
                    Transition::of(simulator.imminent, !simulator.input.is_empty()),
                ));
            }
            Self::Simulator(_) => {}
            Self::Coordinator(coordinator) => {
                list.extend(coordinator.own_transition().map(|kind| (coordinator.id, kind)));
                coordinator
                    .active
                    .iter()
                    .for_each(|d| coordinator.children.processors[d].list_acting(list));
            }
        }
    }

    /// Sends a message down a path of members.
    pub(super) fn tell<R>(
        &mut self,
        path: &[u32],
        message: impl FnOnce(&mut Self) -> Result<R, Error>,
    ) -> Result<R, Error> {
        match (path.split_first(), self) {
            (Some((&d, rest)), Self::Coordinator(coordinator)) => {
                coordinator.tell(d, |child| child.tell(rest, message))
            }
            (_, processor) => message(processor),
        }
    }

    pub(super) fn id(&self) -> ComponentId {
        match self {
            Self::Simulator(simulator) => simulator.id,
            Self::Coordinator(coordinator) => coordinator.id,
        }
    }

    pub(super) fn simulator(&self) -> Option<&Simulator> {
        match self {
            Self::Simulator(simulator) => Some(simulator),
            Self::Coordinator(coordinator) => coordinator.executive.as_ref(),
        }
    }

    pub(super) fn simulator_mut(&mut self) -> Option<&mut Simulator> {
        match self {
            Self::Simulator(simulator) => Some(simulator),
            Self::Coordinator(coordinator) => coordinator.executive.as_mut(),
        }
    }

    pub(super) fn member(&self, d: u32) -> &Self {
        match self {
            Self::Simulator(_) => self,
            Self::Coordinator(coordinator) => &coordinator.children.processors[&d],
        }
    }

    pub(super) fn member_mut(&mut self, d: u32) -> &mut Self {
        match self {
            Self::Simulator(_) => self,
            Self::Coordinator(coordinator) => {
                coordinator.children.processors.get_mut(&d).expect("paths name only members")
            }
        }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = (u32, &Self)> {
        self.contents()
            .wiring
            .into_iter()
            .flat_map(|wiring| wiring.members())
            .map(|d| (d, self.member(d)))
    }

    pub(super) fn contents(&self) -> PartRef<'_> {
        let behaviour = self.simulator().map(|simulator| &*simulator.model);
        match self {
            Self::Simulator(simulator) => {
                PartRef { interface: &simulator.interface, behaviour, wiring: None }
            }
            Self::Coordinator(coordinator) => PartRef {
                interface: &coordinator.wiring.interface,
                behaviour,
                wiring: Some(&coordinator.wiring),
            },
        }
    }

    pub(super) fn into_part(self, t: Time) -> Part {
        match self {
            Self::Simulator(simulator) => simulator.into_part(t),
            Self::Coordinator(coordinator) => coordinator.into_part(t),
        }
    }
}
