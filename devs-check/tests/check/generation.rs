use std::cell::RefCell;
use std::collections::BTreeSet;

use devs_check::{Check, FailureKind, Just, Strategy};
use devs_core::{Atomic, Context, Inputs, Time, ports};

use crate::{failure, inputs};

/// Has an event in every period, and counts how its inputs come.
#[derive(Debug, Default)]
struct Witness {
    period: Time,
    phase: Time,
    on_events: usize,
    together: usize,
    between: usize,
    lanes: BTreeSet<usize>,
}
ports!(Witness { in lanes[3]: Token });

/// Not `Clone`.
#[derive(Debug)]
struct Token;

impl Witness {
    fn note(&mut self, input: &Inputs<Self>) -> usize {
        let count = input.each(Self::lanes).count();
        self.lanes.extend(input.each(Self::lanes).map(|(lane, _)| lane));
        self.together += if count > 1 { count } else { 0 };
        count
    }
}

impl Atomic for Witness {
    fn time_advance(&self) -> Time {
        self.period - self.phase
    }
    fn internal(&mut self, _: &Context) {
        self.phase = Time::ZERO;
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.phase += elapsed;
        self.between += self.note(input);
    }
    fn confluent(&mut self, input: &Inputs<Self>) {
        self.internal(input);
        self.on_events += self.note(input);
    }
}

fn tokens() -> impl Strategy<Value = Token> {
    Just(()).prop_map(|()| Token)
}

fn witness(period: &str) -> Check<'static, Witness> {
    let period = Time::new(period);
    Check::new(move || Witness { period, ..Witness::default() }).until(period * 50)
}

#[test]
fn inputs_often_land_on_events_and_on_each_other_at_any_scale_and_the_coverage_says_how_often() {
    for period in ["0.000000000123457", "0.314159265358979", "86400000.5"] {
        let seen = RefCell::new([0; 3]);
        let check = witness(period).input(Witness::lanes, tokens()).cases(64);
        let check = check.result(|sim| {
            let witness: &Witness = sim.find("").unwrap();
            let counts = [witness.on_events, witness.together, witness.between];
            seen.borrow_mut().iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        });
        let coverage = check.bag_order_independence().unwrap();
        let [on_events, together, between] = seen.borrow().map(|in_two_runs| in_two_runs / 2);
        assert_eq!(coverage.inputs(), on_events + between);
        assert_eq!(
            (coverage.inputs_on_events(), coverage.inputs_together()),
            (on_events, together)
        );
        for count in [on_events, together, between] {
            assert!(count * 4 > coverage.inputs(), "{coverage}");
        }
    }
}

#[test]
fn an_array_is_fed_on_every_port_whether_given_as_a_constant_or_by_name() {
    for check in
        [witness("1").input(Witness::lanes, tokens()), witness("1").input("lanes", tokens())]
    {
        let verdict = check.invariant_of(|witness: &Witness| witness.lanes.len() < 3);
        let mut inputs = inputs(&failure(verdict, FailureKind::Violation, &[]));
        inputs.sort();
        assert_eq!(inputs, ["0 lanes[0] Token", "0 lanes[1] Token", "0 lanes[2] Token"]);
    }
}

#[test]
fn only_the_ports_that_are_given_are_fed_and_no_more_often_than_allowed() {
    let check = witness("1").input(Witness::lanes.at(1), tokens()).max_inputs(3).cases(64);
    check.invariant_of(|witness: &Witness| witness.lanes.iter().all(|&lane| lane == 1)).unwrap();
    check.invariant_of(|witness: &Witness| witness.on_events + witness.between <= 3).unwrap();
    check.invariant_of(|witness: &Witness| witness.on_events + witness.between < 3).unwrap_err();
}

#[test]
fn one_seed_gives_the_same_cases_every_time() {
    let cover = || witness("1").input("lanes", tokens()).cases(16).seed(7).no_zero_time_loop();
    assert_eq!(cover().unwrap(), cover().unwrap());
}
