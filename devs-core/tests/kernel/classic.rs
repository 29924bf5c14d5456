use devs_core::{Atomic, Context, ErrorKind, Handle, Inputs, Network, Simulation, Time, ports};

use crate::classic_engines;
use crate::models::{Script, Sink, bags, pipe, script};

/// Scripts that send their numbers at time 1 to the network's output.
fn tie(numbers: &[i64]) -> (Network, Vec<Handle<Script>>, devs_core::Output<i64>) {
    let mut net = Network::new("tie");
    let output = net.output("out");
    let scripts: Vec<_> = numbers.iter().map(|&n| net.add(n, script(&[(1, &[n])]))).collect();
    scripts.iter().for_each(|script| net.connect(script.output, output));
    (net, scripts, output)
}

fn order(build: impl Fn() -> (Network, devs_core::Output<i64>)) -> Vec<i64> {
    let [fast, textbook] = classic_engines().map(|options| {
        let (net, output) = build();
        let mut sim = Simulation::with(net, options).unwrap();
        let recording = sim.record(output).unwrap();
        sim.run().unwrap();
        assert_eq!(sim.steps(), sim.recorded(recording).len() as u64);
        sim.recorded(recording).iter().map(|(_, number)| *number).collect::<Vec<_>>()
    });
    assert_eq!(fast, textbook);
    fast
}

#[test]
fn listed_components_go_first_and_the_rest_in_the_order_of_adding() {
    let build = || {
        let (mut net, scripts, output) = tie(&[0, 1, 2, 3, 4]);
        net.select([scripts[3], scripts[1]]);
        (net, output)
    };
    assert_eq!(order(build), [3, 1, 0, 2, 4]);
}

#[test]
fn each_coupled_model_on_the_way_down_selects() {
    let build = || {
        let (mut net, scripts, output) = tie(&[0, 1]);
        let (mut inner, _, inner_output) = tie(&[10, 11, 12, 13]);
        inner.select_with(|candidates| candidates.len() / 2);
        let inner = net.add("inner", inner);
        net.connect(inner.port(inner_output), output);
        net.select([scripts[1].key(), inner.key()]);
        (net, output)
    };
    assert_eq!(order(build), [1, 12, 11, 13, 10, 0]);
}

#[test]
fn a_select_function_sees_names_and_keys() {
    let build = || {
        let (mut net, scripts, output) = tie(&[0, 1, 2]);
        let favourite = scripts[2].key();
        net.select_with(move |all| {
            let by_key = all.iter().position(|candidate| candidate.key() == favourite);
            by_key.or(all.iter().position(|candidate| candidate.name() == "1")).unwrap()
        });
        (net, output)
    };
    assert_eq!(order(build), [2, 1, 0]);
}

#[test]
fn a_select_function_that_chooses_nobody_is_an_error() {
    for options in classic_engines() {
        let (mut inner, ..) = tie(&[0, 1]);
        inner.select_with(|candidates| candidates.len());
        let mut net = Network::new("top");
        net.add("inner", inner);
        let error = Simulation::with(net, options).unwrap().run().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Select);
        assert_eq!(
            error.to_string(),
            "top/inner at time 1: select chose position 2 among 2 candidates"
        );
    }
}

#[derive(Debug, Default)]
struct Interrupted(Vec<String>);

ports!(Interrupted { in input: i64 });

impl Atomic for Interrupted {
    fn time_advance(&self) -> Time {
        Time::new(3)
    }

    fn internal(&mut self, context: &Context) {
        self.0.push(format!("internal at {}", context.now()));
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>) {
        self.0.push(format!("external after {elapsed}"));
    }

    fn confluent(&mut self, _: &Inputs<Self>) {
        self.0.push("confluent".to_owned());
    }
}

#[test]
fn an_imminent_receiver_makes_an_external_transition_after_its_whole_time_advance() {
    for options in classic_engines() {
        let mut net = Network::new("top");
        let (first, second) =
            (net.add("first", script(&[(3, &[0])])), net.add("second", Interrupted::default()));
        net.connect(first.output, second.input);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run_until(6).unwrap();
        assert_eq!(sim[second].0, ["external after 3", "internal at 6"]);
    }
}

#[test]
fn inputs_come_one_by_one_after_the_internal_events_of_their_time() {
    for options in classic_engines() {
        let (inner, inner_input, inner_output) = pipe();
        let mut net = Network::new("top");
        let input = net.input("in");
        let (inner, sink) = (net.add("pipe", inner), net.add("sink", Sink::default()));
        let own = net.add("own", script(&[(1, &[0])]));
        net.connect(input, inner.port(inner_input));
        net.connect(inner.port(inner_output), sink.input);
        net.connect(own.output, sink.input);
        let mut sim = Simulation::with(net, options).unwrap();
        [2, 1].into_iter().for_each(|number| sim.inject(1, input, number).unwrap());
        sim.run().unwrap();
        assert_eq!(sim[sink].0, bags(&[(1, &[0]), (1, &[2]), (1, &[1])]));
    }
}
