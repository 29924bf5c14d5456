//! The M/M/1 queue at several loads, replicated on all cores and held against theory.
//!
//! ```text
//!  source ──▶ queue ──▶ server ──▶ sink
//!               ▲─ ready ─┘
//! ```
//!
//! The unit of time is the mean service time.

mod console;
#[path = "console/ranks.rs"]
mod ranks;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use devs::distributed::Ranks;
use devs::experiment::blocks::{Queue, Server, Sink, Source, feed};
use devs::experiment::{Dist, Experiment, Outcome, Results, Streams};
use devs::prelude::*;
use devs::report::TraceArgs;

/// Builds the model, has `run` run it, and reads its measures.
fn replicate(
    load: f64,
    streams: &Streams,
    args: &Args,
    run: impl FnOnce(&mut Simulation) -> Result<Stop, devs::Error>,
) -> Outcome<[(&'static str, f64); 3]> {
    let arrivals = streams.times("arrivals", Dist::exponential(1.0 / load)?);
    let service = streams.times("service", Dist::exponential(1.0)?);

    let mut net = Network::new("mm1");
    let source = net.add("source", Source::new(arrivals));
    let queue = net.add("queue", Queue::unbounded().warm_up(args.warm_up));
    let server = net.add("server", Server::new(1, service).warm_up(args.warm_up));
    let sink = net.add("sink", Sink::new().warm_up(args.warm_up));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    net.connect(server.output, sink.input);

    let mut sim = Simulation::new(net)?;
    run(&mut sim)?;
    Ok([
        ("utilisation", sim[server].utilisation(sim.now())),
        ("queue length", sim[queue].length().mean(sim.now())),
        ("time in system", sim[sink].ages().mean()),
    ])
}

/// The same measures in the steady state, which there is only below a load of 1.
fn theory(load: f64) -> Option<[f64; 3]> {
    (load < 1.0).then(|| [load, load * load / (1.0 - load), 1.0 / (1.0 - load)])
}

fn study(args: &Args, ranks: &Ranks) -> Result<Results, devs::BoxError> {
    let mut plan = Experiment::sweep("load", args.load.clone())
        .seed(args.seed)
        .replications(args.replications)
        .threads(args.threads)
        .on(ranks);
    if let Some(file) = &args.journal {
        ranks::check_journal(file, &args.trace)?;
        plan = plan.journal(file, format_args!("mm1 from {} until {}", args.warm_up, args.until));
    }
    if ranks.is_first() && args.trace.files().next().is_some() {
        let traced = |sim: &mut _| args.trace.record(sim, |sim| sim.run_until(args.until));
        replicate(args.load[0], &Streams::new(args.seed, 0), args, traced)?;
    }
    Ok(plan.run(|&load, streams| replicate(load, streams, args, |sim| sim.run_until(args.until)))?)
}

/// Estimates the M/M/1 queue, and prints the theory beside it. A trace or report is of the first
/// replication at the first load. Under mpiexec the ranks share the runs.
#[derive(Parser)]
struct Args {
    /// Arrival rates, as shares of the service rate
    #[arg(long, value_delimiter = ',', default_value = "0.5,0.7,0.9", value_parser = load)]
    load: Vec<f64>,
    /// The end of each run, in mean service times
    #[arg(long, default_value = "20000")]
    until: Time,
    /// The time before which nothing is measured
    #[arg(long, default_value = "1000")]
    warm_up: Time,
    /// The number of runs at each load
    #[arg(long, default_value_t = 10)]
    replications: u64,
    /// The seed of all random streams
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of threads; 0 is one for each core
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// Print every replication as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print every replication as JSON
    #[arg(long)]
    json: bool,
    /// Note each finished run in this file, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    trace: TraceArgs,
}

fn load(text: &str) -> Result<f64, &'static str> {
    let valid = |load: &f64| *load > 0.0 && *load <= 10.0;
    text.parse().ok().filter(valid).ok_or("give a number above 0 and at most 10, such as 0.8")
}

fn print_table(results: &Results, loads: &[f64], out: &mut dyn Write) -> Outcome<()> {
    writeln!(out, "{:<6}{:<16}{:>20}{:>10}", "load", "measure", "simulated (95%)", "theory")?;
    for (design, &load) in results.designs().zip(loads) {
        for (index, measure) in results.measures().enumerate() {
            let simulated = match results.values(design, measure)?[..] {
                [only] => format!("{only:.3}"),
                _ => results.interval(design, measure, 0.95)?.to_string(),
            };
            let exact = theory(load).map_or("unstable".into(), |all| format!("{:.3}", all[index]));
            writeln!(out, "{load:<5} {measure:<16}{simulated:>20}{exact:>10}")?;
        }
    }
    Ok(())
}

fn run(args: &Args, ranks: &Ranks, out: &mut dyn Write) -> Outcome<()> {
    if !args.until.is_finite() || args.until <= args.warm_up {
        return Err(format!("--until must be finite and after --warm-up, {}", args.warm_up).into());
    }
    let results = study(args, ranks)?;
    match (args.csv, args.json) {
        (true, _) => Ok(results.write_csv(out)?),
        (_, true) => Ok(results.write_json(out)?),
        _ => print_table(&results, &args.load, out),
    }
}

fn main() -> ExitCode {
    let args = Args::parse();
    ranks::run(|ranks, out| run(&args, ranks, out))
}
