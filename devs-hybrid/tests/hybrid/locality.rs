//! An event or an edit visits only what it can influence, and the rest is right all the same.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use devs_core::{Handle, Network, Options, Simulation, Time, ports};
use devs_hybrid::{
    Guards, Hybrid, Ode, Rates, Samples, Signal, SignalOutputs, Signals, SolverStatistics, States,
};

use crate::models::Way::Rising;
use crate::models::{
    Gain, Hold, Integrator, Script, System, assert_near, assert_says, failure, run, setups, the,
};
use crate::solvers::choices;
use crate::structure::{Edit, Workshop};

/// x′ = its input, with a count of all calls.
#[derive(Clone, Debug, Default)]
struct Bystander {
    x: f64,
    calls: Arc<AtomicU64>,
}
ports!(Bystander { in rate: Signal, out value: Signal });

impl Bystander {
    fn note(&self) {
        self.calls.fetch_add(1, Ordering::Relaxed);
    }
}

impl Hybrid for Bystander {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        self.note();
        states.add("x", &mut self.x);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        self.note();
        rates.add(signals.sum(Self::rate));
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        self.note();
        out.set(Self::value, self.x);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        self.note();
        guards.rising((), self.x, 1e9);
    }
}

#[test]
fn a_reader_is_not_called_for_the_events_of_others_even_step_by_step() {
    for options in setups() {
        let outcome = |others: u32| {
            let (mut net, bystander) = (Network::new("net"), Bystander::default());
            let calls = Arc::clone(&bystander.calls);
            let (source, reader) =
                (net.add("source", System::cosine()), net.add("reader", bystander));
            net.connect(source.first, reader.rate);
            for other in 0..others {
                let other =
                    net.add(other, Integrator::with_alarm(0.0, f64::from(other + 1) / 21.0));
                net.connect(source.first, other.rate);
            }
            let mut sim = Simulation::with(net, options.clone()).unwrap();
            sim.run_until_condition(3, |_| false).unwrap();
            assert_eq!(sim.steps(), u64::from(others));
            assert_eq!(SolverStatistics::of(&sim).starts, u64::from(2 + 2 * others));
            assert_near(&[sim[reader].x], &[3.0_f64.sin()], 1e-11);
            (calls.load(Ordering::Relaxed), sim[reader].x)
        };
        assert_eq!(outcome(20), outcome(0));
    }
}

#[test]
fn an_edit_does_not_call_the_other_components() {
    type Kept = (Bystander, Option<Handle<Integrator>>);
    type Shop = Workshop<Kept>;
    for options in setups() {
        let outcome = |edits: usize| {
            let bystander = Bystander::default();
            let calls = Arc::clone(&bystander.calls);
            let plan: [Edit<Kept>; 3] = [
                |kept, s| {
                    let bystander = s.add("bystander", kept.0.clone());
                    s.connect(Shop::feed, bystander.rate);
                },
                |kept, s| {
                    let guest = *kept.1.insert(s.add("guest", Integrator::new(0.0)));
                    s.connect(Shop::feed, guest.rate);
                },
                |kept, s| drop(s.detach(kept.1.unwrap())),
            ];
            let mut net = Network::new("net");
            let shop = net.add("shop", Shop::new((bystander, None), &plan[..edits]));
            let hold = net.add("hold", Hold(2.0));
            net.connect(hold.value, shop.feed);
            let sim = run(net, options.clone(), 5.0);
            assert_near(&[the::<Bystander>(&sim).x], &[8.0], 1e-12);
            calls.load(Ordering::Relaxed)
        };
        assert_eq!(outcome(3), outcome(1));
    }
}

#[test]
fn a_model_shows_its_present_state_whenever_it_is_looked_at() {
    let mut net = Network::new("net");
    let wave = net.add("wave", System::cosine());
    net.add("script", Script::new([0.1, 0.2, 7.0, 7.5, 30.0].map(|time| (time, 0.0))));
    let mut sim = Simulation::new(net).unwrap();
    let look = |sim: &Simulation| {
        assert_near(&sim[wave].y[..1], &[sim.now().as_f64().cos()], 1e-10);
        false
    };
    sim.run_until_condition(31, look).unwrap();
    look(&sim);
}

#[test]
fn a_search_that_finds_nothing_leaves_the_run_where_it_was() {
    let wave =
        || System::new([0.0], |t, _| [if t < 30.0 { t.cos() } else { 0.0 }]).level(Rising, 2.0);
    let mut sim = run(wave(), Options::new(), 1.0);
    sim.run().unwrap();
    assert_near(&the::<System>(&sim).y, &[1.0_f64.sin()], 1e-10);
    sim.run_until(20).unwrap();
    assert_eq!(the::<System>(&sim).y, the::<System>(&run(wave(), Options::new(), 20.0)).y);
}

#[test]
fn a_long_step_without_a_horizon_is_sampled_all_the_way() {
    let mut net = Network::new("net");
    let (wave, area) = (net.add("wave", System::cosine()), net.add("area", Integrator::new(0.0)));
    net.connect(wave.first, area.rate);
    net.add("alarm", System::ramp().level(Rising, 20.1));
    let mut sim = Simulation::with(net, Ode::new().sample_every(0.5)).unwrap();
    let samples = sim.observe(Samples::new()).unwrap();
    assert_near(&[sim.step().unwrap().unwrap().as_f64()], &[20.1], 1e-9);
    let points = sim.observer(samples).series("net/area", "x").unwrap();
    let expected = Vec::from_iter((0..=40).map(|k| (0.5 * f64::from(k)).sin()));
    assert_near(&Vec::from_iter(points.iter().map(|point| point.1)), &expected, 1e-10);
}

#[test]
fn a_reader_at_rest_does_not_step_over_a_pulse_of_its_source() {
    for ode in choices() {
        // The first state is exp(−(t − 5)²).
        let mut curve = System::new([(-25.0_f64).exp(), -5.0], |_, y| [-2.0 * y[0] * y[1], 1.0]);
        curve.nominal = 1e-11;
        let mut net = Network::new("net");
        let (curve, gain) = (net.add("curve", curve), net.add("gain", Gain(1.0)));
        let area = net.add("area", Integrator::new(0.0));
        net.connect(curve.first, gain.input);
        // All but the peak is cut off, so nothing tells the reader that it is coming.
        net.connect_map(gain.output, area.rate, |x| Signal(f64::from(x.0 > 0.5)));
        let sim = run(net, ode.tolerances(1e-7, 1e-7), 7.0);
        assert_near(&[sim[area].x], &[2.0 * 2.0_f64.ln().sqrt()], 1e-4);
    }
}

#[test]
fn a_chain_of_systems_is_as_right_as_one() {
    for ode in choices() {
        let mut net = Network::new("net");
        let mut source = net.add("source", System::cosine()).first;
        let chain = Vec::from_iter((0..8).map(|link| {
            let link = net.add(link, Integrator::new([0.0, -1.0, 0.0, 1.0][link % 4]));
            net.connect(std::mem::replace(&mut source, link.value), link.rate);
            link
        }));
        let sim = run(net, ode.tolerances(1e-8, 1e-8), 3.0);
        assert_near(&[sim[chain[7]].x], &[3.0_f64.cos()], 1e-6);
        assert!(SolverStatistics::of(&sim).steps < 4000, "{:?}", SolverStatistics::of(&sim));
    }
}

#[test]
fn a_source_that_fails_is_blamed_and_not_its_reader() {
    let mut net = Network::new("net");
    let reader = net.add("reader", Integrator::new(0.0));
    let source = net.add("source", System::new([0.0], |t, _| [(2.0 - t).sqrt()]));
    net.connect(source.first, reader.rate);
    let error = failure(net, Options::new(), 5.0);
    assert_says(&error, "the rate of y[0] is NaN");
    assert_eq!(error.path(), "net/source");
}

#[test]
fn a_loop_that_is_closed_and_cut_again_is_one_system_meanwhile() {
    type Pair = Option<[Handle<Integrator>; 2]>;
    let edits: [Edit<Pair>; 3] = [
        |pair, s| {
            let [x, v] =
                *pair.insert([s.add("x", Integrator::new(0.0)), s.add("v", Integrator::new(1.0))]);
            s.connect(v.value, x.rate);
        },
        |pair, s| s.connect_map(pair.unwrap()[0].value, pair.unwrap()[1].rate, |x| Signal(-x.0)),
        |pair, s| s.disconnect(pair.unwrap()[0].value, pair.unwrap()[1].rate),
    ];
    let mut sim = run(Workshop::new(None, &edits), Options::new(), 0.0);
    for (time, systems) in [(1.5, 2), (2.5, 1), (4.0, 2)] {
        sim.run_until(time).unwrap();
        assert_eq!(SolverStatistics::of(&sim).systems, systems);
    }
    assert_near(&[sim.find::<Integrator>("x").unwrap().x], &[2.0 * 1.0_f64.cos()], 1e-10);
}

/// Has been filling for 2 of its 3 units of time when the run starts.
#[derive(Debug, Default)]
struct Started {
    level: f64,
    log: Vec<f64>,
}
ports!(Started {});

impl Hybrid for Started {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("level", &mut self.level);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add(1.0);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), self.level, 0.5);
    }
    fn initial_elapsed(&self) -> Time {
        Time::new(2)
    }
    fn time_advance(&self) -> Time {
        if self.log.is_empty() { Time::new(3) } else { Time::INFINITY }
    }
    fn state_event(&mut self, (): (), elapsed: Time, _: &Signals<Self>) {
        self.log.push(elapsed.as_f64());
    }
    fn internal(&mut self, signals: &Signals<Self>) {
        self.log.push(signals.time());
    }
}

#[test]
fn a_hybrid_model_can_start_with_time_elapsed() {
    for options in setups() {
        for (level, expected) in [(0.0, 2.5), (-5.0, 1.0)] {
            let sim = run(Started { level, log: Vec::new() }, options.clone(), 2.0);
            assert_near(&the::<Started>(&sim).log, &[expected], 1e-12);
        }
    }
}
