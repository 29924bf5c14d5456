//! The protocol against a plain network that is built without the crate.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use devs_core::{Engine, Event, Simulation, Time};
use devs_distributed::{Ranks, Run};
use devs_report::{TraceOptions, TraceWriter};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use serde_json::Value;

use crate::random::{Faults, Node, blueprints};
use crate::{Scratch, on_ranks};

/// Tries one in `rarity` of the usual number of cases. All ranks draw the same, and shrink them together.
fn check<S: Strategy>(
    rarity: u32,
    cases: impl Fn() -> S + Sync,
    test: impl Fn(&Ranks, S::Value) -> TestCaseResult + Sync,
) {
    on_ranks(|ranks| {
        let mut config = Config { failure_persistence: None, ..Config::default() };
        config.cases = config.cases.div_ceil(rarity);
        if config.rng_seed == RngSeed::Random {
            config.rng_seed = RngSeed::Fixed(19);
        }
        TestRunner::new(config).run(&cases(), |case| test(ranks, case)).unwrap();
    });
}

/// Each component's path, with its state and the times of its last and next transition.
fn states(simulation: &Simulation) -> BTreeMap<String, String> {
    let inside = simulation.top().descendants().filter(|it| !it.name().starts_with("link "));
    inside
        .filter_map(|it| {
            Some((it.path(), format!("{:?}", (it.state()?, it.last_time(), it.next_time()))))
        })
        .collect()
}

fn all_states(ranks: &Ranks, run: &Run) -> BTreeMap<String, String> {
    ranks.gather(&states(run.local())).unwrap().into_iter().flatten().collect()
}

#[test]
fn any_placement_gives_the_sequential_run_at_every_pause() {
    let cases = || (blueprints(), 0..8_u32, 0..8_u32, any::<bool>());
    check(1, cases, |ranks, (blueprint, first, more, is_abstract)| {
        let mut expected = Simulation::new(blueprint.network(Faults::None)).unwrap();
        let mut model = blueprint.partitioned(ranks, Faults::None);
        model.options(if is_abstract { Engine::Abstract } else { Engine::Fast });
        let mut run = model.start().unwrap();
        for horizon in
            [Time::new(first), Time::new(f64::from(first) + f64::from(more) / 2.0), Time::INFINITY]
        {
            prop_assert_eq!(run.run_until(horizon).unwrap(), expected.run_until(horizon).unwrap());
            prop_assert_eq!([run.now(), run.local().now()], [expected.now(); 2]);
            prop_assert_eq!(all_states(ranks, &run), states(&expected));
        }
        Ok(())
    });
}

/// The time of the first step in which any node fails, and all that fail in it.
fn first_faults(mut simulation: Simulation) -> Option<(Time, Vec<String>)> {
    let found = Arc::new(Mutex::new(None));
    let (shared, mut paths) = (Arc::clone(&found), Vec::new());
    let watch = move |now, event: &Event| match event {
        Event::Transition { component, .. }
            if component.model::<Node>().is_some_and(|it| it.is_faulty) =>
        {
            paths.push(component.path())
        }
        Event::StepEnd { .. } if !paths.is_empty() => {
            _ = shared.lock().unwrap().get_or_insert((now, paths.clone()))
        }
        _ => {}
    };
    simulation.observe(watch).unwrap();
    simulation.run().unwrap();
    found.lock().unwrap().take()
}

#[test]
fn all_ranks_return_an_error_of_the_first_step_that_fails() {
    check(1, blueprints, |ranks, blueprint| {
        let expected = first_faults(Simulation::new(blueprint.network(Faults::Noted)).unwrap());
        let error = blueprint.partitioned(ranks, Faults::Fatal).start().unwrap().run().err();
        let texts = ranks.gather(&error.as_ref().map(ToString::to_string)).unwrap();
        prop_assert!(texts.iter().all(|text| *text == texts[0]));
        prop_assert_eq!(error.as_ref().and_then(|it| it.time()), expected.as_ref().map(|it| it.0));
        if let Some((error, (_, paths))) = error.zip(expected) {
            prop_assert!(
                paths.iter().any(|path| Some(&**path) == error.path()),
                "{error} is not of {paths:?}"
            );
        }
        Ok(())
    });
}

#[test]
fn a_restored_run_goes_on_as_the_unbroken_one() {
    check(
        4,
        || (blueprints(), 0..8_u32),
        |ranks, (blueprint, pause)| {
            let folder = Scratch::new(ranks);
            let mut run = blueprint.partitioned(ranks, Faults::None).start().unwrap();
            for horizon in [pause, pause + 2] {
                run.run_until(horizon).unwrap();
                run.save(&folder.path).unwrap();
                run = blueprint.partitioned(ranks, Faults::None).restore(&folder.path).unwrap();
                prop_assert_eq!(run.now(), Time::new(horizon));
            }
            run.run_until(100).unwrap();
            let mut expected = Simulation::new(blueprint.network(Faults::None)).unwrap();
            expected.run_until(100).unwrap();
            prop_assert_eq!(all_states(ranks, &run), states(&expected));
            Ok(())
        },
    );
}

/// The records of each component below the top, through all its travels, with paths for ids.
fn histories(file: &Path) -> Vec<Vec<String>> {
    let mut by_id = BTreeMap::<_, Vec<_>>::new();
    for line in fs::read_to_string(file).unwrap().lines().skip(1) {
        let mut record: Value = serde_json::from_str(line).unwrap();
        let (id, path) = (record["id"].as_u64(), record["path"].as_str().unwrap());
        if path != "top" && !path.starts_with("top/link ") {
            for pointer in ["/id", "/parent", "/from/0", "/to/0"] {
                record.pointer_mut(pointer).map(Value::take);
            }
            by_id.entry(id).or_default().push(record.to_string());
        }
    }
    let mut histories = Vec::from_iter(by_id.into_values());
    histories.sort();
    histories
}

#[test]
fn the_merged_trace_is_that_of_one_process() {
    check(8, blueprints, |ranks, blueprint| {
        let folder = Scratch::new(ranks);
        let file = |name: &str| folder.path.join(format!("{name}.jsonl"));
        let trace = |ranks: &Ranks, name| {
            let mut run = blueprint.partitioned(ranks, Faults::None).start().unwrap();
            run.trace(file(name), TraceOptions::new()).unwrap();
            run.run_until(6).unwrap();
            run.finish().unwrap();
        };
        trace(ranks, "merged");
        let mut verdict = [true; 2];
        folder.change(|| {
            trace(&Ranks::alone(), "alone");
            let mut plain = Simulation::new(blueprint.network(Faults::None)).unwrap();
            plain.observe(TraceWriter::create(file("plain"))).unwrap();
            plain.run_until(6).unwrap();
            plain.finish().unwrap();
            verdict = [
                histories(&file("merged")) == histories(&file("plain")),
                fs::read(file("merged")).unwrap() == fs::read(file("alone")).unwrap(),
            ];
        });
        prop_assert_eq!(ranks.gather(&verdict).unwrap()[0], [true; 2]);
        Ok(())
    });
}
