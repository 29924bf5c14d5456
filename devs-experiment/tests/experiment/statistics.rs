use devs_core::Time;
use devs_experiment::{Tally, TimeWeighted};
use proptest::prelude::*;

use crate::{assert_near, restored, seeded};

#[test]
fn a_tally_keeps_its_variance_far_from_zero() {
    let tally: Tally = [4.0, 7.0, 13.0, 16.0].map(|x| 1e9 + x).into_iter().collect();
    assert_eq!((tally.mean(), tally.variance()), (1e9 + 10.0, 30.0));
    assert_eq!((tally.min(), tally.max()), (1e9 + 4.0, 1e9 + 16.0));
}

#[test]
fn statistics_of_nothing_are_not_numbers_and_can_be_saved() {
    let tally = restored(&Tally::new());
    assert!([tally.mean(), tally.variance(), tally.min(), tally.max()].iter().all(|x| x.is_nan()));
    let level = restored(&TimeWeighted::new(3.0).warm_up(5));
    assert!(level.mean(Time::new(5)).is_nan());
    assert_eq!(level.mean(Time::new(6)), 3.0);
}

#[test]
fn a_periodic_event_has_its_exact_rate_after_a_warm_up() {
    let mut tally = Tally::new().warm_up(10);
    (0..=15).for_each(|k| tally.record(Time::new(2 * k), 1.0));
    assert_eq!(tally.rate(Time::new(30)), 0.5);
}

#[test]
fn a_warm_up_of_zero_keeps_time_zero() {
    let mut tally = Tally::new().warm_up(0);
    tally.record(Time::ZERO, 1.0);
    assert_eq!(tally.count(), 1);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_time_average_is_the_average_over_unit_steps(
        changes in prop::collection::vec((0..4_usize, 0..9_u8), 0..20),
        warm_up in 0..30_usize,
    ) {
        const END: usize = 64;
        let (mut level, mut steps, mut now) = (TimeWeighted::new(2.0).warm_up(warm_up), [2.0; END], 0);
        for (gap, value) in changes {
            now += gap;
            level.set(Time::new(now), value.into());
            steps[now..].fill(value.into());
        }
        let (steps, end) = (&steps[warm_up..], Time::new(END));
        let count = steps.len() as f64;
        let mean = steps.iter().sum::<f64>() / count;
        let variance = steps.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        assert_near(level.mean(end), mean, 1e-12);
        assert_near(level.variance(end), variance, 1e-12);
        prop_assert_eq!(level.min(end), steps.iter().copied().fold(9.0, f64::min));
        prop_assert_eq!(level.max(end), steps.iter().copied().fold(0.0, f64::max));
    }
}
