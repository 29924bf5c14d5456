//! Temporal Sequential Machines: finite state machines whose states have lifetimes.
//!
//! A [`Machine`] or a [`TsmNetwork`] is a definition, written in Rust or read from a [`ModelFile`].
//! It can be analysed, and [started](Machine::start) as an ordinary DEVS model. A [`Run`]
//! takes either from timed inputs to timed outputs.
//!
//! | question | answer |
//! |---|---|
//! | transition table and diagram | [`Machine::transition_table`], [`Definition::diagram`] |
//! | executions, traces, slow inputs | [`Tsm::execute`], [`Execution`] |
//! | autonomous and elementary cycles | [`Machine::autonomous_cycles`] |
//! | completeness | [`Machine::is_completely_specified`] |
//! | determinism | [`MachineBuilder::build`] refuses any other machine |
//! | strong connection | [`Machine::is_strongly_connected`] |
//! | k-equivalence, equivalence, distinguishing sequences | [`Comparison`] |
//! | equivalence and quasi-equivalence of machines | [`Machine::equivalence`], [`Machine::quasi_equivalence`] |
//! | minimality | [`Machine::equivalence_classes`], [`Machine::minimize`] |
//! | closure under coupling | [`TsmNetwork::close`] |
//! | machines from sequence diagrams | [`synthesis`] |

mod atomic;
mod closure;
mod coupled;
mod definition;
mod diagram;
mod equivalence;
mod error;
mod event;
mod execution;
mod file;
mod graph;
mod machine;
mod minimize;
mod names;
mod network;
mod run;
pub mod synthesis;
mod table;

pub use atomic::Tsm;
pub use coupled::CoupledTsm;
pub use definition::Definition;
pub use equivalence::{Classes, Comparison, Matching, Response, Stimuli, Verdict, Witness};
pub use error::{Error, ErrorKind};
pub use event::Event;
pub use execution::{Cause, Execution, Step, Trace};
pub use file::ModelFile;
pub use graph::Cycle;
pub use machine::{Lifetime, Machine, MachineBuilder, State};
pub use minimize::Minimized;
pub use network::{TsmNetwork, TsmNetworkBuilder};
pub use run::Run;
