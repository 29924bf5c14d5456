//! A model in motion.

mod access;
mod boundary;
mod options;
mod run;
mod snapshot;
mod step;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

pub use access::ObserverHandle;
pub use boundary::Recording;
pub use options::{Engine, Options};
pub use run::Stop;
pub use snapshot::{Fresh, Progress, Snapshot};

use super::driver::{Driver, World, make_driver};
use super::observer::{Event, Observers};
use crate::engine::{Actor, Clock, Component, Disorder, Executor, Fast, Place, RootCoordinator};
use crate::error::{Error, ErrorKind};
use crate::model::{
    DriverFactory, Formalism, MOST_LEVELS, MOST_RECURSIVE_LEVELS, Model, Origin, Packing, Part,
    Rules,
};
use crate::port::{ComponentId, PortMessage};
use crate::time::Time;

/// Runs a model of any kind.
///
/// ```
/// # use devs_core::{Atomic, Context, Network, Simulation, Stop, Time, ports};
/// #[derive(Debug)]
/// struct Metronome { beats: u32 }
/// ports!(Metronome {});
///
/// impl Atomic for Metronome {
///     fn time_advance(&self) -> Time { Time::new(0.1) }
///     fn internal(&mut self, _: &Context) { self.beats += 1; }
/// }
///
/// let mut room = Network::new("room");
/// let metronome = room.add("metronome", Metronome { beats: 0 });
///
/// let mut sim = Simulation::new(room)?;
/// assert_eq!(sim.run_until(3)?, Stop::Horizon);
/// assert_eq!(sim[metronome].beats, 30);
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// An error in a step ends the run for good: the clock stays at that step, the model can still be
/// looked at, and every further attempt to run returns the same error. A call that is refused, such
/// as input in the past, changes nothing.
pub struct Simulation {
    name: String,
    formalism: Formalism,
    engine: Box<dyn Executor>,
    pub(crate) clock: Clock,
    /// Injected messages by time, and then in the order of injection.
    inputs: BTreeMap<(Time, u64), PortMessage<'static>>,
    injected: u64,
    /// Those of this step, until they are delivered.
    due_inputs: Vec<PortMessage<'static>>,
    recorders: Vec<Box<dyn boundary::Recorder>>,
    observers: Observers,
    driver: Option<Box<dyn Driver>>,
    /// A configured driver, until a model needs one.
    spare_driver: Option<Box<dyn Driver>>,
    phase: Phase,
    /// The components that act in this step, and room for their places.
    actors: Vec<Actor>,
    places: Vec<Place>,
    origin: Origin,
}

enum Phase {
    BetweenSteps,
    /// The outputs have been collected. It says whether any component was imminent.
    Collected {
        internal: bool,
    },
    Failed(Error),
}

impl Simulation {
    /// Checks a model's structure and starts it at time zero, as Parallel DEVS on the fast engine.
    pub fn new<K>(model: impl Model<K>) -> Result<Self, Error> {
        Self::with(model, Options::new())
    }

    /// Like [`Simulation::new`], with [`Options`] or just a [`Formalism`].
    pub fn with<K>(model: impl Model<K>, options: impl Into<Options>) -> Result<Self, Error> {
        let options = options.into();
        let name = options.name.clone().unwrap_or_else(|| model.__name());
        Self::start(name, model.__into_part(), &options, Time::ZERO, ComponentId::UNSET)
    }

    /// Components without an id are numbered after `last_id`.
    fn start(
        name: String,
        mut part: Part,
        options: &Options,
        now: Time,
        mut last_id: ComponentId,
    ) -> Result<Self, Error> {
        let formalism = options.formalism;
        let (most_levels, packing) = match options.engine {
            Engine::Fast => (MOST_LEVELS, Packing::Kept),
            Engine::Abstract => (MOST_RECURSIVE_LEVELS, Packing::Undone),
        };
        let rules = Rules { formalism, now, depth: 0, most_levels, drivable: true };
        let (summary, origin) =
            part.prepare_top(rules, &mut last_id, packing).map_err(|error| error.within(&name))?;
        let engine: Box<dyn Executor> = match options.engine {
            Engine::Fast => Box::new(
                options
                    .equip(Fast::new(part, rules, last_id))
                    .map_err(|error| error.within(&name))?,
            ),
            Engine::Abstract => Box::new(RootCoordinator::init(part, rules, last_id)),
        };
        let mut clock = Clock::new(options.cascade_limit, engine.size());
        clock.move_to(now);
        let spare_driver = options.driver.as_ref().map(|make| make());
        let (inputs, injected, recorders, observers, driver) = Default::default();
        let phase = Phase::BetweenSteps;
        let mut simulation = Self {
            name,
            formalism,
            engine,
            clock,
            inputs,
            injected,
            due_inputs: Vec::new(),
            recorders,
            observers,
            driver,
            spare_driver,
            phase,
            actors: Vec::new(),
            places: Vec::new(),
            origin,
        };
        simulation.attempt(|simulation| simulation.need_driver(summary.driver))?;
        Ok(simulation)
    }

    /// The time on the clock.
    #[inline]
    pub fn now(&self) -> Time {
        self.clock.now
    }

    /// The number of steps made so far.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The formalism that the model runs under.
    pub fn formalism(&self) -> Formalism {
        self.formalism
    }

    /// The top model, from which every component can be reached.
    pub fn top(&self) -> Component<'_> {
        top(&*self.engine, &self.name)
    }

    pub(crate) fn driver(&self) -> Option<&dyn Driver> {
        self.driver.as_deref().or(self.spare_driver.as_deref())
    }

    pub(crate) fn new_id(&mut self) -> ComponentId {
        self.engine.new_id()
    }

    pub(crate) fn disturb(&mut self, disorder: Disorder) -> Result<(), Error> {
        self.engine.disturb(disorder)
    }

    fn need_driver(&mut self, factory: Option<DriverFactory>) -> Result<(), Error> {
        let Some(factory) = factory.filter(|_| self.driver.is_none()) else { return Ok(()) };
        self.driver = Some(self.spare_driver.take().unwrap_or_else(|| make_driver(factory)));
        self.drive(|driver, world| driver.start(world))
    }

    /// Calls the driver, if there is one.
    #[inline]
    fn drive<R: Default>(
        &mut self,
        call: impl FnOnce(&mut dyn Driver, &mut World) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let Some(driver) = &mut self.driver else { return Ok(R::default()) };
        let (engine, observers) = (&mut *self.engine, &mut self.observers);
        call(
            &mut **driver,
            &mut World { engine, observers, top_name: &self.name, now: self.clock.now },
        )
    }

    /// Does work whose failure ends the run.
    #[inline]
    fn attempt<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Error>) -> Result<R, Error> {
        if let Phase::Failed(error) = &self.phase {
            return Err(error.clone());
        }
        work(self).map_err(|error| self.fail(error))
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        let error = self.complete(error);
        if error.kind() != ErrorKind::Observer {
            // The run's own error matters more than a failure to report it.
            let _ = self
                .observers
                .tell(error.time().unwrap_or(self.clock.now), &Event::Failed { error: &error });
        }
        self.phase = Phase::Failed(error.clone());
        error
    }

    /// Adds the top model's name and the time to an error.
    fn complete(&self, error: Error) -> Error {
        error.within(&self.name).at(self.clock.now)
    }
}

/// Borrows only the fields that a [`Component`] needs.
#[inline]
fn top<'a>(engine: &'a dyn Executor, top_name: &'a str) -> Component<'a> {
    Component { engine, top_name, place: engine.top() }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Simulation");
        f.field("model", &self.name)
            .field("formalism", &self.formalism)
            .field("now", &self.now())
            .finish_non_exhaustive()
    }
}
