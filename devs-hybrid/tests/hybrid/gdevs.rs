//! Curves as events, held to their formulas.

use devs_core::{Error, Formalism, Network, Simulation, Time, ports};
use devs_hybrid::gdevs::Crossing::{Falling, Rising};
use devs_hybrid::gdevs::{
    Crossing, Curve, FromSignal, Gain, Integrator, Polynomial, Sum, Threshold, ToSignal,
};
use devs_hybrid::{Hybrid, Rates, Signal, SignalOutputs, Signals, States};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, contextualize_config};

const FORMALISMS: [Formalism; 2] = [Formalism::Parallel, Formalism::Classic];

fn pulse() -> Curve {
    Curve::through([(5, 0.0), (10, 5.0), (15, 5.0), (17, 0.0)])
}

/// The value at a time of the curve that these events make.
fn value_at(events: &[(Time, Polynomial)], time: f64) -> f64 {
    let (since, polynomial) = events.iter().rfind(|event| event.0.as_f64() <= time).unwrap();
    polynomial.value(time - since.as_f64())
}

fn crossings(curve: Curve, level: f64, formalism: Formalism) -> Vec<(Time, Crossing)> {
    let mut net = Network::new("net");
    let crossed = net.output("crossed");
    let (curve, threshold) = (net.add("curve", curve), net.add("level", Threshold::new(level)));
    net.connect(curve.output, threshold.input);
    net.connect(threshold.crossed, crossed);
    let mut sim = Simulation::with(net, formalism).unwrap();
    let crossed = sim.record(crossed).unwrap();
    sim.run().unwrap();
    sim.recorded(crossed).to_vec()
}

#[test]
fn the_integral_of_a_pulse_has_an_event_for_each_corner_and_exact_crossings() -> Result<(), Error> {
    for formalism in FORMALISMS {
        let mut net = Network::new("net");
        let (area, crossed) = (net.output("area"), net.output("crossed"));
        let (pulse, integral) = (net.add("pulse", pulse()), net.add("area", Integrator::new(0.0)));
        let threshold = net.add("level", Threshold::new(12.5));
        net.connect(pulse.output, integral.input);
        net.connect(integral.output, threshold.input);
        net.connect(integral.output, area);
        net.connect(threshold.crossed, crossed);
        let mut sim = Simulation::with(net, formalism)?;
        let (area, crossed) = (sim.record(area)?, sim.record(crossed)?);
        sim.run()?;
        let times = sim.recorded(area).iter().map(|event| event.0.as_f64()).filter(|&t| t > 0.0);
        assert_eq!(Vec::from_iter(times), [5.0, 10.0, 15.0, 17.0]);
        assert_eq!(sim[integral].integral(), Polynomial::new([42.5]));
        assert_eq!(sim.recorded(crossed), [(Time::new(10), Rising)]);
    }
    Ok(())
}

#[test]
fn a_threshold_sees_jumps_and_rests_on_its_level_but_not_the_start() {
    let at = |time: f64, crossing| (Time::new(time), crossing);
    for formalism in FORMALISMS {
        assert_eq!(crossings(pulse(), 2.5, formalism), [at(7.5, Rising), at(16.0, Falling)]);
        assert_eq!(crossings(pulse(), 5.0, formalism), [at(10.0, Rising), at(15.0, Falling)]);
        assert_eq!(crossings(pulse(), 0.0, formalism), [at(17.0, Falling)]);
        assert_eq!(crossings(pulse(), -1.0, formalism), []);
        let steps = Curve::through([(1, 0.0), (1, 3.0), (2, 3.0), (2, 1.0), (3, 1.0), (3, 0.0)]);
        assert_eq!(crossings(steps, 1.0, formalism), [at(1.0, Rising), at(2.0, Falling)]);
    }
}

proptest! {
    #![proptest_config(contextualize_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }))]

    #[test]
    fn a_corner_on_the_level_is_one_crossing(
        corner in 1e-3..1e6, level in -1e3..1e3_f64, depth in 1e-3..1e3, rise in 0..3_u8,
    ) {
        let (corner, end) = (Time::new(corner), level + f64::from(rise));
        let curve = Curve::through([(Time::ZERO, level - depth), (corner, level), (corner + 1, end)]);
        let found = crossings(curve, level, Formalism::Parallel);
        prop_assert!(matches!(found[..], [(time, Rising)] if (time / corner - 1.0).abs() < 1e-9), "{found:?}");
    }

    #[test]
    fn the_first_crossing_is_the_least_positive_root_at_any_scale(
        roots in prop::collection::btree_set(-9..9_i32, 1..6), power in -9..9_i32,
    ) {
        let scale = 10_f64.powi(power);
        let product = roots.iter().fold(Polynomial::new([1.0]), |product, &root| {
            let raised = [0.0].into_iter().chain(product.coefficients().iter().copied());
            &Polynomial::new(raised) - &(&product * (f64::from(root) * scale))
        });
        let found = product.first_crossing(0.0).map(|time| (time / scale * 1e9).round() / 1e9);
        prop_assert_eq!(found, roots.range(1..).next().copied().map(f64::from));
    }
}

#[test]
fn to_touch_a_level_is_no_crossing() {
    assert_eq!(Polynomial::new([0.01, -0.2, 1.0]).first_crossing(0.0), None);
    assert_eq!(Polynomial::new([0.0, 0.0, 1.0, -1.0]).first_crossing(0.0), Some(1.0));
    assert_eq!(Polynomial::new([3.0]).first_crossing(3.0), None);
}

#[test]
fn a_sum_follows_the_corners_of_all_its_terms() -> Result<(), Error> {
    for formalism in FORMALISMS {
        let mut net = Network::new("net");
        let total = net.output("total");
        let pulse = net.add("pulse", pulse());
        let ramp = net.add("ramp", Curve::through([(0, 0.0), (12, 12.0)]));
        let (gain, sum) = (net.add("gain", Gain::new(-2.0)), net.add("sum", Sum::new(2)));
        net.connect(pulse.output, sum.inputs.at(0));
        net.connect(ramp.output, gain.input);
        net.connect(gain.output, sum.inputs.at(1));
        net.connect(sum.output, total);
        let mut sim = Simulation::with(net, formalism)?;
        let total = sim.record(total)?;
        sim.run()?;
        let values = [1.0, 7.0, 11.0, 13.0, 16.0, 20.0].map(|t| value_at(sim.recorded(total), t));
        assert_eq!(values, [-2.0, -12.0, -17.0, -19.0, -21.5, -24.0]);
    }
    Ok(())
}

/// x′ = −x from 1, to time 10.
fn decay(integrator: Integrator) -> Result<Vec<(Time, Polynomial)>, Error> {
    let mut net = Network::new("net");
    let output = net.output("x");
    let (x, gain) = (net.add("x", integrator), net.add("gain", Gain::new(-1.0)));
    net.connect(x.output, gain.input);
    net.connect(gain.output, x.input);
    net.connect(x.output, output);
    let mut sim = Simulation::new(net)?;
    let output = sim.record(output)?;
    sim.run_until(10)?;
    Ok(sim.recorded(output).to_vec())
}

#[test]
fn a_quantized_integrator_solves_a_loop_within_two_quanta() -> Result<(), Error> {
    let steps = decay(Integrator::quantized(1.0, 0, 0.01))?;
    let harmonic: f64 = (1..=100).map(|n| 1.0 / f64::from(n)).sum();
    assert_eq!(steps.len(), 101);
    assert!((steps[100].0.as_f64() - harmonic).abs() < 1e-9);
    for degree in 1..4 {
        let events = decay(Integrator::quantized(1.0, degree, 1e-6))?;
        assert!(events.len() < [0, 1500, 200, 80][degree], "{}", events.len());
        for time in (0..1000).map(|n| f64::from(n) / 100.0) {
            assert!((value_at(&events, time) - (-time).exp()).abs() <= 2e-6);
        }
    }
    Ok(())
}

#[test]
fn what_makes_no_curve_is_an_error_that_says_why() {
    let message = |integrator| decay(integrator).unwrap_err().to_string();
    assert!(message(Integrator::new(1.0)).contains("Integrator::quantized"));
    assert!(message(Integrator::quantized(1.0, 1, 0.0)).contains("quantum must be positive"));
    assert!(message(Integrator::new(f64::NAN)).contains("not finite"));
    let mut sim = Simulation::new(Curve::through([(2, 0.0), (1, 0.0)])).unwrap();
    assert!(sim.run().unwrap_err().to_string().contains("1 follows 2"));
    let mut sim = Simulation::new(Gain::new(1.0)).unwrap();
    (0..2).for_each(|_| sim.inject(0, Gain::input, Polynomial::default()).unwrap());
    assert!(sim.run().unwrap_err().to_string().contains("`Sum`"));
}

/// Integrates its input, and adds sin t to that for its output.
#[derive(Debug)]
struct Tank(f64);
ports!(Tank { in flow: Signal, out level: Signal });

impl Hybrid for Tank {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("volume", &mut self.0);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        rates.add(signals.get(Self::flow));
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::level, self.0 + out.time().sin());
    }
}

#[test]
fn a_curve_goes_through_a_hybrid_model_and_comes_back_within_the_tolerance() -> Result<(), Error> {
    let volume = |t: f64| {
        let half_square = |from: f64| (t - from).max(0.0).powi(2) / 2.0;
        half_square(5.0) - half_square(10.0) - 2.5 * (half_square(15.0) - half_square(17.0))
    };
    for (degree, most_events) in [(0, 5500), (1, 250), (2, 130), (3, 110)] {
        let mut net = Network::new("net");
        let level = net.output("level");
        let (pulse, flow) = (net.add("pulse", pulse()), net.add("flow", ToSignal::new()));
        let (tank, gauge) =
            (net.add("tank", Tank(0.0)), net.add("gauge", FromSignal::new(degree, 0.01)));
        net.connect(pulse.output, flow.input);
        net.connect(flow.output, tank.flow);
        net.connect(tank.level, gauge.input);
        net.connect(gauge.output, level);
        let mut sim = Simulation::new(net)?;
        let level = sim.record(level)?;
        sim.run_until(20)?;
        assert!((sim[tank].0 - 42.5).abs() < 1e-9);
        assert!(sim.recorded(level).len() < most_events, "{}", sim.recorded(level).len());
        for time in (0..2000).map(|n| f64::from(n) / 100.0) {
            let gap = value_at(sim.recorded(level), time) - volume(time) - time.sin();
            assert!(gap.abs() <= 0.01 + 1e-9, "{gap} at {time}");
        }
    }
    Ok(())
}
