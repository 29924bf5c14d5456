//! A hybrid run goes on within tolerance, and no guard fires twice or is lost.

use devs::checkpoint::{Checkpoint, ErrorKind, Registry};
use devs::hybrid::SignalDelay;
use devs::prelude::*;
use devs::{Engine, Model};

use super::hybrids::{Alarm, Ball, Cellar, Tank, assert_heard, ball, registry};

fn again<K>(sim: &Simulation, model: impl Model<K>, engine: Engine) -> Simulation {
    let bytes = Checkpoint::capture(sim, &registry()).unwrap().to_bytes();
    Checkpoint::from_bytes(&bytes).unwrap().restore_with(model, &registry(), engine).unwrap()
}

/// Runs to a horizon under each formalism and engine. It is restored at the start, after every step
/// and at every multiple of a quarter.
fn restless<K, M: Model<K>>(model: fn() -> M, horizon: u32, check: impl Fn(&Simulation)) {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for engine in [Engine::Fast, Engine::Abstract] {
            let mut sim = Simulation::with(model(), formalism).unwrap();
            for quarters in 0..=4 * u64::from(horizon) {
                loop {
                    sim = again(&sim, model(), engine);
                    if sim.step_until(Time::new(0.25) * quarters).unwrap().is_none() {
                        break;
                    }
                }
            }
            check(&sim);
        }
    }
}

#[test]
fn a_ball_restored_in_flight_and_at_each_impact_bounces_when_it_should() {
    let mut sim = Simulation::new(ball()).unwrap();
    for bounce in 0..12 {
        let expected = 3.0 - 2_f64.powi(1 - bounce);
        assert_eq!(sim.step_until(expected - 1e-4).unwrap(), None);
        sim = again(&sim, ball(), Engine::Fast);
        assert!((sim.step().unwrap().unwrap().as_f64() - expected).abs() < 1e-9, "{bounce}");
        sim = again(&sim, ball(), Engine::Fast);
    }
}

#[test]
fn a_ball_restored_at_each_impact_still_ends_in_a_zeno_error_above_the_floor() {
    let mut sim = Simulation::new(ball()).unwrap();
    let error = loop {
        match sim.step_until(4) {
            Ok(time) => assert!(time.is_some() && sim.steps() < 100, "it fell through"),
            Err(error) => break error,
        }
        sim = again(&sim, ball(), Engine::Fast);
    };
    assert!(
        error.to_string().contains("Zeno") && (sim.now().as_f64() - 3.0).abs() < 1e-4,
        "{error}"
    );
    assert!(sim.find::<Ball>("").unwrap().height > -1e-9);
}

#[test]
fn a_crossing_within_a_hair_of_the_checkpoint_fires_once() {
    for offset in [-1e-9, -1e-12, -1e-14, 0.0, 1e-14, 1e-12, 1e-9] {
        let mut sim = Simulation::new(Tank::default()).unwrap();
        sim.run_until(1.0 + offset).unwrap();
        let mut sim = again(&sim, Tank::default(), Engine::Fast);
        sim.run_until(3).unwrap();
        assert_heard(sim.find("").unwrap(), [0.0, 1.0, 2.25]);
    }
}

/// Tanks a and b reach 1 at time 1 and pour into each other; under Classic DEVS b has by then not
/// heard of its own event. Tank c is at 1.5 when a pours, and so jumps past its last mark.
#[test]
fn guards_that_have_jumped_or_wait_their_turn_fire_once() {
    let model = || {
        let mut net = Network::new("tanks");
        let [a, b] = ["a", "b"].map(|name| net.add(name, Tank::default()));
        net.connect(a.reached, b.pour);
        net.connect(b.reached, a.pour);
        let c = net.add("c", Tank::at(0.5));
        net.connect(a.reached, c.pour);
        net
    };
    restless(model, 2, |sim| {
        assert_heard(sim.find("a").unwrap(), [0.0, 1.0, 1.25]);
        assert_heard(sim.find("b").unwrap(), [0.0, 1.0, 1.25]);
        assert_heard(sim.find("c").unwrap(), [0.0, 0.5, 1.0]);
    });
}

#[test]
fn a_detached_hybrid_stays_frozen_and_remembers_its_guards() {
    restless(Cellar::default, 7, |sim| {
        let tank = sim.find::<Tank>("tank").unwrap();
        assert_heard(tank, [0.0, 1.0, 6.25]);
        assert!((tank.level - 3.0).abs() < 1e-9);
    });
}

/// The first tank jumps from 1 to 2 at time 1, and the alarm sees that 0.6 later.
fn late() -> Network {
    let mut net = Network::new("late");
    let [tank, other] = ["tank", "other"].map(|name| net.add(name, Tank::default()));
    let delay = net.add("delay", SignalDelay::new(0.6, 0.0));
    let alarm = net.add("alarm", Alarm::default());
    net.connect(other.reached, tank.pour);
    net.connect(tank.gauge, delay.input);
    net.connect(delay.output, alarm.level);
    net
}

fn assert_alarms(sim: &Simulation) {
    let times = &sim.find::<Alarm>("alarm").unwrap().0;
    let mut errors = times.iter().zip([1.1, 1.6, 2.1]).map(|(time, expected)| time - expected);
    assert!(times.len() == 3 && errors.all(|error| error.abs() < 1e-9), "{times:?}");
}

#[test]
fn a_delay_keeps_the_jump_that_is_on_its_way() {
    restless(late, 3, assert_alarms);
}

/// The sample was taken at time 1.3.
#[test]
fn the_sample_with_a_delay_goes_on() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/checkpoint-v1-delay.bin");
    let sample = Checkpoint::from_bytes(&std::fs::read(path).unwrap()).unwrap();
    let mut sim = sample.restore_with(late(), &registry(), Engine::Fast).unwrap();
    sim.run_until(3).unwrap();
    assert_alarms(&sim);
}

#[test]
fn an_unregistered_hybrid_model_is_told_its_method() {
    let sim = Simulation::new(Cellar::default()).unwrap();
    let error = Checkpoint::capture(&sim, &Registry::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Registry);
    assert!([".hybrid_dynamic::<", ".hybrid::<"].iter().all(|it| error.to_string().contains(it)));
}
