//! Very short times, very late times and very small states.

use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use devs_core::{Network, Simulation, Time, ports};
use devs_hybrid::{Guards, Hybrid, Ode, Rates, Signals, SolverStatistics, States};

use crate::models::Way::{Falling, Rising};
use crate::models::{System, assert_near, assert_says, failure, run, the};
use crate::solvers::choices;

const YEAR: f64 = 31_536_000.0;

#[derive(Debug)]
struct Sawtooth {
    x: f64,
    period: f64,
    resets: u32,
}
ports!(Sawtooth {});

impl Hybrid for Sawtooth {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("x", &mut self.x);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add(1.0 / self.period);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), self.x, 1.0);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        (self.x, self.resets) = (0.0, self.resets + 1);
    }
}

#[test]
fn fast_ramps_that_share_nothing_do_not_lock_together() {
    let mut net = Network::new("net");
    let ramps =
        [10e-9, 10.05e-9].map(|period| net.add(period, Sawtooth { x: 0.0, period, resets: 0 }));
    let sim = run(net, Ode::new(), 10.001e-6);
    assert_eq!(ramps.map(|ramp| sim[ramp].resets), [1000, 995]);
}

#[test]
fn a_fast_rise_stops_at_the_first_of_two_levels() {
    for ode in choices() {
        let rise =
            System::new([0.0], |_, y| [(1.0 - y[0]) / 1e-9]).level(Rising, 0.54).level(Rising, 0.5);
        let mut sim = Simulation::with(rise, ode).unwrap();
        sim.step().unwrap();
        assert_near(&the::<System>(&sim).y, &[0.5], 1e-6);
        assert_eq!(the::<System>(&sim).events.len(), 1);
    }
}

#[test]
fn crossings_that_differ_by_the_solvers_error_are_one_instant() {
    // All reach their levels at time 1.
    let mut net = Network::new("net");
    for rate in [0.3, 1.0, 2.5_f64] {
        net.add(
            rate,
            System::new([1000.0], move |_, y| [-rate * y[0]])
                .level(Falling, 1000.0 * (-rate).exp()),
        );
    }
    net.add("cosine", System::cosine().level(Falling, 1.0_f64.cos()));
    net.add("clock", System::new([], |_, _| []).guard(Rising, |t, _| t - 1.0));
    assert_eq!(run(net, Ode::new(), 2.0).steps(), 1);
}

#[test]
fn three_phases_that_cancel_are_no_rough_rate() {
    let by_angle = |t: f64, k: f64| 100.0 * PI * t + k * 2.0 * PI / 3.0;
    let by_time = |t: f64, k: f64| 100.0 * PI * (t + k / 150.0);
    for angle in [by_angle, by_time] {
        let sum = move |t| [0.0, 1.0, 2.0].map(|k| 325.0 * angle(t, k).sin()).iter().sum::<f64>();
        let system = System::new([0.0], move |t, y| [sum(t) - y[0]]).starting_at(3590.0);
        let sim = run(system, Ode::new().stiffness_limit(200), 3600.0);
        assert_near(&the::<System>(&sim).y, &[0.0], 1e-6);
    }
}

#[test]
fn a_wave_late_in_a_run_costs_no_more_than_an_early_one() {
    for ode in choices() {
        let work = |start: f64| {
            let lag = System::new([0.0], |t, y| [((100.0 * PI * t).sin() - y[0]) / 0.01]);
            let sim = run(lag.starting_at(start), ode.clone(), start + 0.04);
            assert_near(
                &the::<System>(&sim).y,
                &[PI * (-4.0_f64).exp_m1() / (1.0 + PI * PI)],
                1e-5,
            );
            SolverStatistics::of(&sim).evaluations
        };
        assert!(work(YEAR) < work(0.0) * 3 / 2);
    }
}

#[test]
fn a_guard_on_a_late_time_costs_about_what_one_on_an_early_time_does() {
    let calls = |alarm: f64| {
        let calls = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&calls);
        let clock = System::new([], |_, _| []).guard(Rising, move |t, _| {
            counter.fetch_add(1, Ordering::Relaxed);
            t - alarm
        });
        assert_near(&the::<System>(&run(clock, Ode::new(), 2.0 * alarm)).times(), &[alarm], 1e-8);
        calls.load(Ordering::Relaxed)
    };
    assert!(calls(YEAR) < 3 * calls(1.0));
}

#[test]
fn a_tiny_oscillator_is_right_once_its_size_is_given() {
    for ode in choices() {
        let mut tiny = System::cosine().level(Falling, 0.5e-15);
        (tiny.y[0], tiny.nominal) = (1e-15, 1e-15);
        let sim = run(tiny, ode, 4.0);
        assert_near(&[the::<System>(&sim).y[0] / 1e-15], &[4.0_f64.cos()], 1e-8);
        assert_near(&the::<System>(&sim).times(), &[PI / 3.0], 1e-8);
    }
}

/// Two decays from 1, of which the first has tolerances of its own.
#[derive(Debug)]
struct Pair([f64; 2], (f64, f64));
ports!(Pair {});

impl Hybrid for Pair {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.tolerances(self.1.0, self.1.1).add("fast", &mut self.0[0]);
        states.add("slow", &mut self.0[1]);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([-40.0 * self.0[0], -self.0[1]]);
    }
}

#[test]
fn a_state_can_have_tolerances_of_its_own() {
    for ode in choices() {
        let sim = run(Pair([1.0; 2], (1e-8, 1e-40)), ode.clone().tolerances(1e-3, 1e-3), 1.0);
        assert_near(&[the::<Pair>(&sim).0[0] / (-40.0_f64).exp()], &[1.0], 1e-5);
        let work = |own| SolverStatistics::of(&run(Pair([1.0; 2], own), ode.clone(), 1.0)).steps;
        assert!(2 * work((1e-3, 1e-3)) < work((1e-12, 1e-12)));
    }
    let error = failure(Pair([1.0; 2], (1e-6, -1.0)), Ode::new(), 1.0);
    assert_says(&error, "the state fast has a bad nominal size or tolerance");
}
