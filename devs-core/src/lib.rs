//! The kernel of `devs-toolkit`: exact time, typed ports, atomic and coupled models, two engines,
//! closure under coupling and observers.
//!
//! Depend on `devs-toolkit`, which re-exports all of it and holds the manual.

mod atomic;
mod bag;
mod behaviour;
mod clock;
mod component;
mod context;
mod coupled;
mod driver;
mod editor;
mod engine;
mod error;
mod fast;
mod guard;
mod handle;
mod inputs;
mod interface;
mod message;
mod model;
mod network;
mod observer;
mod outputs;
mod part;
mod port;
mod resultant;
mod simulation;
mod snapshot;
mod text_trace;
mod time;
mod wiring;

#[doc(hidden)]
pub mod seam;
pub mod textbook;

pub use atomic::Atomic;
pub use bag::Bag;
pub use behaviour::Transition;
pub use component::{Component, ComponentId, ComponentKind, Coupling, Port};
pub use context::Context;
pub use coupled::Coupled;
pub use error::{BoxError, Error, ErrorKind};
pub use handle::{ComponentKey, Handle};
pub use inputs::Inputs;
pub use interface::{ArraySize, Direction};
pub use message::Message;
pub use model::{Formalism, Model};
pub use network::Network;
pub use observer::{Departure, Event, Observer};
pub use outputs::Outputs;
pub use port::{
    AnyPort, ComponentInput, ComponentOutput, ComponentPort, CouplingEnd, CouplingStart, Input,
    Output, OwnPort, PortArray, Ports,
};
pub use resultant::{Resultant, resultant};
pub use simulation::{Engine, ObserverHandle, Options, Recording, Simulation, Stop};
pub use text_trace::TextTrace;
pub use time::{IntoTime, Time, TimeError};
pub use wiring::Candidate;
