//! What the user says about a check.

use devs_core::{Error, Formalism, Options, Simulation, Time, TimeError};

use crate::inlet::Feed;
use crate::recorder::StateReader;

/// Starts the model that a seed gives.
type Start<'a> = Box<dyn Fn(u64, Options) -> Result<Simulation, Error> + 'a>;
type StartResultant<'a> = Box<dyn Fn(u64, Options, Formalism) -> Result<Simulation, Error> + 'a>;
type Probe<'a> = Box<dyn Fn(&Simulation) -> String + 'a>;

/// A check without the model's type.
pub(crate) struct Setup<'a> {
    pub(crate) start: Start<'a>,
    pub(crate) start_resultant: StartResultant<'a>,
    pub(crate) read_resultant: StateReader,
    /// Whether the model depends on its seed.
    pub(crate) is_stochastic: bool,
    pub(crate) feeds: Vec<Feed>,
    pub(crate) probes: Vec<Probe<'a>>,
    pub(crate) horizon: Option<Result<Time, TimeError>>,
    pub(crate) options: Options,
    pub(crate) cases: u32,
    pub(crate) seed: u64,
    pub(crate) max_inputs: usize,
    pub(crate) max_events: usize,
}
