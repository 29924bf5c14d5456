//! Files as people save them.

mod comments;
mod encodings;
mod fuzz;
mod json;
mod memory;
mod spellings;
mod tables;
mod times;
#[cfg(feature = "workbook")]
mod workbooks;

use devs_input::{Error, Text};
use proptest::test_runner::{Config, RngSeed};

/// Each row as `time event;`.
fn events_in(text: &Text) -> Result<String, Error> {
    let table = text.table(&["event"])?;
    table.rows().map(|row| Ok(format!("{} {};", row.time(), row.text("event")?))).collect()
}

fn events(source: &str) -> Result<String, Error> {
    events_in(&Text::new("in.csv", source))
}

#[track_caller]
fn assert_refused(read: Result<String, Error>, line: usize, words: &str) {
    let error = read.unwrap_err();
    assert!(error.line() == Some(line) && error.message().contains(words), "{error}");
}

fn config(cases: u32) -> Config {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(16);
    }
    config
}
