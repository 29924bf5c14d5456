//! The DEVStone benchmark, in which many components act at once. The models are in `model.rs`.

#[path = "../console/mod.rs"]
mod console;
mod model;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;
use model::{Counts, Shape};

/// Larger models would not fit the memory of most machines.
const MOST_ATOMICS: u128 = 20_000_000;

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let Args { shape, width, depth, json, trace } = Args::parse();
    let level =
        u128::from(width) * if shape == Shape::HoMod { u128::from(width) / 2 + 1 } else { 1 };
    if level * u128::from(depth - 1) > MOST_ATOMICS {
        return Err(format!("the model would have more than {MOST_ATOMICS} atomics").into());
    }

    // All of DEVStone happens at time zero, and it is known to end.
    let options = Options::new().cascade_limit(u64::MAX);
    let start = Instant::now();
    let mut sim = Simulation::with(model::network(shape, width as usize, depth as usize), options)?;
    let build_seconds = start.elapsed().as_secs_f64();
    let start = Instant::now();
    trace.record(&mut sim, |sim| sim.run())?;
    let run_seconds = start.elapsed().as_secs_f64();

    let Counts { atomics, internal, external, messages } = Counts::of(&sim);
    if json {
        let object = serde_json::json!({
            "atomics": atomics, "internal": internal, "external": external, "messages": messages,
            "build_seconds": build_seconds, "run_seconds": run_seconds,
        });
        writeln!(out, "{object}")?;
    } else {
        writeln!(
            out,
            "{atomics} atomics, {internal} internal and {external} external transitions, {messages} messages"
        )?;
        writeln!(out, "built in {build_seconds:.3} s, run in {run_seconds:.3} s")?;
    }
    Ok(())
}

/// Runs one of the DEVStone models.
#[derive(Parser)]
struct Args {
    /// Which model
    #[arg(default_value = "HI", ignore_case = true)]
    shape: Shape,
    /// The width of each level
    #[arg(default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    width: u32,
    /// The number of levels
    #[arg(default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    depth: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}
