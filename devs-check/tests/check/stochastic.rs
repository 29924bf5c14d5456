//! Each case builds a stochastic model from another seed.

use devs_check::Check;
use devs_check::FailureKind::Violation;
use devs_core::{Atomic, Context, Outputs, Time, ports};

use crate::failure;

/// Shows the same face in each unit of time.
#[derive(Debug)]
struct Die(u64);
ports!(Die { out face: u64 });

impl Atomic for Die {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::face, self.0);
    }
    fn internal(&mut self, _: &Context) {}
}

fn die(seed: u64) -> Die {
    Die(seed % 20)
}

#[test]
fn all_runs_of_a_case_share_its_seed() {
    let check = Check::stochastic(die).until(3);
    assert!(check.soundness().unwrap().cases() > 16 || std::env::var("PROPTEST_CASES").is_ok());
    check.bag_order_independence().unwrap();
    check.stochastic_equivalence(die).unwrap();
}

#[test]
fn a_fault_under_few_seeds_is_found_and_its_seed_named() {
    let check = Check::stochastic(die).until(3);
    let broken = check.invariant_of(|die: &Die| die.0 != 13);
    let unequal = check.stochastic_equivalence(|seed| Die(die(seed).0.min(18)));
    for (verdict, face) in [(broken, 13), (unequal, 19)] {
        let failure = failure(verdict, Violation, &["the model's seed is"]);
        assert_eq!(failure.model_seed().map(|seed| seed % 20), Some(face));
    }
}

#[test]
fn a_model_without_a_seed_names_none() {
    let verdict = Check::new(|| Die(13)).until(3).invariant_of(|die: &Die| die.0 != 13);
    assert_eq!(failure(verdict, Violation, &[]).model_seed(), None);
}
