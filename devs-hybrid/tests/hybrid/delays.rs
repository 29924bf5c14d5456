//! Signals that arrive late.

use devs_core::{Handle, Network, Options, Simulation, Time};
use devs_dynamic::Detached;
use devs_hybrid::{Ode, Signal, SignalDelay, SolverStatistics};

use crate::models::{
    Hold, Integrator, Script, System, assert_near, assert_says, failure, run, setups, the,
};
use crate::sampling::sampled;
use crate::signals::Probe;
use crate::solvers::choices;
use crate::structure::Workshop;

/// x′ = −x(t − delay), with x = 1 until time 0.
fn feedback(delay: f64) -> Network {
    let mut net = Network::new("net");
    let (x, delay) =
        (net.add("x", Integrator::new(1.0)), net.add("delay", SignalDelay::new(delay, 1.0)));
    net.connect(x.value, delay.input);
    net.connect_map(delay.output, x.rate, |x| Signal(-x.0));
    net
}

/// The sum of (−1)ᵏ (t − (k − 1) delay)ᵏ / k!, by the method of steps.
fn solution(delay: f64, time: f64) -> f64 {
    let term = |k: u32| {
        let span = (time - (f64::from(k) - 1.0) * delay).max(0.0);
        (1..=k).map(|j| -span / f64::from(j)).product::<f64>()
    };
    (0..60).map(term).sum()
}

#[test]
fn delayed_feedback_follows_the_method_of_steps() {
    for ode in choices() {
        for (delay, until) in [(1.0, 10.0), (0.01, 0.5)] {
            let samples = sampled(feedback(delay), ode.clone().sample_every(0.07), until);
            for (time, x) in samples.series("net/x", "x").unwrap() {
                assert_near(&[x], &[solution(delay, time.as_f64())], 2e-9);
            }
        }
    }
}

#[test]
fn a_long_run_with_a_delay_does_not_slow_down() {
    let mut sim = run(feedback(1.5), Options::new(), 30.0);
    let early = SolverStatistics::of(&sim).steps;
    sim.run_until(120).unwrap();
    assert!(
        SolverStatistics::of(&sim).steps < 6 * early,
        "{early} {:?}",
        SolverStatistics::of(&sim)
    );
    assert_eq!(sim.steps(), 80);
}

#[test]
fn jumps_arrive_exactly_even_through_two_delays() {
    for options in setups() {
        let mut net = Network::new("net");
        let plan = [(0.3, 6.0), (0.300000001, 0.0), (0.7, 7.0), (5.0, 1.0), (6.0, 8.0)];
        let (script, hold) = (net.add("script", Script::new(plan)), net.add("hold", Hold(0.0)));
        let [first, second] = [1.0, 0.25].map(|delay| net.add(delay, SignalDelay::new(delay, 0.0)));
        let (probe, area) =
            (net.add("probe", Probe::default()), net.add("area", Integrator::new(0.0)));
        net.connect(script.value, hold.set);
        net.connect(hold.value, first.input);
        net.connect(first.output, second.input);
        net.connect(second.output, probe.input);
        net.connect(second.output, area.rate);
        let sim = run(net, options, 8.25);
        let expected =
            [(1.55, 6.0), (1.95, 7.0), (7.25, 8.0)].map(|(t, x)| (Time::new(t), vec![x]));
        assert_eq!(sim[probe].0, expected);
        assert_near(&[sim[area].x], &[6e-9 + 4.3 * 7.0 + 1.0 + 8.0], 1e-12);
    }
}

#[test]
fn a_narrow_pulse_comes_through_a_long_delay() {
    let mut net = Network::new("net");
    let decay = net.add("decay", System::new([0.0], |_, y| [-1e3 * y[0]]));
    let script = net.add("script", Script::new([(1.0, 1e3)]));
    let (delay, area) =
        (net.add("delay", SignalDelay::new(10, 0.0)), net.add("area", Integrator::new(0.0)));
    net.connect(script.value, decay.set);
    net.connect(decay.first, delay.input);
    net.connect(delay.output, area.rate);
    assert_near(&[run(net, Options::new(), 11.1)[area].x], &[1.0], 1e-9);
}

#[test]
fn a_detached_delay_keeps_what_is_on_its_way() {
    type Kept = (Option<Handle<SignalDelay>>, Option<Detached<SignalDelay>>);
    type Shop = Workshop<Kept>;
    let mut net = Network::new("net");
    let shop = net.add(
        "shop",
        Shop::new(
            (None, None),
            &[
                |kept, s| {
                    let delay = *kept.0.insert(s.add("delay", SignalDelay::new(1.5, 0.0)));
                    s.connect(Shop::feed, delay.input);
                },
                |kept, s| kept.1 = kept.0.map(|delay| s.detach(delay)),
                |kept, s| {
                    let delay = s.attach(kept.1.as_ref().unwrap());
                    s.connect(Shop::feed, delay.input);
                    s.connect(delay.output, Shop::product);
                },
            ],
        ),
    );
    let (ramp, area) = (net.add("ramp", System::ramp()), net.add("area", Integrator::new(0.0)));
    net.connect(ramp.first, shop.feed);
    net.connect(shop.product, area.rate);
    // From 3.5 on comes the ramp from 1 to 2, and then from 3 to 5.
    assert_near(&[the::<Integrator>(&run(net, Options::new(), 6.5)).x], &[1.5 + 8.0], 1e-9);
}

#[test]
fn a_delay_needs_a_length_and_a_source() {
    for delay in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_says(&failure(feedback(delay), Ode::new(), 1.0), "positive and finite");
    }
    assert_says(&Simulation::new(SignalDelay::new(1, 0.0)).unwrap_err(), "has no source");
}
