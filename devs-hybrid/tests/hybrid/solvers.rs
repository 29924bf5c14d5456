//! The integration methods.

use std::f64::consts::PI;

use devs_core::{Network, Simulation};
use devs_hybrid::{Method, Ode, Signal, SolverStatistics};

use crate::models::Way::Crossing;
use crate::models::{Ball, Gain, Integrator, System, assert_near, assert_says, failure, run, the};

const METHODS: &[Method] = &[
    Method::Dopri5,
    #[cfg(feature = "stiff")]
    Method::Esdirk34,
    #[cfg(feature = "stiff")]
    Method::Bdf,
];

/// Each method, and none.
pub(crate) fn choices() -> impl Iterator<Item = Ode> {
    METHODS.iter().map(|&method| Ode::new().method(method)).chain([Ode::new()])
}

/// The explicit method alone, which without the feature is the default.
fn explicit() -> Ode {
    if cfg!(feature = "stiff") { Ode::new().method(Method::Dopri5) } else { Ode::new() }
}

pub(crate) fn robertson() -> System {
    System::new([1.0, 0.0, 0.0], |_, y| {
        let (first, third) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
        [first, -first - third, third]
    })
}

pub(crate) fn van_der_pol() -> System {
    System::new([2.0, 0.0], |_, y| [y[1], 1000.0 * (1.0 - y[0] * y[0]) * y[1] - y[0]])
}

#[test]
fn every_method_follows_a_rate_that_depends_on_time() {
    for &method in METHODS {
        let sim = run(System::new([0.0], |t, _| [t.cos()]), Ode::new().method(method), 10.0);
        assert_near(&the::<System>(&sim).y, &[10.0_f64.sin()], 1e-7);
    }
}

#[test]
fn every_method_bounces_a_ball_until_zeno() {
    for &method in METHODS {
        let sim = run(Ball::new(5.0, 0.5), Ode::new().method(method), 2.8);
        assert_near(&the::<Ball>(&sim).impacts, &[1.0, 2.0, 2.5, 2.75], 1e-9);
        assert_says(&failure(Ball::new(5.0, 0.5), Ode::new().method(method), 4.0), "Zeno");
    }
}

#[test]
fn every_method_gives_up_on_what_it_cannot_solve() {
    for &method in METHODS {
        let ode = || Ode::new().method(method).tolerances(1e-7, 1e-9).stiffness_limit(300);
        assert_says(&failure(System::new([1.0], |_, y| [y[0] * y[0]]), ode(), 2.0), "blows up");
        assert_says(&failure(System::new([0.0], |t, _| [(1.0 - t).ln()]), ode(), 2.0), "y[0]");
        let sliding = System::new([1.0], |_, y| [-y[0].signum()]);
        for ode in [ode(), Ode::new().method(method).stiffness_limit(300)] {
            assert_says(&failure(sliding.clone(), ode, 2.0), "let a guard switch");
        }
    }
}

#[test]
fn a_maximum_step_finds_a_pulse_that_no_event_announces() {
    for &method in METHODS {
        let pulse = System::new([0.0], |t, _| [(-((t - 50.0) / 0.1).powi(2)).exp()]);
        let sim = run(pulse, Ode::new().method(method).max_step(0.2), 100.0);
        assert_near(&the::<System>(&sim).y, &[0.1 * PI.sqrt()], 1e-8);
    }
}

#[test]
fn looser_tolerances_take_fewer_steps() {
    let steps = |ode| SolverStatistics::of(&run(System::cosine(), ode, 10.0)).steps;
    assert!(5 * steps(Ode::new().tolerances(1e-6, 1e-6)) < steps(Ode::new()));
}

#[test]
fn a_stiff_model_on_the_explicit_method_is_told_of_the_feature() {
    assert_says(
        &failure(van_der_pol().level(Crossing, 0.0), explicit(), 3000.0),
        "feature `stiff`",
    );
    assert_says(&failure(robertson(), explicit().stiffness_limit(500), 4e5), "feature `stiff`");
}

#[test]
fn restarts_do_not_hide_stiffness() {
    let system = System::new([1.0], |t, y| [-1e6 * (y[0] - t.cos())])
        .guard(Crossing, |t, _| (3e4 * t).sin());
    assert_says(&failure(system, explicit().stiffness_limit(500), 0.01), "stiff");
}

#[test]
fn a_system_at_rest_is_called_stiff_only_if_it_is_fast() {
    let fast = System::new([0.0], |_, y| [1e6 * (1.0 - y[0])]);
    assert_says(&failure(fast, explicit().stiffness_limit(100), 0.005), "stiff");
    let sim = run(System::new([0.0], |_, y| [1.0 - y[0]]), Ode::new().stiffness_limit(100), 5000.0);
    assert_near(&the::<System>(&sim).y, &[1.0], 1e-10);
}

#[test]
fn a_root_at_zero_is_solved_or_not_called_stiff() {
    // Two tanks level out at time 1, where the flow between them is infinitely steep.
    let tanks = System::new([1.0, 0.0], |_, h| {
        let flow = (h[0] - h[1]).abs().sqrt().copysign(h[0] - h[1]);
        [-flow, flow]
    });
    for ode in choices() {
        let mut sim = Simulation::with(tanks.clone(), ode.stiffness_limit(1000)).unwrap();
        match sim.run_until(10) {
            Ok(_) => assert_near(&the::<System>(&sim).y, &[0.5, 0.5], 1e-9),
            Err(error) => assert_says(&error, "round the corner off"),
        }
    }
    let rounded = System::new([1.0, 0.0], |_, h| {
        let flow = (h[0] - h[1]) / (h[0] - h[1]).hypot(1e-4).sqrt();
        [-flow, flow]
    });
    assert_near(&the::<System>(&run(rounded, Ode::new(), 10.0)).y, &[0.5, 0.5], 1e-9);
}

#[test]
fn a_slow_system_at_rest_costs_nothing_more() {
    let work = |until| {
        let mut net = Network::new("net");
        let (lag, gain) = (net.add("lag", Integrator::new(0.0)), net.add("gain", Gain(1.0)));
        net.connect(lag.value, gain.input);
        net.connect_map(gain.output, lag.rate, |x| Signal(1.0 - x.0));
        let sim = run(net, Ode::new(), until);
        assert_near(&[sim[lag].x], &[1.0], 1e-11);
        SolverStatistics::of(&sim).evaluations
    };
    assert!(work(1e12) < 2 * work(100.0));
}

#[test]
fn a_system_at_rest_still_feels_a_pulse_and_a_slow_drift() {
    let pulse =
        System::new([1.0, 0.0], |t, y| [f64::from((5000.0..5030.0).contains(&t)) - y[0], y[0]]);
    assert_near(&[the::<System>(&run(pulse, Ode::new(), 6000.0)).y[1]], &[31.0], 1e-8);
    let drift = System::new([0.0, 0.0], |_, y| [1.0 - y[0], 1e-15]);
    assert_near(&the::<System>(&run(drift, Ode::new(), 1e4)).y, &[1.0, 1e-11], 5e-12);
}

#[test]
fn a_short_stroke_that_an_event_sets_off_is_not_stepped_over() {
    for ode in choices() {
        for drift in [0.0, 1e-3] {
            let stroke = |t: f64| if t < 1000.0 { 0.0 } else { (t - 1000.0).min(PI).sin() };
            let system = System::new([1.0, 0.0], move |t, y| [-drift * y[0], stroke(t)]);
            let mut sim = Simulation::with(system, ode.clone().tolerances(1e-7, 1e-7)).unwrap();
            sim.inject(1000, System::poke, ()).unwrap();
            sim.run_until(3000).unwrap();
            assert_near(&[the::<System>(&sim).y[1]], &[2.0], 1e-4);
        }
    }
}

#[test]
fn a_run_that_would_take_days_says_so() {
    let error = failure(System::cosine(), Ode::new().search_limit(0), 1e12);
    assert_says(&error, "the solver crawls");
}

#[test]
fn methods_have_names() {
    for &method in METHODS {
        assert_eq!(method.to_string().to_uppercase().parse::<Method>().unwrap(), method);
    }
    assert!("euler".parse::<Method>().unwrap_err().to_string().contains("there are dopri5"));
}
