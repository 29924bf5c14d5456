use devs_core::textbook::{Processor, RootCoordinator};
use devs_core::{
    ComponentKind, ErrorKind, Formalism, Network, Simulation, TextTrace, Time, resultant,
};

use crate::engines;
use crate::models::{Relay, Sink, Ticker, pipe, script, ticker};

fn plant() -> (Network, devs_core::Handle<Network>) {
    let (inner, input, output) = pipe();
    let mut net = Network::new("top");
    let exit = net.output("exit");
    let (source, inner) = (net.add("a/b\n", ticker(2)), net.add("pipe", inner));
    net.connect(source.output, inner.port(input));
    net.connect_map(inner.port(output), exit, |number| number + 10);
    (net, inner)
}

#[test]
fn the_text_trace_tells_a_step_line_by_line() {
    let expected = r"         0  top/a/b\n  start -> Ticker { period: 2, ticks: 0 }, next at 2
         0  top/pipe/relay  start -> Relay([]), passive
         2  top/a/b\n  output ! 0
         2  top/pipe/relay  input ? 0
         2  top/a/b\n  internal -> Ticker { period: 2, ticks: 1 }, next at 4
         2  top/pipe/relay  external -> Relay([0]), next at 2
         2  top/pipe/relay  output ! 0
         2  top  exit ! 10
         2  top/pipe/relay  internal -> Relay([]), passive
";
    for options in engines() {
        let mut sim = Simulation::with(plant().0, options).unwrap();
        let trace = sim.observe(TextTrace::new(Vec::new())).unwrap();
        sim.run_until(3).unwrap();
        assert_eq!(String::from_utf8_lossy(sim.observer(trace).writer()), expected);
    }
}

#[test]
fn the_structure_can_be_walked() {
    for options in engines() {
        let (net, inner) = plant();
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run_until(3).unwrap();
        let listed: Vec<_> =
            sim.top().descendants().map(|c| (c.id().get(), c.name(), c.kind())).collect();
        let (atomic, coupled) = (ComponentKind::Atomic, ComponentKind::Coupled);
        assert_eq!(
            listed,
            [(1, "top", coupled), (2, "a/b\n", atomic), (3, "pipe", coupled), (4, "relay", atomic)]
        );
        let couplings: Vec<_> =
            sim.top().couplings().map(|c| (format!("{c:?}"), c.has_function())).collect();
        assert_eq!(couplings[1], ("top/pipe.out -> top.exit".to_owned(), true));
        let ports: Vec<_> =
            sim.component(inner).unwrap().ports().map(|p| (p.to_string(), p.type_name())).collect();
        assert_eq!(ports, [("in".to_owned(), "i64"), ("out".to_owned(), "i64")]);
        let source = sim.top().find("a/b\n").unwrap();
        assert_eq!((source.last_time(), source.next_time()), (Time::new(2), Time::new(4)));
        assert_eq!(sim.models::<Ticker>().map(|ticker| ticker.ticks).sum::<i64>(), 1);
    }
}

#[test]
fn asking_for_the_wrong_component_says_what_is_there() {
    let (net, inner) = plant();
    let sim = Simulation::new(net).unwrap();
    let foreign = Network::new("other").add("relay", Relay::default());
    let errors = [
        (
            sim.find::<Sink>("pipe/relay").unwrap_err(),
            "top/pipe/relay is a kernel::models::Relay, not a",
        ),
        (
            sim.find::<Relay>("pipe/rel").unwrap_err(),
            "no component at pipe/rel; top/pipe holds relay",
        ),
        (sim.find::<Relay>("top/pipe/relay/x").unwrap_err(), "top/pipe/relay holds no components"),
        (sim.model(inner).unwrap_err(), "top/pipe is a static coupled model"),
        (sim.model(foreign).unwrap_err(), "no coupled model in this simulation"),
    ];
    for (error, cause) in errors {
        assert_eq!(error.kind(), ErrorKind::NoSuchComponent);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_root_coordinator_runs_on_its_own() {
    let mut root = RootCoordinator::new(plant().0, Formalism::Parallel).unwrap();
    let times: Vec<_> = (0..4).map(|_| root.step().unwrap().unwrap()).collect();
    assert_eq!(times, [2, 2, 4, 4].map(Time::new));
    let Processor::Coordinator(top) = root.processor() else { panic!("the top is coupled") };
    let Some((_, Processor::Simulator(source))) = top.children().next() else {
        panic!("the source is atomic")
    };
    assert_eq!((source.last_time(), source.next_time()), (Time::new(4), Time::new(6)));
    assert!(format!("{root:?}").contains("ticks: 2 }, tl: 4, tn: 6 }"), "{root:?}");
    assert_eq!(
        RootCoordinator::new(Sink::default(), Formalism::Classic).unwrap().step().unwrap(),
        None
    );
}

#[test]
fn a_resultants_state_is_its_components_states_with_their_elapsed_times() {
    let mut net = Network::new("top");
    net.add("slow", ticker(5));
    net.add("quick", ticker(2));
    let mut sim = Simulation::new(resultant(net, Formalism::Parallel).unwrap()).unwrap();
    sim.run_until(4).unwrap();
    assert_eq!(sim.top().kind(), ComponentKind::Atomic);
    assert_eq!(
        format!("{:?}", sim.top().state().unwrap()),
        r#"{"slow": (Ticker { period: 5, ticks: 0 }, e = 4), "quick": (Ticker { period: 2, ticks: 2 }, e = 0)}"#
    );
}

/// How many lines of the trace up to time 1 show a message.
fn messages_traced(mut sim: Simulation, message: &str) -> usize {
    let trace = sim.observe(TextTrace::new(Vec::new())).unwrap();
    sim.run_until(1).unwrap();
    let text = String::from_utf8_lossy(sim.observer(trace).writer());
    text.lines().filter(|line| line.ends_with(message)).count()
}

#[test]
fn what_an_atomic_top_model_sends_is_traced_once() {
    for options in engines() {
        let sim = Simulation::with(script(&[(1, &[4711])]), options).unwrap();
        assert_eq!(messages_traced(sim, " 4711"), 1);
    }
}

#[test]
fn a_message_for_many_is_traced_at_its_sender_and_at_each_receiver() {
    for options in engines() {
        let mut net = Network::new("top");
        let source = net.add("source", script(&[(1, &[4711, 4711])]));
        for number in 0..40 {
            let sink = net.add(number, Sink::default());
            net.connect(source.output, sink.input);
        }
        assert_eq!(messages_traced(Simulation::with(net, options).unwrap(), " 4711"), 2 * 41);
    }
}
