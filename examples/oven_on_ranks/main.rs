//! The plant of the example `oven` over several ranks. The description is in `works.rs`.
//!
//! ```text
//!  rank 0                        rank 1        rank 2
//!  source ──▶ hall and queue ══▶ oven ═══════▶ sink        ══  a link with a delay
//!                   ▲═══ room ════╝
//! ```
//!
//! Each workpiece crosses from rank to rank alive, with its equations and its guard.

#[path = "../console/mod.rs"]
mod console;
#[path = "../oven/kinds.rs"]
mod kinds;
#[allow(dead_code, reason = "the plant is coupled anew here")]
#[path = "../oven/plant.rs"]
mod plant;
#[path = "../console/ranks.rs"]
mod ranks;
#[path = "../oven/rod.rs"]
mod rod;
#[allow(dead_code, reason = "the run has a horizon here, and needs no bounds of its own")]
#[path = "../oven/scenario.rs"]
mod scenario;
#[path = "../oven/stations.rs"]
mod stations;
#[path = "../oven/table.rs"]
mod table;
#[cfg(test)]
mod tests;
#[path = "../oven/workpiece.rs"]
mod workpiece;
mod works;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use console::Outcome;
use devs::distributed::Ranks;
use devs::input::Text;
use devs::prelude::*;
use devs::report::TraceOptions;

use scenario::Scenario;

/// Heats workpieces in an oven that is on another rank than their queue. It runs alone or under
/// mpiexec, and prints the same.
#[derive(Parser)]
struct Args {
    /// A scenario in JSON, like examples/data/oven/scenario.json, which is the default
    scenario: Option<PathBuf>,
    /// The seconds from the queue to the oven, and back
    #[arg(long, value_name = "TIME", default_value = "20", value_parser = travel, allow_negative_numbers = true)]
    travel: Time,
    /// Give up at this time, if a workpiece is still not done
    #[arg(long, value_name = "TIME", default_value = "1000000", allow_negative_numbers = true)]
    until: Time,
    /// Print one CSV row for each event, instead of a table
    #[arg(long)]
    csv: bool,
    /// Write one trace of all ranks: .jsonl, .csv, .vcd, .dot or .html (may be repeated)
    #[arg(long, visible_alias = "report", value_name = "FILE")]
    trace: Vec<PathBuf>,
}

/// Hybrid parts run in windows of this length, so a tiny one would take all but for ever.
fn travel(text: &str) -> Result<Time, devs::BoxError> {
    let range = Time::new(0.001)..=Time::new(1_000_000);
    Some(text.parse()?)
        .filter(|time| range.contains(time))
        .ok_or_else(|| "give a time from 0.001 to 1000000".into())
}

fn read_scenario(args: &Args, ranks: &Ranks) -> Result<Scenario, devs::BoxError> {
    let Some(path) = &args.scenario else { return Ok(Scenario::built_in()?) };
    let text = Text::read(path)?;
    if args.trace.iter().any(|output| output.canonicalize().ok() == path.canonicalize().ok()) {
        return Err(format!("{} is the scenario; write to another file", path.display()).into());
    }
    if let Some(warning) = text.warning().filter(|_| ranks.is_first()) {
        writeln!(io::stderr(), "warning: {warning}")?;
    }
    Ok(Scenario::read(&text)?)
}

fn execute(args: &Args, ranks: &Ranks, out: &mut dyn Write) -> Outcome {
    let (plant, office) = works::works(ranks, &read_scenario(args, ranks)?, args.travel);
    let mut run = plant.start()?;
    for file in &args.trace {
        run.trace(file, TraceOptions::new())?;
    }
    run.run_until(args.until)?;
    run.finish()?;

    let (log, left) = run.read(office, |office| (office.log.clone(), office.expected))?;
    let print = if args.csv { table::csv } else { table::readable };
    print(out, &log)?;
    if left > 0 && ranks.is_first() {
        return Err(format!(
            "{left} workpieces are not done by {} s; can their targets be reached?",
            args.until
        )
        .into());
    }
    Ok(())
}

fn main() -> ExitCode {
    let args = Args::parse();
    ranks::run(|ranks, out| execute(&args, ranks, out))
}
