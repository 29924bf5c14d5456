//! A definition on an engine, from timed inputs to timed outputs.

mod loop_watch;

use devs_core::{Engine, Formalism, IntoTime, Options, Simulation, Time};

use crate::{Definition, Error, Event};
use loop_watch::LoopWatch;

/// Runs a machine or a network as Classic DEVS.
///
/// An input comes after every internal event due at or before its time. Inputs with equal times
/// come in the order given, each followed by the zero-time events that it causes.
///
/// ```
/// use devs_tsm::{Event, Machine, Run, State};
///
/// let echo = Machine::builder("echo")
///     .inputs(["call"])
///     .outputs(["reply"])
///     .state("quiet", State::steady().on("call", "ringing"))
///     .state("ringing", State::transitory(0.2, "quiet").output("reply"))
///     .build()?;
/// let outputs = Run::new(echo).inputs([Event::new(0.1, "call")]).outputs_until(1)?;
/// assert_eq!(outputs, [Event::new(0.3, "reply")]);
/// # Ok::<(), devs_tsm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Run {
    definition: Definition,
    inputs: Vec<Event>,
    strict: bool,
    engine: Engine,
}

impl Run {
    /// A run without inputs, on the fast engine.
    pub fn new(definition: impl Into<Definition>) -> Self {
        let (inputs, strict, engine) = Default::default();
        Self { definition: definition.into(), inputs, strict, engine }
    }

    /// Adds timed inputs.
    pub fn inputs(mut self, events: impl IntoIterator<Item = Event>) -> Self {
        self.inputs.extend(events);
        self
    }

    /// Makes it an error, or not, when an input arrives in a state with no transition for it.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The outputs up to and including a time.
    pub fn outputs_until(&self, until: impl IntoTime) -> Result<Vec<Event>, Error> {
        let until = Time::try_new(until).map_err(Error::invalid)?;
        let (mut simulation, mut outputs) = (self.simulation()?, Vec::new());
        while simulation.step_until(until)?.is_some() {
            outputs.extend(Event::sent_by(&simulation));
        }
        Ok(outputs)
    }

    /// The simulation at time zero with the inputs scheduled, to observe or to step.
    ///
    /// It stops at a zero-time loop as soon as the machines' states repeat. Converted to an
    /// [`Error`], that failure has the kind [`ZeroTimeLoop`](crate::ErrorKind::ZeroTimeLoop).
    pub fn simulation(&self) -> Result<Simulation, Error> {
        let options = Options::new().formalism(Formalism::Classic).engine(self.engine);
        let options = options.name(self.definition.name());
        let mut simulation = match &self.definition {
            Definition::Machine(machine) => {
                Simulation::with(machine.start().strict(self.strict), options)
            }
            Definition::Network(network) => {
                Simulation::with(network.start().strict(self.strict), options)
            }
        }?;
        self.inputs.iter().try_for_each(|event| self.inject(&mut simulation, event))?;
        simulation.observe(LoopWatch::default())?;
        Ok(simulation)
    }

    /// Schedules one more input in a [simulation](Self::simulation) of this run. Running up to each
    /// input before the next is injected gives the same outputs, and takes no memory for them.
    pub fn inject(&self, simulation: &mut Simulation, event: &Event) -> Result<(), Error> {
        let Event { time, name } = event;
        Ok(match &self.definition {
            Definition::Machine(machine) => simulation.inject(*time, machine.input(name)?, ()),
            Definition::Network(network) => simulation.inject(*time, network.input(name)?, ()),
        }?)
    }
}
