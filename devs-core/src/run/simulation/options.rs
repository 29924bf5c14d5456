//! How a model is run.

use std::fmt;
use std::sync::Arc;

use crate::engine::Fast;
use crate::error::Error;
use crate::model::Formalism;
use crate::run::driver::Driver;

/// The algorithm that runs a model. Both give the same trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Direct routes and one event queue.
    #[default]
    Fast,
    /// The [abstract simulator](crate::textbook), which is the specification.
    Abstract,
}

type MakeDriver = dyn Fn() -> Box<dyn Driver> + Send + Sync;

/// Settings for [`Simulation::with`](crate::Simulation::with).
///
/// ```
/// # use devs_core::{Engine, Formalism, Options};
/// let options = Options::new().formalism(Formalism::Classic).engine(Engine::Abstract);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) name: Option<String>,
    pub(super) formalism: Formalism,
    pub(super) engine: Engine,
    pub(super) cascade_limit: Option<u64>,
    pub(super) driver: Option<Arc<MakeDriver>>,
    #[cfg(feature = "threads")]
    threads: Option<usize>,
    #[cfg(feature = "threads")]
    grain: Option<std::time::Duration>,
}

impl Options {
    /// Parallel DEVS on the fast engine, on one thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the top model, which starts every path. By default it has its type's or network's name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Chooses Parallel or Classic DEVS.
    pub fn formalism(self, formalism: Formalism) -> Self {
        Self { formalism, ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Sets how many steps at one time are taken on trust.
    ///
    /// After that the run is watched, and it ends with a zero-time loop error once the components
    /// that still act have done so 100 times each on average. So a long chain passes, whatever its
    /// length. The default is 500,000 steps, or fewer if they hold more than 20 million transitions
    /// plus 10,000 for each component. Injected input starts the count afresh.
    pub fn cascade_limit(self, steps: u64) -> Self {
        Self { cascade_limit: Some(steps), ..self }
    }

    /// Lets the fast engine share a step's outputs and transitions among threads; 0 means one for each core.
    ///
    /// The trace stays the same. The engine measures what the model's functions cost, and keeps
    /// steps with little work on one thread.
    #[cfg(feature = "threads")]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads).filter(|&threads| threads != 1), ..self }
    }

    /// Sets the least work in a step that is shared among [threads](Self::threads), 50 µs by
    /// default. Zero shares every step, for tests.
    #[cfg(feature = "threads")]
    pub fn thread_grain(self, grain: std::time::Duration) -> Self {
        Self { grain: Some(grain), ..self }
    }

    pub(crate) fn with_driver(self, make: Arc<MakeDriver>) -> Self {
        Self { driver: Some(make), ..self }
    }

    #[cfg(feature = "threads")]
    pub(super) fn equip(&self, mut engine: Fast) -> Result<Fast, Error> {
        let grain = self.grain.unwrap_or(std::time::Duration::from_micros(50));
        engine.workers =
            self.threads.map(|threads| crate::engine::Workers::new(threads, grain)).transpose()?;
        Ok(engine)
    }

    #[cfg(not(feature = "threads"))]
    pub(super) fn equip(&self, engine: Fast) -> Result<Fast, Error> {
        Ok(engine)
    }
}

impl From<Formalism> for Options {
    fn from(formalism: Formalism) -> Self {
        Self::new().formalism(formalism)
    }
}

impl From<Engine> for Options {
    fn from(engine: Engine) -> Self {
        Self::new().engine(engine)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("formalism", &self.formalism)
            .field("engine", &self.engine)
            .finish_non_exhaustive()
    }
}
