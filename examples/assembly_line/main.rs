//! Does an assembly line gain from a further operator and larger racks?
//!
//! ```text
//!  station 1 ─▶ rack ─▶ station 2 ─▶ rack ─▶ … ─▶ station 6 ─▶ shipped
//!      ⇅                    ⇅                         ⇅
//!  operator             operator      (4 and 5 share one)
//! ```
//!
//! The case is from Banks, Carson, Nelson and Nicol, *Discrete-Event System Simulation*.
//! docs/experiments.md says how we read what its description leaves open.

#[path = "../console/mod.rs"]
mod console;
mod line;
mod operator;
#[path = "../console/ranks.rs"]
mod ranks;
mod station;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use devs::distributed::Ranks;
use devs::experiment::{Experiment, Interval, Outcome, Streams};
use devs::prelude::*;
use devs::report::TraceArgs;

use line::{BASELINE, Data, Design, IMPROVED, STATIONS, WARM_UP};
use operator::SHIFT;

fn units_per_shift(
    data: &[Data; 6],
    design: &Design,
    streams: &Streams,
    shifts: u32,
) -> Outcome<f64> {
    let (line, shipped) = line::build(data, design, streams)?;
    let mut sim = Simulation::new(line)?;
    sim.run_until(WARM_UP + SHIFT * shifts)?;
    Ok(sim[shipped].ages().count() as f64 / f64::from(shifts))
}

/// The baseline's units per shift, and how many more the improved design makes.
fn study(plan: Experiment<Design>, shifts: u32) -> Outcome<(Interval, Interval)> {
    let results = plan.run(|design, streams| {
        Ok([("units", units_per_shift(&STATIONS, design, streams, shifts)?)])
    })?;
    let baseline = results.interval("baseline", "units", 0.95)?;
    let gain = results.compare("units")?.against("baseline", 0.95)?[0].interval;
    Ok((baseline, gain))
}

fn plan() -> Experiment<Design> {
    Experiment::designs([("baseline", BASELINE), ("improved", IMPROVED)])
}

/// Compares two designs of an assembly line, with common random numbers. A trace or report is of
/// the baseline's first replication. Under mpiexec the ranks share the runs.
#[derive(Parser)]
struct Args {
    /// The length of each run after 2 hours of warm-up, in days of three shifts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    days: u32,
    /// The number of runs of each design
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(2..))]
    replications: u64,
    /// The seed of all random streams
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of threads; 0 is one for each core
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// Print {"baseline": …, "gain": …} in units per shift
    #[arg(long)]
    json: bool,
    /// Note each finished run in this file, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    trace: TraceArgs,
}

fn run(args: &Args, ranks: &Ranks, out: &mut dyn Write) -> Outcome<()> {
    let Args { days, replications, seed, .. } = *args;
    let mut plan = plan().seed(seed).replications(replications).threads(args.threads).on(ranks);
    if let Some(file) = &args.journal {
        ranks::check_journal(file, &args.trace)?;
        plan = plan.journal(file, format_args!("assembly line for {days} days"));
    }
    if ranks.is_first() && args.trace.files().next().is_some() {
        let (design, streams) = plan.replication("baseline", 0)?;
        let mut sim = Simulation::new(line::build(&STATIONS, design, &streams)?.0)?;
        args.trace.record(&mut sim, |sim| sim.run_until(WARM_UP + SHIFT * (3 * days)))?;
    }
    let (baseline, gain) = study(plan, 3 * days)?;

    if args.json {
        let means = serde_json::json!({ "baseline": baseline.mean(), "gain": gain.mean() });
        return Ok(writeln!(out, "{means}")?);
    }
    Ok(writeln!(
        out,
        "units per shift (95%)           simulated     published\n\
         baseline                  {baseline:>15.1}   365.7 ± 1.1\n\
         gain of improved design   {gain:>15.1}    29.7 ± 1.6\n\n\
         {replications} replications of {days} × 3 shifts, with common random numbers from seed {seed}.\n\
         The published description leaves details open. Here every task counts as busy time, a\n\
         rack's place frees when the next station claims its unit, and the shared operator takes\n\
         calls in order. Nothing was tuned toward the published figures."
    )?)
}

fn main() -> ExitCode {
    let args = Args::parse();
    ranks::run(|ranks, out| run(&args, ranks, out))
}
