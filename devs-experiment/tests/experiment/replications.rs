mod journal;

use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Barrier;

use devs_experiment::{Error, Experiment, Outcome, Streams};

use crate::assert_refused;

fn shifted(&shift: &u32, streams: &Streams) -> Outcome<[(&'static str, f64); 1]> {
    Ok([("y", f64::from(shift) + streams.get("noise").uniform())])
}

fn plan() -> Experiment<u32> {
    Experiment::sweep("shift", [0, 1, 2]).seed(5).replications(20).quiet()
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let alone = plan().threads(1).run(shifted).unwrap();
    for threads in [0, 2, 7] {
        assert_eq!(plan().threads(threads).run(shifted).unwrap(), alone);
    }
    assert_ne!(
        plan().seed(6).run(shifted).unwrap().values("shift=0", "y").ok(),
        alone.values("shift=0", "y").ok()
    );
}

#[test]
fn replications_run_at_the_same_time() {
    let both = Barrier::new(2);
    let plan = Experiment::single().replications(2).threads(2).quiet();
    let results = plan.run(|(), _| Ok([("led", f64::from(u8::from(both.wait().is_leader())))]));
    assert_eq!(results.unwrap().values("model", "led").unwrap().iter().sum::<f64>(), 1.0);
}

/// `Options::threads` waits for a pool of its own in the same way.
#[test]
fn a_worker_that_waits_for_other_threads_begins_no_further_replication() {
    thread_local!(static HELD: Cell<u32> = const { Cell::new(0) });
    for threads in [0, 2] {
        let plan = Experiment::single().replications(500).threads(threads).quiet();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let results = plan.run(|(), _| {
            let held = HELD.replace(HELD.get() + 1) + 1;
            pool.install(|| std::thread::sleep(std::time::Duration::from_micros(50)));
            HELD.set(held - 1);
            Ok([("held", f64::from(held))])
        });
        assert_eq!(results.unwrap().values("model", "held").unwrap(), [1.0; 500]);
    }
}

#[test]
fn shares_of_the_work_merge_into_the_whole() {
    let mut merged = plan().starting_at(13).replications(7).run(shifted).unwrap();
    let start = plan().replications(13).run(shifted).unwrap();
    merged.merge(&start).unwrap();
    assert_eq!(merged, plan().run(shifted).unwrap());
    assert_refused(merged.merge(&start), "both have replication 0");
    assert_refused(merged.merge(&plan().seed(6).run(shifted).unwrap()), "seeds are 5 and 6");
}

#[test]
fn one_replication_can_be_repeated_alone() {
    for plan in [plan(), plan().independent()] {
        let (design, streams) = plan.replication("shift=2", 11).unwrap();
        let among_all = plan.run(shifted).unwrap().values("shift=2", "y").unwrap()[11];
        assert_eq!(shifted(design, &streams).unwrap()[0].1, among_all);
    }
}

#[test]
fn common_random_numbers_cancel_noise_that_independent_ones_keep() {
    let width = |plan: Experiment<u32>| {
        let comparison = plan.run(shifted).unwrap().compare("y").unwrap();
        comparison.against("shift=0", 0.95).unwrap()[0].interval.half_width()
    };
    assert!(width(plan()) < 1e-15);
    assert!(width(plan().independent()) > 0.1);
}

#[test]
fn crossed_factors_give_every_combination() {
    let plan = Experiment::sweep("a", [1.0, 2.0]).cross("b", [3.0, 4.0, 5.0]).quiet();
    let results = plan.run(|&(a, b), _| Ok([("product", a * b)])).unwrap();
    assert_eq!(results.designs().collect::<HashSet<_>>().len(), 6);
    assert_eq!(results.values("a=2, b=4", "product").unwrap(), [8.0; 10]);
}

#[test]
fn failures_name_design_seed_and_index_and_keep_the_other_results() {
    let error = plan().run(|&shift, streams| match (shift, streams.replication()) {
        (0, 3) => Err("the belt tore".into()),
        (1, 4) => panic!("index {shift} is wrong"),
        (2, 5) => Ok([("y", f64::NAN)]),
        _ => Ok([("y", 1.0)]),
    });
    let Err(Error::Failed(failures)) = error else { panic!("it did not fail") };
    assert_eq!(
        failures.to_string(),
        "replication 3 of design \"shift=0\" with seed 5 failed: the belt tore\n\
         replication 4 of design \"shift=1\" with seed 5 failed: it panicked: index 1 is wrong\n\
         replication 5 of design \"shift=2\" with seed 5 failed: the measure \"y\" is NaN; was \
         anything observed after the warm-up?"
    );
    assert_eq!(failures.completed.values("shift=1", "y").unwrap().len(), 19);
    assert_refused(failures.completed.compare("y"), "cannot be paired");
}

#[test]
fn plans_that_make_no_sense_are_refused() {
    assert_refused(plan().replications(0).run(shifted), "at least 1");
    assert_refused(plan().replications(u64::MAX).run(shifted), "at most 10000000");
    assert_refused(plan().starting_at(u64::MAX).run(shifted), "the first replication");
    assert_refused(Experiment::sweep("x", [1, 1]).run(shifted), "\"x=1\" is used twice");
    assert_refused(Experiment::sweep("x", []).run(shifted), "designs must be at least 1");
    assert_refused(Experiment::sweep("y", [1]).quiet().run(shifted), "\"y\" is used twice");
}
