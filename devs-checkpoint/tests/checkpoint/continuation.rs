//! A restored run goes on as the unbroken one does.

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{
    Atomic, BoxError, Context, Engine, Event, Formalism, Network, Observer, Options, Outputs,
    Simulation, Time, ports,
};
use devs_dynamic::Detached;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::{Deserialize, Serialize};

use crate::again;
use crate::models::{Log, Nest, Ticker, once, registry, ticker};
use crate::yard::{self, Cell, Dice, Yard, yard};

const STEPS: usize = 60;

#[derive(Default)]
struct Trace(Vec<String>);

impl Observer for Trace {
    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        self.0.push(format!("{now} {event:?}"));
        match *event {
            Event::Transition { component: it, .. } => {
                self.0.push(format!("{:?} {:?} {}", it.id(), it.state(), it.next_time()));
            }
            Event::Restructured { component, .. } => {
                self.0.extend(component.descendants().map(|it| {
                    let (ports, couplings) = (it.ports().count(), Vec::from_iter(it.couplings()));
                    format!(
                        "{:?} {} {} {ports} {couplings:?}",
                        it.id(),
                        it.type_name(),
                        it.last_time()
                    )
                }))
            }
            _ => {}
        }
        Ok(())
    }
}

fn start(seed: u64, formalism: Formalism) -> Simulation {
    let Yard { net, x, arrive } = yard(seed);
    let mut sim = Simulation::with(net, formalism).unwrap();
    for (time, value) in [(0.9, 1), (0.3, 2), (0.9, 3), (0.0, 4), (2.0, 5)] {
        sim.inject(time, x, value).unwrap();
    }
    sim.inject(1.2, arrive, Detached::new("late", Cell(Dice(seed)))).unwrap();
    sim
}

/// The trace of a run that is restored before each of these steps.
fn run(seed: u64, formalism: Formalism, breaks: &[(usize, bool)]) -> Vec<String> {
    let (mut sim, registry, mut lines) = (start(seed, formalism), yard::registry(), Vec::new());
    let mut trace = sim.observe(Trace::default()).unwrap();
    for step in 0..STEPS {
        for &(_, is_fast) in breaks.iter().filter(|(at, _)| *at == step) {
            let bytes = Checkpoint::capture(&sim, &registry).unwrap().to_bytes();
            let engine = if is_fast { Engine::Fast } else { Engine::Abstract };
            let checkpoint = Checkpoint::from_bytes(&bytes).unwrap();
            sim = checkpoint.restore_with(yard(seed).net, &registry, engine).unwrap();
            assert!(Checkpoint::capture(&sim, &registry).unwrap().to_bytes() == bytes);
            trace = sim.observe(Trace::default()).unwrap();
        }
        // Some steps only move the clock, so that saves also fall between events.
        sim.step_until(sim.now() + Time::new(0.15)).unwrap();
        lines.append(&mut sim.observer_mut(trace).0);
        lines.push(format!("{} steps by {}", sim.steps(), sim.now()));
    }
    lines
}

fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 48;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(9);
    }
    config
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_run_restored_at_any_steps_on_either_engine_has_the_unbroken_trace(
        seed: u64,
        formalism in prop::sample::select(&[Formalism::Parallel, Formalism::Classic]),
        breaks in prop::collection::vec((0..STEPS, any::<bool>()), 1..8),
    ) {
        let (unbroken, broken) = (run(seed, formalism, &[]), run(seed, formalism, &breaks));
        for (expected, found) in unbroken.iter().zip(&broken) {
            prop_assert_eq!(expected, found);
        }
        prop_assert_eq!(unbroken.len(), broken.len());
    }
}

#[test]
fn saving_does_not_disturb_the_run() {
    let (mut saved, mut alone) = (start(3, Formalism::Parallel), start(3, Formalism::Parallel));
    let traces = [&mut saved, &mut alone].map(|sim| sim.observe(Trace::default()).unwrap());
    for _ in 0..STEPS {
        Checkpoint::capture(&saved, &yard::registry()).unwrap();
        saved.step().unwrap();
        alone.step().unwrap();
    }
    assert_eq!(saved.observer(traces[0]).0, alone.observer(traces[1]).0);
}

#[test]
fn the_handles_and_ports_of_the_fresh_model_work_on_the_restored_run() {
    let build = || {
        let (mut top, mut inner) = (Network::new("top"), Network::new("inner"));
        let (log, entry) = (inner.add("log", Log::default()), inner.input("entry"));
        inner.connect(entry, log.entry);
        let (inner, ticker) = (top.add("inner", inner), top.add("ticker", ticker(2)));
        let (input, output) = (top.input("input"), top.output("output"));
        top.connect(input, inner.port(entry));
        top.connect(ticker.tick, output);
        (top, log, input, output)
    };
    let (top, old_log, input, _) = build();
    let mut sim = Simulation::new(top).unwrap();
    sim.inject(1, input, 10).unwrap();
    sim.inject(4, input, 20).unwrap();
    sim.run_until(3).unwrap();

    let (top, log, input, output) = build();
    let mut sim = again(&sim, top, &registry()).unwrap();
    assert_eq!((sim.now(), sim.steps()), (Time::new(3), 2));
    let ticks = sim.record(output).unwrap();
    sim.inject(4, input, 30).unwrap();
    sim.run_until(6).unwrap();
    assert_eq!(sim[log].0, [(1, 10), (3, 20), (3, 30)].map(|(e, entry)| (Time::new(e), entry)));
    assert_eq!(sim.recorded(ticks), [(Time::new(4), 1), (Time::new(6), 2)]);
    assert!(sim.model(old_log).is_err());
}

#[test]
fn the_formalism_is_the_checkpoints_and_the_options_can_name_the_model() {
    let sim = Simulation::with(ticker(1), Formalism::Classic).unwrap();
    let checkpoint = Checkpoint::capture(&sim, &registry()).unwrap();
    let sim =
        checkpoint.restore_with(ticker(1), &registry(), Options::new().name("clock")).unwrap();
    assert_eq!((sim.formalism(), sim.top().name()), (Formalism::Classic, "clock"));
}

#[test]
fn a_model_20_000_deep_is_saved_and_restored_on_a_small_stack() {
    let deep = || {
        let mut sim = Simulation::new(Nest(20_000)).unwrap();
        sim.run_until(3).unwrap();
        let mut sim = again(&sim, Nest(20_000), &registry()).unwrap();
        sim.run_until(4).unwrap();
        let error = Checkpoint::capture(&sim, &Registry::new()).unwrap_err();
        assert!(error.path().unwrap().contains("/(19977 more)/"), "{error}");
        sim.models::<Ticker>().next().unwrap().count
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap();
    assert_eq!(thread.join().unwrap(), 2);
}

#[test]
fn a_port_array_keeps_the_size_that_it_was_created_with() {
    /// Sends on its last lane, though the field that sized the array has shrunk.
    #[derive(Debug, Serialize, Deserialize)]
    struct Shrinking(Vec<()>);
    ports!(Shrinking { out lanes[self.0.len()]: u32 });

    impl Atomic for Shrinking {
        fn time_advance(&self) -> Time {
            Time::new(1)
        }
        fn output(&self, out: &mut Outputs<Self>) {
            out.send(Self::lanes.at(2), self.0.len() as u32);
        }
        fn internal(&mut self, _: &Context) {
            self.0.pop();
        }
    }

    let model = || {
        once(0, |structure| {
            let from = structure.add("from", Shrinking(vec![(); 3]));
            let log = structure.add("log", Log::default());
            structure.connect(from.lanes.at(2), log.entry);
        })
    };
    let mut sim = Simulation::new(model()).unwrap();
    sim.run_until(3).unwrap();
    let mut sim = again(&sim, model(), &registry().atomic::<Shrinking>("shrinking")).unwrap();
    sim.run_until(4).unwrap();
    assert_eq!(sim.find::<Log>("log").unwrap().0, [3, 2, 1].map(|entry| (Time::new(1), entry)));
}

#[test]
fn a_model_with_a_closure_takes_it_from_the_fresh_one() {
    #[derive(Clone)]
    struct Iterate(u32, std::sync::Arc<dyn Fn(u32) -> u32 + Send + Sync>);
    ports!(Iterate {});

    impl std::fmt::Debug for Iterate {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.0.fmt(f)
        }
    }

    impl Atomic for Iterate {
        fn time_advance(&self) -> Time {
            Time::new(1)
        }
        fn internal(&mut self, _: &Context) {
            self.0 = self.1(self.0);
        }
    }

    let registry = Registry::new().atomic_with(
        "iterate",
        |model: &Iterate| model.0,
        |value, fresh| Ok(Iterate(value, fresh.ok_or("it is not from the start")?.1.clone())),
    );
    let model = || Iterate(1, std::sync::Arc::new(|value| 3 * value));
    let mut sim = Simulation::new(model()).unwrap();
    sim.run_until(2).unwrap();
    let mut sim = again(&sim, model(), &registry).unwrap();
    sim.run_until(5).unwrap();
    assert_eq!(sim.find::<Iterate>("").unwrap().0, 3_u32.pow(5));
}
