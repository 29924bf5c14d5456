//! Each property passes on a sound model, and fails on one with a planted fault.

mod dynamic;
mod generation;
mod hybrid;
mod invariants;
mod models;
mod order;
mod setup;
mod soundness;
mod stochastic;

use devs_check::{Failure, FailureKind, Verdict};

/// The failure of a check that must fail in this way, with a report that has these words.
#[track_caller]
fn failure(verdict: Verdict, kind: FailureKind, words: &[&str]) -> Failure {
    let failure = verdict.expect_err("the check should fail");
    println!("{failure}\n");
    assert_eq!(failure.kind(), kind, "{failure}");
    for word in words {
        assert!(failure.to_string().contains(word), "{word:?} is not in:\n{failure}");
    }
    failure
}

/// The failing input, each message as `time port message`.
fn inputs(failure: &Failure) -> Vec<String> {
    let inputs = failure.inputs().iter();
    inputs.map(|input| format!("{} {} {}", input.time(), input.port(), input.message())).collect()
}
