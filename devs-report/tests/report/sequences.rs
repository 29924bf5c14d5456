use devs_core::{Atomic, Engine, Handle, Network, Outputs, Simulation, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use devs_report::{Format, TraceOptions, TraceWriter};

use crate::files::converted;
use crate::models::{Ticker, Worker, line, town};

/// The diagram of a run, which must be the same when it is made from the run's trace.
fn drawn(mut sim: Simulation, until: u32, file: &str, options: TraceOptions) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [diagram, trace] = [file, "run.jsonl"].map(|name| folder.path().join(name));
    sim.observe(TraceWriter::create(&diagram).options(options.clone())).unwrap();
    sim.observe(TraceWriter::create(&trace)).unwrap();
    let _ = sim.run_until(until);
    sim.finish().unwrap();
    let [diagram, trace] = [diagram, trace].map(|file| std::fs::read_to_string(file).unwrap());
    assert_eq!(converted(&trace, Format::of(file).unwrap(), &options).unwrap().0, diagram);
    diagram
}

fn arrows(sim: Simulation, until: u32, options: TraceOptions) -> Vec<String> {
    let diagram = drawn(sim, until, "run.puml", options);
    diagram.lines().filter(|line| line.contains(" -> ")).map(str::to_owned).collect()
}

#[test]
fn a_message_is_an_arrow_from_sender_to_receiver_through_the_hierarchy() {
    let expected = "sequenceDiagram\ntitle line\nparticipant ticker\n\
                    participant p_2 as cell/worker\n\
                    note over ticker: time 2\nticker->>p_2: tick(0) {2}\n\
                    note over ticker: time 4\nticker->>p_2: tick(1) {2}\n";
    assert_eq!(drawn(line(false), 5, "run.mmd", TraceOptions::new()), expected);
}

#[test]
fn a_stretch_and_a_choice_of_components_leave_the_rest_to_the_environment() {
    let stretch = || TraceOptions::new().from(3).until(5);
    assert_eq!(arrows(line(false), 9, stretch()), ["ticker -> p_2: tick(1)"]);
    assert_eq!(arrows(line(false), 9, stretch().only("cell")), ["environment -> p_2: job(1)"]);
    assert_eq!(
        arrows(line(false), 9, stretch().only("ticker")),
        ["ticker -> environment: tick(1)"]
    );
}

#[test]
fn arrows_follow_a_changing_structure() {
    let arrows = arrows(town(Engine::Fast), 8, TraceOptions::new());
    let ends: Vec<_> = arrows.iter().map(|arrow| arrow.split_once('(').unwrap().0).collect();
    let tick = "p_1 -> worker: tick";
    assert_eq!(ends[..3], [tick, "east -> west: leave", tick]);
    assert_eq!(ends.iter().filter(|&&end| end == tick).count(), 4);
}

/// Hands its worker a job at every unit, without a coupling.
#[derive(Debug, Default)]
struct Foreman(Option<Handle<Worker>>);
ports!(Foreman {});

impl Dynamic for Foreman {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.0 = Some(structure.add("worker", Worker::Idle));
    }

    fn time_advance(&self) -> Time {
        Time::units(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.0.iter().for_each(|worker| out.send_to(worker.job, 7));
    }
}

#[test]
fn what_a_dynamic_model_sends_straight_to_a_component_comes_from_it() {
    let sim = Simulation::new(Foreman::default()).unwrap();
    assert_eq!(arrows(sim, 2, TraceOptions::new()), ["Foreman -> worker: job(7)"; 2]);
}

/// Sends one number at every unit.
#[derive(Debug)]
struct Constant(u32);
ports!(Constant { out value: u32 });

impl Atomic for Constant {
    fn time_advance(&self) -> Time {
        Time::units(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::value, self.0);
    }
}

#[test]
fn a_sender_is_named_only_where_the_trace_tells() {
    let first_step = |values: [u32; 2], functions: [fn(&u32) -> Option<u32>; 2]| {
        let mut net = Network::new("net");
        let worker = net.add("worker", Worker::Idle);
        for ((name, value), function) in ["a", "b"].into_iter().zip(values).zip(functions) {
            let sender = net.add(name, Constant(value));
            net.connect_filter_map(sender.value, worker.job, function);
        }
        arrows(Simulation::new(net).unwrap(), 1, TraceOptions::new())
    };
    let both = ["a -> worker: value(1)", "b -> worker: value(2)"];
    assert_eq!(first_step([1, 2], [|_| Some(2), |_| Some(9)]), both);
    assert_eq!(first_step([1, 2], [|_| None, |&value| Some(value)]), both[1..]);
    let unknown = first_step([1, 1], [|_| None, |&value| Some(value)]);
    assert!(unknown.len() == 1 && unknown[0].starts_with("p_"), "{unknown:?}");
}

#[test]
fn a_lone_model_sends_to_the_environment_and_its_failure_is_noted() {
    let lone = Simulation::new(Constant(7)).unwrap();
    assert_eq!(arrows(lone, 1, TraceOptions::new()), ["Constant -> environment: value(7)"]);
    let failed = drawn(line(true), 30, "run.puml", TraceOptions::new());
    assert!(failed.contains("worn out") && failed.ends_with("\n@enduml\n"), "{failed}");
}

#[test]
fn names_stay_text() {
    let name = "x\"\n@enduml\n!include y; <b>%date() #1 [[z]]";
    for (file, lines) in [("run.puml", 7), ("run.mmd", 6)] {
        let mut net = Network::new(name);
        let (ticker, worker) = (net.add(name, Ticker::default()), net.add("end", Worker::Idle));
        net.connect(ticker.tick, worker.job);
        let diagram = drawn(Simulation::new(net).unwrap(), 2, file, TraceOptions::new());
        assert_eq!(diagram.lines().count(), lines, "{diagram}");
        for markup in ["<b>", "%date", "y;", "#1 ", "participant end"] {
            assert!(!diagram.contains(markup) || (markup, file) == ("y;", "run.puml"), "{diagram}");
        }
    }
}
