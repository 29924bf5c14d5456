//! An experiment shared among ranks.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use devs_experiment::{Best, Error, Experiment, Outcome, Streams};

use crate::{Scratch, assert_refused, on_ranks, on_several_ranks};

fn plan() -> Experiment<u32> {
    Experiment::sweep("shift", [0, 1, 2]).seed(5).replications(700).threads(2).quiet()
}

/// The order of the measures depends on the run.
fn measure(&shift: &u32, streams: &Streams) -> Outcome<[(&'static str, f64); 2]> {
    let draw = streams.get("noise").uniform();
    let mut measures = [("y", f64::from(shift) + draw), ("wide", (1400.0 * draw - 700.0).exp())];
    measures.rotate_left(usize::from(shift > 0 || streams.replication() > 0));
    Ok(measures)
}

#[test]
fn every_rank_gets_the_results_of_one_process_and_each_run_is_made_once() {
    on_ranks(|ranks| {
        for replications in [1, 700] {
            let (plan, calls) = (plan().replications(replications), AtomicUsize::new(0));
            let shared = plan.clone().on(ranks).run(|shift, streams| {
                calls.fetch_add(1, Ordering::Relaxed);
                measure(shift, streams)
            });
            assert_eq!(shared.unwrap(), plan.run(measure).unwrap());
            assert_eq!(
                ranks.gather(&calls.into_inner()).unwrap().iter().sum::<usize>() as u64,
                3 * replications
            );
        }
        let select = |plan: Experiment<u32>| {
            plan.independent()
                .replications(5)
                .select(Best::Largest, "y", 0.2, 0.95, measure)
                .unwrap()
                .results
        };
        assert_eq!(select(plan().on(ranks)), select(plan()));
    });
}

#[test]
fn every_worker_of_every_rank_holds_a_run_at_the_same_time() {
    on_ranks(|ranks| {
        let (folder, all) = (Scratch::new(ranks), 2 * ranks.count());
        let plan = Experiment::single().replications(all as u64).threads(2).quiet().on(ranks);
        let results = plan.run(|(), streams| {
            fs::write(folder.path.join(streams.replication().to_string()), "")?;
            let start = Instant::now();
            while fs::read_dir(&folder.path)?.count() < all
                && start.elapsed() < Duration::from_secs(30)
            {
                thread::sleep(Duration::from_millis(2));
            }
            Ok([("rank", ranks.rank() as f64)])
        });
        let mut used = results.unwrap().values("model", "rank").unwrap();
        used.sort_by(f64::total_cmp);
        assert_eq!(used, Vec::from_iter((0..all).map(|worker| (worker / 2) as f64)));
    });
}

#[test]
fn failures_reach_every_rank_and_a_journal_from_ranks_resumes_in_one_process() {
    on_ranks(|ranks| {
        let folder = Scratch::new(ranks);
        let journaled = plan().journal(folder.path.join("study.jsonl"), "m");
        let flaky =
            journaled.clone().on(ranks).run(|shift, streams| match streams.replication() % 100 {
                7 => Err("the belt tore".into()),
                8 => std::panic::resume_unwind(Box::new("no belt")),
                _ => measure(shift, streams),
            });
        let Err(Error::Failed(failures)) = flaky else { panic!("it did not fail") };
        assert_eq!(
            (failures.failed.len(), &*failures.failed[1].cause),
            (42, "it panicked: no belt")
        );
        folder.change(|| {
            let rest = journaled.run(|shift, streams| {
                assert!(matches!(streams.replication() % 100, 7 | 8));
                measure(shift, streams)
            });
            assert_eq!(rest.unwrap(), plan().run(measure).unwrap());
        });
        let again = journaled.clone().on(ranks).run(|_, _| Ok([("y", f64::NAN)]));
        assert_eq!(again.unwrap(), plan().run(measure).unwrap());
        assert_refused(journaled.seed(6).on(ranks).run(measure), "the journal is of another study");
    });
}

#[test]
fn ranks_whose_plans_differ_do_not_begin() {
    on_several_ranks(|ranks| {
        let odd = u64::from(ranks.rank() == 1);
        assert_refused(
            plan().seed(5 + odd).on(ranks).run(measure),
            "rank 1: its plan differs from that of rank 0: it has the seed 6, not 5",
        );
        assert_refused(
            plan().replications(3 + odd).on(ranks).run(measure),
            "the replications 0..4, not 0..3",
        );
    });
}
