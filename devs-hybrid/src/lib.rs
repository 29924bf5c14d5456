//! Hybrid DEVS: continuous states, signals and state events.
//!
//! Implement [`Hybrid`] for an atomic model with differential equations, and [`HybridDynamic`] for
//! a dynamic coupled model with guards. Both mix freely with discrete models and run in an ordinary
//! [`Simulation`](devs_core::Simulation), which solves the equations between events. [`Ode`] holds
//! the solver's settings.

// From the bottom up:
// - `solver`, `trajectory` and `scan` solve one system of equations and find its guards' crossings.
// - `wrapper` makes a user's model a component of the kernel.
// - `group` gathers components that share signals into one such system.
// - `driver` forms the groups and runs them between the kernel's steps.
mod driver;
mod dynamic;
mod group;
mod guards;
mod hybrid;
mod ode;
mod samples;
mod scan;
mod settings;
mod side;
mod signals;
mod solver;
mod span;
mod states;
mod trajectory;
mod wrapper;

pub use dynamic::HybridDynamic;
#[doc(hidden)]
pub use dynamic::HybridDynamicKind;
pub use guards::Guards;
pub use hybrid::Hybrid;
#[doc(hidden)]
pub use hybrid::HybridKind;
pub use ode::{Ode, SolverStatistics};
pub use samples::Samples;
pub use settings::Method;
pub use signals::{Signal, SignalOutputs, Signals};
pub use states::{Rates, States};
#[doc(hidden)]
pub use wrapper::Saved;
