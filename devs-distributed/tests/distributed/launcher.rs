//! Programs whose job must fail. `.ci/mpi` starts them, and checks that it ends with the cause.

use std::thread;
use std::time::Duration;

use devs_core::{Atomic, Context, Time, ports};
use devs_distributed::{Partitioned, Ranks};

use crate::models::{Countdown, Script};

#[derive(Debug)]
struct Stuck;
ports!(Stuck {});

impl Atomic for Stuck {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }
    fn internal(&mut self, _: &Context) {
        thread::sleep(Duration::from_secs(120));
    }
}

#[test]
#[ignore = "it needs mpiexec, and fails on purpose"]
fn an_error_while_another_rank_is_stuck() {
    let mut model = Partitioned::new("top", &Ranks::join().unwrap());
    model.add("stuck", 0, || Stuck);
    let (script, victim) = (
        model.add("script", 1, || Script::new([(5, 0)])),
        model.add("victim", 1, Countdown::default),
    );
    model.link(script.output, victim.input);
    model.start().unwrap().run().unwrap();
}

#[test]
#[ignore = "it needs mpiexec, and fails on purpose"]
fn a_panic_while_another_rank_is_stuck() {
    let ranks = Ranks::join().unwrap();
    assert!(ranks.is_first(), "the disk is full");
    thread::sleep(Duration::from_secs(120));
}
