//! Looks at a run between two steps, and starts one from there.

use std::any::Any;
use std::sync::Arc;

use super::{Options, Phase, Simulation};
use crate::engine::Port;
use crate::error::{Error, ErrorKind};
use crate::model::{Formalism, MOST_LEVELS, Model, Origin, Packing, Part, Rules};
use crate::port::{AnyMessage, ComponentId, Direction, Message, PortMessage};
use crate::snapshot::PartView;
use crate::time::Time;

/// How far a run has come.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The time on the clock.
    pub now: Time,
    /// The number of steps made.
    pub steps: u64,
    /// The last id given to a component.
    pub last_id: u64,
}

/// A run that stands between two steps.
#[derive(Clone, Copy)]
pub struct Snapshot<'a>(&'a Simulation);

impl<'a> Snapshot<'a> {
    /// Refuses a run that has failed or is within a step.
    pub fn of(simulation: &'a Simulation) -> Result<Self, String> {
        match &simulation.phase {
            Phase::BetweenSteps => Ok(Self(simulation)),
            Phase::Collected { .. } => Err(format!(
                "the step at time {} is half done; call `end_step` first",
                simulation.now()
            )),
            Phase::Failed(error) => Err(format!("the run has failed: {error}")),
        }
    }

    /// How far the run has come.
    pub fn progress(self) -> Progress {
        Progress { now: self.0.now(), steps: self.0.steps(), last_id: self.0.engine.last_id().0 }
    }

    /// The top model.
    pub fn top(self) -> PartView<'a> {
        PartView::running(self.0.top(), self.0.now())
    }

    /// What the model started with.
    pub fn origin(self) -> &'a Origin {
        &self.0.origin
    }

    /// The injected messages that are still to arrive, in that order.
    pub fn inputs(self) -> impl Iterator<Item = (Time, Port<'a>, &'a dyn Message)> {
        self.0.inputs.iter().map(move |(&(time, _), letter)| {
            (time, self.0.top().port(Direction::Input, letter.port), &*letter.content)
        })
    }
}

/// A model that has been built and numbered as for a new run, to lend a restored one its functions
/// and scopes.
pub struct Fresh {
    name: String,
    part: Part,
    origin: Origin,
    options: Options,
}

impl Fresh {
    /// Builds and checks a model for a formalism, which overrides that of the options.
    pub fn new<K>(
        model: impl Model<K>,
        options: Options,
        formalism: Formalism,
    ) -> Result<Self, Error> {
        let name = options.name.clone().unwrap_or_else(|| model.__name());
        let (mut part, mut last_id) = (model.__into_part(), ComponentId::UNSET);
        let (now, most_levels) = (Time::ZERO, MOST_LEVELS);
        let rules = Rules { formalism, now, depth: 0, most_levels, drivable: true };
        let (_, origin) = part
            .prepare_top(rules, &mut last_id, Packing::Undone)
            .map_err(|error| error.within(&name))?;
        Ok(Self { name, part, origin, options: options.formalism(formalism) })
    }

    /// The top model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The top model.
    pub fn top(&self) -> PartView<'_> {
        PartView::held(&self.part)
    }

    /// What the model starts with.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Starts a restored top model in this one's place. Inputs come with the index of their port.
    pub fn resume(
        self,
        top: Part,
        Progress { now, steps, last_id }: Progress,
        inputs: Vec<(Time, u32, Arc<dyn Message>)>,
    ) -> Result<Simulation, Error> {
        let Self { name, part, origin, options } = self;
        let interface = Arc::clone(&part.interface);
        drop(part);
        let mut simulation = Simulation::start(name, top, &options, now, ComponentId(last_id))?;
        (simulation.origin, simulation.clock.steps) = (origin, steps);
        for (time, port, message) in inputs {
            let time = simulation.not_before_now(time, "input")?;
            let message_type = (&*message as &dyn Any).type_id();
            if interface.message_type(Direction::Input, port) != Some(message_type) {
                let error = Error::new(ErrorKind::Port, "a waiting input does not fit its port");
                return Err(simulation.complete(error));
            }
            simulation.injected += 1;
            let letter = PortMessage { port, content: AnyMessage::Shared(message) };
            simulation.inputs.insert((time, simulation.injected), letter);
        }
        Ok(simulation)
    }
}
