use std::collections::HashSet;

use devs_experiment::rand_distr::Pareto;
use devs_experiment::{Dist, Stream, Streams, Tally};
use rand::Rng;

use crate::{assert_near, assert_refused, restored};

/// The values come from SplitMix64 and xoshiro256++ written out in Python.
#[test]
fn a_stream_is_fixed_by_its_name_on_every_platform() {
    let first = |seed, replication, purpose| {
        let mut stream = Streams::new(seed, replication).get(purpose);
        [(); 3].map(|()| stream.next_u64())
    };
    assert_eq!(
        first(42, 0, "arrivals"),
        [0x8d3c98a21cc4b4af, 0x4fd6e1b48757dd0b, 0x9017f8de1f014488]
    );
    assert_eq!(
        first(u64::MAX, 7, "Prüfung"),
        [0x9e0fdd36af55c152, 0x51da5b31c0a27ec7, 0x493cb49244d37801]
    );
}

#[test]
fn names_that_differ_anywhere_give_different_streams() {
    let mut seen = HashSet::new();
    for (seed, replication) in (0..30).flat_map(|seed| (0..30).map(move |index| (seed, index))) {
        let streams = Streams::new(seed, replication);
        let plain = ["", "\0", "a", "ab", "ba", "abc"].map(|purpose| streams.get(purpose));
        let scoped = [("a", "bc"), ("ab", "c"), ("", "abc"), ("abc", "")]
            .map(|(scope, purpose)| streams.within(scope).get(purpose));
        for mut stream in plain.into_iter().chain(scoped) {
            assert!(seen.insert(stream.next_u64()));
        }
    }
}

#[test]
fn neighbouring_replications_and_purposes_are_uncorrelated() {
    const COUNT: u64 = 20_000;
    let centred = |index, purpose| Streams::new(1, index).get(purpose).uniform() - 0.5;
    for (offset, purpose) in [(1, "server 1"), (0, "server 2")] {
        let products = (0..COUNT).map(|i| centred(i, "server 1") * centred(i + offset, purpose));
        let correlation = 12.0 * products.collect::<Tally>().mean();
        assert_near(correlation, 0.0, 4.0 / (COUNT as f64).sqrt());
    }
}

#[test]
fn each_distribution_has_the_mean_and_variance_of_its_formula() {
    const COUNT: u32 = 40_000;
    let pi = std::f64::consts::PI;
    for (dist, mean, variance) in [
        (Dist::constant(2.5), 2.5, 0.0),
        (Dist::uniform(3.0, 3.0), 3.0, 0.0),
        (Dist::triangular(3.0, 3.0, 3.0), 3.0, 0.0),
        (Dist::uniform(38.0, 42.0), 40.0, 16.0 / 12.0),
        (Dist::exponential(4.0), 4.0, 16.0),
        (Dist::triangular(1.0, 2.0, 6.0), 3.0, 21.0 / 18.0),
        (Dist::gamma(3.0, 6.0), 6.0, 12.0),
        (Dist::log_normal(5.0, 2.0), 5.0, 4.0),
        (Dist::weibull(2.0, 3.0), 1.5 * pi.sqrt(), 9.0 * (1.0 - pi / 4.0)),
        (Dist::erlang(4, 6.0), 6.0, 9.0),
        (Dist::pareto(12.0, 2.0), 24.0 / 11.0, 48.0 / 1210.0),
        // A half-normal; the next three are from SciPy's `truncnorm`.
        (Dist::truncated_normal(0.0, 1.0, 0.0, f64::INFINITY), (2.0 / pi).sqrt(), 1.0 - 2.0 / pi),
        (Dist::truncated_normal(2.0, 3.0, 0.0, 6.0), 2.710523, 2.575865),
        (Dist::truncated_normal(1.0, 1.0, 21.0, f64::INFINITY), 21.049753, 0.002463),
        (Dist::truncated_normal(50.0, 2.0, 0.0, 10.0), 9.900494, 0.009853),
    ] {
        let mut times = Streams::new(1, 0).times("test", dist.unwrap());
        let tally: Tally = (0..COUNT).map(|_| times.draw().as_f64()).collect();
        assert_near(tally.mean(), mean, 4.0 * (variance / f64::from(COUNT)).sqrt());
        assert_near(tally.variance(), variance, 0.06 * variance);
    }
}

#[test]
fn any_distribution_of_rand_distr_gives_times() {
    let mut times = Streams::new(1, 0).times("test", Pareto::new(2.0, 5.0).unwrap());
    let tally: Tally = (0..10_000).map(|_| times.draw().as_f64()).collect();
    assert_near(tally.mean(), 5.0 * 2.0 / 4.0, 0.03);
}

#[test]
fn a_changed_mean_scales_the_same_draws() {
    let times = |mean| Streams::new(1, 0).times("service", Dist::exponential(mean).unwrap());
    let (mut slow, mut fast) = (times(3.0), times(1.0));
    for _ in 0..1000 {
        assert_near(slow.draw().as_f64(), 3.0 * fast.draw().as_f64(), 1e-12);
    }
}

#[test]
fn a_restored_stream_goes_on_from_the_same_place() {
    let mut times = Streams::new(1, 0).times("test", Dist::gamma(0.7, 0.1).unwrap());
    times.draw();
    let mut copy = restored(&times);
    assert!((0..100).all(|_| copy.draw() == times.draw()));
}

#[test]
fn bad_parameters_are_named() {
    assert_refused(Dist::exponential(0.0), "an exponential's mean must be positive");
    assert_refused(Dist::uniform(5.0, 3.0), "ascending order, but it is [5.0, 3.0]");
    assert_refused(Dist::triangular(-1.0, 0.0, 1.0), "not negative");
    assert_refused(Dist::constant(f64::NAN), "NaN");
    assert_refused(Dist::log_normal(1.0, -1.0), "standard deviation");
    assert_refused(Dist::weibull(1.0, f64::INFINITY), "scale");
    assert_refused(Dist::erlang(0, 1.0), "phases");
    assert_refused(Dist::pareto(1.0, 0.0), "lowest value");
    assert_refused(Dist::truncated_normal(1.0, 1.0, -1.0, 2.0), "not negative");
    assert_refused(Dist::truncated_normal(1.0, 1.0, 2.0, f64::NAN), "NaN");
    assert_refused(Dist::truncated_normal(1.0, 1.0, 2.0, 2.0), "apart");
    assert_refused(Dist::truncated_normal(1.0, 1.0, 60.0, 61.0), "standard deviations");
    assert_refused(serde_json::from_str::<Dist>(r#"{"gamma":{"shape":0,"mean":1}}"#), "shape");
}

#[test]
fn listed_values_come_as_often_as_their_weights_say() {
    const COUNT: usize = 20_000;
    let mut stream = Streams::new(1, 0).get("test");
    let discrete = Dist::discrete([(7.0, 6.0), (9.0, 0.0), (1.0, 1.0), (3.0, 1.0)]);
    let empirical = Dist::empirical([7.0, 3.0, 7.0, 7.0, 1.0, 7.0, 7.0, 7.0]);
    for table in [discrete, empirical] {
        let table = restored(&table.unwrap());
        let draws: Vec<f64> = (0..COUNT).map(|_| stream.sample(&table)).collect();
        for (value, share) in [(1.0, 0.125), (3.0, 0.125), (7.0, 0.75), (9.0, 0.0)] {
            let found = draws.iter().filter(|&&draw| draw == value).count() as f64 / COUNT as f64;
            assert_near(found, share, 4.0 * (share * (1.0 - share) / COUNT as f64).sqrt());
        }
    }
    assert_refused(Dist::empirical([]), "number of values must be at least 1");
    assert_refused(Dist::empirical([1.0, -2.0]), "the value at index 1");
    assert_refused(Dist::discrete([(1.0, f64::NAN)]), "the weight at index 0");
    assert_refused(Dist::discrete([(1.0, 0.0)]), "the sum of the weights");
}

#[test]
fn a_stream_draws_from_a_range_without_an_import() {
    let mut stream = Streams::new(1, 0).get("die");
    let faces: HashSet<u8> = (0..200).map(|_| stream.random_range(1..=6)).collect();
    assert_eq!(faces, (1..=6).collect());
}

#[test]
fn reseeding_gives_each_replication_and_each_saved_stream_numbers_of_its_own() {
    let warm = Streams::new(1, 0);
    let saved = (warm.get("a"), warm.get("b"), warm);
    let numbers = |(mut a, mut b, family): (Stream, Stream, Streams)| {
        [a.next_u64(), b.next_u64(), family.get("c").next_u64()]
    };
    let reseeded = |index| numbers(Streams::new(1, index).reseed(|| restored(&saved)));
    let all = [numbers(saved.clone()), reseeded(0), reseeded(1), reseeded(2)];
    assert_eq!(all.iter().flatten().collect::<HashSet<_>>().len(), 12);
    assert_eq!(reseeded(1), all[2]);
    assert_eq!(numbers(restored(&saved)), all[0]);
}
