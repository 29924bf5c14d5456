//! Hybrid DEVS: continuous states, signals and state events.
//!
//! Implement [`Hybrid`] for an atomic model with differential equations, and [`HybridDynamic`] for
//! a dynamic coupled model with guards. Both mix freely with discrete models and run in an ordinary
//! [`Simulation`](devs_core::Simulation), which solves the equations between events. [`Ode`] holds
//! the solver's settings.

// From the bottom up, each using only those before it:
// - `solver`, `trajectory` and `scan` solve one system of equations and find its guards' crossings.
// - `erased` and `wrapper` make a user's model a component of the kernel.
// - `members` lists those components, and evaluates their rates, signals and guards.
// - `integrator` says what it takes to advance them, and `systems` and `quantized` do so.
// - `driver` runs an integrator between the kernel's steps; `ode` and `lift` ask for it.
mod delay;
mod driver;
mod dynamic;
mod erased;
pub mod gdevs;
mod guards;
mod heap;
mod hybrid;
mod integrator;
mod lift;
mod members;
mod ode;
mod quantized;
mod samples;
mod scan;
mod settings;
mod side;
mod signals;
mod solver;
mod span;
mod states;
mod systems;
mod trajectory;
mod wrapper;

pub use delay::SignalDelay;
pub use dynamic::HybridDynamic;
pub use guards::Guards;
pub use hybrid::Hybrid;
pub use integrator::SolverStatistics;
#[doc(hidden)]
pub use lift::{HybridDynamicKind, HybridKind};
pub use ode::Ode;
pub use samples::Samples;
pub use settings::Method;
pub use signals::{Signal, SignalOutputs, Signals};
pub use states::{Rates, States};
#[doc(hidden)]
pub use wrapper::Saved;
