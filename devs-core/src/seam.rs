//! What the other crates of the toolkit build on. Modellers need none of it.
//!
//! It is exempt from the promise of compatibility, which is why those crates require exactly this
//! version of `devs-core`. It may use every layer.
//!
//! - A new kind of model is a trait, a wrapper that implements [`Behaviour`], and a [`Lift`] that
//!   turns the model into a [`Part`].
//! - A dynamic coupled model gets an [`Editor`], and sends components away in a [`Transit`].
//! - What happens between steps is the work of a [`Driver`], which sees the run as a [`World`].
//! - A checkpoint is made and restored through [`snapshot`].

mod checking;
mod partition;

pub use checking::{declared_inputs, disturb, inject_by_index, total_states};
pub use partition::{
    foreign_handle, new_id, port_address, run_events_until, share_instant, steps_at_now,
};

pub use crate::engine::{CutCoupling, Disorder, Place, Rewiring};
pub use crate::mail::{RawInputs, RawOutputs};
pub use crate::model::{
    AnyDriver, AtomicKind, Behaviour, CoupledKind, DriverFactory, Editor, Exhibit, Figures,
    HasComponents, Lift, NetworkKind, Part, Picture, State, Transit,
};
pub use crate::model::{
    Audit, Audited, Outline, OutlinedComponent, OutlinedCoupling, OutlinedPort,
};
pub use crate::port::{
    CloneProbe, Declaration, Elements, Interface, NotClone, fixed_numbers, has_one_input,
};
pub use crate::run::{Driver, World, behaviour_of, call, function_of, place_of};
pub use crate::table::fetch;
pub use crate::time::BufferedTimes;

/// Takes a run apart as plain data, and puts it together again.
pub mod snapshot {
    pub use crate::model::{
        Function, FunctionSite, InitialModel, Origin, erase as atomic_behaviour,
    };
    pub use crate::port::{Scope, ScopeTable};
    pub use crate::run::{Fresh, Progress, Snapshot};
    pub use crate::snapshot::{
        Edits, Layout, LayoutEnd, PartData, PartView, PortGroup, References, declared_ports,
        interface, port_groups,
    };
}

use crate::engine::{Component, Coupling, Port};
use crate::error::Error;
use crate::port::{ComponentOutput, Direction, Message, OwnPort};
use crate::run::{Options, Simulation};

/// Makes a run use this driver in place of the one that its models ask for.
pub fn with_driver(
    options: Options,
    make: impl Fn() -> Box<dyn Driver> + Send + Sync + 'static,
) -> Options {
    options.with_driver(std::sync::Arc::new(make))
}

/// Passes on an error from [`call`] inside a model's own function, with the name of the part of
/// that model in which it arose.
pub fn raise_within(error: Error, part: &str) -> ! {
    crate::error::raise(error.within(part))
}

/// The driver of a run, if it has one.
pub fn driver_of(simulation: &Simulation) -> Option<&dyn Driver> {
    simulation.driver()
}

/// The [index](Port::index) of one of a model's own ports.
#[inline]
pub fn port_index<M>(interface: &Interface, port: impl OwnPort<M>) -> Result<usize, Error> {
    interface.resolve(port.address().key).map(|(_, number)| number as usize)
}

/// The ports of a running component.
pub fn interface_of(component: Component<'_>) -> &std::sync::Arc<Interface> {
    component.contents().interface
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
            let source = ComponentOutput::new(wiring.key(watch.end.member), port.key());
            port.carries::<T>().then_some((source, component, port))
        })
    })
}

/// A number that no other coupling of its model has, and that rises in the order of making.
pub fn order_of(coupling: &Coupling<'_>) -> u64 {
    coupling.order
}

/// Like [`Component::couplings`], with those to a port that a dynamic component lacks at present.
pub fn all_couplings(model: Component<'_>) -> impl Iterator<Item = Coupling<'_>> {
    model.all_couplings()
}

/// Whether both its ports exist at present, so that [`Component::couplings`] lists it.
pub fn has_both_ports(coupling: &Coupling<'_>) -> bool {
    coupling.has_both_ports()
}

/// What an atomic component shows a trace beyond its state.
pub fn exhibit_of(component: Component<'_>) -> Option<Exhibit<'_>> {
    behaviour_of(component)?.exhibit()
}

/// A running component and all inside it, in the order of [`Component::descendants`].
pub fn outline_of(component: Component<'_>) -> Outline<'_> {
    crate::model::outline(component, |component| {
        let members = component.wiring().map(|wiring| wiring.members_in_order());
        let children = members.into_iter().flatten().map(|it| (it, component.member(it)));
        (component.contents(), children.collect())
    })
}
