//! What the other crates of the toolkit build on. Modellers need none of it.
//!
//! It is exempt from the promise of compatibility, which is why those crates require exactly this
//! version of `devs-core`.
//!
//! - A new kind of model is a trait, a wrapper that implements [`Behaviour`], and a [`Lift`] that
//!   turns the model into a [`Part`].
//! - A dynamic coupled model gets an [`Editor`], and sends components away in a [`Transit`].
//! - What happens between steps is the work of a [`Driver`], which sees the run as a [`World`].
//! - A checkpoint is made and restored through [`snapshot`].

mod checking;

pub use checking::{declared_inputs, disturb, inject_by_index, total_states};

pub use crate::atomic::AtomicKind;
pub use crate::behaviour::{Behaviour, State};
pub use crate::coupled::CoupledKind;
pub use crate::driver::{Driver, DriverFactory, World, behaviour_of, call, function_of, place_of};
pub use crate::editor::{Editor, Transit};
pub use crate::engine::Place;
pub use crate::inputs::RawInputs;
pub use crate::interface::{Declaration, Elements, Interface};
pub use crate::model::{HasComponents, Lift};
pub use crate::network::NetworkKind;
pub use crate::outputs::RawOutputs;
pub use crate::part::Part;
pub use crate::port::{CloneProbe, NotClone};
pub use crate::textbook::disorder::Disorder;

/// Takes a run apart as plain data, and puts it together again.
pub mod snapshot {
    pub use crate::atomic::erase as atomic_behaviour;
    pub use crate::handle::Scope;
    pub use crate::simulation::{Fresh, Progress, Snapshot};
    pub use crate::snapshot::{
        Edits, End, Founder, Function, Layout, Origin, Piece, PortGroup, References, Seat, View,
        declared_ports, interface, port_groups,
    };
}

use crate::{
    Component, ComponentOutput, Direction, Error, Message, Options, OwnPort, Port, Simulation,
};

/// Makes a run use this driver in place of the one that its models ask for.
pub fn with_driver(
    options: Options,
    make: impl Fn() -> Box<dyn Driver> + Send + Sync + 'static,
) -> Options {
    options.with_driver(std::sync::Arc::new(make))
}

/// The driver of a run, if it has one.
pub fn driver_of(simulation: &Simulation) -> Option<&dyn Driver> {
    simulation.driver()
}

/// The [index](Port::index) of one of a model's own ports.
pub fn port_index<M>(interface: &Interface, port: impl OwnPort<M>) -> Result<usize, Error> {
    interface.resolve(port.address().key).map(|(_, number)| number as usize)
}

/// The ports of a running component.
pub fn interface_of(component: Component<'_>) -> &std::sync::Arc<Interface> {
    component.node().pieces.interface
}

/// The components' outputs of type `T` that a dynamic model observes.
pub fn observed_outputs<T: Message>(
    model: Component<'_>,
) -> impl Iterator<Item = (ComponentOutput<T>, Component<'_>, Port<'_>)> {
    model.wiring().into_iter().flat_map(move |wiring| {
        let watches = wiring.editable.iter().flat_map(|editable| &editable.observed);
        watches.filter(|watch| watch.direction == Direction::Output).filter_map(move |watch| {
            let component = model.member(watch.end.member);
            let port = component.port(Direction::Output, watch.end.port);
            let source = ComponentOutput::new(wiring.key(watch.end.member), port.key);
            port.carries::<T>().then_some((source, component, port))
        })
    })
}
