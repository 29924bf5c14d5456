//! A DEVS toolkit.

pub use devs_core::*;

#[cfg(feature = "check")]
#[doc(inline)]
pub use devs_check as check;
#[cfg(feature = "checkpoint")]
#[doc(inline)]
pub use devs_checkpoint as checkpoint;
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
