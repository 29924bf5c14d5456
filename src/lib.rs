//! Discrete-event simulation with DEVS: Classic, Parallel, dynamic-structure and hybrid models and
//! Temporal Sequential Machines, on exact [`Time`].
//!
//! ```
//! use devs::prelude::*;
//!
//! #[derive(Debug)]
//! struct Metronome;
//! ports!(Metronome { out beat: () });
//!
//! impl Atomic for Metronome {
//!     fn time_advance(&self) -> Time { Time::new(0.1) }
//!     fn output(&self, out: &mut Outputs<Self>) { out.send(Self::beat, ()); }
//! }
//!
//! #[derive(Debug)]
//! struct Listener { heard: usize }
//! ports!(Listener { in sound: () });
//!
//! impl Atomic for Listener {
//!     fn external(&mut self, _elapsed: Time, input: &Inputs<Self>) {
//!         self.heard += input.bag(Self::sound).len();
//!     }
//! }
//!
//! let mut room = Network::new("room");
//! let metronome = room.add("metronome", Metronome);
//! let listener = room.add("listener", Listener { heard: 0 });
//! room.connect(metronome.beat, listener.sound);
//!
//! let mut sim = Simulation::new(room)?;
//! sim.run_until(0.3)?;
//! assert_eq!(sim[listener].heard, 3);
//! # Ok::<(), devs::Error>(())
//! ```
//!
//! A model is a type with [`ports!`] that implements [`Atomic`], [`Coupled`] or
//! [`Dynamic`](dynamic::Dynamic). A [`Network`] couples models, and a [`Simulation`] runs them.
//!
//! # Order
//!
//! In a step, all imminent components produce output, the messages are routed, and each component
//! that is imminent or has input makes one transition. Under [`Formalism::Classic`], `select` lets
//! only one imminent component act. A bag holds the messages of the couplings that lead to it, in
//! the order in which those were made. Nothing depends on the [`Engine`] or on threads.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `hybrid`, `stiff` | `hybrid`: continuous states, signals and state events; the implicit methods |
//! | `tsm` | `tsm`: Temporal Sequential Machines and their analysis |
//! | `cells` | `cells`: Cell-DEVS, grids of cells with delays |
//! | `check` | `check`: property tests for your models |
//! | `experiment` | `experiment`: random streams, blocks, replications, statistics, real time |
//! | `design` | `design`: factorials, effects, metamodels, optimisation and the results page |
//! | `report`, `clap` | `report`: trace files, diagrams and the HTML report; their command-line flags |
//! | `checkpoint` | `checkpoint`: saving and restoring a run |
//! | `distributed`, `mpi` | `distributed`: studies and partitioned models on several ranks; Open MPI to run them |
//! | `input`, `workbook` | `input`: CSV and JSON as people save them; xlsx and ods too |
//! | `output`, `ctrl-c` | `output`: files that are replaced whole, and safe cells; stopping on Ctrl-C |
//! | `threads` | `Options::threads` |
//! | `full` | all but `mpi`, `stiff` and `workbook` |
//!
//! The manual is in the package's `docs` folder, and starts with `tutorial.md`.

// All of the kernel but its seam, which is for the other crates.
#[doc(inline)]
pub use devs_core::{
    AnyPort, ArraySize, Atomic, Bag, BoxError, Candidate, Component, ComponentId, ComponentInput,
    ComponentKey, ComponentKind, ComponentOutput, ComponentPort, Context, Coupled, Coupling,
    CouplingEnd, CouplingStart, Departure, Direction, Engine, Error, ErrorKind, Event, Formalism,
    Handle, Input, Inputs, IntoTime, Message, Model, Network, Observer, ObserverHandle, Options,
    Output, Outputs, OwnPort, Port, PortArray, Ports, Recording, Resultant, Simulation, Stop,
    TextTrace, Time, TimeError, TimerId, Timers, Transition, ports, resultant, textbook,
};

#[cfg(feature = "cells")]
#[doc(inline)]
pub use devs_cells as cells;
#[cfg(feature = "check")]
#[doc(inline)]
pub use devs_check as check;
#[cfg(feature = "checkpoint")]
#[doc(inline)]
pub use devs_checkpoint as checkpoint;
#[cfg(feature = "design")]
#[doc(inline)]
pub use devs_design as design;
#[cfg(feature = "distributed")]
#[doc(inline)]
pub use devs_distributed as distributed;
#[doc(inline)]
pub use devs_dynamic as dynamic;
#[cfg(feature = "experiment")]
#[doc(inline)]
pub use devs_experiment as experiment;
#[cfg(feature = "hybrid")]
#[doc(inline)]
pub use devs_hybrid as hybrid;
#[cfg(feature = "input")]
#[doc(inline)]
pub use devs_input as input;
#[cfg(feature = "output")]
#[doc(inline)]
pub use devs_output as output;
#[cfg(feature = "report")]
#[doc(inline)]
pub use devs_report as report;
#[cfg(feature = "tsm")]
#[doc(inline)]
pub use devs_tsm as tsm;

/// What nearly every model needs: `use devs::prelude::*;`.
pub mod prelude {
    pub use devs_core::{
        Atomic, Context, Coupled, Formalism, Handle, Inputs, Network, Options, Outputs, Simulation,
        Stop, TextTrace, Time, ports,
    };
    pub use devs_dynamic::{Detached, Dynamic, Structure};
    #[cfg(feature = "hybrid")]
    pub use devs_hybrid::{
        Guards, Hybrid, HybridDynamic, Ode, Rates, Signal, SignalOutputs, Signals, States,
    };
}

/// Makes a test of every Rust block in the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/hybrid.md")]
    mod hybrid {}
    #[doc = include_str!("../docs/cells.md")]
    mod cells {}
    #[doc = include_str!("../docs/blocks.md")]
    mod blocks {}
    #[doc = include_str!("../docs/checkpoints.md")]
    mod checkpoints {}
    #[doc = include_str!("../docs/designs.md")]
    mod designs {}
    #[doc = include_str!("../docs/optimisation.md")]
    mod optimisation {}
    #[doc = include_str!("../docs/distributed.md")]
    mod distributed {}
    #[doc = include_str!("../docs/dynamic.md")]
    mod dynamic {}
    #[doc = include_str!("../docs/experiments.md")]
    mod experiments {}
    #[doc = include_str!("../docs/input-files.md")]
    mod input_files {}
    #[doc = include_str!("../docs/output.md")]
    mod output {}
    #[doc = include_str!("../docs/gdevs.md")]
    mod gdevs {}
    #[doc = include_str!("../docs/other-tools.md")]
    mod other_tools {}
    #[doc = include_str!("../docs/quantized.md")]
    mod quantized {}
    #[doc = include_str!("../docs/real-time.md")]
    mod real_time {}
    #[doc = include_str!("../docs/reports.md")]
    mod reports {}
    #[doc = include_str!("../docs/semantics.md")]
    mod semantics {}
    #[doc = include_str!("../docs/sequence-diagrams.md")]
    mod sequence_diagrams {}
    #[doc = include_str!("../docs/testing.md")]
    mod testing {}
    #[doc = include_str!("../docs/tsm.md")]
    mod tsm {}
    #[doc = include_str!("../docs/tutorial.md")]
    mod tutorial {}
}
