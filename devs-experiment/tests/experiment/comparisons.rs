//! The four designs are from Banks, Carson, Nelson and Nicol, Discrete-Event System Simulation.

use devs_experiment::rand_distr::StandardNormal;
use devs_experiment::{Best, Comparison, Difference, Experiment, Interval, Streams, Tally};

use crate::{assert_near, assert_refused};

const DESIGNS: [(&str, [f64; 10]); 4] = [
    ("1", [63.72, 32.24, 40.28, 36.94, 36.29, 56.94, 34.10, 63.36, 49.29, 87.20]),
    ("2", [59.37, 50.06, 60.63, 46.36, 68.87, 66.44, 27.51, 47.98, 29.92, 47.14]),
    ("3", [52.00, 47.04, 53.21, 40.88, 50.85, 60.42, 26.70, 40.12, 28.59, 41.62]),
    ("4", [59.03, 49.97, 60.18, 45.44, 66.65, 66.03, 27.45, 47.50, 29.84, 46.44]),
];

fn with_common_random_numbers() -> Comparison {
    let means = [("1", 50.04), ("2", 49.24), ("3", 44.35), ("4", 48.78)];
    Comparison::from_summary(means, &[4.498, 28.498, 5.489, 11.857, 0.119, 9.849], 10).unwrap()
}

#[track_caller]
fn assert_ends(interval: Interval, (low, high): (f64, f64)) {
    assert_near(interval.low(), low, 1e-6);
    assert_near(interval.high(), high, 1e-6);
}

#[test]
fn variances_and_standard_errors_are_the_textbooks() {
    // The book rounds the replications after working out the variances.
    for ((_, values), variance) in DESIGNS.iter().zip([313.38, 195.54, 115.73, 185.98]) {
        assert_near(values.iter().copied().collect::<Tally>().variance(), variance, 0.05);
    }
    let differences = Comparison::independent(DESIGNS).unwrap().against("1", 0.95).unwrap();
    assert_eq!(differences.len(), 3);
    for (difference, error) in differences.iter().zip([7.13, 6.55, 7.07]) {
        assert_near(difference.interval.standard_error(), error, 0.005);
    }
}

#[test]
fn screening_keeps_only_the_textbooks_third_design() {
    assert_eq!(with_common_random_numbers().screen(Best::Smallest, 0.95).unwrap(), ["3"]);
    // 50.04 − 49.24 < 2.51·√(4.498/10) and 50.04 − 48.78 < 2.51·√(5.489/10), but
    // 49.24 − 48.78 > 2.51·√(0.119/10).
    assert_eq!(with_common_random_numbers().screen(Best::Largest, 0.95).unwrap(), ["1", "2"]);
}

#[test]
fn selection_needs_the_textbooks_45_replications() {
    assert_eq!(with_common_random_numbers().replications_to_select(2.0, 0.95).unwrap(), 45);
    assert_eq!(with_common_random_numbers().replications_to_select(50.0, 0.95).unwrap(), 10);
}

#[test]
fn bonferroni_intervals_are_those_of_scipy() {
    let paired = Comparison::paired(DESIGNS).unwrap();
    assert_ends(paired.against("1", 0.95).unwrap()[1].interval, (-24.2293922, 12.4433922));
    let all = paired.all_pairs(0.95).unwrap();
    let Difference { first, second, interval, .. } = &all[3];
    assert_eq!((all.len(), first.as_str(), second.as_str()), (6, "2", "3"));
    assert_ends(*interval, (1.1565339, 11.4134661));

    let welch = Comparison::independent(DESIGNS).unwrap().against("1", 0.95).unwrap();
    assert_ends(welch[1].interval, (-23.5610626, 11.7750626));
    let unequal = Interval::independent(&DESIGNS[0].1, &DESIGNS[1].1[..4], 0.9).unwrap();
    assert_ends(unequal, (-15.8367945, 7.6987945));
}

#[test]
fn designs_that_tie_exactly_all_stay() {
    let tied = Comparison::independent([("a", [1.0, 1.0]), ("b", [1.0, 1.0])]).unwrap();
    assert_eq!(tied.screen(Best::Largest, 0.95).unwrap(), ["a", "b"]);
    assert_ends(tied.all_pairs(0.95).unwrap()[0].interval, (0.0, 0.0));
}

fn noisy(&(name, mean): &(&str, f64), streams: &Streams) -> [(&'static str, f64); 1] {
    let noise = |purpose| streams.get(purpose).sample::<f64>(StandardNormal);
    [("y", mean + 5.0 * noise("common") + 2.0 * noise(name))]
}

#[test]
fn two_stages_find_the_best_as_often_as_promised_in_the_hardest_case() {
    let designs = [("a", 0.0), ("b", 1.0), ("c", 0.0)].map(|design| (design.0, design));
    let right = (0..200).filter(|&seed| {
        let plan = Experiment::designs(designs).seed(seed).quiet();
        let chosen = plan.select(Best::Largest, "y", 1.0, 0.9, |d, s| Ok(noisy(d, s))).unwrap();
        if seed == 0 {
            assert!(chosen.replications > 10);
            let at_once = plan.replications(chosen.replications).run(|d, s| Ok(noisy(d, s)));
            assert_eq!(chosen.results, at_once.unwrap());
        }
        chosen.design == "b"
    });
    assert!(right.count() >= 180);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    assert_refused(Comparison::paired([("a", [1.0, 2.0])]), "designs must be at least 2");
    assert_refused(Comparison::paired([("a", [1.0, 2.0]); 2]), "\"a\" is used twice");
    let uneven = [("a", vec![1.0, 2.0]), ("b", vec![1.0])];
    assert_refused(Comparison::paired(uneven), "\"b\" has 1");
    assert_refused(Comparison::from_summary([("a", 1.0), ("b", 2.0)], &[], 5), "each pair");
    assert_refused(with_common_random_numbers().against("5", 0.95), "no design named \"5\"");
    assert_refused(with_common_random_numbers().replications_to_select(0.0, 0.95), "epsilon");
    let plan = Experiment::designs([("a", ("a", 0.0)), ("b", ("b", 0.0))]).quiet();
    let endless = plan.select(Best::Largest, "y", 1e-200, 0.95, |d, s| Ok(noisy(d, s)));
    assert_refused(endless, "epsilon must be larger");
}
