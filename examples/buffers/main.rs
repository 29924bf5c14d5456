//! Which of ten factors matter to the assembly line, and where should its rack places go?
//!
//! ```text
//!  station 1 ─▶ rack 2 ─▶ station 2 ─▶ rack 3 ─▶ … ─▶ rack 6 ─▶ station 6 ─▶ shipped
//! ```
//!
//! A fractional factorial screens the factors, and a search then shares out the places.

#[path = "../console/mod.rs"]
mod console;
#[path = "../assembly_line/line.rs"]
mod line;
#[path = "../assembly_line/operator.rs"]
mod operator;
#[path = "../assembly_line/station.rs"]
mod station;
mod study;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, value_parser};
use console::Console;
use devs::design::{Effects, Method, ResultsPage};
use devs::experiment::{Experiment, Interval, Outcome};
use devs::output::Draft;

use study::UNITS;

/// Screens ten factors of an assembly line, and then shares out its rack places.
#[derive(Parser)]
struct Args {
    /// The rack places to share out
    #[arg(long, default_value_t = 12, value_parser = value_parser!(u32).range(6..=1000))]
    places: u32,
    /// The most runs that the search may make
    #[arg(long, default_value_t = 1000)]
    budget: u64,
    /// Search at random near the best so far, and not by response surfaces
    #[arg(long)]
    random: bool,
    /// The length of each run after 2 hours of warm-up, in shifts
    #[arg(long, default_value_t = 3, value_parser = value_parser!(u32).range(1..=300_000))]
    shifts: u32,
    /// The number of runs of each design in the screening
    #[arg(long, default_value_t = 10, value_parser = value_parser!(u64).range(2..))]
    replications: u64,
    /// The seed of all random streams
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of threads; 0 is one for each core
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// Write the screening's results as an HTML page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the screening's results as JSON, which `devs report` reads
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Keep finished runs in this folder, and go on from those that it has
    #[arg(long, value_name = "FOLDER")]
    journal: Option<PathBuf>,
    /// Print {"effects": {…}, "racks": […], "units": …, "gain": …, "runs": …}
    #[arg(long)]
    json: bool,
}

fn screen(args: &Args) -> Outcome<(String, Effects)> {
    // A file that cannot be written is refused before the runs.
    let page = args.report.as_deref().map(draft).transpose()?;
    let json = args.results.as_deref().map(draft).transpose()?;

    let design = study::screening()?;
    let mut plan =
        design.plan().replications(args.replications).seed(args.seed).threads(args.threads);
    if let Some(folder) = &args.journal {
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("{}: {error}", folder.display()))?;
        plan = plan.journal(folder.join("screening.jsonl"), model(args));
    }
    let results =
        plan.run(|point, streams| Ok([(UNITS, study::screened(point, streams, args.shifts)?)]))?;

    if let Some(mut file) = json {
        results.write_json(&mut file)?;
        file.commit()?;
    }
    if let Some(mut file) = page {
        ResultsPage::new(&results).title("Assembly line").write(&mut file)?;
        file.commit()?;
    }
    Ok((design.to_string(), Effects::of(&results, UNITS)?))
}

/// What a journal's runs depend on, besides their designs and seed.
fn model(args: &Args) -> String {
    format!("assembly line, {} shifts", args.shifts)
}

fn draft(path: &Path) -> Result<Draft, String> {
    Draft::create(path).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// By how much these racks beat even ones, on replications that the search has not seen.
fn gain(racks: [usize; 5], even: [usize; 5], args: &Args) -> Outcome<Interval> {
    let plan = Experiment::designs([("even", even), ("found", racks)])
        .seed(args.seed)
        .threads(args.threads);
    let plan = plan.starting_at(args.budget).replications(50);
    let results =
        plan.run(|&racks, streams| Ok([(UNITS, study::with_racks(racks, streams, args.shifts)?)]))?;
    Ok(results.compare(UNITS)?.against("even", 0.95)?[0].interval)
}

fn run(args: &Args, out: &mut Console) -> Outcome<()> {
    let (design, effects) = screen(args)?;
    if !args.json {
        writeln!(out, "{design}\n\n{effects}\n")?;
    }

    let method = if args.random { Method::RandomNearby } else { Method::ResponseSurface };
    let mut search =
        study::sharing(args.places).budget(args.budget).seed(args.seed).threads(args.threads);
    if let Some(folder) = &args.journal {
        search = search.journal(folder, model(args));
    }
    let optimum = search.run(method, |point, streams| {
        Ok([(UNITS, study::with_racks(study::places(point), streams, args.shifts)?)])
    })?;
    let racks = study::places(&optimum.point);
    let even = std::array::from_fn(|rack| (args.places as usize + 4 - rack) / 5);
    let gain = gain(racks, even, args)?;

    if args.json {
        let active =
            effects.active(0.95)?.into_iter().map(|effect| (effect.term, effect.value.into()));
        let answer = serde_json::json!({
            "effects": active.collect::<serde_json::Map<_, _>>(),
            "racks": racks,
            "units": optimum.value.mean(),
            "gain": gain.mean(),
            "runs": optimum.runs,
        });
        return Ok(writeln!(out, "{answer}")?);
    }
    writeln!(out, "Sharing out {} places, with the second operator.\n{optimum}", args.places)?;
    Ok(writeln!(out, "That is {gain} units per shift more than with racks of {even:?}.")?)
}

fn main() -> ExitCode {
    console::run(|out| run(&Args::parse(), out))
}
