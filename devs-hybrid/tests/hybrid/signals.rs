//! Signals between components.

use devs_core::{Atomic, ErrorKind, Network, Options, Simulation, Time, ports};
use devs_hybrid::{Guards, Hybrid, Signal, SignalOutputs, Signals};

use crate::models::{
    Gain, Hold, Integrator, Script, assert_near, assert_says, failure, run, setups,
};

#[test]
fn outputs_are_computed_in_the_order_of_their_dependencies() {
    for options in setups() {
        let mut net = Network::new("net");
        let last = net.add("last", Gain(-0.5));
        let integrator = net.add("integrator", Integrator::new(1.0));
        let first = net.add("first", Gain(4.0));
        net.connect(integrator.value, first.input);
        net.connect(first.output, last.input);
        net.connect(last.output, integrator.rate);
        assert_near(&[run(net, options, 1.0)[integrator].x], &[(-2.0_f64).exp()], 1e-10);
    }
}

#[test]
fn a_long_chain_against_the_order_of_adding_needs_no_stack() {
    let mut net = Network::new("net");
    let integrator = net.add("integrator", Integrator::new(0.0));
    let mut end = integrator.rate;
    for link in 0..20_000 {
        let gain = net.add(link, Gain(1.0));
        net.connect(gain.output, end);
        end = gain.input;
    }
    let source = net.add("source", Hold(2.0));
    net.connect(source.value, end);
    assert_near(&[run(net, Options::new(), 1e-6)[integrator].x], &[2e-6], 1e-15);
}

#[test]
fn an_algebraic_loop_is_named() {
    let mut net = Network::new("net");
    let [outside, a, b, c] = ["outside", "a", "b", "c"].map(|name| net.add(name, Gain(0.5)));
    for (from, to) in [(a, outside), (a, b), (b, c), (c, a)] {
        net.connect(from.output, to.input);
    }
    let error = Simulation::new(net).unwrap_err();
    assert_says(
        &error,
        "algebraic loop: net/a.output -> net/b.output -> net/c.output -> net/a.output",
    );
}

/// Two separate gains of 2 in one model.
#[derive(Debug)]
struct Twin;
ports!(Twin { in input[2]: Signal, out output[2]: Signal });

impl Hybrid for Twin {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        for lane in 0..2 {
            out.compute(Self::output.at(lane), |signals| 2.0 * signals.get(Self::input.at(lane)));
        }
    }
}

#[test]
fn a_loop_through_independent_ports_of_one_model_is_not_algebraic() {
    let mut net = Network::new("net");
    let (twin, gain) = (net.add("twin", Twin), net.add("gain", Gain(3.0)));
    let (source, sink) = (net.add("source", Hold(1.0)), net.add("sink", Integrator::new(0.0)));
    net.connect(source.value, twin.input.at(1));
    net.connect(twin.output.at(1), gain.input);
    net.connect(gain.output, twin.input.at(0));
    net.connect(twin.output.at(0), sink.rate);
    assert_near(&[run(net, Options::new(), 1.0)[sink].x], &[12.0], 1e-12);
}

/// Notes all values on its input whenever their sum comes to 5 or more.
#[derive(Debug, Default)]
pub(crate) struct Probe(pub(crate) Vec<(Time, Vec<f64>)>);
ports!(Probe { in input: Signal });

impl Hybrid for Probe {
    type Event = ();

    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<()>) {
        guards.at_least((), signals.sum(Self::input), 5.0);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.0.push((signals.now(), signals.all(Self::input).to_vec()));
    }
}

#[test]
fn sources_come_in_the_order_of_the_couplings_with_their_functions() {
    for options in setups() {
        let mut inner = Network::new("inner");
        let (port, probe) = (inner.input::<Signal>("port"), inner.add("probe", Probe::default()));
        inner.connect_map(port, probe.input, |signal| Signal(signal.0 + 1.0));
        let mut net = Network::new("net");
        let (a, b, c) = (net.add("a", Hold(1.0)), net.add("b", Hold(2.0)), net.add("c", Hold(3.0)));
        let port = net.add("inner", inner).port(port);
        net.connect_map(b.value, port, |signal| Signal(signal.0 * 10.0));
        net.connect_filter_map(c.value, port, |_| None);
        net.connect(a.value, port);
        assert_eq!(run(net, options, 1.0)[probe].0, [(Time::ZERO, vec![21.0, 2.0])]);
    }
}

#[test]
fn a_jump_in_one_component_fires_the_guard_of_another() {
    for options in setups() {
        let mut net = Network::new("net");
        let script = net.add("script", Script::new([(1.0, 4.0), (2.0, 6.0), (3.0, 7.0)]));
        let (hold, probe) = (net.add("hold", Hold(0.0)), net.add("probe", Probe::default()));
        net.connect(script.value, hold.set);
        net.connect(hold.value, probe.input);
        assert_eq!(run(net, options, 5.0)[probe].0, [(Time::new(2), vec![6.0])]);
    }
}

#[test]
fn reading_one_value_needs_exactly_one_source() {
    for (sources, text) in
        [(0, "the signal input has no source"), (2, "the signal input has 2 sources")]
    {
        let mut net = Network::new("net");
        let gain = net.add("gain", Gain(1.0));
        for source in 0..sources {
            let source = net.add(source, Hold(1.0));
            net.connect(source.value, gain.input);
        }
        let error = failure(net, Options::new(), 1.0);
        assert_says(&error, text);
        assert_eq!(error.path(), "net/gain");
    }
}

#[derive(Debug)]
struct Discrete;
ports!(Discrete { in signal: Signal });
impl Atomic for Discrete {}

#[test]
fn a_coupling_that_would_lose_a_signal_is_refused() {
    let mut net = Network::new("net");
    let (hold, discrete) = (net.add("hold", Hold(1.0)), net.add("discrete", Discrete));
    net.connect(hold.value, discrete.signal);
    assert_says(&Simulation::new(net).unwrap_err(), "net/discrete must implement `Hybrid`");

    let mut net = Network::new("net");
    let (script, sink) =
        (net.add("script", Script::new([])), net.add("sink", Integrator::new(0.0)));
    net.connect_map(script.value, sink.rate, |value| Signal(*value));
    let error = Simulation::new(net).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Coupling);
    assert_says(&error, "from net/script.value to net/sink.rate");
}
