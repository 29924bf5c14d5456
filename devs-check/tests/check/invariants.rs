use devs_check::{Check, FailureKind};
use devs_core::Time;

use crate::models::{Line, Register, Relay, Server};
use crate::{failure, inputs};

fn line() -> Check<'static, Line> {
    Check::new(|| Line).input(Line::job, 5..30_u32).until(20)
}

#[test]
fn an_invariant_that_holds_passes() {
    line()
        .cases(32)
        .invariant_of(|server: &Server| server.jobs.iter().all(|&job| job >= 5))
        .unwrap();
}

#[test]
fn a_broken_invariant_names_its_line_and_component_and_shrinks_to_the_fewest_inputs() {
    let verdict = line().invariant_of(|server: &Server| server.jobs.len() <= 6);
    let place = format!("{}:{}", file!(), line!() - 1);
    let failure = failure(verdict, FailureKind::Violation, &[&place, "for Line/server = Server {"]);
    assert_eq!(inputs(&failure), ["0 job 5"; 7]);
}

#[test]
fn messages_that_have_to_be_equal_shrink_together() {
    let verdict = line().invariant_of(|server: &Server| {
        server.jobs.iter().zip(server.jobs.iter().skip(1)).all(|(job, next)| job != next)
    });
    assert_eq!(inputs(&failure(verdict, FailureKind::Violation, &[])), ["0 job 5"; 2]);
}

#[test]
fn an_invariant_sees_states_that_last_no_time() {
    let verdict = line().invariant(|sim| sim.top().find("relay").unwrap().next_time() > sim.now());
    assert_eq!(inputs(&failure(verdict, FailureKind::Violation, &[])), ["0 job 5"]);
}

#[test]
fn an_invariant_is_tested_at_the_start_and_at_the_horizon() {
    let broken_at = |verdict| failure(verdict, FailureKind::Violation, &["no input"]).time();
    assert_eq!(broken_at(line().invariant(|sim| sim.steps() > 0)), Some(Time::ZERO));
    assert_eq!(broken_at(line().invariant(|sim| sim.now() < Time::new(20))), Some(Time::new(20)));
}

#[test]
fn a_panic_in_an_invariant_is_a_violation_with_its_message() {
    let verdict = line().invariant_of(|server: &Server| {
        assert!(server.jobs.iter().all(|&job| job < 17), "a long job");
        true
    });
    assert_eq!(inputs(&failure(verdict, FailureKind::Violation, &["a long job"])), ["0 job 17"]);
}

#[test]
fn an_invariant_of_a_type_that_never_appears_is_not_checked() {
    line().cases(8).invariant_of(|_: &Relay| true).unwrap();
    let verdict = line().cases(8).invariant_of(|_: &Register| false);
    failure(verdict, FailureKind::NotChecked, &["Register"]);
}
