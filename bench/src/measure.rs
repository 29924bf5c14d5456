//! What one run yields.

use std::time::Instant;

use devs::BoxError;
use serde::{Deserialize, Serialize};

pub(crate) type Outcome = Result<Sample, BoxError>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) build: f64,
    pub(crate) run: f64,
    /// Known only where `/proc` is.
    pub(crate) peak_megabytes: Option<f64>,
    /// The number of events, then any other counts that contenders must agree on.
    pub(crate) counts: Vec<u64>,
}

/// Times building and running. Counting, and dropping the model, are not timed.
pub(crate) fn measure<M>(
    build: impl FnOnce() -> Result<M, BoxError>,
    run: impl FnOnce(&mut M) -> Result<(), BoxError>,
    count: impl FnOnce(M) -> Vec<u64>,
) -> Outcome {
    let start = Instant::now();
    let mut model = build()?;
    let built = Instant::now();
    run(&mut model)?;
    let (build, run) = ((built - start).as_secs_f64(), built.elapsed().as_secs_f64());
    Ok(Sample { build, run, counts: count(model), peak_megabytes: peak_megabytes() })
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}
