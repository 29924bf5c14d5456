//! A Graphviz diagram of a running model.

use devs_core::{Component, Time};

use crate::Error;
use crate::capture::describe;
use crate::error::Problem;
use crate::record::{Event, Record};
use crate::sink::Diagram;
use crate::structure::Structure;

/// A Graphviz diagram of a component as it is now, with its hierarchy, ports and couplings.
///
/// ```
/// # use devs_core::{Network, Simulation};
/// let sim = Simulation::new(Network::new("plant"))?;
/// assert!(devs_report::dot(sim.top())?.starts_with("digraph"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the component nests more than 500 levels deep.
pub fn dot(component: Component<'_>) -> Result<String, Error> {
    let mut structure = Structure::default();
    let build = |id, mut event| {
        if let (Event::Add(outermost), Err(_)) = (&mut event, structure.top()) {
            outermost.parent = None;
        }
        structure.apply(&Record { time: Time::ZERO, id, event })
    };
    describe(component, 0, build).map_err(Problem::into_error)?;
    Ok(Diagram(&structure).to_string())
}
