use devs_core::{
    Atomic, Context, Engine, Formalism, Inputs, Network, Options, Outputs, Simulation, Time, ports,
};
use devs_tsm::{ErrorKind, Event, Machine, Run, State, TsmNetwork};
use proptest::prelude::*;

use crate::random::{config, inputs, sketch};
use crate::{machine, model};

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn the_engine_gives_the_trace_of_the_execution(sketch in sketch(), inputs in inputs(), strict: bool) {
        let machine = sketch.machine();
        let executed = machine.start().strict(strict).execute(&inputs, 15).map(|run| run.trace().outputs);
        let run = Run::new(machine).inputs(inputs).strict(strict).outputs_until(15);
        prop_assert_eq!(run.map_err(|error| error.kind()), executed.map_err(|error| error.kind()));
    }
}

/// Calls the crane every 60, and counts the jobs done.
#[derive(Debug)]
struct Foreman {
    left: Time,
    done: u32,
}
ports!(Foreman { in report: u32, out call: () });

impl Atomic for Foreman {
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::call, ());
    }
    fn internal(&mut self, _: &Context) {
        self.left = Time::new(60);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.left -= elapsed;
        self.done += input.bag(Self::report).sum::<u32>();
    }
}

#[test]
fn a_machine_from_a_file_couples_with_any_model_on_every_engine() {
    let crane = machine(model("cranes").get("crane").unwrap());
    for formalism in [Formalism::Classic, Formalism::Parallel] {
        for engine in [Engine::Fast, Engine::Abstract] {
            let mut site = Network::new("site");
            let foreman = site.add("foreman", Foreman { left: Time::ZERO, done: 0 });
            let worker = site.add("crane", crane.start());
            site.connect(foreman.call, worker.port(crane.input("in-position").unwrap()));
            site.connect_map(worker.port(crane.output("done").unwrap()), foreman.report, |()| 1);
            let mut sim =
                Simulation::with(site, Options::new().formalism(formalism).engine(engine)).unwrap();
            sim.run_until(180).unwrap();
            assert_eq!((sim[foreman].done, sim[worker].state()), (3, "working"));
        }
    }
}

fn ring(length: usize, closed: bool) -> TsmNetwork {
    let relay = Machine::builder("relay")
        .inputs(["in"])
        .outputs(["out"])
        .state("idle", State::steady().on("in", "hot"))
        .state("hot", State::transitory(0, "idle").output("out"))
        .build()
        .unwrap();
    let mut ring =
        TsmNetwork::builder("ring").inputs(["go"]).outputs(["end"]).connect("go", "0.in");
    for number in 0..length {
        ring = ring.component(number.to_string(), &relay);
        let next = if closed || number + 1 < length {
            format!("{}.in", (number + 1) % length)
        } else {
            "end".into()
        };
        ring = ring.connect(format!("{number}.out"), next);
    }
    ring.build().unwrap()
}

#[test]
fn a_zero_time_loop_is_found_within_a_few_rounds_and_a_chain_is_none() {
    let go = [Event::new(5, "go"), Event::new(5, "go")];
    let mut simulation = Run::new(ring(1000, true)).inputs(go.clone()).simulation().unwrap();
    let error = devs_tsm::Error::from(simulation.run().unwrap_err());
    assert_eq!(error.kind(), ErrorKind::ZeroTimeLoop);
    assert!(
        error.to_string().starts_with("ring at time 5: zero-time loop through ring/0 "),
        "{error}"
    );
    assert!(simulation.steps() < 3 * 1000);
    let outputs = Run::new(ring(1000, false)).inputs(go).outputs_until(5).unwrap();
    assert_eq!(outputs, [Event::new(5, "end"), Event::new(5, "end")]);
}

#[test]
fn a_strict_run_names_the_component_the_time_the_state_and_the_input() {
    let run = Run::new(model("cranes").top()).inputs([Event::new(7, "stop")]);
    assert_eq!(run.outputs_until(10), Ok(Vec::new()));
    assert_eq!(
        run.strict(true).outputs_until(10).unwrap_err().to_string(),
        r#"yard/wagon at time 7: the state "stopped2" has no transition for the input "stop""#
    );
}
