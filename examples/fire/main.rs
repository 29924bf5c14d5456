//! A forest fire on a grid of cells. The model is in `model.rs`.

#[path = "../console/mod.rs"]
mod console;
mod model;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use console::{Console, Outcome};
use devs::cells::Neighbourhood;
use devs::prelude::*;

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let Args { n, neighbours, json, trace } = Args::parse();
    let neighbourhood = match neighbours {
        Neighbours::Four => Neighbourhood::von_neumann(1),
        Neighbours::Eight => Neighbourhood::moore(1),
    };

    let start = Instant::now();
    let mut net = Network::new("fire");
    let forest = net.add("forest", model::forest(n, neighbourhood)?);
    let mut sim = Simulation::new(net)?;
    let build_seconds = start.elapsed().as_secs_f64();
    let start = Instant::now();
    trace.record(&mut sim, |sim| sim.run())?;
    let run_seconds = start.elapsed().as_secs_f64();

    let (corner, sum) = model::corner_and_sum(&sim[forest]);
    if json {
        let object = serde_json::json!({
            "corner": corner, "sum": sum, "build_seconds": build_seconds, "run_seconds": run_seconds,
        });
        writeln!(out, "{object}")?;
    } else {
        writeln!(
            out,
            "the far corner ignites at {corner}, and all times of ignition add up to {sum}"
        )?;
        writeln!(out, "built in {build_seconds:.3} s, run in {run_seconds:.3} s")?;
    }
    Ok(())
}

/// Burns down a square forest from one corner.
#[derive(Parser)]
struct Args {
    /// The number of cells along each side
    #[arg(default_value_t = 100)]
    n: usize,
    /// How many neighbours a cell has
    #[arg(long, alias = "neighbors", default_value = "4")]
    neighbours: Neighbours,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Neighbours {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
}
