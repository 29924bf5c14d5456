//! A check that is set up wrongly, or would prove nothing, never passes.

use devs_check::FailureKind::{Error, NotChecked};
use devs_check::{Check, Strategy};
use devs_core::{Network, Time};

use crate::failure;
use crate::models::{Line, Register, Relay, Ticker};

fn line() -> Check<'static, Line> {
    Check::new(|| Line).until(10)
}

#[test]
fn the_horizon_must_be_a_finite_time() {
    failure(Check::new(|| Line).closure(), NotChecked, &[".until("]);
    failure(line().until(Time::INFINITY).closure(), NotChecked, &["finite"]);
    failure(line().until(-1).closure(), NotChecked, &["negative"]);
}

#[test]
fn the_least_and_the_greatest_horizon_work() {
    for horizon in [Time::ZERO, Time::TICK, Time::MAX] {
        let check = Check::new(Relay::default).input(Relay::job, 0..9_u32).until(horizon);
        check.cases(32).soundness().unwrap();
    }
}

#[test]
fn a_name_must_be_that_of_an_input_of_the_strategys_type() {
    failure(
        line().input("jo", 0..9_u32).closure(),
        NotChecked,
        &["no input named \"jo\"", "are: job."],
    );
    failure(
        line().input("job", 0..9_i64).closure(),
        NotChecked,
        &["Line.job carries u32", "gives i64"],
    );
}

#[test]
fn a_port_of_another_network_is_refused_with_advice() {
    let build = || {
        let mut net = Network::new("net");
        let port = net.input::<u32>("job");
        (net, port)
    };
    let check = Check::new(|| build().0).input(build().1, 0..9_u32).until(10);
    failure(check.closure(), NotChecked, &["give their names"]);
}

#[test]
fn the_other_model_must_have_the_inputs_that_are_fed() {
    let verdict = line().input(Line::job, 1..9_u32).equivalence(|| {
        let mut net = Network::new("other");
        net.input::<u32>("task");
        net
    });
    failure(verdict, NotChecked, &["other has no input named \"job\"", "task"]);
}

#[test]
fn a_model_in_which_nothing_happens_is_not_checked() {
    failure(line().soundness(), NotChecked, &["Nothing happens", "Check::input"]);
}

#[test]
fn a_strategy_that_rejects_everything_is_reported() {
    let check = line().input(Line::job, (0..9_u32).prop_filter("never", |_| false));
    failure(check.closure(), NotChecked, &["strategy for job"]);
}

#[test]
fn a_run_with_too_many_events_is_not_checked() {
    let check = Check::new(|| Ticker::of(|| 0)).until(1e12).max_events(1000);
    failure(check.determinism(), NotChecked, &["more than 1000 events", "by time 501"]);
}

#[test]
fn a_mistake_in_the_structure_is_an_error() {
    let twins = || {
        let mut net = Network::new("twins");
        net.add("same", Register::default());
        net.add("same", Register::default());
        net
    };
    failure(Check::new(twins).until(1).closure(), Error, &["already a component named same"]);
}
