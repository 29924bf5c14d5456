//! Designs, analyses, searches and the page, against published figures and formulas.

mod coverage;
mod effects;
mod line;
mod machine;
mod metamodels;
mod page;
mod plans;
mod searches;

use std::fmt::Display;

use devs_design::{Error, Factors, Point};
use devs_experiment::rand_distr::StandardNormal;
use devs_experiment::{Experiment, Results, Streams};
use serde_json::json;

/// Factors from −1 to 1 with the textbooks' letters as their names.
fn lettered(count: usize) -> Factors {
    let names = "ABCDEFGHJKLMNOPQRSTUVWXYZ".chars().take(count);
    names.fold(Factors::new(), |factors, name| factors.continuous(name, -1.0..=1.0))
}

fn numbered(count: usize) -> Factors {
    (0..count).fold(Factors::new(), |all, n| all.continuous(format!("x{n}"), -1.0..=1.0))
}

fn normal(streams: &Streams, purpose: &str) -> f64 {
    streams.get(purpose).sample(StandardNormal)
}

/// The measure `y` of a plan.
fn measured<D: Sync>(plan: Experiment<D>, y: impl Fn(&D, &Streams) -> f64 + Sync) -> Results {
    plan.quiet().threads(1).run(|design, streams| Ok([("y", y(design, streams))])).unwrap()
}

/// The levels in each design of a plan.
fn rows(plan: Experiment<Point>) -> Vec<Vec<f64>> {
    let results = measured(plan.replications(1), |_, _| 0.0);
    results.levels().map(|row| row.iter().map(|level| level.parse().unwrap()).collect()).collect()
}

/// Results with given values of `y`, from rows of levels with commas between them.
fn recorded(factors: &[&str], common: bool, rows: &[(impl Display, &[f64])]) -> Results {
    let designs = rows.iter().map(|(levels, values)| {
        let each = values.iter().zip(0..).map(|(y, i)| json!({ "index": i, "measures": { "y": y } }));
        let name = levels.to_string();
        json!({ "name": name, "levels": name.split(',').collect::<Vec<_>>(), "replications": each.collect::<Vec<_>>() })
    });
    let file = json!({
        "format": "devs-results", "version": 1, "seed": 1, "common_random_numbers": common,
        "factors": factors, "measures": ["y"], "designs": designs.collect::<Vec<_>>(),
    });
    Results::from_json(&file.to_string()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(words), "{message}");
}
