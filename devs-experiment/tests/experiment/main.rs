//! The crate as its users see it.

mod blocks;
mod breakdowns;
mod coincidence;
mod comparisons;
mod first_release;
mod flows;
mod intervals;
mod miswiring;
mod networks;
mod precision;
mod queueing_theory;
mod random;
mod real_time;
mod replications;
mod results;
mod saved_blocks;
mod statistics;
mod studies;
mod waiting;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, impl ToString>, words: &str) {
    let Err(error) = result else { panic!("expected an error that says {words:?}") };
    let message = error.to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

/// The same cases on every run, unless the environment asks for others or for more.
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(9);
    }
    config
}

/// A copy that has been through serde.
fn restored<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap()
}
