//! The quantized-state methods on the examples, and together with checkpoints, checks and traces.

#[path = "../examples/oven/kinds.rs"]
mod kinds;
#[path = "../examples/oven/plant.rs"]
mod plant;
#[path = "../examples/oven/rod.rs"]
mod rod;
#[path = "../examples/rooms/model.rs"]
mod rooms;
#[expect(dead_code, reason = "the example has more than is tested here")]
#[path = "../examples/oven/run.rs"]
mod run;
#[path = "../examples/oven/scenario.rs"]
mod scenario;
#[path = "../examples/oven/stations.rs"]
mod stations;
#[path = "../examples/oven/workpiece.rs"]
mod workpiece;

use devs::check::Check;
use devs::checkpoint::{Checkpoint, Registry};
use devs::hybrid::Method::{self, Liqss1, Liqss2, Qss1, Qss2, Qss3};
use devs::hybrid::SignalDelay;
use devs::hybrid::gdevs::{Crossing, Curve, FromSignal, Threshold, ToSignal};
use devs::prelude::*;
use devs::{BoxError, Engine};
use serde::{Deserialize, Serialize};

const METHODS: [Method; 5] = [Qss1, Qss2, Qss3, Liqss1, Liqss2];

#[test]
fn the_oven_gives_the_times_of_the_default_method_under_each() -> Result<(), BoxError> {
    let scenario = scenario::Scenario::built_in()?;
    let times = |options: Options, ode: Ode| -> Result<Vec<f64>, BoxError> {
        let run::Run { mut sim, mut progress } = run::Run::new(&scenario, options, ode)?;
        progress.finish(&mut sim)?;
        let mut log = progress.log(&sim).to_vec();
        log.sort_by_key(|(_, report)| (report.name.clone(), report.stage));
        Ok(log.iter().map(|(time, _)| time.as_f64()).collect())
    };
    let exact = times(Options::new(), Ode::new())?;
    // A piece near its target warms by some 0.1 K/s, and a quantum there is 1000 times the tolerance.
    for (method, seconds) in METHODS.into_iter().zip([40.0, 4.0, 0.04, 80.0, 8.0]) {
        for options in [Options::new(), Options::from(Formalism::Classic).engine(Engine::Abstract)]
        {
            let found = times(options, Ode::new().method(method))?;
            let worst = found.iter().zip(&exact).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(found.len() == exact.len() && worst < seconds, "{method}: {worst}");
        }
    }
    Ok(())
}

#[test]
fn rooms_that_read_the_weather_switch_as_often_as_on_adevs() -> Result<(), BoxError> {
    let building = rooms::building(300, rooms::Shape::Weather);
    let mut sim = Simulation::with(building, Ode::new().method(Qss3))?;
    sim.run_until(rooms::END)?;
    let (switches, mean) = rooms::summary(&sim);
    assert!(switches == 4273 && (mean - 19.98978237).abs() < 1e-4, "{switches} {mean}");
    Ok(())
}

#[test]
fn rooms_that_share_walls_end_as_under_dopri5() -> Result<(), BoxError> {
    let end = |ode: Ode| -> Result<_, BoxError> {
        let mut sim = Simulation::with(rooms::building(12, rooms::Shape::Walls), ode)?;
        sim.run_until(rooms::END)?;
        Ok(Vec::from_iter(sim.models::<rooms::Room>().map(|room| room.temperature)))
    };
    let (found, exact) = (end(Ode::new().method(Qss3))?, end(Ode::new())?);
    assert!(found.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 1e-3), "{found:?} {exact:?}");
    Ok(())
}

/// x′ = input − x
#[derive(Debug, Serialize, Deserialize)]
struct Lag(f64);
ports!(Lag { in input: Signal, out output: Signal });

impl Hybrid for Lag {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("x", &mut self.0);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        rates.add(signals.get(Self::input) - self.0);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::output, self.0);
    }
}

/// A step at time 1 goes through a lag and a delay of 1, and passes a half at 2 + ln 2.
struct Line;
ports!(Line { out crossed: Crossing });

impl Coupled for Line {
    fn build(self, net: &mut Network<Self>) {
        let step = net.add("step", Curve::through([(1, 0.0), (1, 1.0)]));
        let (input, lag) = (net.add("input", ToSignal::new()), net.add("lag", Lag(0.0)));
        let delay = net.add("delay", SignalDelay::new(1, 0.0));
        let gauge = net.add("gauge", FromSignal::new(2, 1e-3));
        let half = net.add("half", Threshold::new(0.5));
        net.connect(step.output, input.input);
        net.connect(input.output, lag.input);
        net.connect(lag.output, delay.input);
        net.connect(delay.output, gauge.input);
        net.connect(gauge.output, half.input);
        net.connect(half.crossed, Self::crossed);
    }
}

#[test]
fn a_run_goes_on_from_a_checkpoint_within_its_quanta() -> Result<(), BoxError> {
    let registry = Registry::new()
        .atomic::<Curve>("curve")
        .atomic::<Threshold>("threshold")
        .hybrid::<ToSignal>("to signal")
        .hybrid::<FromSignal>("from signal")
        .hybrid::<SignalDelay>("delay")
        .hybrid::<Lag>("lag");
    for method in METHODS {
        let ode = || Ode::new().method(method);
        let (mut sim, mut crossings) = (Simulation::with(Line, ode())?, Vec::new());
        for pause in 1..=10 {
            let crossed = sim.record(Line::crossed)?;
            sim.run_until(Time::new(0.4) * pause)?;
            crossings.extend(sim.recorded(crossed).iter().map(|(time, _)| time.as_f64()));
            let bytes = Checkpoint::capture(&sim, &registry)?.to_bytes();
            sim = Checkpoint::from_bytes(&bytes)?.restore_with(Line, &registry, ode())?;
        }
        let is_right = |time: f64| (time - 2.0 - 2_f64.ln()).abs() < 1e-2;
        assert!(matches!(crossings[..], [time] if is_right(time)), "{method}: {crossings:?}");
        assert!((sim.find::<Lag>("lag")?.0 - 1.0 + f64::exp(-3.0)).abs() < 4e-3, "{method}");
    }
    Ok(())
}

#[test]
fn runs_are_deterministic_and_the_same_on_both_engines_observed_or_not() -> Result<(), BoxError> {
    for method in [Qss3, Liqss2] {
        let check = Check::new(|| rooms::building(3, rooms::Shape::Walls)).until(5).cases(1);
        let check =
            check.options(|options| Ode::new().method(method).sample_every(0.3).with(options));
        check.determinism()?;
        check.engine_agreement()?;
    }
    Ok(())
}
