use devs_check::{Check, FailureKind, Verdict};
use devs_core::{Network, Simulation};

use crate::models::{Line, Register, Relay, Ticker};
use crate::{failure, inputs};

#[test]
fn a_queue_depends_on_the_order_of_two_different_jobs_that_come_together() {
    let check = Check::new(|| Line).input(Line::job, 1..30_u32).until(20);
    let words = ["bag order", "results first differ at time", "traces first part"];
    let inputs = inputs(&failure(check.bag_order_independence(), FailureKind::Violation, &words));
    assert!(inputs.len() == 2 && inputs[0] != inputs[1], "{inputs:?}");
    assert!(inputs.iter().all(|input| input.starts_with("0 job ")), "{inputs:?}");
}

#[test]
fn the_order_of_the_outputs_within_an_instant_is_no_part_of_the_result() -> Verdict {
    let check = Check::new(Relay::default).input(Relay::job, 0..30_u32).until(20).cases(64);
    check.bag_order_independence()?;
    check.select_independence()
}

/// Two tickers that write to one register at the same times, one level below the top.
fn race() -> Network {
    let mut inner = Network::new("inner");
    let register = inner.add("register", Register::default());
    let tickers = [1, 2].map(|value| inner.add(value, Ticker::of(move || value)));
    tickers.iter().for_each(|ticker| inner.connect(ticker.tick, register.value));
    inner.select_with(|_| 0);
    let mut net = Network::new("race");
    net.add("inner", inner);
    net
}

fn register(sim: &Simulation) -> &Register {
    sim.find("inner/register").unwrap()
}

#[test]
fn a_sum_depends_on_neither_order_but_the_last_value_on_both() {
    let sum = Check::new(race).until(3).result(|sim| register(sim).sum);
    sum.bag_order_independence().unwrap();
    sum.select_independence().unwrap();

    let last = Check::new(race).until(3).result(|sim| register(sim).last);
    let words = ["result 1 = 2", "result 1 = 1", "traces first part"];
    failure(last.bag_order_independence(), FailureKind::Violation, &words);
    failure(
        last.select_independence(),
        FailureKind::Violation,
        &[&words[..], &["Classic"]].concat(),
    );
}

#[test]
fn a_model_without_any_result_is_not_checked() {
    let check = Check::new(race).until(3);
    for verdict in
        [check.bag_order_independence(), check.select_independence(), check.equivalence(race)]
    {
        failure(verdict, FailureKind::NotChecked, &["Check::result"]);
    }
}
