//! What cannot be saved is named.

use devs_checkpoint::{Checkpoint, Error, ErrorKind, Registry};
use devs_core::{Formalism, Network, Simulation, resultant};
use devs_dynamic::{Detached, Structure};
use serde::Deserialize;
use serde::de::value::{Error as PlainError, U64Deserializer};

use crate::models::{Holder, Log, Nest, Once, Ticker, once, registry, ticker};
use crate::{again, assert_refused};

fn after(edit: fn(&mut Structure<Once>), registry: &Registry) -> Result<Simulation, Error> {
    let mut sim = Simulation::new(once(0, edit)).unwrap();
    sim.run_until(1).unwrap();
    again(&sim, once(0, edit), registry)
}

fn couple(structure: &mut Structure<Once>, map: impl Fn(&u32) -> u32 + Send + Sync + 'static) {
    let (ticker, log) = (structure.add("ticker", ticker(1)), structure.add("log", Log::default()));
    structure.connect_map(ticker.tick, log.entry, map);
}

fn next(number: &u32) -> u32 {
    number + 1
}

#[test]
fn all_missing_types_are_named_at_once() {
    let mut net = Network::new("top");
    net.add("clock", ticker(1));
    net.add("log", Log::default());
    let input = net.input("lists");
    let mut sim = Simulation::new(net).unwrap();
    sim.inject(1, input, vec![1_u8]).unwrap();
    let words = ["top/clock: ", ".atomic::<checkpoint::models::Ticker>", "::Log>", "Vec<u8>>"];
    assert_refused(Checkpoint::capture(&sim, &Registry::new()), ErrorKind::Registry, &words);
}

#[test]
fn coupled_models_created_in_the_run_need_their_types() {
    let nest = |structure: &mut Structure<Once>| _ = structure.add("nest", Nest(2));
    assert_refused(after(nest, &registry()), ErrorKind::Registry, &["Once/nest: ", ".coupled::<"]);
    assert!(after(nest, &registry().coupled::<Nest>("nest")).is_ok());

    let network = |structure: &mut Structure<Once>| {
        let mut net = Network::new("net");
        net.outputs::<[u8; 2]>("pairs", ["left", "right"]);
        structure.add("net", net);
    };
    assert_refused(after(network, &registry()), ErrorKind::Registry, &[".message::<[u8; 2]>"]);
    let sim = after(network, &registry().message::<[u8; 2]>("pair")).unwrap();
    let port = sim.top().find("net").unwrap().ports().last().unwrap();
    assert!(port.name() == "right" && port.carries::<[u8; 2]>());
}

#[test]
fn a_function_set_in_the_run_is_registered_or_refused_by_name() {
    let named = |structure: &mut Structure<Once>| couple(structure, next);
    let words = ["Once: ", "refusals::next", "from ticker.tick to log.entry", "not registered"];
    assert_refused(after(named, &registry()), ErrorKind::Registry, &words);
    let mut sim = after(named, &registry().map("next", next)).unwrap();
    sim.run_until(2).unwrap();
    assert_eq!(sim.find::<Log>("log").unwrap().0[0].1, 1);

    let capturing = |structure: &mut Structure<Once>| {
        let offset = structure.len() as u32;
        couple(structure, move |number| number + offset);
    };
    assert_refused(
        after(capturing, &registry()),
        ErrorKind::Unsupported,
        &["{{closure}}", "captures"],
    );
    let select = |structure: &mut Structure<Once>| structure.select_with(|_| 0);
    assert_refused(after(select, &registry()), ErrorKind::Registry, &["of its select"]);
}

#[test]
fn a_mistake_in_the_registry_is_reported_when_it_is_used() {
    let twice = registry().atomic::<Holder<u8>>("log");
    assert_refused(after(|_| {}, &twice), ErrorKind::Registry, &["two types of model", "\"log\""]);
    let pointer = registry().map("next", next as fn(&u32) -> u32);
    assert_refused(after(|_| {}, &pointer), ErrorKind::Registry, &["\"next\"", "pointer"]);
}

#[test]
fn a_half_done_step_and_a_failed_run_are_refused() {
    let mut sim = Simulation::new(ticker(2)).unwrap();
    sim.begin_step(5).unwrap();
    let words = ["time 2 is half done", "end_step"];
    assert_refused(Checkpoint::capture(&sim, &registry()), ErrorKind::Unsupported, &words);
    sim.end_step().unwrap();
    assert_eq!(Checkpoint::capture(&sim, &registry()).unwrap().steps(), 1);

    let mut sim = Simulation::new(once(0, |structure| structure.fail("out of stock"))).unwrap();
    sim.run().unwrap_err();
    let words = ["has failed", "out of stock"];
    assert_refused(Checkpoint::capture(&sim, &registry()), ErrorKind::Unsupported, &words);
}

#[test]
fn a_resultant_is_refused() {
    let mut net = Network::new("top");
    net.add("closed", resultant(Nest(1), Formalism::Parallel).unwrap());
    let refusal = Checkpoint::capture(&Simulation::new(net).unwrap(), &registry());
    assert_refused(refusal, ErrorKind::Unsupported, &["top/closed: a resultant"]);
}

#[test]
fn a_fault_inside_a_detached_component_names_it() {
    let mut net = Network::new("box");
    net.add("inner", Holder(1_u8));
    let sim = Simulation::new(Holder(Detached::new("parcel", net))).unwrap();
    let registry = Registry::new().atomic::<Holder<Detached<()>>>("holder");
    let words = ["(detached) parcel/inner: ", "Holder<u8>"];
    assert_refused(Checkpoint::capture(&sim, &registry), ErrorKind::Registry, &words);
}

#[test]
fn a_detached_component_has_no_form_outside_a_checkpoint() {
    let error = Detached::<Ticker>::deserialize(U64Deserializer::<PlainError>::new(0)).unwrap_err();
    assert!(error.to_string().contains("only in a checkpoint"), "{error}");
}
