//! The models that the tests share, and the ways to run them.

use std::fmt::{self, Debug};
use std::sync::Arc;

use devs_core::{
    Atomic, Context, Engine, Error, Formalism, Inputs, Model, Options, Outputs, Simulation, Time,
    ports,
};
use devs_hybrid::{Guards, Hybrid, Rates, Signal, SignalOutputs, Signals, States};

/// Both formalisms on both engines.
pub(crate) fn setups() -> impl Iterator<Item = Options> {
    [Formalism::Parallel, Formalism::Classic].into_iter().flat_map(|formalism| {
        [Engine::Fast, Engine::Abstract].map(|engine| Options::from(formalism).engine(engine))
    })
}

pub(crate) fn run<K>(model: impl Model<K>, options: impl Into<Options>, until: f64) -> Simulation {
    let mut sim = Simulation::with(model, options).unwrap();
    sim.run_until(until).unwrap();
    sim
}

pub(crate) fn failure<K>(model: impl Model<K>, options: impl Into<Options>, until: f64) -> Error {
    Simulation::with(model, options).and_then(|mut sim| sim.run_until(until)).unwrap_err()
}

/// The `M` that is the whole model, or the first one in it.
pub(crate) fn the<M: 'static>(sim: &Simulation) -> &M {
    sim.models().next().unwrap()
}

#[track_caller]
pub(crate) fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(found.len() == expected.len() && is_near, "{found:?} is not {expected:?}");
}

#[track_caller]
pub(crate) fn assert_says(error: &Error, text: &str) {
    assert!(error.to_string().contains(text), "{error} does not say {text:?}");
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    Rising,
    Falling,
    Crossing,
    AtLeast,
    AtMost,
}

type Function<R> = Arc<dyn Fn(f64, &[f64]) -> R + Send + Sync>;

/// Any system y′ = f(t, y), which notes when its guards fire. A message sets `y[0]`.
#[derive(Clone)]
pub(crate) struct System {
    pub(crate) y: Vec<f64>,
    rates: Function<Vec<f64>>,
    guards: Vec<(Way, Function<f64>)>,
    pub(crate) events: Vec<(Time, usize)>,
    pub(crate) inputs: Vec<Time>,
    /// The rates are zero until a timer at this time.
    pub(crate) asleep_until: Option<Time>,
    pub(crate) nominal: f64,
}
ports!(System { in set: f64, in poke: (), out first: Signal });

impl System {
    pub(crate) fn new<const N: usize>(
        y: [f64; N],
        rates: impl Fn(f64, &[f64]) -> [f64; N] + Send + Sync + 'static,
    ) -> Self {
        Self::of_any_size(y.to_vec(), move |t, y| rates(t, y).to_vec())
    }

    pub(crate) fn of_any_size(
        y: Vec<f64>,
        rates: impl Fn(f64, &[f64]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        let (guards, events, inputs, asleep_until) = Default::default();
        Self { y, rates: Arc::new(rates), guards, events, inputs, asleep_until, nominal: 1.0 }
    }

    pub(crate) fn starting_at(mut self, time: f64) -> Self {
        self.asleep_until = Some(Time::new(time));
        self
    }

    /// y = t.
    pub(crate) fn ramp() -> Self {
        Self::new([0.0], |_, _| [1.0])
    }

    /// y = (cos t, −sin t).
    pub(crate) fn cosine() -> Self {
        Self::new([1.0, 0.0], |_, y| [y[1], -y[0]])
    }

    pub(crate) fn guard(
        mut self,
        way: Way,
        value: impl Fn(f64, &[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.guards.push((way, Arc::new(value)));
        self
    }

    pub(crate) fn level(self, way: Way, level: f64) -> Self {
        self.guard(way, move |_, y| y[0] - level)
    }

    pub(crate) fn times(&self) -> Vec<f64> {
        self.events.iter().map(|(time, _)| time.as_f64()).collect()
    }
}

impl Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.y.fmt(f)
    }
}

impl Hybrid for System {
    type Event = usize;

    fn states(&mut self, states: &mut States) {
        states.nominal(self.nominal).add_all("y", &mut self.y);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        match self.asleep_until {
            Some(_) => rates.add_all(self.y.iter().map(|_| 0.0)),
            None => rates.add_all((self.rates)(signals.time(), &self.y)),
        }
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::first, self.y.first().copied().unwrap_or(0.0));
    }
    fn time_advance(&self) -> Time {
        self.asleep_until.unwrap_or(Time::INFINITY)
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.asleep_until = None;
    }
    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<usize>) {
        for (number, (way, value)) in self.guards.iter().enumerate() {
            let value = value(signals.time(), &self.y);
            match way {
                Way::Rising => guards.rising(number, value, 0.0),
                Way::Falling => guards.falling(number, value, 0.0),
                Way::Crossing => guards.crossing(number, value, 0.0),
                Way::AtLeast => guards.at_least(number, value, 0.0),
                Way::AtMost => guards.at_most(number, value, 0.0),
            }
        }
    }
    fn state_event(&mut self, guard: usize, _: Time, signals: &Signals<Self>) {
        self.events.push((signals.now(), guard));
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.inputs.push(elapsed);
        self.y[0] = input.first(Self::set).copied().unwrap_or(self.y[0]);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub(crate) height: f64,
    pub(crate) velocity: f64,
    pub(crate) gravity: f64,
    pub(crate) floor: f64,
    pub(crate) restitution: f64,
    /// It comes to rest after an impact slower than this.
    pub(crate) rest: f64,
    /// Whether an impact puts it exactly on the floor.
    pub(crate) clamps: bool,
    pub(crate) impacts: Vec<f64>,
}
ports!(Ball { out height: Signal });

impl Ball {
    pub(crate) fn new(height: f64, restitution: f64) -> Self {
        let (velocity, floor, rest, clamps, impacts) = Default::default();
        Self { height, velocity, gravity: 10.0, floor, restitution, rest, clamps, impacts }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Impact;

impl Hybrid for Ball {
    type Event = Impact;

    fn states(&mut self, states: &mut States) {
        states.add("height", &mut self.height);
        states.add("velocity", &mut self.velocity);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([self.velocity, -self.gravity]);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::height, self.height);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Impact>) {
        guards.falling(Impact, self.height, self.floor);
    }
    fn state_event(&mut self, _: Impact, _: Time, signals: &Signals<Self>) {
        self.impacts.push(signals.time());
        self.velocity *= -self.restitution;
        if self.velocity < self.rest {
            (self.velocity, self.gravity) = (0.0, 0.0);
        }
        if self.clamps {
            self.height = self.floor;
        }
    }
}

/// x′ = the sum of its inputs, and an alarm when x rises to a level.
#[derive(Clone, Debug)]
pub(crate) struct Integrator {
    pub(crate) x: f64,
    pub(crate) level: f64,
    pub(crate) alarms: Vec<f64>,
}
ports!(Integrator { in rate: Signal, out value: Signal });

impl Integrator {
    pub(crate) fn new(x: f64) -> Self {
        Self::with_alarm(x, f64::INFINITY)
    }

    pub(crate) fn with_alarm(x: f64, level: f64) -> Self {
        Self { x, level, alarms: Vec::new() }
    }
}

impl Hybrid for Integrator {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("x", &mut self.x);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        rates.add(signals.sum(Self::rate));
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::value, self.x);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), self.x, self.level);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.alarms.push(signals.time());
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Gain(pub(crate) f64);
ports!(Gain { in input: Signal, out output: Signal });

impl Hybrid for Gain {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.compute(Self::output, |signals| self.0 * signals.get(Self::input));
    }
}

/// A signal that keeps the last value sent to it.
#[derive(Clone, Debug)]
pub(crate) struct Hold(pub(crate) f64);
ports!(Hold { in set: f64, out value: Signal });

impl Hybrid for Hold {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::value, self.0);
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.0 = input.first(Self::set).copied().unwrap_or(self.0);
    }
}

/// Sends values at given times.
#[derive(Debug)]
pub(crate) struct Script {
    now: Time,
    plan: Vec<(Time, f64)>,
}
ports!(Script { out value: f64 });

impl Script {
    pub(crate) fn new(
        plan: impl IntoIterator<Item = (f64, f64), IntoIter: DoubleEndedIterator>,
    ) -> Self {
        let plan = plan.into_iter().rev().map(|(time, value)| (Time::new(time), value));
        Self { now: Time::ZERO, plan: plan.collect() }
    }
}

impl Atomic for Script {
    fn time_advance(&self) -> Time {
        self.plan.last().map_or(Time::INFINITY, |(time, _)| *time - self.now)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::value, self.plan.last().map(|(_, value)| *value));
    }
    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        self.plan.pop();
    }
}
