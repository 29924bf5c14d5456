//! Properties over random edit scripts.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::Duration;

use devs::prelude::*;
use devs::report::TraceWriter;
use devs::{Engine, Model, resultant};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};

use super::models::{Host, Node, Twins, host};
use super::random::{Edit, Layout, Scripted, Spec, layout, spec, tenths, with_model};

/// Input at times in tenths.
type Stimulus = Vec<(u8, i64)>;

fn check<S: Strategy>(
    strategy: S,
    property: impl Fn(&S::Value, Formalism, &Stimulus) -> Result<(), TestCaseError>,
) {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 100;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2009);
    }
    let result = TestRunner::new(config).run(
        &(strategy, vec((0..15_u8, 0..100_i64), 0..6)),
        |(value, stimulus)| {
            [Formalism::Parallel, Formalism::Classic]
                .into_iter()
                .try_for_each(|formalism| property(&value, formalism, &stimulus))
        },
    );
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn start<K>(
    model: impl Model<K, Interface = Node>,
    options: impl Into<Options>,
    stimulus: &Stimulus,
) -> Simulation {
    let mut sim = Simulation::with(model, options).unwrap();
    stimulus
        .iter()
        .for_each(|&(time, number)| sim.inject(tenths(time), Node::input, number).unwrap());
    sim
}

fn timed<K>(
    model: impl Model<K, Interface = Node>,
    options: impl Into<Options>,
    stimulus: &Stimulus,
) -> Vec<(Time, i64)> {
    let mut sim = start(model, options, stimulus);
    let recording = sim.record(Node::output).unwrap();
    sim.run().unwrap();
    sim.take_recorded(recording)
}

fn trace(model: &Layout, options: Options, stimulus: &Stimulus) -> String {
    let mut sim = start(model.clone(), options, stimulus);
    let trace = sim.observe(TextTrace::new(Vec::new())).unwrap();
    sim.run().unwrap();
    String::from_utf8(sim.observer(trace).writer().clone()).unwrap()
}

fn hierarchy() -> impl Strategy<Value = Layout> {
    prop_oneof![layout(spec(2, true)), layout(spec(2, false))]
}

#[test]
fn both_engines_give_the_same_trace_on_any_number_of_threads() {
    let wanted = ["confluent", "removes", "detaches", "adds", "arrive ?"];
    let (runs, found) = (Cell::new(0), wanted.map(|_| Cell::new(0)));
    check(hierarchy(), |model, formalism, stimulus| {
        let options = Options::from(formalism);
        let specified = trace(model, options.clone().engine(Engine::Abstract), stimulus);
        for options in [options.clone(), options.threads(3).thread_grain(Duration::ZERO)] {
            let fast = trace(model, options, stimulus);
            prop_assert_eq!(
                fast.lines().zip(specified.lines()).find(|(fast, specified)| fast != specified),
                None
            );
            prop_assert_eq!(fast.len(), specified.len());
        }
        runs.set(runs.get() + 1);
        found
            .iter()
            .zip(wanted)
            .for_each(|(count, word)| count.set(count.get() + u32::from(specified.contains(word))));
        Ok(())
    });
    // The property is only worth something if the scripts do all of this often.
    assert!(
        runs.get() < 100 || found.iter().all(|count| count.get() * 20 > runs.get()),
        "{found:?} of {runs:?}"
    );
}

#[test]
fn a_dynamic_model_and_its_resultant_give_the_same_timed_output() {
    check(hierarchy(), |model, formalism, stimulus| {
        let expected =
            timed(model.clone(), Options::from(formalism).engine(Engine::Abstract), stimulus);
        prop_assert_eq!(&timed(model.clone(), formalism, stimulus), &expected);
        prop_assert_eq!(
            &timed(resultant(model.clone(), formalism).unwrap(), formalism, stimulus),
            &expected
        );
        Ok(())
    });
}

#[test]
fn a_dynamic_model_that_never_edits_equals_the_static_one() {
    check(layout(spec(1, false)), |layout, formalism, stimulus| {
        let dynamic = Scripted::new(layout.clone(), Vec::new());
        prop_assert_eq!(
            timed(dynamic, formalism, stimulus),
            timed(layout.clone(), formalism, stimulus)
        );
        Ok(())
    });
}

#[test]
fn detaching_and_attaching_in_one_transition_changes_no_timed_output() {
    // The moves fall on the same grid as the events, but never into a cascade's later steps.
    let moves = vec((1..4_u8, vec((0..12_usize).prop_map(Edit::Reseat), 1..3)), 1..8);
    check((layout(spec(1, false)), moves), |(layout, moves), formalism, stimulus| {
        let moving = Scripted::new(layout.clone(), moves.clone());
        prop_assert_eq!(
            timed(moving, formalism, stimulus),
            timed(layout.clone(), formalism, stimulus)
        );
        Ok(())
    });
}

#[test]
fn travelling_between_coupled_models_in_zero_time_changes_no_timed_output() {
    check((spec(2, false), vec(1..4_u8, 1..8)), |(spec, stays), formalism, stimulus| {
        let traveller = spec.clone();
        let first = host(move |host, structure| {
            with_model!(traveller, |model| _ = host.plug(structure, "a", model))
        });
        let (mut hosts, mut time) = ([first, Host::default()], Time::new(0.05));
        for (turn, &stay) in stays.iter().enumerate() {
            time += tenths(stay);
            let host = std::mem::take(&mut hosts[turn % 2]);
            hosts[turn % 2] = host
                .at(time, |host, structure| host.leaving.push(structure.detach(host.handles["a"])));
        }
        let at_rest = with_model!(spec, |model| timed(model, formalism, stimulus));
        prop_assert_eq!(timed(Twins { hosts, mark: 0 }, formalism, stimulus), at_rest);
        Ok(())
    });
}

/// A trace is told only what each edit changed, while `Component::couplings` reads the structure.
#[test]
fn the_couplings_that_a_trace_makes_and_cuts_add_up_to_those_of_the_model() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace.jsonl");
    check(hierarchy(), |model, formalism, stimulus| {
        let mut sim = start(model.clone(), formalism, stimulus);
        sim.observe(TraceWriter::create(&file)).unwrap();
        sim.run().unwrap();
        sim.finish().unwrap();
        let mut traced = BTreeMap::<u64, Vec<String>>::new();
        for line in std::fs::read_to_string(&file).unwrap().lines() {
            let record: Value = serde_json::from_str(line).unwrap();
            let made = traced.entry(record["id"].as_u64().unwrap_or(0)).or_default();
            let ends = json!([record["from"], record["to"]]).to_string();
            match record["type"].as_str() {
                Some("add") => made.clear(),
                Some("connect") => made.push(ends),
                Some("disconnect") => {
                    _ = made.remove(made.iter().position(|it| *it == ends).unwrap())
                }
                _ => {}
            }
        }
        for model in sim.top().descendants() {
            let ends = model.couplings().map(|coupling| {
                let ends = [coupling.from(), coupling.to()];
                json!(ends.map(|(component, port)| (component.id().get(), port.name()))).to_string()
            });
            let (mut expected, mut found) =
                (Vec::from_iter(ends), traced[&model.id().get()].clone());
            expected.sort();
            found.sort();
            prop_assert_eq!(found, expected, "in {}", model);
        }
        Ok(())
    });
}
