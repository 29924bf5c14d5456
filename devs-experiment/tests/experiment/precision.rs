use devs_experiment::{Error, Experiment, Outcome, Precision, Streams};

use crate::{assert_near, assert_refused};

/// Uniform around 10, with the standard deviation `spread`.
fn noise(spread: &f64, streams: &Streams) -> Outcome<[(&'static str, f64); 1]> {
    Ok([("x", 10.0 + spread * 12_f64.sqrt() * (streams.get("x").uniform() - 0.5))])
}

#[test]
fn the_noisiest_design_decides_and_the_results_are_those_of_a_plain_run() {
    let plan = Experiment::sweep("spread", [0.1, 1.0]).quiet();
    for precision in [Precision::Absolute(0.1), Precision::Relative(0.01)] {
        let results = plan.run_to_precision("x", precision, 0.95, 10_000, noise).unwrap();
        let values = results.values("spread=1", "x").unwrap();
        assert_near(values.len() as f64, (1.96_f64 / 0.1).powi(2), 60.0);
        assert!(results.interval("spread=1", "x", 0.95).unwrap().half_width() <= 0.102);
        let plain = plan.clone().replications(values.len() as u64).threads(1).run(noise).unwrap();
        assert_eq!(plain.values("spread=1", "x").unwrap(), values);
    }
}

#[test]
fn the_final_interval_covers_the_mean_about_as_often_as_it_says() {
    let covers = |&seed: &u64| {
        let plan = Experiment::sweep("spread", [1.0]).seed(seed).quiet();
        let results = plan.run_to_precision("x", Precision::Absolute(0.25), 0.9, 1000, noise);
        results.unwrap().interval("spread=1", "x", 0.9).unwrap().contains(10.0)
    };
    assert_near((0..200).filter(covers).count() as f64, 180.0, 14.0);
}

#[test]
fn too_few_replications_are_an_error_that_keeps_them() {
    let plan = Experiment::sweep("spread", [1.0]).quiet();
    let run =
        |width, most| plan.run_to_precision("x", Precision::Absolute(width), 0.95, most, noise);
    let Err(Error::Imprecise { message, results, .. }) = run(0.01, 50) else { panic!() };
    assert!(
        message.starts_with("after 50 replications, \"x\" of design \"spread=1\""),
        "{message}"
    );
    assert_eq!(results.values("spread=1", "x").unwrap().len(), 50);
    assert_refused(run(0.0, 50), "precision must be positive");
    assert_refused(run(0.1, 5), "at least 10");
}
