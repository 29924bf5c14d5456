//! The three ways to compute a coupled model, what a run asks of an engine, and the view of a
//! running [`Component`].
//!
//! It may use `model` and the layers below that.

mod clock;
mod component;
mod disorder;
mod executor;
mod fast;
mod resultant;
mod rewiring;
pub mod textbook;

pub(crate) use clock::Clock;
pub use component::{Component, ComponentKind, Coupling, Port};
pub use disorder::Disorder;
pub use executor::Place;
pub(crate) use executor::{Actor, Executor, Goal, Halt};
pub(crate) use fast::Fast;
#[cfg(feature = "threads")]
pub(crate) use fast::Workers;
pub use resultant::{Resultant, resultant};
pub use rewiring::{CutCoupling, Rewiring};
pub(crate) use textbook::RootCoordinator;
