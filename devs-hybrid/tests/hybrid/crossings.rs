//! When guards fire.

use std::f64::consts::PI;

use devs_core::{Formalism, Network, Options, Simulation, Stop, Time};

use crate::models::Way::{AtLeast, AtMost, Crossing, Falling, Rising};
use crate::models::{Ball, Hold, Integrator, Script, System, assert_near, run, setups, the};

#[track_caller]
fn assert_events(system: &System, until: f64, expected: &[f64]) {
    for options in setups() {
        let sim = run(system.clone(), options, until);
        assert_near(&the::<System>(&sim).times(), expected, 1e-9);
    }
}

#[test]
fn input_at_or_beside_a_crossing_leaves_exactly_one() {
    let times = ["1", "0.999999999999", "1.000000000001", "0.999999999999999", "1.000000000000001"];
    for (options, time) in setups().flat_map(|options| times.map(|time| (options.clone(), time))) {
        for way in [Rising, Crossing, AtLeast] {
            let mut sim =
                Simulation::with(System::ramp().level(way, 1.0), options.clone()).unwrap();
            sim.inject(time, System::poke, ()).unwrap();
            sim.run_until(2).unwrap();
            assert_near(&the::<System>(&sim).times(), &[1.0], 1e-9);
            assert_eq!(the::<System>(&sim).inputs.len(), 1);
        }
    }
}

#[test]
fn two_crossings_within_one_solver_step_both_fire() {
    let cubic = System::new([3.0], |t, _| [3.0 * t * t - 6.0 * t - 1.0]);
    assert_events(&cubic.level(Crossing, 0.0), 10.0, &[1.0, 3.0]);
}

#[test]
fn a_cosine_crosses_two_levels_four_times() {
    let system = System::cosine().level(Crossing, 0.5).level(Crossing, -0.5);
    assert_events(&system, 2.0 * PI, &[1.0, 2.0, 4.0, 5.0].map(|k| k * PI / 3.0));
}

#[test]
fn a_guard_fires_in_its_direction_only() {
    assert_events(&System::cosine().level(Falling, 0.5), 7.0, &[PI / 3.0]);
    assert_events(&System::cosine().level(Rising, 0.5), 7.0, &[5.0 * PI / 3.0]);
}

#[test]
fn a_guard_that_is_always_zero_never_fires() {
    let system = System::ramp().guard(Crossing, |_, _| 0.0).level(Crossing, 0.5);
    assert_events(&system, 10.0, &[0.5]);
}

#[test]
fn only_at_least_and_at_most_fire_when_true_from_the_start() {
    for level in [-1.0, 0.0] {
        assert_events(&System::ramp().level(Rising, level).level(Crossing, level), 5.0, &[]);
        assert_events(&System::ramp().level(AtLeast, level), 5.0, &[0.0]);
    }
    assert_events(&System::ramp().level(Falling, 1.0), 5.0, &[]);
    assert_events(&System::ramp().level(AtMost, 1.0), 5.0, &[0.0]);
    assert_events(&System::cosine().level(AtLeast, 0.5), 7.0, &[0.0, 5.0 * PI / 3.0]);
}

#[test]
fn a_grazing_crossing_fires_and_a_near_miss_does_not() {
    // y = (t − 10)² − depth
    let parabola =
        |depth: f64| System::new([100.0 - depth], |t, _| [2.0 * (t - 10.0)]).level(Crossing, 0.0);
    assert_events(&parabola(1e-6), 100.0, &[9.999, 10.001]);
    assert_events(&parabola(-1e-6), 100.0, &[]);
}

#[test]
fn a_guard_far_faster_than_the_states_misses_nothing() {
    let wave = |t: f64, _: &[f64]| (50.0 * t).sin() - 0.999;
    let expected =
        Vec::from_iter((0..16).map(|k| (0.999_f64.asin() + 2.0 * PI * f64::from(k)) / 50.0));
    assert_events(&System::ramp().guard(Rising, wave), 2.0, &expected);
    assert_events(&System::new([], |_, _| []).guard(Rising, wave), 2.0, &expected);
}

#[test]
fn a_guard_that_is_only_a_sign_is_located_too() {
    let system = System::ramp().guard(Rising, |_, y| if y[0] < 3.3 { -1.0 } else { 1.0 });
    assert_events(&system, 1e6, &[3.3]);
}

#[test]
fn an_event_sees_the_far_side() {
    for level in [0.1, 1.0 / 3.0, 0.7, 1.0, 123.456] {
        let mut sim = Simulation::new(System::ramp().level(Rising, level)).unwrap();
        sim.step().unwrap();
        assert!((level..level + 1e-12).contains(&the::<System>(&sim).y[0]));
    }
}

#[test]
fn a_jump_across_the_level_fires_at_that_time() {
    for options in setups() {
        let still = System::new([0.0], |_, _| [0.0]);
        let mut sim =
            Simulation::with(still.level(Rising, 1.0).level(Falling, 1.0), options).unwrap();
        for (time, value) in [(1, 0.5), (2, 3.0), (3, 4.0), (4, -1.0), (5, 1.0), (6, 2.0)] {
            sim.inject(time, System::set, value).unwrap();
        }
        sim.run_until(10).unwrap();
        let expected = [(2, 0), (4, 1), (5, 0)].map(|(time, guard)| (Time::new(time), guard));
        assert_eq!(the::<System>(&sim).events, expected);
    }
}

#[test]
fn a_short_burst_between_time_events_is_integrated_in_full() {
    for options in setups() {
        let mut net = Network::new("net");
        let script = net.add("script", Script::new([(20.0, 10_000.0), (20.1, 0.0)]));
        let hold = net.add("hold", Hold(0.0));
        let integrator = net.add("integrator", Integrator::with_alarm(0.0, 500.0));
        net.connect(script.value, hold.set);
        net.connect(hold.value, integrator.rate);
        let sim = run(net, options, 100.0);
        assert_near(&[sim[integrator].x], &[1000.0], 1e-9);
        assert_near(&sim[integrator].alarms, &[20.05], 1e-9);
    }
}

#[test]
fn balls_that_land_together_bounce_once_each_and_in_one_step() {
    for options in setups() {
        let mut net = Network::new("room");
        for (name, gravity) in [("a", 10.0), ("b", 10.0), ("c", 3.7), ("d", 24.79)] {
            net.add(name, Ball { gravity, ..Ball::new(gravity / 2.0, 0.5) });
        }
        let sim = run(net, options, 1.5);
        sim.models::<Ball>().for_each(|ball| assert_near(&ball.impacts, &[1.0], 1e-9));
        assert_eq!(sim.steps(), if sim.formalism() == Formalism::Parallel { 1 } else { 4 });
    }
}

#[test]
fn a_tank_runs_dry_although_its_rate_is_undefined_beyond() {
    // h′ = −√h from 1 gives h = (1 − t/2)², which only touches zero.
    let tank = System::new([1.0], |_, y| [-y[0].sqrt()]).level(Falling, 0.0);
    let mut sim = Simulation::new(tank).unwrap();
    assert_near(&[sim.step().unwrap().unwrap().as_f64()], &[2.0], 1e-6);
}

#[test]
fn a_crossing_late_in_a_run_is_as_exact_as_an_early_one() {
    let mut sim = Simulation::new(System::ramp().guard(Rising, |_, y| y[0] + 1.0)).unwrap();
    sim.inject(1e12, System::set, -1.25).unwrap();
    sim.run().unwrap();
    let (time, _) = the::<System>(&sim).events[0];
    assert_near(&[(time - Time::new(1e12)).as_f64()], &[0.25], 1e-9);
}

#[test]
fn a_run_without_horizon_ends_at_the_last_event_and_can_go_on() {
    let mut sim = Simulation::new(System::ramp().level(Rising, 4.0)).unwrap();
    assert_eq!(sim.run_until(1).unwrap(), Stop::Horizon);
    assert_eq!(sim.run().unwrap(), Stop::NothingLeft);
    assert_near(&[sim.now().as_f64(), the::<System>(&sim).y[0]], &[4.0, 4.0], 1e-9);
    sim.run_until(6).unwrap();
    assert_near(&the::<System>(&sim).y, &[6.0], 1e-9);

    let mut unguarded = Simulation::with(System::cosine(), Options::new()).unwrap();
    assert_eq!(unguarded.run().unwrap(), Stop::NothingLeft);
}
