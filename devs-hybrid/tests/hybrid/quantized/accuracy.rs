//! States against closed forms, between the steps.

use devs_core::{Error, Network, Simulation};
use devs_hybrid::{Method, Ode, Samples, SignalDelay, Signals};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, contextualize_config};

use super::models::{Cell, METHODS, fixed, inverters, linear, pulse};

/// The quantum that takes each method a few hundred steps on a solution of size one.
fn quantum(method: Method) -> f64 {
    match method {
        Method::Qss1 | Method::Liqss1 => 1e-2,
        Method::Qss2 | Method::Liqss2 => 1e-4,
        _ => 1e-6,
    }
}

/// The greatest error of a cell on a grid of 200 samples.
fn worst_error(cell: Cell, ode: Ode, horizon: f64, exact: impl Fn(f64) -> f64) -> f64 {
    let mut sim = Simulation::with(cell, ode.sample_every(horizon / 200.0)).unwrap();
    let samples = sim.observe(Samples::new()).unwrap();
    sim.run_until(horizon).unwrap();
    let series = sim.observer(samples).series("Cell", "x").unwrap();
    assert!(series.len() >= 200);
    series.iter().map(|(time, x)| (x - exact(time.as_f64())).abs()).fold(0.0, f64::max)
}

type Matrix = [[f64; 3]; 3];

fn matrix(entry: impl Fn(usize, usize) -> f64) -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

fn sum(term: impl Fn(usize) -> f64) -> f64 {
    (0..3).map(term).sum()
}

fn inverse(m: Matrix) -> Matrix {
    let minor = |i: usize, j: usize| {
        let at = |di: usize, dj: usize| m[(i + di) % 3][(j + dj) % 3];
        at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1)
    };
    matrix(|i, j| minor(j, i) / sum(|k| m[0][k] * minor(0, k)))
}

proptest! {
    #![proptest_config(contextualize_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }))]

    /// For x′ = V Λ V⁻¹ x + b with real Λ < 0, the error is at most |V| |V⁻¹| Δ, and twice that for LIQSS.
    #[test]
    fn a_stable_linear_system_keeps_to_the_error_bound_at_any_time_scale(
        method in prop::sample::select(&METHODS[..]),
        skew in prop::array::uniform9(-0.4..0.4_f64),
        decays in prop::array::uniform3(0.2..5.0_f64),
        rest in prop::array::uniform3(-1.0..1.0_f64),
        start in prop::array::uniform3(-1.0..1.0_f64),
        power in -9..=9_i32,
    ) {
        let (unit, quantum) = (10_f64.powi(power), quantum(method));
        let v = matrix(|i, j| if i == j { 1.0 } else { skew[3 * i + j] });
        let w = inverse(v);
        let a = matrix(|i, j| sum(|k| v[i][k] * -decays[k] / unit * w[k][j]));
        let (net, _) = linear(a, std::array::from_fn(|i| -sum(|j| a[i][j] * rest[j])), start);
        let mut sim = Simulation::with(net, fixed(method, quantum).sample_every(unit / 7.0))?;
        let samples = sim.observe(Samples::new())?;
        sim.run_until(12.0 * unit)?;
        let factor = if matches!(method, Method::Liqss1 | Method::Liqss2) { 2.0 } else { 1.0 };
        for i in 0..3 {
            let bound = factor * quantum * sum(|k| v[i][k].abs() * sum(|j| w[k][j].abs()));
            let series = sim.observer(samples).series(&format!("linear/{i}"), "x").unwrap();
            prop_assert!(series.len() > 80);
            for (time, x) in series {
                let mode = |k: usize| (-decays[k] * time.as_f64() / unit).exp() * sum(|j| w[k][j] * (start[j] - rest[j]));
                let error = x - rest[i] - sum(|k| v[i][k] * mode(k));
                prop_assert!(error.abs() <= 1.001 * bound, "{error} at {time}, above {bound}");
            }
        }
    }

    #[test]
    fn a_nonlinear_decay_is_within_two_quanta_at_any_time_scale(
        method in prop::sample::select(&METHODS[..]),
        power in -9.0..9.0_f64,
    ) {
        let (unit, quantum) = (10_f64.powf(power), quantum(method));
        let cell = Cell::new(1.0, move |x, _| -x * x * x / unit);
        let exact = |t: f64| (1.0 + 2.0 * t / unit).powf(-0.5);
        let error = worst_error(cell, fixed(method, quantum), 20.0 * unit, exact);
        prop_assert!(error <= 2.0 * quantum, "{error}");
    }
}

#[test]
fn no_state_sleeps_through_a_rate_that_varies_in_time() {
    for method in METHODS {
        let ode = || fixed(method, 1e-3);
        let wave = Cell::new(0.0, |_, signals| signals.time().cos());
        let error = worst_error(wave, ode(), 10.0, f64::sin);
        assert!(error < 5e-3, "{method}: {error}");

        let area = |t: f64| {
            let half_square = |from: f64| (t - from).max(0.0).powi(2) / 2.0;
            half_square(5.0) - half_square(10.0) - 2.5 * (half_square(15.0) - half_square(17.0))
        };
        for stretch in [1.0, 1.7, 2.3, 1e-7, 1e6] {
            let tank = Cell::new(0.0, move |_, signals| pulse(signals.time() / stretch) / stretch);
            let error = worst_error(tank, ode(), 100.0 * stretch, |t| area(t / stretch));
            assert!(error < 1e-2, "{method} stretched by {stretch}: {error}");
        }
    }
}

#[test]
fn a_stiff_lag_follows_a_wave_whatever_its_time_constant() {
    for method in [Method::Liqss1, Method::Liqss2] {
        for lag in [1.0, 1e-1, 1e-2, 1e-3, 1e-6, 1e-9] {
            let cell = Cell::new(0.0, move |x, signals| (signals.time().sin() - x) / lag);
            let exact = |t: f64| (t.sin() - lag * (t.cos() - (-t / lag).exp())) / (1.0 + lag * lag);
            let error = worst_error(cell, fixed(method, quantum(method)), 10.0, exact);
            assert!(error <= 2.5 * quantum(method), "{method} at {lag}: {error}");
        }
    }
}

#[test]
fn stiffly_joined_tanks_keep_all_that_flows_in() -> Result<(), Error> {
    let mut net = Network::new("tanks");
    let inflow = |x: f64, signals: &Signals<Cell>| {
        signals.time().sin() + 1e3 * (signals.get(Cell::input) - x)
    };
    let first = net.add("first", Cell::new(0.0, inflow));
    let second =
        net.add("second", Cell::new(0.0, |x, signals| 1e3 * (signals.get(Cell::input) - x)));
    net.connect(first.output, second.input);
    net.connect(second.output, first.input);
    let mut sim = Simulation::with(net, Ode::new().method(Method::Liqss2))?;
    sim.run_until(2)?;
    assert!((sim[first].x + sim[second].x - 1.0 + f64::cos(2.0)).abs() < 1e-3);
    Ok(())
}

#[test]
fn the_hundredth_inverter_switches_when_scipy_says() -> Result<(), Error> {
    let (net, last) = inverters(100);
    let mut sim = Simulation::with(net, Ode::new().method(Method::Liqss2))?;
    sim.run_until(50)?;
    let [up, down] = sim[last].crossings[..] else { panic!("{:?}", sim[last].crossings) };
    assert!((up - 27.771955).abs() < 3e-3 && (down - 37.502252).abs() < 3e-3, "{up} {down}");
    Ok(())
}

#[test]
fn a_loop_through_a_delay_follows_its_polynomials() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("loop");
        let stock = net.add("stock", Cell::new(1.0, |_, signals| -signals.get(Cell::input)));
        let delay = net.add("delay", SignalDelay::new(1, 1.0));
        net.connect(stock.output, delay.input);
        net.connect(delay.output, stock.input);
        let mut sim = Simulation::with(net, fixed(method, quantum(method)))?;
        for time in (1..=20).map(|n| f64::from(n) * 0.3) {
            sim.run_until(time)?;
            // x = Σ (−1)^k (t − k + 1)^k / k!, over the terms with t − k + 1 > 0.
            let term = |k: i32| {
                (1..=k).map(|n| -(time - f64::from(k - 1)).max(0.0) / f64::from(n)).product::<f64>()
            };
            let error = sim[stock].x - (0..8).map(term).sum::<f64>();
            assert!(error.abs() < 5.0 * quantum(method), "{method}: {error} at {time}");
        }
    }
    Ok(())
}

#[test]
fn a_delayed_pulse_wakes_a_reader_at_rest() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("line");
        let spike = net.add("spike", Cell::new(1.0, |x, _| -100.0 * x));
        let bump =
            net.add("bump", Cell::new(0.0, |x, signals| 100.0 * (signals.get(Cell::input) - x)));
        let delay = net.add("delay", SignalDelay::new(50, 0.0));
        let area = net.add("area", Cell::new(0.0, |_, signals| 100.0 * signals.get(Cell::input)));
        net.connect(spike.output, bump.input);
        net.connect(bump.output, delay.input);
        net.connect(delay.output, area.input);
        let mut sim = Simulation::with(net, fixed(method, quantum(method) / 10.0))?;
        sim.run_until(50.1)?;
        let error = sim[area].x - (1.0 - 11.0 * f64::exp(-10.0));
        assert!(error.abs() < 5.0 * quantum(method), "{method}: {error}");
    }
    Ok(())
}
