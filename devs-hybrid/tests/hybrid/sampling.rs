//! What observers see of the continuous part.

use std::sync::mpsc;

use devs_core::{Event, Network, Options, Simulation, Time};
use devs_hybrid::{Ode, Samples};

use crate::models::Way::Crossing;
use crate::models::{Ball, Gain, System, assert_near, setups, the};

pub(crate) fn sampled<K>(
    model: impl devs_core::Model<K>,
    options: impl Into<Options>,
    until: f64,
) -> Samples {
    let mut sim = Simulation::with(model, options).unwrap();
    let samples = sim.observe(Samples::new()).unwrap();
    sim.run_until(until).unwrap();
    sim.observer(samples).clone()
}

#[test]
fn a_grid_of_tenths_up_to_one_has_eleven_samples() {
    for options in setups() {
        let samples = sampled(System::cosine(), Ode::new().sample_every(0.1).with(options), 1.0);
        let (times, values): (Vec<_>, Vec<_>) =
            samples.series("System", "y[0]").unwrap().into_iter().unzip();
        assert_eq!(times, Vec::from_iter((0..=10).map(|k| Time::new(0.1) * k)));
        assert_near(&values, &Vec::from_iter(times.iter().map(|time| time.as_f64().cos())), 1e-10);
    }
}

#[test]
fn signals_are_sampled_too() {
    let mut net = Network::new("net");
    let (ball, gain) = (net.add("ball", Ball::new(5.0, 0.5)), net.add("gain", Gain(2.0)));
    net.connect(ball.height, gain.input);
    let samples = sampled(net, Ode::new().sample_every(0.5), 1.5);
    let values =
        Vec::from_iter(samples.series("net/gain", "output").unwrap().iter().map(|point| point.1));
    assert_near(&values, &[10.0, 7.5, 0.0, 2.5], 1e-9);
    let names = Vec::from_iter(samples.names().map(|(_, name)| name));
    assert_eq!(names, ["height", "height.out", "velocity", "output"]);
}

#[test]
fn an_event_is_sampled_on_both_sides() {
    let samples = sampled(Ball::new(5.0, 0.5), Ode::new().sample_events(), 1.5);
    let points = samples.series("Ball", "velocity").unwrap();
    let flat = Vec::from_iter(points.into_iter().flat_map(|(time, value)| [time.as_f64(), value]));
    assert_near(&flat, &[0.0, 0.0, 1.0, -10.0, 1.0, 5.0], 1e-9);
}

#[test]
fn neither_sampling_nor_pausing_changes_one_bit_of_a_run() {
    let pendulum = || System::new([2.0, 0.0], |_, y| [y[1], -y[0].sin()]).level(Crossing, 0.3);
    let mut plain = Simulation::new(pendulum()).unwrap();
    plain.run_until(20).unwrap();

    let mut watched =
        Simulation::with(pendulum(), Ode::new().sample_every(0.07).sample_events()).unwrap();
    watched.observe(Samples::new()).unwrap();
    watched.step().unwrap();
    for pause in [3.0, 3.001, 7.7, 20.0] {
        watched.run_until(pause).unwrap();
    }
    let (plain, watched) = (the::<System>(&plain), the::<System>(&watched));
    assert!(plain.events.len() > 3);
    assert_eq!((&plain.y, &plain.events), (&watched.y, &watched.events));
}

#[test]
fn observers_hear_of_everything_in_order_and_see_no_future_state() {
    let mut net = Network::new("net");
    net.add("ball", Ball::new(5.0, 0.5));
    net.add("ramp", System::ramp());
    let mut sim = Simulation::with(net, Ode::new().sample_every(0.3).sample_events()).unwrap();
    let (sender, heard) = mpsc::channel();
    let observer = move |time: Time, event: &Event<'_>| {
        let guard = match event {
            Event::StateEvent { component, guard, .. } => Some(format!("{component} {guard}")),
            Event::StepEnd { top, .. } => {
                let ramp: &System = top.find("ramp").unwrap().model().unwrap();
                assert!(ramp.y[0] <= time.as_f64() + 1e-12);
                None
            }
            _ => None,
        };
        sender.send((time, guard)).unwrap();
    };
    sim.observe(observer).unwrap();
    sim.run_until(2.2).unwrap();
    let (times, guards): (Vec<_>, Vec<_>) = heard.try_iter().unzip();
    assert!(times.is_sorted());
    assert_eq!(Vec::from_iter(guards.into_iter().flatten()), ["net/ball Impact"; 2]);
}
