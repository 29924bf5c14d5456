use std::fmt;

use devs_core::{
    Atomic, BoxError, Context, Error, ErrorKind, Event, Formalism, Inputs, Network, Observer,
    Options, Outputs, Simulation, Time, ports, resultant,
};

use crate::models::{Sink, script};
use crate::{all_setups, engines};

type Fault = fn(&Context) -> Time;

/// At time 12, does what it is told in its internal transition.
#[derive(Debug)]
struct Faulty {
    delay: Time,
    fault: fn(&Context) -> Time,
}

ports!(Faulty {});

impl Atomic for Faulty {
    fn time_advance(&self) -> Time {
        self.delay
    }

    fn internal(&mut self, context: &Context) {
        self.delay = (self.fault)(context);
    }
}

fn fail(options: Options, fault: Fault) -> Error {
    let mut inner = Network::new("inner");
    inner.add("before", script(&[(12, &[])]));
    inner.add("faulty", Faulty { delay: Time::new(12), fault });
    inner.add("after", script(&[(12, &[])]));
    let mut net = Network::new("top");
    net.add("inner", inner);
    let mut sim = Simulation::with(net, options).unwrap();
    let error = sim.run_until(100).unwrap_err();
    assert_eq!((error.path().as_str(), error.time()), ("top/inner/faulty", Some(Time::new(12))));
    assert_eq!(sim.now(), Time::new(12));
    assert_eq!(sim.step().unwrap_err().to_string(), error.to_string());
    error
}

#[test]
fn an_impossible_delay_names_the_model_and_leaves_the_clock() {
    let faults: [(Fault, _); 4] = [
        (|_| Time::new(-2), "cannot be negative, but this is -2"),
        (|_| Time::new(f64::NAN), "NaN"),
        (|context| Time::new(10) - context.now(), "10 - 12"),
        (|_| Time::MAX, "past the largest time"),
    ];
    for options in all_setups() {
        for (fault, cause) in faults {
            let error = fail(options.clone(), fault);
            assert_eq!(error.kind(), ErrorKind::InvalidTime);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn a_model_stops_the_run_with_an_error_of_its_own() {
    for options in all_setups() {
        let error = fail(options, |context| {
            context.fail(fmt::Error);
            context.fail("a later complaint");
            Time::ZERO
        });
        assert_eq!((error.kind(), error.cause()), (ErrorKind::Model, Some(&fmt::Error)));
    }
}

#[test]
fn a_panic_becomes_an_error() {
    for options in all_setups() {
        let error = fail(options, |context| panic!("stuck at {}", context.now()));
        assert_eq!(error.kind(), ErrorKind::Panic);
        assert_eq!(error.to_string(), "top/inner/faulty at time 12: panicked: stuck at 12");
    }
}

#[test]
fn a_panic_in_a_couplings_function_names_the_coupled_model() {
    for options in engines() {
        let mut inner = Network::new("inner");
        let (source, sink) =
            (inner.add("source", script(&[(1, &[0])])), inner.add("sink", Sink::default()));
        inner.connect_map(source.output, sink.input, |_| panic!("no"));
        let mut net = Network::new("top");
        net.add("inner", inner);
        let error = Simulation::with(net, options).unwrap().run().unwrap_err();
        assert_eq!(error.to_string(), "top/inner at time 1: panicked: no");
    }
}

#[derive(Debug)]
struct Overreach(Time);

ports!(Overreach { in ears[2]: i64, out lanes[2]: i64 });

impl Atomic for Overreach {
    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::lanes.at(2), 0);
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        assert!(!input.has(Self::ears.at(5)));
    }
}

#[test]
fn an_index_past_a_port_array_is_an_error() {
    for options in engines() {
        let error =
            Simulation::with(Overreach(Time::new(1)), options.clone()).unwrap().run().unwrap_err();
        assert_eq!(
            error.to_string(),
            "Overreach at time 1: there is no port lanes[2]: the array has 2 elements"
        );
        let mut sim = Simulation::with(Overreach(Time::INFINITY), options).unwrap();
        sim.inject(0, Overreach::ears.at(0), 0).unwrap();
        assert!(sim.run().unwrap_err().to_string().contains("no port ears[5]"));
    }
}

#[derive(Debug)]
struct Stillborn;

ports!(Stillborn {});

impl Atomic for Stillborn {
    fn time_advance(&self) -> Time {
        Time::new(-1)
    }
}

#[test]
fn a_bad_first_time_advance_is_found_before_the_run() {
    let mut net = Network::new("top");
    net.add("early", Stillborn);
    let error = Simulation::new(net).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().as_str(), error.time()),
        (ErrorKind::InvalidTime, "top/early", None)
    );
}

struct FullDisk;

impl Observer for FullDisk {
    fn event(&mut self, _: Time, _: &Event<'_>) -> Result<(), BoxError> {
        Err("disk full".into())
    }

    fn finish(&mut self, _: Time) -> Result<(), BoxError> {
        Err("still full".into())
    }
}

#[test]
fn an_observers_failure_stops_the_run() {
    let mut sim = Simulation::new(script(&[(1, &[0])])).unwrap();
    sim.observe(FullDisk).unwrap();
    assert_eq!(sim.run().unwrap_err().to_string(), "Script at time 1: disk full");
    assert_eq!(sim.finish().unwrap_err().kind(), ErrorKind::Observer);
}

/// Its output fails at time 3.
#[derive(Debug)]
struct Stammerer {
    transitions: u32,
}

ports!(Stammerer {});

impl Atomic for Stammerer {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if out.now() == Time::new(3) {
            out.fail("no words");
        }
    }

    fn internal(&mut self, _: &Context) {
        self.transitions += 1;
    }
}

#[test]
fn no_transition_follows_a_failed_output() {
    for options in all_setups() {
        let mut sim = Simulation::with(Stammerer { transitions: 0 }, options).unwrap();
        assert_eq!(sim.run_until(9).unwrap_err().time(), Some(Time::new(3)));
        assert_eq!(sim.find::<Stammerer>("").unwrap().transitions, 2);
    }
}

#[test]
fn an_output_inside_a_resultant_sees_the_time() {
    let mut net = Network::new("top");
    net.add("inner", Stammerer { transitions: 0 });
    let mut sim = Simulation::new(resultant(net, Formalism::Parallel).unwrap()).unwrap();
    sim.run_until(2).unwrap();
    assert_eq!(sim.begin_step(9).unwrap_err().time(), Some(Time::new(3)));
}
