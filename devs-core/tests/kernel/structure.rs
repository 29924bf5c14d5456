use devs_core::{Atomic, ErrorKind, Formalism, Inputs, Network, Outputs, Simulation, Time, ports};

use crate::all_setups;
use crate::models::{Relay, pipe};

/// The error for a network `top/inner` that `build` has filled.
fn refusal(formalism: Formalism, build: impl Fn(&mut Network)) -> (ErrorKind, String) {
    let mut inner = Network::new("inner");
    build(&mut inner);
    let mut net = Network::new("top");
    net.add("inner", inner);
    let error = Simulation::with(net, formalism).unwrap_err();
    (error.kind(), error.to_string())
}

#[test]
fn the_same_coupling_twice_is_refused() {
    let (kind, message) = refusal(Formalism::Parallel, |net| {
        let [a, b] = ["a", "b"].map(|name| net.add(name, Relay::default()));
        net.connect(a.output, b.input);
        net.connect(b.output, a.input);
        net.connect(a.output, b.input);
    });
    assert_eq!(kind, ErrorKind::Coupling);
    assert_eq!(
        message,
        "top/inner: coupling from top/inner/a.output to top/inner/b.input: the same coupling exists already"
    );
}

#[test]
fn an_input_straight_to_an_output_is_refused() {
    let (kind, message) = refusal(Formalism::Parallel, |net| {
        let (input, output) = (net.inputs::<i64>("in", 3), net.outputs("out", ["left", "right"]));
        net.connect(input.at(2), output.at(1));
    });
    assert_eq!(kind, ErrorKind::Coupling);
    assert!(
        message.contains("from top/inner.in[2] to top/inner.right: an input cannot lead"),
        "{message}"
    );
}

#[test]
fn only_classic_refuses_a_component_that_feeds_itself() {
    let build = |net: &mut Network| {
        let a = net.add("a", Relay::default());
        net.connect(a.output, a.input);
    };
    let (_, message) = refusal(Formalism::Classic, build);
    assert!(
        message.contains("from top/inner/a.output to top/inner/a.input: under Classic"),
        "{message}"
    );
    let mut net = Network::new("top");
    build(&mut net);
    assert!(Simulation::new(net).is_ok());
}

#[test]
fn a_port_from_another_network_is_refused_with_its_path() {
    for options in all_setups() {
        let mut inner = Network::new("inner");
        let hidden = inner.add("hidden", Relay::default());
        let mut net = Network::new("top");
        let a = net.add("a", Relay::default());
        net.add("inner", inner);
        net.connect(a.output, hidden.input);
        assert_eq!(
            Simulation::with(net, options).unwrap_err().to_string(),
            "top: coupling from top/a.output to top/inner/hidden.input: the handle belongs to another coupled model"
        );
    }
}

#[test]
fn another_networks_own_port_is_refused() {
    let (kind, message) = refusal(Formalism::Parallel, |net| {
        let (_, foreign, _) = pipe();
        net.input::<i64>("in");
        let a = net.add("a", Relay::default());
        net.connect(foreign, a.input);
    });
    assert_eq!(kind, ErrorKind::Port);
    assert!(message.contains("from a port of another model to top/inner/a.input"), "{message}");
}

#[test]
fn a_name_used_twice_is_refused() {
    let components = refusal(Formalism::Parallel, |net| {
        for name in ["a", "b", "a"] {
            net.add(name, Relay::default());
        }
    });
    assert_eq!(
        components,
        (ErrorKind::Name, "top/inner: there is already a component named a".to_owned())
    );
    let ports = refusal(Formalism::Parallel, |net| {
        net.input::<i64>("x");
        net.input::<()>("x");
    });
    assert_eq!(ports, (ErrorKind::Name, "top/inner: two ports are named x".to_owned()));
}

#[test]
fn select_refuses_strangers_and_repeats() {
    let twice = refusal(Formalism::Classic, |net| {
        let a = net.add("a", Relay::default());
        net.select([a, a]);
    });
    assert_eq!(twice, (ErrorKind::Select, "top/inner: select lists a twice".to_owned()));
    let (kind, _) = refusal(Formalism::Classic, |net| {
        net.add("a", Relay::default());
        net.select([Network::new("other").add("a", Relay::default())]);
    });
    assert_eq!(kind, ErrorKind::Select);
}

#[test]
fn an_absurd_port_array_is_refused() {
    let (kind, _) = refusal(Formalism::Parallel, |net| {
        net.outputs::<i64>("out", usize::MAX);
    });
    assert_eq!(kind, ErrorKind::Limit);
}

#[test]
fn a_coupled_model_can_refuse_its_parameters() {
    let (kind, text) = refusal(Formalism::Parallel, |net| net.fail("there are no lanes"));
    assert_eq!(kind, ErrorKind::Model);
    assert!(text.ends_with(": there are no lanes"), "{text}");
}

/// Single ports before, between and after arrays, of which the compiler can number only the first.
#[derive(Debug, Default)]
struct Mixed(Vec<(&'static str, u8)>);

ports!(Mixed {
    in first: u8, out before: u8, in second: u8, in none[0]: u8, out lanes[2]: u8, out after: u8, in last: u8,
});

impl Atomic for Mixed {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        (1..)
            .zip([Self::before, Self::lanes.at(1), Self::after])
            .for_each(|(n, port)| out.send(port, n));
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for (name, port) in [("first", Self::first), ("second", Self::second), ("last", Self::last)]
        {
            self.0.extend(input.bag(port).map(|&number| (name, number)));
        }
    }
}

#[test]
fn single_ports_among_arrays_carry_their_own_messages() {
    for options in crate::engines() {
        let mut net = Network::new("top");
        let mixed = net.add("mixed", Mixed::default());
        net.connect(mixed.before, mixed.last);
        net.connect(mixed.lanes.at(1), mixed.first);
        net.connect(mixed.after, mixed.second);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.step().unwrap();
        assert_eq!(sim[mixed].0, [("first", 2), ("second", 3), ("last", 1)]);
    }
}
