//! The kernel of `devs-toolkit`: exact time, typed ports, atomic and coupled models, two engines,
//! closure under coupling and observers.
//!
//! Depend on `devs-toolkit`, which re-exports all of it and holds the manual.

// The layers, from the bottom. Each imports only from those before it.
mod table;

mod time;

mod error;

mod port;

mod schedule;

mod mail;

mod model;

mod engine;

mod snapshot;

mod run;

#[doc(hidden)]
pub mod seam;

pub use engine::{Component, ComponentKind, Coupling, Port, Resultant, resultant, textbook};
pub use error::{BoxError, Context, Error, ErrorKind};
pub use mail::{Bag, Inputs, Outputs};
pub use model::{Atomic, Candidate, Coupled, Departure, Formalism, Model, Network, Transition};
pub use port::{
    AnyPort, ArraySize, ComponentId, ComponentInput, ComponentKey, ComponentOutput, ComponentPort,
    CouplingEnd, CouplingStart, Direction, Handle, Input, Message, Output, OwnPort, PortArray,
    Ports,
};
pub use run::{
    Engine, Event, Observer, ObserverHandle, Options, Recording, Simulation, Stop, TextTrace,
};
pub use time::{IntoTime, Time, TimeError, TimerId, Timers};
