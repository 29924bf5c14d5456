//! A model other than the saved one is detected, and the difference named.

use devs_checkpoint::{Checkpoint, ErrorKind, Registry};
use devs_core::{Network, Simulation};

use crate::models::{Holder, Log, Nest, Ticker, once, registry, ticker};
use crate::{again, assert_refused};

/// The model with one thing changed, or with none for `""`.
fn model(change: &str) -> Network {
    let mut net = Network::new(if change == "name" { "other" } else { "top" });
    match change {
        "port type" => _ = net.inputs::<u8>("lanes", 2),
        "port size" => _ = net.inputs::<u32>("lanes", 3),
        "no port" => {}
        _ => _ = net.inputs::<u32>("lanes", 2),
    }
    let clock = net.add(if change == "renamed" { "watch" } else { "clock" }, ticker(1));
    let [a, b] = ["a", "b"].map(|name| net.add(name, Log::default()));
    match change {
        "type" => _ = net.add("spare", Log::default()),
        "kind" => _ = net.add("spare", Nest(1)),
        "fewer" => {}
        _ => _ = net.add("spare", ticker(5)),
    }
    net.add("farm", once(if change == "workers" { 3 } else { 2 }, |_| {}));
    net.add("nest", Nest(if change == "depth" { 3 } else { 2 }));
    let targets = match change {
        "order" => vec![b, a],
        "uncoupled" | "function" => vec![a],
        _ => vec![a, b],
    };
    targets.iter().for_each(|log| net.connect(clock.tick, log.entry));
    match change {
        "more" => _ = net.add("extra", ticker(1)),
        "function" => net.connect_map(clock.tick, b.entry, |tick| *tick),
        "select" => net.select([b, a]),
        "mistake" => _ = net.add("a", ticker(1)),
        _ => {}
    }
    net
}

fn saved() -> Checkpoint {
    let mut sim = Simulation::new(model("")).unwrap();
    sim.run_until(2).unwrap();
    Checkpoint::capture(&sim, &registry()).unwrap()
}

#[test]
fn each_difference_in_structure_is_named_with_its_place() {
    let saved = saved();
    assert!(saved.restore(model(""), &registry()).is_ok());
    for (change, place, words) in [
        ("name", "", "it is named other, and was named top"),
        ("port type", "top", "the port `in lanes[2]: u8` in place of `in lanes[2]: u32`"),
        ("port size", "top", "the port `in lanes[3]: u32` in place of `in lanes[2]: u32`"),
        ("no port", "top", "it lacks the port `in lanes[2]: u32`"),
        ("renamed", "top", "it has the component watch, and lacks the component clock"),
        ("type", "top/spare", "its type is \"log\", and was \"ticker\""),
        ("kind", "top/spare", "it is a coupled model, and was an atomic model"),
        ("fewer", "top", "it lacks the component spare"),
        ("more", "top", "the component extra is new"),
        ("workers", "top/farm", "it starts with 3 components, and started with 2"),
        ("depth", "top/nest/nest", "it has the component nest, and lacks the component ticker"),
        ("order", "top", "its couplings are made in another order"),
        ("uncoupled", "top", "it lacks the coupling from clock.tick to b.entry"),
        ("function", "top", "from clock.tick to b.entry through a function"),
        ("select", "top", "its select has changed"),
    ] {
        let result = saved.restore(model(change), &registry());
        assert_eq!(result.as_ref().unwrap_err().path().unwrap_or(""), place, "{change}");
        assert_refused(result, ErrorKind::DifferentModel, &[words]);
    }
    assert_refused(saved.restore(model("mistake"), &registry()), ErrorKind::Model, &["named a"]);
}

#[test]
fn a_name_that_the_registry_lacks_is_named() {
    let refusal = saved().restore(model(""), &Registry::new().atomic::<Ticker>("ticker"));
    assert_refused(refusal, ErrorKind::Registry, &["top/a: ", "\"log\"", "not registered"]);
}

#[test]
fn a_type_is_found_under_any_of_its_names() {
    let renamed = registry().atomic::<Ticker>("clock");
    let sim = saved().restore(model(""), &renamed).unwrap();
    let refusal = Checkpoint::capture(&sim, &renamed).unwrap().restore(model(""), &registry());
    assert_refused(refusal, ErrorKind::DifferentModel, &["\"ticker\", and was \"clock\""]);
}

#[test]
fn a_type_created_in_the_run_must_have_the_ports_that_it_had() {
    let model = || once(0, |structure| _ = structure.add("late", Holder(())));
    let mut sim = Simulation::new(model()).unwrap();
    sim.run_until(1).unwrap();
    let saved = Checkpoint::capture(&sim, &registry().atomic::<Holder<()>>("late")).unwrap();
    let refusal = saved.restore(model(), &registry().atomic::<Log>("late"));
    assert_refused(refusal, ErrorKind::DifferentModel, &["Once/late: ", "`in entry: u32` is new"]);
}

#[test]
fn parameters_come_from_the_checkpoint() {
    let mut sim = again(&Simulation::new(ticker(2)).unwrap(), ticker(7), &registry()).unwrap();
    sim.run_until(6).unwrap();
    assert_eq!(sim.find::<Ticker>("").unwrap().count, 3);
}
