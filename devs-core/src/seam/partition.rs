//! What a run needs whose model is shared out among several processes.

use crate::error::Error;
use crate::port::{ComponentKey, ComponentPort, Handle, Ports, Scope};
use crate::run::Simulation;
use crate::time::Time;

/// A handle that fits no coupled model, for a component that another process builds.
pub fn foreign_handle<M: Ports>() -> Handle<M> {
    Handle::new(ComponentKey { member: 0, generation: 0, scope: Scope::new() })
}

/// The component of a port, the position of its declaration, and its element.
pub fn port_address(port: impl ComponentPort) -> (ComponentKey, u32, u32) {
    let address = port.address();
    let component = address.component.expect("a component's port names its component");
    (component, address.key.declaration, address.key.element)
}

/// Takes the next component id, which the run then gives to no other.
pub fn new_id(simulation: &mut Simulation) -> u64 {
    simulation.new_id().get()
}

/// Says that the present instant has seen at least so many steps. From now on, injected input does
/// not start that count afresh.
pub fn share_instant(simulation: &mut Simulation, steps: u64) {
    simulation.clock.share_instant(steps);
}

/// The steps completed at the present time. One that failed does not count.
pub fn steps_at_now(simulation: &Simulation) -> u64 {
    simulation.clock.cascade_steps()
}

/// Like [`Simulation::run_until`], but the clock stays at the last step unless state events may come.
pub fn run_events_until(simulation: &mut Simulation, horizon: Time) -> Result<(), Error> {
    simulation.run_events_until(horizon)
}
