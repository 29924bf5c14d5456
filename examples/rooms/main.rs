//! The rooms benchmark: many hybrid components, each with events of its own. The model is in `model.rs`.

#[path = "../console/mod.rs"]
mod console;
mod model;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use console::{Console, Outcome};
use devs::hybrid::{Method, SolverStatistics};
use devs::prelude::*;

use model::Shape;

/// Cools rooms with thermostats until time 20, and counts the switches.
#[derive(Parser)]
#[command(name = "rooms")]
struct Args {
    /// The number of rooms
    #[arg(value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..=2_000_000))]
    rooms: u32,
    /// What the rooms have to do with one another
    #[arg(default_value = "alone")]
    shape: Shape,
    /// The relative and the absolute tolerance
    #[arg(long, value_name = "T", default_value_t = 1e-8, allow_negative_numbers = true)]
    tolerance: f64,
    /// The integration method, such as dopri5
    #[arg(long, value_name = "M")]
    method: Option<Method>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}

fn main() -> ExitCode {
    console::run(|out| run(&Args::parse(), out))
}

fn run(args: &Args, out: &mut Console) -> Outcome {
    let mut ode = args.method.map_or(Ode::new(), |method| Ode::new().method(method));
    if args.trace.files().next().is_some() {
        ode = ode.sample_every(0.1).sample_events();
    }
    let start = Instant::now();
    let building = model::building(args.rooms, args.shape);
    let mut sim = Simulation::with(building, ode.tolerances(args.tolerance, args.tolerance))?;
    let build_seconds = start.elapsed().as_secs_f64();

    let start = Instant::now();
    args.trace.record(&mut sim, |sim| sim.run_until(model::END))?;
    let run_seconds = start.elapsed().as_secs_f64();

    let (switches, mean) = model::summary(&sim);
    if args.json {
        let object = serde_json::json!({
            "switches": switches,
            "mean": mean,
            "evaluations": SolverStatistics::of(&sim).evaluations,
            "build_seconds": build_seconds,
            "run_seconds": run_seconds,
        });
        writeln!(out, "{object}")?;
    } else {
        writeln!(
            out,
            "{switches} switches, and a mean of {mean:.8} °C at the end; built in \
             {build_seconds:.3} s, run in {run_seconds:.3} s"
        )?;
    }
    Ok(())
}
