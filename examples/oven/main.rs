//! Workpieces on their way through an oven.
//!
//! ```text
//!              hall
//!                │ ambient
//!  ┌────────┐  ┌─▼───────────┐ piece ┌───────────────────────┐  ┌──────┐
//!  │ source ├──▶ queue       ├───────▶ oven                  ├──▶ sink │
//!  └────────┘  │  wp4   wp5  ◀───────┤  heating rod ⇄ wp1 …  │  └──────┘
//!              └─────────────┘ room  └───────────────────────┘
//! ```
//!
//! Each workpiece is a hybrid atomic model that owns its equations and travels alive from the
//! source to the sink. The queue and the oven are dynamic coupled models, and know no kind of
//! workpiece. Start with `workpiece.rs` and `stations.rs`.

#[path = "../console/mod.rs"]
mod console;
mod kinds;
mod plant;
mod rod;
mod run;
mod scenario;
mod stations;
mod table;
mod workpiece;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::hybrid::Method;
use devs::input::Text;
use devs::output::ctrl_c;
use devs::prelude::*;
use devs::{BoxError, report::TraceArgs};

use run::Run;
use scenario::Scenario;

/// Heats workpieces in an oven, and prints when each arrives, enters and leaves.
#[derive(Parser)]
#[command(name = "oven")]
struct Args {
    /// A scenario in JSON, like examples/data/oven/scenario.json, which is the default
    scenario: Option<PathBuf>,
    /// Print one CSV row for each event, instead of a table
    #[arg(long)]
    csv: bool,
    /// The integration method, such as dopri5
    #[arg(long, value_name = "M")]
    method: Option<Method>,
    #[command(flatten)]
    trace: TraceArgs,
}

fn main() -> ExitCode {
    console::run(|out| execute(&Args::parse(), out))
}

fn execute(args: &Args, out: &mut Console) -> Outcome {
    let scenario = read_scenario(args)?;
    let mut ode = args.method.map_or(Ode::new(), |method| Ode::new().method(method));
    if args.trace.files().next().is_some() {
        let length = Run::new(&scenario, Options::new(), ode.clone())?.expected_length();
        ode = ode.sample_every(sampling_period(length)).sample_events();
    }
    let mut run = Run::new(&scenario, Options::new(), ode)?;
    // On Ctrl-C the run stops after its step, and what has happened so far is written.
    let _deferral = ctrl_c::defer();
    let outcome = args.trace.record(&mut run.sim, |sim| run.progress.finish(sim));
    let print = if args.csv { table::csv } else { table::readable };
    print(out, run.progress.log(&run.sim))?;
    outcome
}

fn read_scenario(args: &Args) -> Result<Scenario, BoxError> {
    let Some(path) = &args.scenario else { return Ok(Scenario::built_in()?) };
    let text = Text::read(path)?;
    if args.trace.files().any(|output| output.canonicalize().ok() == path.canonicalize().ok()) {
        return Err(format!("{} is the scenario; write to another file", path.display()).into());
    }
    if let Some(warning) = text.warning() {
        writeln!(io::stderr(), "warning: {warning}")?;
    }
    Ok(Scenario::read(&text)?)
}

/// A power of ten that gives between 200 and 2,000 samples.
fn sampling_period(length: f64) -> f64 {
    10.0_f64.powf((length.max(1.0) / 200.0).log10().floor())
}
