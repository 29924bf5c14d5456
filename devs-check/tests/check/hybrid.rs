use devs_check::{Check, FailureKind, Just, Verdict};
use devs_core::{Formalism, Inputs, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use devs_hybrid::{Guards, Hybrid, Rates, Signals, States};

use crate::failure;

/// Fills at a rate of 0.7, and tips out when it holds 1. Each tap takes out half.
#[derive(Debug, Default)]
struct Bucket {
    level: f64,
    tipped_at: Option<Time>,
    tapped_while_tipping: bool,
}
ports!(Bucket { in tap: () });

impl Hybrid for Bucket {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("level", &mut self.level);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([0.7]);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), self.level, 1.0);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        (self.level, self.tipped_at) = (0.0, Some(signals.now()));
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.level /= 2.0;
        self.tapped_while_tipping |= self.tipped_at == Some(input.now());
    }
}

fn bucket() -> Check<'static, Bucket> {
    Check::new(Bucket::default).input(Bucket::tap, Just(())).until(20).cases(24)
}

#[test]
fn a_hybrid_model_is_checked_for_loops_determinism_engines_and_invariants() -> Verdict {
    bucket().no_zero_time_loop()?;
    bucket().determinism()?;
    bucket().engine_agreement()?;
    bucket().formalism(Formalism::Classic).engine_agreement()?;
    bucket().invariant_of(|bucket: &Bucket| bucket.level < 1.0 + 1e-9)
}

#[test]
fn input_lands_exactly_on_a_state_event() {
    let verdict = bucket().invariant_of(|bucket: &Bucket| !bucket.tapped_while_tipping);
    let failure = failure(verdict, FailureKind::Violation, &["fires"]);
    let [input] = failure.inputs() else { panic!("{failure}") };
    assert!((input.time().as_f64() - 1.0 / 0.7).abs() < 1e-9, "{failure}");
}

#[test]
fn a_model_that_only_moves_continuously_is_checked_at_the_horizon() {
    let check = Check::new(Bucket::default).until(1);
    check.invariant_of(|bucket: &Bucket| bucket.level < 0.71).unwrap();
    let verdict = check.invariant_of(|bucket: &Bucket| bucket.level < 0.69);
    assert_eq!(failure(verdict, FailureKind::Violation, &[]).time(), Some(Time::new(1)));
}

#[test]
fn closure_and_results_of_a_hybrid_model_are_not_checked() {
    let check = bucket().result(|sim| sim.steps());
    for verdict in [
        check.closure(),
        check.soundness(),
        check.equivalence(Bucket::default),
        check.bag_order_independence(),
        check.select_independence(),
    ] {
        failure(verdict, FailureKind::NotChecked, &["hybrid"]);
    }
}

/// Is discrete until it adds a bucket at time 5.
#[derive(Debug)]
struct Yard(Time);
ports!(Yard {});

impl Dynamic for Yard {
    fn time_advance(&self) -> Time {
        self.0
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        structure.add("bucket", Bucket::default());
        self.0 = Time::INFINITY;
    }
}

#[test]
fn nor_are_they_if_the_hybrid_part_comes_later() {
    let check = Check::new(|| Yard(Time::new(5))).until(10).result(|sim| sim.steps());
    check.engine_agreement().unwrap();
    failure(check.closure(), FailureKind::NotChecked, &["hybrid"]);
    failure(check.bag_order_independence(), FailureKind::NotChecked, &["hybrid"]);
}
