//! How many steps the methods take, and whom a step touches.

use devs_core::{Error, Network, Simulation};
use devs_hybrid::{Method, Ode, SolverStatistics};

use super::models::{Cell, METHODS, fixed, inverters, linear, stiff_pair};

fn steps_of_decay(ode: Ode, horizon: f64) -> u64 {
    let mut sim = Simulation::with(Cell::new(1.0, |x, _| -x), ode).unwrap();
    sim.run_until(horizon).unwrap();
    SolverStatistics::of(&sim).steps
}

#[test]
fn qss1_takes_a_decay_down_in_a_hundred_steps_that_end_at_the_harmonic_number() {
    let last: f64 = (1..=100).map(|n| 1.0 / f64::from(n)).sum();
    let steps =
        [last - 1e-9, last + 1e-9, 10.0].map(|t| steps_of_decay(fixed(Method::Qss1, 0.01), t));
    assert_eq!(steps, [99, 100, 100]);
}

#[test]
fn qss1_takes_the_published_steps_on_the_stiff_pair() -> Result<(), Error> {
    let mut sim = Simulation::with(stiff_pair().0, fixed(Method::Qss1, 1.0))?;
    sim.run_until(500)?;
    let SolverStatistics { steps, starts, .. } = SolverStatistics::of(&sim);
    assert_eq!(steps + starts, 21 + 15_995);
    Ok(())
}

#[test]
fn the_steps_grow_as_the_root_of_the_quantum_that_the_order_gives() {
    // With h = (n! Δ / |x|)^(1/n), a decay takes n (1 − e^(−10/n)) / (n! Δ)^(1/n) steps to time 10.
    for (method, order, factorial) in [(Method::Qss2, 2.0, 2.0), (Method::Qss3, 3.0, 6.0)] {
        for quantum in [1e-5, 1e-7, 1e-9_f64] {
            let expected =
                order * (1.0 - f64::exp(-10.0 / order)) / (factorial * quantum).powf(1.0 / order);
            let steps = steps_of_decay(fixed(method, quantum), 10.0) as f64;
            assert!(
                (steps / expected - 1.0).abs() < 0.1,
                "{method} at {quantum}: {steps}, not {expected}"
            );
        }
    }
    for (method, growth) in [(Method::Liqss1, 100.0), (Method::Liqss2, 10.0)] {
        let [coarse, fine] =
            [1e-3, 1e-5].map(|quantum| steps_of_decay(fixed(method, quantum), 3.0) as f64);
        assert!((fine / coarse / growth - 1.0).abs() < 0.2, "{method}: {coarse} and {fine}");
    }
}

#[test]
fn the_implicit_methods_take_few_steps_on_the_stiff_pair() -> Result<(), Error> {
    // The slow mode: λ² + 100 λ + 1 = 0.
    let root = f64::sqrt(2499.0);
    let (slow, fast) = (root - 50.0, -root - 50.0);
    let weight = (0.2 + 20.2 * fast) / (slow - fast);
    let (x, y) =
        (20.2 + weight * f64::exp(500.0 * slow), 100.0 * slow * weight * f64::exp(500.0 * slow));
    for (method, quantum, most) in
        [(Method::Liqss1, 1.0, 50), (Method::Liqss1, 0.01, 4200), (Method::Liqss2, 1e-3, 700)]
    {
        let (net, cells) = stiff_pair();
        let mut sim = Simulation::with(net, fixed(method, quantum))?;
        sim.run_until(500)?;
        assert!(
            SolverStatistics::of(&sim).steps < most,
            "{method}: {:?}",
            SolverStatistics::of(&sim)
        );
        assert!((sim[cells[0]].x - x).abs() <= 2.0008 * quantum);
        assert!((sim[cells[1]].x - y).abs() <= 6.0012 * quantum);
    }
    Ok(())
}

#[test]
fn a_stiff_crawl_is_an_error_whose_advice_works() -> Result<(), Error> {
    let lag = || Cell::new(0.0, |x, signals| 1e6 * (signals.time().sin() - x));
    for method in [Method::Qss1, Method::Qss2, Method::Qss3] {
        let mut sim = Simulation::with(lag(), Ode::new().method(method))?;
        let message = sim.run_until(100).unwrap_err().to_string();
        assert!(message.contains("stiff") && message.contains("Liqss2"), "{method}: {message}");
    }
    let mut sim = Simulation::with(lag(), Ode::new().method(Method::Liqss2))?;
    sim.run_until(100)?;
    assert!((sim.find::<Cell>("Cell")?.x - f64::sin(100.0)).abs() < 5e-4);
    assert!(SolverStatistics::of(&sim).steps < 10_000, "{:?}", SolverStatistics::of(&sim));
    Ok(())
}

#[test]
fn stiffness_between_states_is_solved_or_reported() -> Result<(), Error> {
    // The fast mode is a rotation, which the diagonal does not show.
    for method in [Method::Liqss1, Method::Liqss2] {
        let (net, cells) = linear([[-1e6, -3e6], [3e6, -1e6]], [1e6, 7e6], [5.0, 5.0]);
        let mut sim = Simulation::with(net, Ode::new().method(method))?;
        match sim.run_until(100) {
            Ok(_) => assert!(
                (sim[cells[0]].x + 2.0).abs() < 0.05 && (sim[cells[1]].x - 1.0).abs() < 0.05
            ),
            Err(error) => assert!(error.to_string().contains("Method::Bdf"), "{error}"),
        }
    }
    Ok(())
}

#[test]
fn a_solution_that_blows_up_is_an_error() -> Result<(), Error> {
    for method in METHODS {
        let mut sim = Simulation::with(Cell::new(1.0, |x, _| x * x), Ode::new().method(method))?;
        let error = sim.run_until(2).unwrap_err();
        assert!((error.time().unwrap().as_f64() - 1.0).abs() < 0.01, "{method}: {error}");
    }
    Ok(())
}

#[test]
fn the_work_for_a_wave_grows_as_its_chain() -> Result<(), Error> {
    let mut work = Vec::new();
    for count in [10, 40] {
        let mut sim = Simulation::with(
            inverters(count).0,
            Ode::new().method(Method::Liqss2).tolerances(1e-3, 1e-3),
        )?;
        sim.run_until(40)?;
        work.push(SolverStatistics::of(&sim).evaluations);
    }
    assert!(work[1] < 5 * work[0], "{work:?}");
    Ok(())
}

#[test]
fn the_events_of_a_reader_change_no_bit_of_its_source() -> Result<(), Error> {
    for method in METHODS {
        let ends = [None, Some(0.1)].map(|level| {
            let mut net = Network::new("net");
            let source = net.add("source", Cell::new(0.0, |_, signals| signals.time().cos()));
            if let Some(level) = level {
                let reader = Cell::new(0.0, |x, signals| signals.get(Cell::input) - x);
                let reader = net.add("reader", reader.watching(level));
                net.connect(source.output, reader.input);
            }
            let mut sim = Simulation::with(net, Ode::new().method(method)).unwrap();
            sim.run_until(10).unwrap();
            sim[source].x
        });
        assert_eq!(ends[0], ends[1], "{method}");
    }
    Ok(())
}
