//! The [`Simulation`], with its observers and its driver.
//!
//! It may use every layer but `seam`.

mod driver;
mod observer;
mod simulation;
mod text_trace;

pub use driver::{Driver, World, behaviour_of, call, function_of, place_of};
pub use observer::{Event, Observer};
pub use simulation::{
    Engine, Fresh, ObserverHandle, Options, Progress, Recording, Simulation, Snapshot, Stop,
};
pub use text_trace::TextTrace;
