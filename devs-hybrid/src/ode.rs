//! The settings of the ODE wrapper, and the count of its work.

use std::any::Any;

use devs_core::seam::{driver_of, with_driver};
use devs_core::{IntoTime, Options, Simulation, Time};

use crate::Method;
use crate::driver::OdeWrapper;
use crate::settings::{Settings, Tolerance};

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
#[derive(Clone, Debug)]
#[must_use]
pub struct Ode {
    method: Method,
    tolerance: Option<Tolerance>,
    max_step: Time,
    stiffness_limit: u64,
    pub(crate) search_limit: u64,
    pub(crate) resolution: Time,
    pub(crate) sample_period: Time,
    pub(crate) sample_events: bool,
    /// The first setting that was refused.
    pub(crate) mistake: Option<String>,
}

impl Ode {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self {
            method: Method::default(),
            tolerance: None,
            max_step: Time::INFINITY,
            stiffness_limit: 20_000,
            search_limit: 200_000,
            resolution: Time::new(1e-9),
            sample_period: Time::INFINITY,
            sample_events: false,
            mistake: None,
        }
    }

    /// Chooses the integration method. The default is [`Method::Dopri5`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Allows an error of `absolute + relative * |state|` in each step.
    ///
    /// Both are 1e-12 by default, except that the stiff method's relative tolerance is 1e-10.
    pub fn tolerances(mut self, relative: f64, absolute: f64) -> Self {
        if !(1e-15..1.0).contains(&relative) {
            self.refuse(format!(
                "the relative tolerance must be from 1e-15 to below 1, not {relative:?}"
            ));
        }
        if !(absolute > 0.0 && absolute.is_finite()) {
            self.refuse(format!("the absolute tolerance must be positive, not {absolute:?}"));
        }
        Self { tolerance: Some(Tolerance { relative, absolute }), ..self }
    }

    /// Limits the solver's step, which by default is unlimited.
    ///
    /// Set it if a rate or a guard has a short pulse that no event announces.
    pub fn max_step(mut self, step: impl IntoTime) -> Self {
        Self { max_step: self.positive("the maximum step", step), ..self }
    }

    /// Sets the shortest time between two crossings that are told apart, 1e-9 by default.
    ///
    /// A guard that repeats a crossing sooner ends the run with a Zeno error. Crossings of different
    /// guards within a tenth of it count as one instant.
    pub fn resolution(mut self, resolution: impl IntoTime) -> Self {
        Self { resolution: self.positive("the resolution", resolution).min(Time::MAX), ..self }
    }

    /// Sets how many steps in a row may be kept short by stiffness, or by a rate that jumps back
    /// and forth, before that ends the run with an error. The default is 20,000.
    ///
    /// In a system at rest, a step of 0.1 or longer counts as a hundredth of one.
    pub fn stiffness_limit(self, steps: u64) -> Self {
        Self { stiffness_limit: steps, ..self }
    }

    /// Sets for how many steps a run with no horizon and no time event waits for a guard to fire,
    /// before it ends with an error. The default is 200,000, plus 1,000 for each separate system.
    pub fn search_limit(self, steps: u64) -> Self {
        Self { search_limit: steps, ..self }
    }

    /// Shows the observers every state and every signal output at each multiple of `period`.
    ///
    /// [`Samples`](crate::Samples) collects them. A sample at the time of an event shows the values
    /// before it. Sampling changes nothing in the run.
    pub fn sample_every(mut self, period: impl IntoTime) -> Self {
        Self { sample_period: self.positive("the sampling period", period), ..self }
    }

    /// Also samples just before and after each event that touches a continuous part, so that a plot
    /// has its corners and jumps in the right places.
    pub fn sample_events(self) -> Self {
        Self { sample_events: true, ..self }
    }

    /// Adds these settings to other [`Options`], or to a formalism or an engine.
    pub fn with(self, options: impl Into<Options>) -> Options {
        with_driver(options.into(), move || Box::new(OdeWrapper::new(self.clone())))
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            method: self.method,
            tolerance: self.tolerance.unwrap_or(self.method.default_tolerance()),
            max_step: self.max_step.as_f64(),
            stiffness_limit: self.stiffness_limit,
        }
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
        self.mistake.get_or_insert(message);
    }
}

impl Default for Ode {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Ode> for Options {
    fn from(ode: Ode) -> Self {
        ode.with(Self::new())
    }
}

/// The work that the solver has done in a run, including what it computed ahead of the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolverStatistics {
    /// The number of systems that are now solved separately.
    pub systems: usize,
    /// How often a system was started, or started afresh after an event.
    pub starts: u64,
    /// The number of accepted steps.
    pub steps: u64,
    /// How often a system's rates were evaluated.
    pub evaluations: u64,
}

impl SolverStatistics {
    /// The work so far, which is none in a purely discrete run.
    pub fn of(simulation: &Simulation) -> Self {
        let driver = driver_of(simulation).and_then(|driver| (driver as &dyn Any).downcast_ref());
        driver.map(OdeWrapper::statistics).unwrap_or_default()
    }
}
