//! Closure under coupling and the agreement of the engines, over random hierarchies.
//!
//! Each run is compared with `closure/reference.rs` in every transition of every atomic model, and
//! in the timed outputs of the top model. Set `PROPTEST_CASES` and `PROPTEST_RNG_SEED` to look further.

mod closure {
    pub(crate) mod cell;
    pub(crate) mod generate;
    pub(crate) mod model;
    pub(crate) mod plan;
    pub(crate) mod reference;
    pub(crate) mod regroup;
    pub(crate) mod run;
}

use std::time::Duration;

use devs::{Engine, ErrorKind, Formalism, Options, Time};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use closure::cell::{Habits, Reading};
use closure::generate::cases;
use closure::plan::{Case, Coupling, Group, Plan};
use closure::reference::{self, Census};
use closure::regroup::{flatten, gather};
use closure::run::{Collapse, Pace, Run, same};

/// The `proptest!` macro lets the environment override this.
fn config(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(1976);
    Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    }
}

fn any_case() -> impl Strategy<Value = Case> {
    prop_oneof![cases(Formalism::Parallel), cases(Formalism::Classic)]
}

fn threads(count: usize) -> Options {
    Options::new().threads(count).thread_grain(Duration::ZERO)
}

fn all_follow_the_reference(
    case: &Case,
    runs: impl IntoIterator<Item = Run>,
) -> Result<(), TestCaseError> {
    let (mut expected, _) = reference::run(case);
    let outputs = expected.outputs.clone();
    for run in runs {
        expected.outputs = if run.unrecorded { Vec::new() } else { outputs.clone() };
        let verdict = run.of(case)?.equals(&expected);
        verdict.map_err(|error| TestCaseError::fail(format!("{error}, in {run:?}")))?;
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn both_engines_follow_the_semantics(case in any_case()) {
        let fast = Run::default();
        let unrecorded = Run { unrecorded: true, ..fast.clone() };
        all_follow_the_reference(&case, [Run::on(Engine::Abstract), fast, unrecorded])?;
    }

    #[test]
    fn a_resultant_behaves_as_its_coupled_model(case in any_case()) {
        all_follow_the_reference(&case, [Run { collapse: Collapse::Whole, ..Run::default() }])?;
    }

    #[test]
    fn resultants_stand_in_for_any_subtrees(
        case in any_case(),
        engine in prop::sample::select(&[Engine::Fast, Engine::Abstract][..]),
    ) {
        let runs = [Collapse::Subtrees, Collapse::SubtreesThenWhole];
        all_follow_the_reference(&case, runs.map(|collapse| Run { collapse, ..Run::on(engine) }))?;
    }
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn pausing_stepping_and_late_injection_change_nothing(
        case in any_case(),
        engine in prop::sample::select(&[Engine::Fast, Engine::Fast, Engine::Abstract][..]),
    ) {
        let paces = [Pace::StepByStep, Pace::InLegs, Pace::InHalves];
        all_follow_the_reference(&case, paces.map(|pace| Run { pace, ..Run::on(engine) }))?;
    }

    #[test]
    fn an_observer_sees_the_same_trace_on_both_engines(case in any_case()) {
        let observed = |engine| Run { observed: true, ..Run::on(engine) }.of(&case);
        let (fast, textbook) = (observed(Engine::Fast)?, observed(Engine::Abstract)?);
        fast.equals(&reference::run(&case).0)?;
        prop_assert!(fast.trace.len() > fast.journal.len());
        same("line", &fast.trace, &textbook.trace)?;
    }

    #[test]
    fn flattening_changes_nothing_under_parallel_devs(case in cases(Formalism::Parallel)) {
        let flat = Case { top: flatten(&case.top), ..case.clone() };
        Run::default().of(&flat)?.equals(&Run::default().of(&case)?)?;
    }

    #[test]
    fn regrouping_changes_only_the_order_in_bags_under_parallel_devs(
        mut case in cases(Formalism::Parallel),
        choices in prop::collection::vec(any::<u64>(), 1..4),
    ) {
        case.top.leaves().into_iter().for_each(|leaf| leaf.reading = Reading::Sum);
        let top = choices.iter().fold(flatten(&case.top), |top, &chosen| gather(&top, chosen));
        let regrouped = Case { top, ..case.clone() };
        let (mut found, mut expected) = (Run::default().of(&regrouped)?, Run::default().of(&case)?);
        found.outputs.sort_unstable();
        expected.outputs.sort_unstable();
        found.equals(&expected)?;
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn the_number_of_threads_changes_nothing(case in any_case(), count in 2..5_usize) {
        let collapsed = Run { collapse: Collapse::Subtrees, ..Run::on(threads(count)) };
        all_follow_the_reference(&case, [Run::on(threads(count)), collapsed])?;
        let observed = |options| Run { observed: true, ..Run::on(options) }.of(&case);
        same("line", &observed(threads(count))?.trace, &observed(Options::new())?.trace)?;
    }

    #[test]
    fn every_way_to_run_blames_a_failure_on_the_same_component(
        mut case in any_case(),
        which in any::<Index>(),
    ) {
        let journal = reference::run(&case).0.journal;
        prop_assume!(!journal.is_empty());
        let (before, fatal) = (&journal[..which.index(journal.len())], which.get(&journal));
        let count = before.iter().filter(|entry| entry.cell == fatal.cell).count();
        case.top.leaves()[fatal.cell].fails_at = Some(count as u32);
        let path = format!("Assembly{}", path_to(&case.top, fatal.cell).unwrap());
        for run in [
            Run::default(),
            Run::on(Engine::Abstract),
            Run::on(threads(2)),
            Run { observed: true, ..Run::default() },
            Run { collapse: Collapse::SubtreesThenWhole, ..Run::default() },
        ] {
            let error = run.of(&case).err().map(|error| (error.kind(), error.path(), error.time()));
            prop_assert_eq!(error, Some((ErrorKind::Model, path.clone(), Some(fatal.time))), "{:?}", run);
        }
    }
}

fn path_to(group: &Group, cell: usize) -> Option<String> {
    group.members.iter().enumerate().find_map(|(at, member)| match member {
        Plan::Leaf(habits) => (habits.id == cell).then(|| format!("/{at}")),
        Plan::Group(inner) => path_to(inner, cell).map(|rest| format!("/{at}{rest}")),
    })
}

/// The fast engine leaves a reset timer's entry in its queue, and sweeps those out at about 33,000.
#[test]
fn timers_that_are_reset_tens_of_thousands_of_times_fire_once_at_the_right_time() {
    let leaf = |id, delays: &[f64], fuel| {
        let delays = delays.iter().copied().map(Time::new).collect();
        let (inputs, outputs, reading, keeps_timer, fails_at) =
            (1, 1, Reading::Length, false, None);
        Plan::Leaf(Habits {
            id,
            inputs,
            outputs,
            delays,
            head_start: Time::ZERO,
            fuel,
            reading,
            keeps_timer,
            fails_at,
        })
    };
    let mut top = Group { inputs: 1, outputs: 1, ..Group::default() };
    top.members = vec![leaf(0, &[0.1], 1200), leaf(1, &[0.7], 200), leaf(2, &[500.0], 1)];
    for id in 3..43 {
        top.members.push(leaf(id, &[1e3, 1e6, 1e9], 1));
        top.couplings.push(Coupling::plain((Some(0), 0), (Some(id), 0)));
    }
    let case = Case { formalism: Formalism::Parallel, top, inputs: Vec::new() };
    let (expected, census) = reference::run(&case);
    assert!(census["a timer reset"] > 40_000);
    Run::default().of(&case).unwrap().equals(&expected).unwrap();
}

#[test]
fn the_generator_produces_the_situations_that_matter() {
    // Each with the least share of cases, in per cent, that it must arise in.
    let always = [
        ("a tie", 60),
        ("a zero delay", 40),
        ("a timer reset", 40),
        ("a first delay cut short", 30),
        ("input for one that started with time elapsed", 25),
        ("fan-in", 40),
        ("fan-out", 60),
        ("a function on a coupling", 50),
        ("a route of four couplings", 20),
        ("a crowded port", 8),
        ("a long bag on the only input", 30),
        ("a long bag on 2 to 4 inputs", 30),
        ("a long bag on 5 or more inputs", 15),
        ("input at an internal event", 40),
        ("output from the top", 50),
        ("a step at the last instant", 2),
    ];
    let parallel = [("a confluent transition", 50), ("a member that feeds itself", 30)];
    let classic = [
        ("input for one that lost a tie", 30),
        ("a tie without a select", 20),
        ("a tie for a list", 30),
        ("a tie for a function", 20),
    ];
    for (formalism, own) in [(Formalism::Parallel, &parallel[..]), (Formalism::Classic, &classic)] {
        let (strategy, mut runner) = (cases(formalism), TestRunner::new(config(0)));
        let mut shares = Census::new();
        for _ in 0..100 {
            let (_, census) = reference::run(&strategy.new_tree(&mut runner).unwrap().current());
            census.into_keys().for_each(|situation| *shares.entry(situation).or_default() += 1);
        }
        for (situation, least) in always.iter().chain(own) {
            let enough = shares.get(situation).is_some_and(|share| share >= least);
            assert!(enough, "{situation} is rare under {formalism:?}: {shares:#?}");
        }
    }
}
