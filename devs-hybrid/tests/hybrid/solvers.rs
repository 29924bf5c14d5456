//! The integration methods.

use devs_hybrid::{Method, Ode, SolverStatistics};

use crate::models::Way::Crossing;
use crate::models::{Ball, System, assert_near, assert_says, failure, run, the};

const METHODS: &[Method] = &[
    Method::Dopri5,
    #[cfg(feature = "stiff")]
    Method::Esdirk34,
];

fn robertson() -> System {
    System::new([1.0, 0.0, 0.0], |_, y| {
        let (first, third) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
        [first, -first - third, third]
    })
}

fn van_der_pol() -> System {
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
        assert_says(&failure(sliding, ode(), 2.0), "let a guard switch");
    }
}

#[test]
fn a_maximum_step_finds_a_pulse_that_no_event_announces() {
    for &method in METHODS {
        let pulse = System::new([0.0], |t, _| [(-((t - 50.0) / 0.1).powi(2)).exp()]);
        let sim = run(pulse, Ode::new().method(method).max_step(0.2), 100.0);
        assert_near(&the::<System>(&sim).y, &[0.1 * std::f64::consts::PI.sqrt()], 1e-8);
    }
}

#[test]
fn looser_tolerances_take_fewer_steps() {
    let steps = |ode| SolverStatistics::of(&run(System::cosine(), ode, 10.0)).steps;
    assert!(5 * steps(Ode::new().tolerances(1e-6, 1e-6)) < steps(Ode::new()));
}

#[test]
fn a_stiff_model_on_the_default_solver_is_told_of_the_feature() {
    assert_says(
        &failure(van_der_pol().level(Crossing, 0.0), Ode::new(), 3000.0),
        "feature `stiff`",
    );
    assert_says(&failure(robertson(), Ode::new().stiffness_limit(500), 4e5), "feature `stiff`");
}

#[test]
fn restarts_do_not_hide_stiffness() {
    let system = System::new([1.0], |t, y| [-1e6 * (y[0] - t.cos())])
        .guard(Crossing, |t, _| (3e4 * t).sin());
    assert_says(&failure(system, Ode::new().stiffness_limit(500), 0.01), "stiff");
}

#[test]
fn a_system_at_rest_is_called_stiff_only_if_it_is_fast() {
    let fast = System::new([0.0], |_, y| [1e6 * (1.0 - y[0])]);
    assert_says(&failure(fast, Ode::new().stiffness_limit(100), 0.005), "stiff");
    let sim = run(System::new([0.0], |_, y| [1.0 - y[0]]), Ode::new().stiffness_limit(100), 5000.0);
    assert_near(&the::<System>(&sim).y, &[1.0], 1e-10);
}

/// The expected values are those of SciPy 1.17's Radau at a relative tolerance of 1e-12.
#[cfg(feature = "stiff")]
mod stiff {
    use super::*;

    #[test]
    fn robertsons_problem_agrees_with_scipy() {
        let mut sim =
            run(robertson().level(Crossing, 0.5), Ode::new().method(Method::Esdirk34), 0.0);
        for (time, expected) in [
            (0.4, [9.8517211386e-1, 3.3863953790e-5, 1.4794022185e-2]),
            (40.0, [7.1582706872e-1, 9.1855347646e-6, 2.8416374575e-1]),
            (4e5, [4.9382745210e-3, 1.9849940880e-8, 9.9506170563e-1]),
        ] {
            sim.run_until(time).unwrap();
            let ratios =
                Vec::from_iter(the::<System>(&sim).y.iter().zip(expected).map(|(a, b)| a / b));
            assert_near(&ratios, &[1.0; 3], 1e-6);
        }
        assert_near(&the::<System>(&sim).times(), &[268.324726], 1e-4);
    }

    #[test]
    fn van_der_pols_oscillator_agrees_with_scipy() {
        let sim =
            run(van_der_pol().level(Crossing, 0.0), Ode::new().method(Method::Esdirk34), 3000.0);
        assert_near(&the::<System>(&sim).y, &[-1.5106069367, 0.0011783800], 1e-6);
        assert_near(&the::<System>(&sim).times(), &[807.084741, 1614.285304, 2421.485867], 1e-4);
    }
}
