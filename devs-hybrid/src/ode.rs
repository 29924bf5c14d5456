//! The settings of the ODE wrapper, as a modeller gives them.

use std::any::Any;

use devs_core::seam::{driver_of, with_driver};
use devs_core::{IntoTime, Options, Simulation, Time};

use crate::driver::OdeWrapper;
use crate::integrator::SolverStatistics;
use crate::settings::{Method, Settings, Tolerance};

/// How the continuous parts of a model are solved and sampled.
///
/// A hybrid model runs without it, on the defaults. A setting that makes no sense is reported when
/// the first hybrid component starts.
///
/// ```
/// # use devs_core::{Formalism, Network, Simulation};
/// # use devs_hybrid::Ode;
/// # let model = || Network::new("plant");
/// let ode = Ode::new().tolerances(1e-8, 1e-10).max_step(0.5);
/// let parallel = Simulation::with(model(), ode.clone())?;
/// let classic = Simulation::with(model(), ode.with(Formalism::Classic))?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Ode(Settings);

impl Ode {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves every system with this method.
    ///
    /// Without it a system starts with [`Method::Dopri5`]. With the feature `stiff` it then changes
    /// to backward differentiation while it is stiff, and back.
    pub fn method(self, method: Method) -> Self {
        Self(Settings { method: Some(method), ..self.0 })
    }

    /// Allows an error of `absolute + relative * |state|` in each step.
    ///
    /// Both are 1e-12 by default, except that the relative one is 1e-10 if a stiff method is named,
    /// and that the quantized-state methods have looser ones of their own.
    /// A state can have [a nominal size](crate::States::nominal) or
    /// [tolerances of its own](crate::States::tolerances).
    pub fn tolerances(mut self, relative: f64, absolute: f64) -> Self {
        let tolerance = Tolerance { relative, absolute };
        if let Some(mistake) = tolerance.mistake() {
            self.refuse(mistake);
        }
        Self(Settings { tolerance: Some(tolerance), ..self.0 })
    }

    /// Limits the solver's step, which by default is unlimited.
    ///
    /// Set it if a rate or a guard has a short pulse that no event announces.
    pub fn max_step(mut self, step: impl IntoTime) -> Self {
        Self(Settings { max_step: self.positive("the maximum step", step).as_f64(), ..self.0 })
    }

    /// Sets the shortest time between two crossings that are told apart, 1e-9 by default.
    ///
    /// A guard that repeats a crossing sooner ends the run with a Zeno error. Crossings of different
    /// guards count as one instant if the solver's error cannot tell them apart, up to a tenth of it.
    pub fn resolution(mut self, resolution: impl IntoTime) -> Self {
        Self(Settings {
            resolution: self.positive("the resolution", resolution).min(Time::MAX),
            ..self.0
        })
    }

    /// Sets how many steps in a row may be kept short by stiffness, or by a rate that jumps back
    /// and forth, before that ends the run with an error. The default is 20,000.
    ///
    /// In a system at rest, a step of 0.1 or longer counts as a hundredth of one.
    pub fn stiffness_limit(self, steps: u64) -> Self {
        Self(Settings { stiffness_limit: steps, ..self.0 })
    }

    /// Sets for how many steps a run with no horizon and no time event waits for a guard to fire,
    /// before it ends with an error. The default is 200,000, plus 1,000 for each separate system.
    ///
    /// A run with a horizon ends likewise if ten times as many steps in a row meet no event, and
    /// cover less than a millionth of the way.
    pub fn search_limit(self, steps: u64) -> Self {
        Self(Settings { search_limit: steps, ..self.0 })
    }

    /// Shows the observers every state and every signal output at each multiple of `period`.
    ///
    /// [`Samples`](crate::Samples) collects them. A sample at the time of an event shows the values
    /// before it. Sampling changes nothing in the run.
    pub fn sample_every(mut self, period: impl IntoTime) -> Self {
        Self(Settings { sample_period: self.positive("the sampling period", period), ..self.0 })
    }

    /// Also samples just before and after each event that touches a continuous part, so that a plot
    /// has its corners and jumps in the right places.
    pub fn sample_events(self) -> Self {
        Self(Settings { sample_events: true, ..self.0 })
    }

    /// Adds these settings to other [`Options`], or to a formalism or an engine.
    pub fn with(self, options: impl Into<Options>) -> Options {
        with_driver(options.into(), move || Box::new(OdeWrapper::new(self.0.clone())))
    }

    fn positive(&mut self, what: &str, time: impl IntoTime) -> Time {
        match time.into_time() {
            Ok(Time::ZERO) => self.refuse(format!("{what} must be more than zero")),
            Ok(time) => return time,
            Err(error) => self.refuse(format!("{what} is not valid: {error}")),
        }
        Time::INFINITY
    }

    fn refuse(&mut self, message: String) {
        self.0.mistake.get_or_insert(message);
    }
}

impl From<Ode> for Options {
    fn from(ode: Ode) -> Self {
        ode.with(Self::new())
    }
}

impl SolverStatistics {
    /// The work so far, which is none in a purely discrete run.
    pub fn of(simulation: &Simulation) -> Self {
        let driver = driver_of(simulation).and_then(|driver| (driver as &dyn Any).downcast_ref());
        driver.map(OdeWrapper::statistics).unwrap_or_default()
    }
}
