//! PHOLD, the usual benchmark for one model over several processes. The model is in `model.rs`.
//!
//! ```text
//! cargo build --release --features mpi --example phold
//! mpiexec -n 2 target/release/examples/phold --lookahead 10000 --work 500
//! ```

#[path = "../console/mod.rs"]
mod console;
mod model;
#[path = "../console/ranks.rs"]
mod ranks;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use console::Outcome;
use devs::distributed::{Ranks, Run};
use devs::prelude::*;
use devs::report::TraceOptions;

/// Runs cells that pass tokens to one another, alone or under mpiexec. The counts are the same on
/// any number of ranks.
#[derive(Parser)]
struct Args {
    /// The delay between regions; with 0, ranks run in lockstep
    #[arg(long, value_name = "L", default_value = "10000", value_parser = finite, allow_negative_numbers = true)]
    lookahead: Time,
    /// Rounds of arithmetic for each token that a cell takes
    #[arg(long, value_name = "W", default_value_t = 0, allow_negative_numbers = true)]
    work: u32,
    /// Tokens that arrive up to and including this time are counted
    #[arg(long, value_name = "T", default_value = "3000000", value_parser = finite, allow_negative_numbers = true)]
    until: Time,
    /// The number of cells in each of the four regions
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    region: u32,
    /// Print {"events", "checksum", "run_seconds"}
    #[arg(long)]
    json: bool,
    /// Write one trace of all ranks: .jsonl, .csv, .vcd, .dot or .html (may be repeated)
    #[arg(long, visible_alias = "report", value_name = "FILE")]
    trace: Vec<PathBuf>,
}

fn finite(text: &str) -> Result<Time, devs::BoxError> {
    Some(text.parse::<Time>()?)
        .filter(|time| time.is_finite())
        .ok_or_else(|| "give a finite time".into())
}

/// The tokens that all cells have received, and the sum of their states.
fn totals(ranks: &Ranks, run: &Run) -> Result<(u64, u64), devs::distributed::Error> {
    let add = |sum: (u64, u64), (events, state)| (sum.0 + events, sum.1.wrapping_add(state));
    let cells = run.local().models::<model::Cell>();
    let own = cells.map(|cell| (cell.received, cell.state)).fold((0, 0), add);
    Ok(ranks.gather(&own)?.into_iter().fold((0, 0), add))
}

fn execute(args: &Args, ranks: &Ranks, out: &mut dyn Write) -> Outcome {
    let mut run = model::phold(ranks, args.region as usize, args.lookahead, args.work).start()?;
    for file in &args.trace {
        run.trace(file, TraceOptions::new())?;
    }
    let start = Instant::now();
    run.run_until(args.until)?;
    let run_seconds = start.elapsed().as_secs_f64();
    run.finish()?;

    let (events, checksum) = totals(ranks, &run)?;
    let checksum = format!("{checksum:016x}");
    if args.json {
        let summary = serde_json::json!({ "events": events, "checksum": checksum, "run_seconds": run_seconds });
        return Ok(writeln!(out, "{summary}")?);
    }
    writeln!(out, "{events} events, checksum {checksum}, in {run_seconds:.3} s")?;
    if ranks.count() > 1 {
        writeln!(
            out,
            "{} ranks, {} rounds: {}",
            ranks.count(),
            run.rounds(),
            run.synchronisation()
        )?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let args = Args::parse();
    ranks::run(|ranks, out| execute(&args, ranks, out))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts are those of a separate program in Python. `.ci/mpi` checks two more lookaheads.
    #[test]
    fn two_ranks_give_the_counts_of_the_reference() {
        for outcome in Ranks::in_process(2, |ranks| {
            let mut run = model::phold(&ranks, 1024, Time::new(10_000), 0).start().unwrap();
            run.run_until(3_000_000).unwrap();
            (totals(&ranks, &run).unwrap(), run.rounds())
        }) {
            assert_eq!(outcome.unwrap(), ((953_675, 0xaca1_f95c_9255_4700), 300));
        }
    }
}
