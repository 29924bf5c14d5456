use devs_core::{
    Atomic, Context, Coupled, Engine, ErrorKind, Formalism, Network, Options, Simulation, Time,
    ports, resultant,
};

use crate::models::{Relay, Sink, bags, pipe, script};
use crate::{all_setups, engines};

fn chain(length: usize, ring: bool) -> (Network, devs_core::Handle<Sink>) {
    let mut net = Network::new("top");
    let mut previous = net.add("source", script(&[(0, &[1])])).output;
    let relays: Vec<_> =
        (0..length).map(|n| net.add(format_args!("relay{n}"), Relay::default())).collect();
    for relay in &relays {
        net.connect(std::mem::replace(&mut previous, relay.output), relay.input);
    }
    let sink = net.add("sink", Sink::default());
    net.connect(previous, if ring { relays[0].input } else { sink.input });
    (net, sink)
}

#[test]
fn a_chain_of_100_000_zero_delay_relays_delivers_once() {
    for options in engines().into_iter().chain([Options::new().cascade_limit(10)]) {
        let (net, sink) = chain(100_000, false);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim[sink].0, bags(&[(0, &[1])]));
    }
}

#[test]
fn two_relays_that_feed_each_other_are_a_zero_time_loop() {
    let limited = all_setups().map(|options| options.cascade_limit(1000));
    for options in engines().into_iter().chain(limited) {
        let error = Simulation::with(chain(2, true).0, options).unwrap().run().unwrap_err();
        assert_eq!((error.kind(), error.time()), (ErrorKind::ZeroTimeLoop, Some(Time::ZERO)));
        assert!(error.to_string().contains("through top/relay0, top/relay1:"), "{error}");
    }
}

#[test]
fn a_long_loop_names_its_first_ten_components() {
    let error = Simulation::with(chain(50, true).0, Options::new().cascade_limit(0))
        .unwrap()
        .run()
        .unwrap_err();
    assert!(error.to_string().contains("top/relay8, top/relay9 and 40 more:"), "{error}");
}

/// Makes so many zero-time steps at each whole time.
#[derive(Debug)]
struct Burst {
    size: u64,
    made: u64,
}

ports!(Burst {});

impl Atomic for Burst {
    fn time_advance(&self) -> Time {
        Time::new(u8::from(self.made.is_multiple_of(self.size)))
    }

    fn internal(&mut self, _: &Context) {
        self.made += 1;
    }
}

#[test]
fn the_cascade_limit_counts_each_instant_afresh() {
    for options in engines() {
        let run = |size| {
            Simulation::with(Burst { size, made: 0 }, options.clone().cascade_limit(500))
                .unwrap()
                .run_until(9)
        };
        assert!(run(600).is_ok());
        assert_eq!(run(601).unwrap_err().kind(), ErrorKind::ZeroTimeLoop);
    }
}

#[test]
fn many_inputs_at_one_time_are_no_loop() {
    let (net, input, _) = pipe();
    let mut sim =
        Simulation::with(net, Options::from(Formalism::Classic).cascade_limit(10)).unwrap();
    (0..1000).for_each(|number| sim.inject(0, input, number).unwrap());
    sim.run().unwrap();
    assert_eq!(sim.steps(), 2000);
}

/// A relay inside so many coupled models.
struct Nest(usize);

ports!(Nest { in input: i64, out output: i64 });

impl Coupled for Nest {
    fn build(self, net: &mut Network<Self>) {
        let (input, output) = if self.0 > 1 {
            let inner = net.add("n", Self(self.0 - 1));
            (inner.input, inner.output)
        } else {
            let relay = net.add("relay", Relay::default());
            (relay.input, relay.output)
        };
        net.connect(Self::input, input);
        net.connect(output, Self::output);
    }
}

fn echo<K>(model: impl devs_core::Model<K, Interface = Nest>, options: Options) {
    let mut sim = Simulation::with(model, options).unwrap();
    let recording = sim.record(Nest::output).unwrap();
    sim.inject(1, Nest::input, 7).unwrap();
    sim.run().unwrap();
    assert_eq!(sim.recorded(recording), [(Time::new(1), 7)]);
}

#[test]
fn an_atomic_inside_100_000_coupled_models_builds_runs_and_drops() {
    echo(Nest(100_000), Options::new());
    echo(Nest(100_000), Formalism::Classic.into());
}

#[test]
fn networks_nested_100_000_deep_drop_without_being_run() {
    let nest = || {
        (0..100_000).fold(Network::new("core"), |inner, _| {
            let mut outer = Network::new("top");
            outer.add("n", inner);
            outer
        })
    };
    drop(nest());
    assert_eq!(Simulation::new(nest()).unwrap().top().descendants().count(), 100_001);
}

#[test]
fn whatever_recurses_runs_200_levels_and_refuses_more() {
    echo(Nest(200), Engine::Abstract.into());
    echo(resultant(Nest(200), Formalism::Parallel).unwrap(), Options::new());
    let refusals = [
        Simulation::with(Nest(201), Engine::Abstract).unwrap_err(),
        Simulation::with(Nest(usize::MAX), Engine::Abstract).unwrap_err(),
        resultant(Nest(100_000), Formalism::Parallel).unwrap_err(),
    ];
    for error in refusals {
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(
            error.to_string().len() < 300 && error.to_string().contains("more than 200 deep"),
            "{error}"
        );
    }
}

#[test]
fn the_levels_inside_a_resultant_count_toward_the_limit() {
    let mut net = Network::new("top");
    net.add("deep", resultant(Nest(200), Formalism::Parallel).unwrap());
    assert_eq!(resultant(net, Formalism::Parallel).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_step_of_more_than_thirty_million_messages_is_refused() {
    let run = |messages| {
        let mut net = Network::new("top");
        let source = net.add("source", script(&[(1, &vec![0; messages])]));
        for number in 0..6000 {
            let deaf = net.add(number, script::<u8>(&[]));
            net.connect(source.output, deaf.input);
        }
        Simulation::new(net).unwrap().run().map_err(|error| (error.kind(), error.time()))
    };
    assert!(run(5000).is_ok());
    assert_eq!(run(5001), Err((ErrorKind::Limit, Some(Time::new(1)))));
}
