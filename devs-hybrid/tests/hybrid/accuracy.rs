//! Every method against closed forms, inside its steps and at every scale.

use devs_core::{Simulation, Time};
use devs_hybrid::{Method, Ode, Samples};
use proptest::prelude::*;

use crate::models::System;
use crate::properties::config;

/// Far more than there are steps, and in step with nothing.
const SAMPLES: u32 = 397;
/// The tolerance is for one step, and the errors of some steps add up before they die away.
const ADDED_UP: f64 = 10.0;

/// A method or none, with the greatest ratio of time scales that it is meant for.
fn any_method() -> impl Strategy<Value = (Option<Method>, f64)> {
    prop::sample::select(vec![
        (Some(Method::Dopri5), 2.0),
        #[cfg(feature = "stiff")]
        (Some(Method::Esdirk34), 18.0),
        #[cfg(feature = "stiff")]
        (Some(Method::Bdf), 18.0),
        (None, if cfg!(feature = "stiff") { 18.0 } else { 2.0 }),
    ])
}

/// The greatest error of the first state in units of the tolerance, over `length` from `start`.
fn worst(
    system: System,
    (method, tolerance): (Option<Method>, f64),
    (start, length): (f64, f64),
    solution: impl Fn(f64) -> f64,
) -> f64 {
    let (start, period) = (Time::new(start), Time::new(length / f64::from(SAMPLES)));
    let ode = method.map_or(Ode::new(), |method| Ode::new().method(method));
    let ode = ode.tolerances(tolerance, tolerance).sample_every(period);
    let mut sim = Simulation::with(system.starting_at(start.as_f64()), ode).unwrap();
    sim.run_until(start).unwrap();
    let samples = sim.observe(Samples::new()).unwrap();
    sim.run_until(start + Time::new(length)).unwrap();
    let points = sim.observer(samples).series("System", "y[0]").unwrap();
    assert!(points.len() + 2 > SAMPLES as usize);
    let errors = points.into_iter().map(|(time, value)| {
        (value - solution((time - start).as_f64())).abs() / (tolerance * (1.0 + value.abs()))
    });
    errors.fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_step_response_is_within_the_tolerance_throughout(
        (method, _) in any_method(), scale in -9.0..9.0, digits in 3.0..11.0,
        start in prop::sample::select(vec![0.0, 1.0, 31_536_000.0, 1e12]),
    ) {
        let (tau, tolerance) = (f64::powf(10.0, scale), f64::powf(0.1, digits));
        let system = System::new([0.0], move |_, y| [(1.0 - y[0]) / tau]);
        let error = worst(system, (method, tolerance), (start, 12.0 * tau), |t| -(-t / tau).exp_m1());
        prop_assert!(error < ADDED_UP, "{error}");
    }

    #[test]
    fn a_lag_behind_a_wave_is_within_the_tolerance_throughout(
        (method, widest) in any_method(), scale in -9.0..9.0_f64, ratio in 0.0..1.0_f64,
        digits in 3.0..9.0, periods_before in prop::sample::select(vec![0.0, 1e3]),
    ) {
        let (tau, tolerance) = (10.0_f64.powf(scale), f64::powf(0.1, digits));
        let wave = 10.0_f64.powf((scale + ratio * widest).min(9.0));
        let start = Time::new(periods_before * wave).as_f64();
        let system = System::new([0.0], move |t, y| [(((t - start) / wave).sin() - y[0]) / tau]);
        let lag = tau / wave;
        let solution = |t: f64| {
            ((t / wave).sin() - lag * ((t / wave).cos() - (-t / tau).exp())) / (1.0 + lag * lag)
        };
        let error = worst(system, (method, tolerance), (start, 7.0 * wave), solution);
        prop_assert!(error < ADDED_UP, "{error}");
    }

    #[test]
    fn one_moving_state_among_many_is_no_less_accurate(
        (method, _) in any_method(), idle in 0..60_usize, digits in 3.0..7.0,
    ) {
        let rates = |t: f64, y: &[f64]| (0..y.len()).map(|i| if i == 0 { t.cos() } else { 0.0 }).collect();
        let system = System::of_any_size(vec![0.0; idle + 1], rates);
        let error = worst(system, (method, f64::powf(0.1, digits)), (0.0, 4.0), f64::sin);
        prop_assert!(error < ADDED_UP, "{error}");
    }
}
