//! What property tests need of a run.

use std::fmt::Debug;

use crate::engine::{Component, Disorder, Port, Resultant};
use crate::error::Error;
use crate::port::{Direction, Message, foreign_port};
use crate::run::Simulation;
use crate::time::Time;

/// A component's inputs by rising index, also those that a dynamic model lacks at present.
pub fn declared_inputs(component: Component<'_>) -> impl Iterator<Item = Port<'_>> {
    let inputs = 0..super::interface_of(component).inputs;
    inputs.map(move |port| component.port(Direction::Input, port))
}

/// [`Simulation::inject`] for the input with this [index](crate::Port::index).
pub fn inject_by_index<T: Message>(
    simulation: &mut Simulation,
    time: Time,
    index: usize,
    message: T,
) -> Result<(), Error> {
    let top = simulation.top();
    let exists = |&port: &u32| port < super::interface_of(top).inputs;
    let port = u32::try_from(index).ok().filter(exists);
    let port = port.filter(|&port| top.port(Direction::Input, port).carries::<T>());
    simulation.schedule(time, |_| port.ok_or_else(foreign_port), message)
}

/// Makes a run on the abstract simulator depart from the documented order from now on.
pub fn disturb(simulation: &mut Simulation, disorder: Disorder) -> Result<(), Error> {
    simulation.disturb(disorder)
}

/// Visits each component with a state inside a resultant, in the order of
/// [`Component::descendants`](crate::Component::descendants). The visitor gets its path, its state,
/// its elapsed time and the rest of its time advance.
pub fn total_states<M>(
    resultant: &Resultant<M>,
    mut visit: impl FnMut(&str, &dyn Debug, Time, Time),
) {
    let (name, top) = resultant.contents();
    let mut waiting = vec![(name.to_owned(), top)];
    while let Some((path, part)) = waiting.pop() {
        let contents = part.contents();
        if let Some(model) = contents.behaviour {
            visit(&path, model.state(), part.timer.elapsed, part.timer.remaining);
        }
        let Some(wiring) = contents.wiring else { continue };
        let mut children: Vec<_> = part.children().collect();
        children.sort_by_key(|&(member, _)| std::cmp::Reverse(wiring.serial(member)));
        let named = |(member, child)| (format!("{path}/{}", wiring.name(member)), child);
        waiting.extend(children.into_iter().map(named));
    }
}
