//! Hybrid components in models that change their structure.

use std::fmt::{self, Debug};

use devs_core::{Coupled, Handle, Inputs, Network, Options, Outputs, Time, ports};
use devs_dynamic::{Detached, Dynamic, Structure};
use devs_hybrid::{Guards, HybridDynamic, Signal, Signals, SolverStatistics};

use crate::models::{Ball, Hold, Integrator, assert_near, assert_says, failure, run, setups, the};
use crate::signals::Probe;

pub(crate) type Edit<S> = fn(&mut S, &mut Structure<Workshop<S>>);

/// Makes one edit at each of the times 1, 2, 3 and so on.
pub(crate) struct Workshop<S> {
    kept: S,
    edits: Vec<Edit<S>>,
}
ports!(Workshop<S> { in feed: Signal, out product: Signal });

impl<S> Workshop<S> {
    pub(crate) fn new(kept: S, edits: &[Edit<S>]) -> Self {
        Self { kept, edits: edits.iter().rev().copied().collect() }
    }
}

impl<S> Debug for Workshop<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Workshop")
    }
}

impl<S: Send + 'static> Dynamic for Workshop<S> {
    fn time_advance(&self) -> Time {
        if self.edits.is_empty() { Time::INFINITY } else { Time::new(1) }
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.edits.pop().unwrap()(&mut self.kept, structure);
    }
}

#[test]
fn the_first_hybrid_component_may_arrive_in_mid_run() {
    for options in setups() {
        let sim =
            run(Workshop::new((), &[|(), s| _ = s.add("ball", Ball::new(5.0, 0.5))]), options, 3.2);
        assert_near(&the::<Ball>(&sim).impacts, &[2.0, 3.0], 1e-9);
    }
}

#[test]
fn a_detached_component_is_frozen_and_a_clone_goes_its_own_way() {
    type Kept = (Option<Handle<Ball>>, Option<Detached<Ball>>);
    let edits: [Edit<Kept>; 5] = [
        |kept, s| kept.0 = Some(s.add("ball", Ball::new(20.0, 0.9))),
        |kept, s| {
            s.add_clone("clone", kept.0.unwrap());
            kept.1 = Some(s.detach(kept.0.unwrap()));
        },
        |_, _| (),
        |kept, s| kept.0 = kept.1.as_ref().map(|ball| s.attach(ball)),
        // It lands in this very instant, give or take a rounding error.
        |kept, s| {
            let ball = s.detach(kept.0.unwrap());
            s.attach(&ball);
        },
    ];
    for options in setups() {
        let sim = run(Workshop::new(Kept::default(), &edits), options, 6.0);
        assert_near(&sim.find::<Ball>("clone").unwrap().impacts, &[3.0], 1e-9);
        assert_near(&sim.find::<Ball>("ball").unwrap().impacts, &[5.0], 1e-9);
    }
}

#[test]
fn a_removed_component_fires_nothing_and_leaves_no_system() {
    let edits: [Edit<Option<Handle<Ball>>>; 2] = [
        |ball, s| *ball = Some(s.add("ball", Ball::new(20.0, 0.5))),
        |ball, s| s.remove(ball.unwrap()),
    ];
    for options in setups() {
        let sim = run(Workshop::new(None, &edits), options, 100.0);
        assert_eq!((sim.steps(), SolverStatistics::of(&sim).systems), (2, 0));
    }
}

#[test]
fn signals_follow_changes_of_couplings_components_and_ports() {
    type Shop = Workshop<Option<Handle<Hold>>>;
    let edits: [Edit<Option<Handle<Hold>>>; 6] = [
        |hold, s| {
            *hold = Some(s.add("hold", Hold(1.0)));
            s.connect(hold.unwrap().value, Shop::product);
        },
        |hold, s| *hold = Some(s.replace(hold.unwrap(), Hold(10.0))),
        |hold, s| s.disconnect(hold.unwrap().value, Shop::product),
        |hold, s| s.connect_map(hold.unwrap().value, Shop::product, |x| Signal(10.0 * x.0)),
        |_, s| s.remove_port(Shop::product),
        |hold, s| {
            s.add_port(Shop::product);
            s.connect_map(hold.unwrap().value, Shop::product, |x| Signal(100.0 * x.0));
        },
    ];
    for options in setups() {
        let mut net = Network::new("net");
        let (shop, total) =
            (net.add("shop", Shop::new(None, &edits)), net.add("total", Integrator::new(0.0)));
        net.connect(shop.product, total.rate);
        assert_near(&[run(net, options, 7.0)[total].x], &[1111.0], 1e-9);
    }
}

#[test]
fn a_new_component_joins_a_source_that_is_already_in_motion() {
    let edits: [Edit<()>; 1] = [|(), s| {
        let area = s.add("area", Integrator::new(0.0));
        s.connect(Workshop::feed, area.rate);
    }];
    for options in setups() {
        let mut net = Network::new("net");
        let (shop, ball) =
            (net.add("shop", Workshop::new((), &edits)), net.add("ball", Ball::new(45.0, 0.5)));
        net.connect(ball.height, shop.feed);
        // The integral of 45 − 5t² from 1 to 2.
        assert_near(&[the::<Integrator>(&run(net, options, 2.0)).x], &[45.0 - 35.0 / 3.0], 1e-9);
    }
}

/// Opens a new bucket whenever the last one is full, and stops when its inflow falls to zero.
#[derive(Debug, Default)]
struct Filler {
    bucket: Option<Handle<Integrator>>,
    is_full: bool,
    is_blind: bool,
    log: Vec<(Happening, f64)>,
}
ports!(Filler { in flow: Signal, in nothing: (), out filled: f64 });

#[derive(Clone, Copy, Debug, PartialEq)]
enum Happening {
    Full,
    Dry,
}

impl HybridDynamic for Filler {
    type Event = Happening;

    fn build(&mut self, structure: &mut Structure<Self>) {
        let bucket = structure.add(structure.len(), Integrator::new(0.0));
        structure.connect(Self::flow, bucket.rate);
        if !self.is_blind {
            structure.observe(bucket.value);
        }
        self.bucket = Some(bucket);
    }
    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<Happening>) {
        guards.rising(Happening::Full, signals.observed(self.bucket.unwrap().value), 0.75);
        guards.falling(Happening::Dry, signals.get(Self::flow), 0.0);
    }
    fn state_event(&mut self, event: Happening, _: Time, signals: &Signals<Self>) {
        self.is_full |= event == Happening::Full;
        self.log.push((event, signals.time()));
    }
    fn time_advance(&self) -> Time {
        if self.is_full { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>, signals: &Signals<Self>) {
        out.send(Self::filled, signals.observed(self.bucket.unwrap().value));
    }
    fn internal(&mut self, structure: &mut Structure<Self>, _: &Signals<Self>) {
        structure.disconnect(Self::flow, self.bucket.unwrap().rate);
        self.is_full = false;
        self.build(structure);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &Signals<Self>) {
        unreachable!("signals are no messages");
    }
}

/// The flow is 2 − t.
fn filling_station(filler: Filler) -> (Network, Handle<Hold>) {
    let mut net = Network::new("station");
    let (slope, flow) = (net.add("slope", Hold(-1.0)), net.add("flow", Integrator::new(2.0)));
    let (filler, last) = (net.add("filler", filler), net.add("last", Hold(0.0)));
    net.connect(slope.value, flow.rate);
    net.connect(flow.value, filler.flow);
    net.connect(filler.filled, last.set);
    (net, last)
}

#[test]
fn a_dynamic_model_has_guards_on_its_inputs_and_its_components() {
    for options in setups() {
        let (net, last) = filling_station(Filler::default());
        let sim = run(net, options, 3.0);
        let (events, times): (Vec<_>, Vec<_>) = the::<Filler>(&sim).log.iter().copied().unzip();
        assert_eq!(events, [Happening::Full, Happening::Full, Happening::Dry]);
        // 2t − t²/2 is 0.75 and then 1.5.
        assert_near(&times, &[2.0 - 2.5_f64.sqrt(), 1.0, 2.0], 1e-9);
        assert_near(&[sim[last].0], &[0.75], 1e-9);
    }
}

#[test]
fn reading_a_signal_that_is_not_observed_is_an_error() {
    let (net, _) = filling_station(Filler { is_blind: true, ..Filler::default() });
    let error = failure(net, Options::new(), 1.0);
    assert_says(&error, "does not observe");
    assert_eq!(error.path(), "station/filler");
}

/// x′ = its input, with an alarm when that input rises to 5.
struct Meter;
ports!(Meter { in input: Signal });

impl Coupled for Meter {
    fn build(self, net: &mut Network<Self>) {
        let (total, probe) =
            (net.add("total", Integrator::new(0.0)), net.add("probe", Probe::default()));
        net.connect(Self::input, total.rate);
        net.connect(Self::input, probe.input);
    }
}

/// Couples a meter to its own signal, and sends it on after one unit of time.
#[derive(Debug, Default)]
struct Station {
    arriving: Option<Detached<Meter>>,
    present: Option<Handle<Meter>>,
    leaving: Option<Detached<Meter>>,
}
ports!(Station { in feed: Signal, in meter: Detached<Meter>, out next: Detached<Meter> });

impl Dynamic for Station {
    fn time_advance(&self) -> Time {
        match (self.arriving.as_ref().or(self.leaving.as_ref()), self.present) {
            (Some(_), _) => Time::ZERO,
            (None, Some(_)) => Time::new(1),
            (None, None) => Time::INFINITY,
        }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::next, self.leaving.clone());
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.leaving = self.present.map(|meter| structure.detach(meter));
        self.present = self.arriving.take().map(|meter| structure.attach(&meter));
        self.present.inspect(|meter| structure.connect(Self::feed, meter.input));
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arriving = input.first(Self::meter).cloned();
    }
}

#[test]
fn a_travelling_coupled_model_keeps_its_states_and_its_guards_sides() {
    for options in setups() {
        let mut net = Network::new("ring");
        let mut first = Some(Detached::new("meter", Meter));
        let stations = [6.0, 7.0, 1.0].map(|level| {
            let station = net.add(level, Station { arriving: first.take(), ..Station::default() });
            let source = net.add(format!("source {level}"), Hold(level));
            net.connect(source.value, station.feed);
            station
        });
        for from in 0..3 {
            net.connect(stations[from].next, stations[(from + 1) % 3].meter);
        }
        let sim = run(net, options, 4.5);
        assert_near(&[the::<Integrator>(&sim).x], &[6.0 + 7.0 + 1.0 + 6.0 + 3.5], 1e-9);
        assert_eq!(the::<Probe>(&sim).0, [(Time::ZERO, vec![6.0]), (Time::new(3), vec![6.0])]);
    }
}
