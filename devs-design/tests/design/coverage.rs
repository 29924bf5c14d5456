//! Repeats whole studies of a known truth, and counts how often a 95% interval holds it.

use devs_design::{Effects, Metamodel, Point, Star, Terms, Units};
use devs_experiment::{Experiment, Results, Streams};

use crate::{lettered, measured, normal};

const STUDIES: u64 = 1500;

fn mean(a: f64, b: f64) -> f64 {
    10.0 + 2.0 * a - b + 0.5 * a * b + b * b
}

/// Each run has the same variance. Common random numbers correlate the designs unevenly, as in a
/// model: some noise shifts all designs, some tilts them, and some is their own.
fn response(point: &Point, streams: &Streams) -> f64 {
    let (a, b) = (point["A"], point["B"]);
    let own = normal(&streams.within(&point.to_string()), "own");
    mean(a, b) + a.cos() * normal(streams, "shift") + a.sin() * normal(streams, "tilt") + 0.3 * own
}

/// How often each of some things holds.
fn rates<const N: usize>(
    plan: &Experiment<Point>,
    holds: impl Fn(&Results) -> [bool; N],
) -> [f64; N] {
    let mut counts = [0.0; N];
    for seed in 0..STUDIES {
        let held = holds(&measured(plan.clone().seed(seed).replications(4), response));
        counts.iter_mut().zip(held).for_each(|(count, held)| *count += f64::from(held));
    }
    counts.map(|count| count / STUDIES as f64)
}

/// Within three and a half standard errors of a binomial share.
#[track_caller]
fn assert_95(rates: &[f64]) {
    println!("{rates:.3?}");
    let tolerance = 3.5 * (0.95 * 0.05 / STUDIES as f64).sqrt();
    assert!(rates.iter().all(|rate| (rate - 0.95).abs() < tolerance), "{rates:?}");
}

fn model_holds(results: &Results) -> [bool; 4] {
    let model = Metamodel::fit(results, "y", Terms::quadratic()).unwrap();
    let holds =
        |term, truth| model.coefficient(term, Units::Coded, 0.95).unwrap().interval.contains(truth);
    let prediction = model.predict([("A", 0.4), ("B", -0.7)], 0.95).unwrap().interval;
    let fits = model.lack_of_fit().unwrap().p_value() > 0.05;
    [holds("A", 2.0), holds("B^2", 1.0), prediction.contains(mean(0.4, -0.7)), fits]
}

fn effects_hold(results: &Results) -> [bool; 2] {
    let effects = Effects::of(results, "y").unwrap();
    [("A", 4.0), ("A*B", 1.0)]
        .map(|(term, truth)| effects.get(term, 0.95).unwrap().interval.unwrap().contains(truth))
}

#[test]
fn a_metamodel_of_independent_designs_covers_95_percent() {
    assert_95(&rates(
        &lettered(2).central_composite(Star::OnFaces).unwrap().independent(),
        model_holds,
    ));
}

#[test]
fn a_metamodel_with_common_random_numbers_covers_95_percent() {
    let [intervals @ .., fits] =
        rates(&lettered(2).central_composite(Star::OnFaces).unwrap(), model_holds);
    assert_95(&intervals);
    assert!(fits > 0.935, "Bonferroni's test errs on the safe side: {fits}");
}

#[test]
fn effects_cover_95_percent_under_both_plans() {
    let plan = lettered(2).full_factorial().unwrap().plan();
    assert_95(&rates(&plan, effects_hold));
    assert_95(&rates(&plan.independent(), effects_hold));
}

/// This shows that the tests above can fail.
#[test]
fn pooling_the_noise_of_common_random_numbers_would_not_cover() {
    let [rate, _] = rates(&lettered(2).full_factorial().unwrap().plan(), |results| {
        let mut json = Vec::new();
        results.write_json(&mut json).unwrap();
        let claim = String::from_utf8(json).unwrap().replace("numbers\": true", "numbers\": false");
        effects_hold(&Results::from_json(&claim).unwrap())
    });
    println!("{rate:.3}");
    assert!(rate < 0.85, "{rate}");
}
