//! Random models against closed-form solutions.

use std::f64::consts::PI;

use devs_core::{Input, Network, Options, Output, Simulation, Time};
use devs_hybrid::{Ode, Samples, Signal};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::models::Way::{Crossing, Falling, Rising};
use crate::models::{Ball, Integrator, System, assert_near, run, setups, the};

pub(crate) fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 24;
    }
    if std::env::var_os("PROPTEST_RNG_SEED").is_none() {
        config.rng_seed = RngSeed::Fixed(5);
    }
    config
}

fn any_setup() -> impl Strategy<Value = Options> {
    prop::sample::select(Vec::from_iter(setups()))
}

/// An integrator inside so many coupled models.
fn wrapped(integrator: Integrator, depth: usize) -> (Network, Input<Signal>, Output<Signal>) {
    let mut net = Network::new("shell");
    let (input, output) = (net.input("in"), net.output("out"));
    let (rate, value) = if depth == 0 {
        let inner = net.add("inner", integrator);
        (inner.rate, inner.value)
    } else {
        let (inner, rate, value) = wrapped(integrator, depth - 1);
        let inner = net.add("inner", inner);
        (inner.port(rate), inner.port(value))
    };
    net.connect(input, rate);
    net.connect(value, output);
    (net, input, output)
}

/// The alarms and the sampled trajectory of each integrator of x′ = Ax.
fn linear_system(
    parts: &[(f64, usize)],
    gains: &[(usize, usize, f64)],
    is_nested: bool,
    options: Options,
) -> Vec<Vec<f64>> {
    let mut net = Network::new("net");
    let mut ports = Vec::new();
    for (number, &(start, depth)) in parts.iter().enumerate() {
        let integrator = Integrator::with_alarm(start, start + 0.1);
        ports.push(if is_nested {
            let (shell, rate, value) = wrapped(integrator, depth);
            let shell = net.add(number, shell);
            (shell.port(rate), shell.port(value))
        } else {
            let bare = net.add(number, integrator);
            (bare.rate, bare.value)
        });
    }
    let links =
        gains.iter().map(|&(from, to, gain)| ((from % parts.len(), to % parts.len()), gain));
    for ((from, to), gain) in std::collections::BTreeMap::from_iter(links) {
        if from != to {
            net.connect_map(ports[from].1, ports[to].0, move |x| Signal(gain * x.0));
        }
    }
    let mut sim = Simulation::with(net, Ode::new().sample_every(0.25).with(options)).unwrap();
    let samples = sim.observe(Samples::new()).unwrap();
    sim.run_until(1.5).unwrap();
    let history = |component: devs_core::Component| {
        let alarms = component.model::<Integrator>()?.alarms.iter().copied();
        let points = sim.observer(samples).series(&component.path(), "x").unwrap();
        Some(alarms.chain(points.into_iter().map(|(_, x)| x)).collect())
    };
    sim.top().descendants().filter_map(history).collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_ball_lands_when_the_formula_says(
        height in 0.1..100.0, gravity in 1.0..30.0, restitution in 0.3..1.0, options in any_setup(),
    ) {
        let fall = f64::sqrt(2.0 * height / gravity);
        let impacts = Vec::from_iter((0..7).scan(-fall, |time, bounce| {
            *time += 2.0 * fall * f64::powi(restitution, bounce);
            Some(*time)
        }));
        let ball = Ball { gravity, ..Ball::new(height, restitution) };
        let sim = run(ball, options, impacts[5].midpoint(impacts[6]));
        assert_near(&the::<Ball>(&sim).impacts, &impacts[..6], 1e-9);
    }

    #[test]
    fn a_decay_reaches_a_level_when_the_formula_says(
        start in 1.0..1000.0, part in 0.05..0.95, constant in 0.01..20.0_f64, options in any_setup(),
    ) {
        let decay = System::new([start], move |_, y| [-y[0] / constant]).level(Falling, start * part);
        let sim = run(decay, options, 4.0 * constant);
        assert_near(&the::<System>(&sim).times(), &[-constant * f64::ln(part)], 1e-9);
    }

    #[test]
    fn an_oscillator_crosses_a_level_twice_a_period_whatever_interrupts_it(
        speed in 0.5..20.0_f64, level in -0.999..0.999, pokes in vec(0.0..2.0, 0..6), options in any_setup(),
    ) {
        let period = 2.0 * PI / speed;
        let oscillator = System::new([1.0, 0.0], move |_, y| [speed * y[1], -speed * y[0]]);
        let mut sim = Simulation::with(oscillator.level(Crossing, level), options).unwrap();
        let first = f64::acos(level) / speed;
        for time in pokes.iter().map(|part| part * period).chain([first]) {
            sim.inject(time, System::poke, ()).unwrap();
        }
        sim.run_until(2.0 * period).unwrap();
        let expected = [first, period - first, period + first, 2.0 * period - first];
        assert_near(&the::<System>(&sim).times(), &expected, 1e-9);
    }

    #[test]
    fn no_grazing_crossing_is_missed(centre in 0.5..50.0_f64, width in -4.0..-1.0_f64) {
        let half = centre * 10.0_f64.powf(width);
        let parabola = System::new([centre * centre - half * half], move |t, _| [2.0 * (t - centre)]);
        let sim = run(parabola.level(Crossing, 0.0), Options::new(), 100.0);
        assert_near(&the::<System>(&sim).times(), &[centre - half, centre + half], 1e-8);
    }

    #[test]
    fn input_some_ticks_from_a_crossing_neither_doubles_nor_loses_it(
        level in 0.1..50.0_f64, offsets in vec(0..40_u64, 1..4), options in any_setup(),
    ) {
        let growth = || System::new([0.0], |_, y| [1.0 + 0.1 * y[0]]).guard(Rising, move |_, y| y[0].sqrt() - level.sqrt());
        let crossing = Simulation::new(growth()).unwrap().step().unwrap().unwrap();
        let mut sim = Simulation::with(growth(), options).unwrap();
        for offset in offsets {
            sim.inject(crossing + Time::TICK * offset - Time::TICK * 20, System::poke, ()).unwrap();
        }
        sim.run_until(20).unwrap();
        assert_near(&the::<System>(&sim).times(), &[10.0 * (0.1 * level).ln_1p()], 1e-9);
    }

    #[test]
    fn wrapping_parts_in_more_coupled_models_changes_no_trajectory(
        parts in vec((-1.0..1.0, 0..4_usize), 2..5),
        gains in vec((0..12_usize, 0..12_usize, -1.5..1.5), 2..9),
        options in any_setup(),
    ) {
        let flat = linear_system(&parts, &gains, false, Options::new());
        let nested = linear_system(&parts, &gains, true, options);
        prop_assert_eq!(nested.len(), parts.len());
        flat.iter().zip(&nested).for_each(|(flat, nested)| assert_near(nested, flat, 1e-9));
    }
}
