//! What the edits of one transition did to a dynamic model's couplings.

use std::fmt;

use super::component::{Component, Coupling, Port};
use crate::model::{EditLog, End, Wiring};
use crate::port::{ComponentId, Direction, Message};

/// The net effect of a transition's edits. Reading it costs in proportion to those alone.
///
/// A coupling that a component takes over from one that it replaces counts as cut and as made.
/// Each method takes the model that was edited.
#[derive(Clone, Copy)]
pub struct Rewiring<'a>(pub(crate) &'a EditLog);

/// A coupling that is gone, perhaps with the components at its ends.
pub struct CutCoupling<'a> {
    /// Its [order](crate::seam::order_of).
    pub order: u64,
    /// Where it started.
    pub from: (ComponentId, Port<'a>),
    /// Where it ended.
    pub to: (ComponentId, Port<'a>),
}

fn wiring(model: Component<'_>) -> &Wiring {
    model.wiring().expect("only a dynamic model is edited")
}

impl<'a> Rewiring<'a> {
    /// The couplings that there were before and are gone, by rising order.
    pub fn cut(self, model: Component<'a>) -> impl Iterator<Item = CutCoupling<'a>> {
        let former = self.0.former_members();
        self.0.cut(wiring(model)).into_iter().map(move |(order, link)| {
            let end = |End { member, port }, direction| match former.get(&member) {
                Some(&(id, interface)) => (id, Port::new(interface, direction, port)),
                None => (model.member(member).id(), model.member(member).port(direction, port)),
            };
            let [from, to] = link.directions();
            CutCoupling { order, from: end(link.from, from), to: end(link.to, to) }
        })
    }

    /// The couplings that are new and still there, by rising order. It includes those to a port
    /// that a dynamic component lacks at present.
    pub fn made<'m>(self, model: Component<'m>) -> impl Iterator<Item = Coupling<'m>> + use<'m> {
        self.0.made(wiring(model)).map(move |link| model.coupling(link))
    }

    /// Whether the model has begun or ceased to observe an output of type `T` of a component that it still has.
    pub fn observes_anew<T: Message>(self, model: Component<'_>) -> bool {
        self.0.toggled_watches(wiring(model)).into_iter().any(|watch| {
            watch.direction == Direction::Output
                && model
                    .member(watch.end.member)
                    .port(watch.direction, watch.end.port)
                    .carries::<T>()
        })
    }

    /// Whether the model has added or removed a port of its own.
    pub fn switches_ports(self) -> bool {
        self.0.switches_ports()
    }
}

impl fmt::Debug for Rewiring<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rewiring").finish_non_exhaustive()
    }
}
