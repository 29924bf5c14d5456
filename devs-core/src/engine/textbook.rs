//! The abstract simulator: the executable specification of the semantics.
//!
//! A [`Simulator`] runs each atomic model, a [`Coordinator`] each coupled model, and a
//! [`RootCoordinator`] keeps the time. They exchange four messages:
//!
//! 1. **init** (`i`) goes down the tree. Each simulator sets its times of the last and next event, tl and tn.
//! 2. **collect** (`*`) goes down to the imminent simulators: to all under Parallel DEVS, and to the
//!    one that each `select` on the way picks under Classic DEVS. They apply λ.
//! 3. **output** (`y`) comes back up. Each coordinator passes on what its external output couplings carry.
//! 4. **input** (`x`) goes down along the external input and internal couplings. Then every
//!    simulator that is imminent or has input applies δint, δext or δcon, and sets tl and tn anew.
//!
//! Steps 2 to 4 repeat at the least tn. A dynamic coupled model has a simulator of its own beside
//! its coordinator, which makes its transition last, so that edits never meet a message in flight.
//!
//! To run a model on it with input, observers and all else, pass
//! [`Engine::Abstract`](crate::Engine::Abstract) to [`Options::engine`](crate::Options::engine).
//! It recurses, and so refuses coupled models nested more than 200 deep.

mod coordinator;
mod disorder;
mod processor;
mod root_coordinator;
mod simulator;

pub use coordinator::Coordinator;
pub use processor::Processor;
pub use root_coordinator::RootCoordinator;
pub use simulator::Simulator;
