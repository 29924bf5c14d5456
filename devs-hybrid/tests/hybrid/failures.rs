//! Models that cannot be solved end with an error that says where, when and why.

use devs_core::{ErrorKind, Formalism, Network, Options, Simulation, Stop, Time, ports, resultant};
use devs_hybrid::{Guards, Hybrid, Ode, Rates, Signal, SignalOutputs, Signals, States};

use crate::models::Way::{Falling, Rising};
use crate::models::{Ball, System, assert_near, assert_says, failure, run, setups, the};

fn beside_a_healthy_one<K>(patient: impl devs_core::Model<K>) -> Network {
    let mut net = Network::new("net");
    net.add("healthy", System::ramp());
    net.add("patient", patient);
    net
}

#[test]
fn a_ball_that_bounces_for_ever_is_a_zeno_error() {
    for options in setups() {
        let mut sim = Simulation::with(beside_a_healthy_one(Ball::new(5.0, 0.5)), options).unwrap();
        let error = sim.run_until(10).unwrap_err();
        assert_says(&error, "Zeno behaviour: the guard Impact");
        assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::Continuous, "net/patient"));
        assert!((2.999_999..=3.0).contains(&error.time().unwrap().as_f64()), "{error}");
        assert_near(&the::<Ball>(&sim).impacts[..4], &[1.0, 2.0, 2.5, 2.75], 1e-9);
        assert!(the::<Ball>(&sim).height > -1e-12);
    }
}

#[test]
fn no_ball_falls_through_its_floor() {
    for restitution in [0.001, 0.01, 0.1, 0.3, 0.8, 0.95] {
        for (floor, clamps) in
            [(0.0, false), (0.0, true), (1.0, false), (100.0, false), (-1e4, true)]
        {
            let ball = Ball { floor, clamps, ..Ball::new(floor + 5.0, restitution) };
            let error = Simulation::new(ball.clone())
                .unwrap()
                .run_until(100)
                .expect_err(&format!("{ball:?}"));
            assert_says(&error, "Zeno");
            let end = (1.0 + restitution) / (1.0 - restitution);
            assert_near(&[error.time().unwrap().as_f64()], &[end], 1e-3);
        }
    }
}

#[test]
fn a_ball_that_comes_to_rest_is_no_error() {
    let mut sim = Simulation::new(Ball { rest: 1e-6, ..Ball::new(5.0, 0.5) }).unwrap();
    assert_eq!(sim.run().unwrap(), Stop::NothingLeft);
    // The n-th rebound has the speed 10 / 2ⁿ.
    assert_eq!(the::<Ball>(&sim).impacts.len(), 24);
}

/// A thermostat without hysteresis.
#[derive(Debug)]
struct Relay {
    x: f64,
    level: f64,
    rate: f64,
}
ports!(Relay {});

impl Hybrid for Relay {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("x", &mut self.x);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add(self.rate);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.crossing((), self.x, self.level);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        self.rate = -self.rate;
    }
}

#[test]
fn a_chattering_relay_is_a_zeno_error_at_any_scale() {
    for (level, rate) in [(0.0, 1.0), (1.0, 1.0), (1200.0, 1e-5), (1e9, 1e-3)] {
        let error = failure(Relay { x: level - 1.0, level, rate }, Options::new(), 2.0 / rate);
        assert_says(&error, "Zeno");
        assert_near(&[error.time().unwrap().as_f64() * rate], &[1.0], 1e-3);
    }
}

#[test]
fn a_finer_resolution_admits_a_faster_model() {
    let fast = || System::new([], |_, _| []).guard(Falling, |t, _| (1e10 * t).cos());
    assert_says(&failure(fast(), Ode::new(), 1e-8), "Zeno");
    let sim = run(fast(), Ode::new().resolution(1e-13), 1e-8);
    assert_eq!(the::<System>(&sim).events.len(), 16);
}

#[test]
fn bad_numbers_name_the_component_and_the_time() {
    let cases = [
        (System::new([0.0, 0.0], |t, _| [1.0, (2.0 - t).sqrt()]), 2.0, "the rate of y[1] is NaN"),
        (System::new([0.0], |_, _| [f64::INFINITY]), 0.0, "the rate of y[0] is inf"),
        (System::new([0.0, 1.0], |_, y| [1.0, y[1] * y[1]]), 1.0, "blows up: y[1]"),
        (System::new([f64::NAN], |_, _| [1.0]), 0.0, "the state y[0] is NaN"),
        (System::ramp().guard(Rising, |_, y| 1.0 + (3.0 - y[0]).sqrt()), 3.0, "the guard 0 is NaN"),
        (System::ramp().guard(Rising, |_, _| f64::NAN), 0.0, "the guard 0 is NaN"),
    ];
    for (system, time, text) in cases {
        let error = failure(beside_a_healthy_one(system), Options::new(), 10.0);
        assert_says(&error, text);
        assert_eq!(error.path(), "net/patient");
        assert_near(&[error.time().unwrap().as_f64()], &[time], 1e-8);
    }
}

#[test]
fn trouble_that_an_event_prevents_is_no_error() {
    // The rate is undefined past y = 2, which the solver meets as it looks ahead.
    let mut sim =
        Simulation::new(System::new([0.0], |_, y| [1.0 + 0.0 * (2.0 - y[0]).sqrt()])).unwrap();
    sim.run_until(1.999).unwrap();
    sim.inject(1.999, System::set, 0.0).unwrap();
    sim.run_until(3).unwrap();
    assert_near(&the::<System>(&sim).y, &[1.001], 1e-9);
}

#[derive(Debug, PartialEq)]
enum Slip {
    NoStates,
    TooFewRates,
    UnsetOutput,
    VanishingGuard,
    Fails,
    Panics,
}

#[derive(Debug)]
struct Careless(f64, Slip);
ports!(Careless { out value: Signal });

impl Hybrid for Careless {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        if self.1 != Slip::NoStates {
            states.add("x", &mut self.0);
        }
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        match self.1 {
            Slip::TooFewRates => return,
            Slip::Fails if self.0 > 1.0 => signals.fail("too hot"),
            Slip::Panics => assert!(self.0 <= 1.0, "too hot"),
            _ => {}
        }
        rates.add(1.0);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        if self.1 != Slip::UnsetOutput {
            out.set(Self::value, self.0);
        }
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        if self.1 == Slip::VanishingGuard && self.0 < 1.0 {
            guards.rising((), self.0, 5.0);
        }
    }
}

#[test]
fn a_slip_in_a_model_is_explained() {
    let cases = [
        (Slip::NoStates, 0.0, "`states` lists 0 and `rates` gives 1"),
        (Slip::TooFewRates, 0.0, "`states` lists 1 and `rates` gives 0"),
        (Slip::UnsetOutput, 0.0, "gives the output value no value"),
        (Slip::VanishingGuard, 1.0, "list of guards changed without a transition"),
        (Slip::Fails, 1.0, "too hot"),
        (Slip::Panics, 1.0, "panicked: too hot"),
    ];
    for (slip, time, text) in cases {
        let error = failure(beside_a_healthy_one(Careless(0.0, slip)), Options::new(), 10.0);
        assert_says(&error, text);
        assert_eq!(error.path(), "net/patient");
        assert_near(&[error.time().unwrap().as_f64()], &[time], 1e-8);
    }
}

#[test]
fn waiting_without_a_horizon_for_a_guard_that_never_fires_ends() {
    let error =
        failure(System::cosine().level(Rising, 2.0), Ode::new().search_limit(100), f64::INFINITY);
    assert_says(&error, "run to a horizon");
}

#[test]
fn a_senseless_setting_is_refused() {
    let cases = [
        (Ode::new().tolerances(0.0, 1e-9), "relative tolerance"),
        (Ode::new().tolerances(1e-9, f64::NAN), "absolute tolerance"),
        (Ode::new().max_step(0), "the maximum step must be more than zero"),
        (Ode::new().sample_every(-1), "the sampling period"),
    ];
    for (ode, text) in cases {
        assert_says(&Simulation::with(System::ramp(), ode).unwrap_err(), text);
    }
}

#[test]
fn a_hybrid_model_has_no_resultant() {
    let error =
        resultant(beside_a_healthy_one(Ball::new(5.0, 0.5)), Formalism::Parallel).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_says(&error, "hybrid");
}
