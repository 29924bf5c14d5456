use devs_core::Time;
use devs_experiment::{Dist, Interval, Streams, Tally, TimeWeighted};
use proptest::prelude::*;

use crate::{assert_near, assert_refused, restored, seeded};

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

fn detailed(values: impl IntoIterator<Item = f64>) -> Tally {
    let mut tally = Tally::new().detailed(&[0.0, 2.0]);
    (1..).zip(values).for_each(|(time, value)| tally.record(Time::new(time), value));
    tally
}

/// xₖ = 0.9·xₖ₋₁ + noise of variance 1/12, which has the mean 0 in the long run.
fn autoregressive(replication: u64, start: f64, count: usize) -> Vec<f64> {
    let mut noise = Streams::new(5, replication).get("noise");
    std::iter::successors(Some(start), |x| Some(0.9 * x + noise.uniform() - 0.5))
        .take(count)
        .collect()
}

#[test]
fn a_long_detailed_tally_is_right_and_stays_small() {
    let mut stream = Streams::new(1, 0).get("test");
    let tally = detailed((0..400_000).map(|_| stream.sample(Dist::exponential(1.0).unwrap())));
    for share in [0.1, 0.5, 0.99] {
        let quantile = -f64::ln(1.0 - share);
        assert_near(tally.quantile(share).unwrap(), quantile, 0.025 * quantile);
    }
    assert_near(tally.share_up_to(2.0).unwrap(), 1.0 - f64::exp(-2.0), 0.003);
    let means: Tally = tally.batch_means(20).unwrap().into_iter().collect();
    assert_near(means.mean(), tally.mean(), 1e-9);
    let json = serde_json::to_string(&tally).unwrap();
    assert!(json.len() < 1_000_000, "{} bytes", json.len());
    assert!(serde_json::from_str::<Tally>(&json).unwrap() == tally);
}

#[test]
fn batch_means_cover_the_mean_of_correlated_observations() {
    let covers = |values: &[f64]| Interval::of(values, 0.9).unwrap().contains(0.0);
    let (mut batched, mut naive) = (0, 0);
    for replication in 0..100 {
        let values = autoregressive(replication, 0.0, 2000);
        naive += u32::from(covers(&values));
        batched += u32::from(covers(&detailed(values).batch_means(10).unwrap()));
    }
    assert!((80..=98).contains(&batched) && naive < 50, "{batched} and {naive} of 100");
}

#[test]
fn the_suggested_warm_up_is_the_cut_that_the_definition_of_mser_5_gives() {
    for replication in 0..10 {
        let values = autoregressive(replication, 50.0, 1003);
        let means: Vec<f64> = values.chunks_exact(5).map(|x| x.iter().sum::<f64>() / 5.0).collect();
        let error = |cut: usize| {
            let (kept, count) = (&means[cut..], (means.len() - cut) as f64);
            let mean = kept.iter().sum::<f64>() / count;
            kept.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count * count)
        };
        let cut = 5 * (0..=100).min_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap();
        let suggested = detailed(values).suggested_warm_up().unwrap();
        assert!(cut >= 25, "the start has not faded after {cut}");
        assert_eq!((suggested.observations, suggested.end), (cut as u64, Time::new(cut)));
    }
    assert_eq!(detailed([3.0; 100]).suggested_warm_up().unwrap().observations, 0);
}

#[test]
fn what_a_tally_cannot_know_is_an_error() {
    assert_refused(Tally::new().quantile(0.5), ".detailed(");
    assert_refused(detailed([1.0]).quantile(90.0), "from 0 to 1");
    assert_refused(detailed([1.0]).share_up_to(1.5), r#"there are ["0", "2"]"#);
    assert_refused(detailed([1.0, f64::INFINITY]).histogram(), "not finite");
    assert_refused(detailed([1.0; 49]).batch_means(10), "at least 50, but it is 49");
    assert_refused(detailed([1.0; 99]).suggested_warm_up(), "at least 100");
    assert_refused(detailed((0..1000).map(f64::from)).suggested_warm_up(), "still drift");
    assert!(restored(&detailed([])).quantile(0.5).unwrap().is_nan());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn quantiles_and_counts_agree_with_the_sorted_observations(
        values in prop::collection::vec((-3..4_i8, -15..15_i32), 1..40),
        share in 0.0..=1.0_f64,
    ) {
        let mut values: Vec<_> =
            values.into_iter().map(|(digit, power)| f64::from(digit) * 10_f64.powi(power)).collect();
        let tally = detailed(values.iter().copied());
        values.sort_by(f64::total_cmp);
        let exact = values[(share * (values.len() - 1) as f64) as usize];
        assert_near(tally.quantile(share).unwrap(), exact, 0.005_001 * exact.abs());
        let [low, high] = [0.0, 2.0].map(|limit| values.partition_point(|&x| x <= limit) as u64);
        let above = values.len() as u64 - high;
        let expected = [(0.0, low), (2.0, high - low), (f64::INFINITY, above)];
        prop_assert_eq!(tally.histogram().unwrap(), expected);
    }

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
