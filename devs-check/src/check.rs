//! A model under test, with the inputs to try on it.

mod properties;

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use devs_core::{
    Component, Formalism, IntoTime, Message, Model, Options, Ports, Resultant, Simulation,
    resultant, seam,
};
use proptest::strategy::Strategy;

use crate::inlet::{Feed, Inlet};
use crate::recorder::Status;
use crate::setup::Setup;

/// A cascade this long is watched for a loop. The kernel's own limit would make shrinking slow.
const CASCADE_LIMIT: u64 = 1000;

/// A model of type `M` under test. Set it up once, then check any number of properties.
///
/// Every property also fails if a run ends in an error, such as a panic in the model.
///
/// Checks are repeatable: they start from a fixed seed. `PROPTEST_CASES`, `PROPTEST_RNG_SEED` and
/// `PROPTEST_MAX_SHRINK_ITERS` in the environment override what the code says.
#[must_use = "a `Check` tests nothing until a property such as `soundness` is called"]
pub struct Check<'a, M> {
    setup: Setup<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<'a, M: Ports> Check<'a, M> {
    /// Tests the model that `build` makes, of any kind. It is called for every run.
    pub fn new<K>(build: impl Fn() -> M + 'a) -> Self
    where
        M: Model<K>,
    {
        let mut check = Self::stochastic(move |_| build());
        check.setup.is_stochastic = false;
        check
    }

    /// Tests a model that draws random numbers, as in `|seed| shop(Streams::new(seed, 0))`.
    ///
    /// Each case builds the model from another seed, which all its runs share. A failure
    /// [names it](crate::Failure::model_seed).
    pub fn stochastic<K>(build: impl Fn(u64) -> M + 'a) -> Self
    where
        M: Model<K>,
    {
        let build = std::rc::Rc::new(build);
        let again = std::rc::Rc::clone(&build);
        let setup = Setup {
            start: Box::new(move |seed, options| Simulation::with(build(seed), options)),
            start_resultant: Box::new(move |seed, options, formalism| {
                Simulation::with(resultant(again(seed), formalism)?, options)
            }),
            read_resultant: read_resultant::<M>,
            is_stochastic: true,
            feeds: Vec::new(),
            probes: Vec::new(),
            horizon: None,
            options: Options::new().cascade_limit(CASCADE_LIMIT),
            cases: 256,
            seed: 0,
            max_inputs: 20,
            max_events: 200_000,
        };
        Self { setup, marker: PhantomData }
    }

    /// Feeds an input with messages from a strategy, such as `0..10_u32`, `Just(())` or
    /// `(1..5_u32).prop_map(Job)`.
    ///
    /// The [port](Inlet) is a constant such as `Line::job`, a whole array, or a name. A port that is
    /// given no strategy gets no messages.
    pub fn input<S>(mut self, port: impl Inlet<S::Value, M::Interface>, messages: S) -> Self
    where
        S: Strategy<Value: Message> + 'static,
    {
        self.setup.feeds.push(Feed::new(port, messages));
        self
    }

    /// Sets the time to which each run goes. Every check needs one.
    ///
    /// Inputs spread over this span, so 10 to 100 of the model's usual delays serve best.
    pub fn until(mut self, horizon: impl IntoTime) -> Self {
        self.setup.horizon = Some(horizon.into_time());
        self
    }

    /// Adds a value, read at the horizon, to the result of a run.
    ///
    /// Otherwise the result is the model's output alone. It is what [`equivalence`](Self::equivalence),
    /// [`bag_order_independence`](Self::bag_order_independence) and
    /// [`select_independence`](Self::select_independence) compare.
    pub fn result<R: Debug>(mut self, read: impl Fn(&Simulation) -> R + 'a) -> Self {
        self.setup.probes.push(Box::new(move |simulation| format!("{:?}", read(simulation))));
        self
    }

    /// Chooses the formalism; by default it is Parallel DEVS.
    pub fn formalism(self, formalism: Formalism) -> Self {
        self.options(|options| options.formalism(formalism))
    }

    /// Changes the options of every run, as in `.options(|options| options.threads(2))`.
    ///
    /// They start with a [cascade limit](Options::cascade_limit) of 1,000 steps.
    pub fn options(mut self, change: impl FnOnce(Options) -> Options) -> Self {
        self.setup.options = change(self.setup.options);
        self
    }

    /// Sets the number of input sequences, 256 by default. A model that gets neither input nor
    /// a [seed](Self::stochastic) is given 16 at most.
    pub fn cases(mut self, cases: u32) -> Self {
        self.setup.cases = cases;
        self
    }

    /// Sets the seed from which the cases are drawn, 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.setup.seed = seed;
        self
    }

    /// Sets the most messages in one input sequence, 20 by default.
    pub fn max_inputs(mut self, messages: usize) -> Self {
        self.setup.max_inputs = messages;
        self
    }

    /// Sets the most messages and transitions in one run, 200,000 by default. Traces are kept in
    /// memory, so a longer run ends the check as [not checked](crate::FailureKind::NotChecked).
    pub fn max_events(mut self, events: usize) -> Self {
        self.setup.max_events = events;
        self
    }
}

fn read_resultant<M: Ports>(top: Component<'_>, visit: &mut dyn FnMut(Status<'_>)) {
    let Some(resultant) = top.model::<Resultant<M>>() else { return };
    let now = top.last_time();
    seam::total_states(resultant, |path, state, elapsed, remaining| {
        // As `Component::last_time` does for a model that started with time elapsed.
        let last = now.checked_sub(elapsed).unwrap_or_default();
        visit(Status { path: &path, state, last, next: now + remaining });
    });
}

impl<M> Debug for Check<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Setup { options, cases, seed, .. } = &self.setup;
        let mut f = f.debug_struct("Check");
        f.field("options", options)
            .field("cases", cases)
            .field("seed", seed)
            .finish_non_exhaustive()
    }
}
