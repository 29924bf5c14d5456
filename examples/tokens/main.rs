//! The tokens benchmark, in which few components act at a time. The model is in `model.rs`.

#[path = "../console/mod.rs"]
mod console;
mod model;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let args = Args::parse();
    let start = Instant::now();
    let mut sim = Simulation::new(model::network(args.stations as usize))?;
    let build_seconds = start.elapsed().as_secs_f64();

    // A run includes its horizon, and the benchmark counts only the services that end before it.
    let start = Instant::now();
    let last = args.horizon.checked_sub(Time::TICK).unwrap_or_default();
    args.trace.record(&mut sim, |sim| sim.run_until(last))?;
    let run_seconds = start.elapsed().as_secs_f64();

    let events: u64 = sim.models::<model::Station>().map(|station| station.served).sum();
    if args.json {
        writeln!(
            out,
            "{}",
            serde_json::json!({ "events": events, "build_seconds": build_seconds, "run_seconds": run_seconds })
        )?;
    } else {
        writeln!(out, "{events} events; built in {build_seconds:.3} s, run in {run_seconds:.3} s")?;
    }
    Ok(())
}

/// Runs stations that pass tokens to one another at random.
#[derive(Parser)]
struct Args {
    /// The number of stations
    #[arg(value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(2..=20_000_000))]
    stations: u32,
    /// Services that end before this time are counted
    #[arg(default_value = "80000000000", value_parser = finite)]
    horizon: Time,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}

fn finite(text: &str) -> Result<Time, devs::BoxError> {
    Some(text.parse::<Time>()?)
        .filter(|time| time.is_finite())
        .ok_or_else(|| "the tokens never stop".into())
}
