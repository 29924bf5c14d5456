//! A day in a call centre: how many callers are answered within 20 seconds?
//!
//! ```text
//!  calls ──▶ line ──▶ agents
//!             └─▶ callers who hang up
//! ```
//!
//! The unit of time is a minute, and the day starts at 8 o'clock.

mod console;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use console::Console;
use devs::experiment::blocks::{Arrivals, Queue, Server, Shifts, Source, feed, summary};
use devs::experiment::{Dist, Experiment, Outcome, Precision, Streams};
use devs::prelude::*;
use devs::report::TraceArgs;

/// For each hour, the calls that are expected and the agents on duty.
#[rustfmt::skip]
const DAY: [(f64, usize); 10] = [
    (60.0, 6), (130.0, 10), (180.0, 13), (170.0, 13), (120.0, 8),
    (110.0, 8), (150.0, 11), (140.0, 11), (100.0, 8), (50.0, 5),
];
const CLOSING: Time = Time::units(60 * DAY.len() as u32);
const PROMPT: f64 = 20.0 / 60.0;

/// The centre with `extra` agents in every hour, and the line in which callers wait.
fn centre(extra: usize, streams: &Streams) -> Outcome<(Network, Handle<Queue>)> {
    let (hour, night) = (Time::new(60), Time::INFINITY);
    let rates = DAY.map(|(calls, _)| (hour, calls / 60.0)).into_iter().chain([(night, 0.0)]);
    let arrivals = Arrivals::by_table(streams.get("calls"), rates)?;
    let patience = streams.times("patience", Dist::exponential(3.0)?);
    let talk = streams.times("talk", Dist::log_normal(4.0, 3.0)?);
    // The last agents stay until the line is empty.
    let rota = DAY.map(|(_, agents)| (hour, agents + extra));
    let shifts = Shifts::new(rota.into_iter().chain([(night, rota[rota.len() - 1].1)]))?;
    let desks = rota.iter().fold(0, |most, &(_, agents)| agents.max(most));

    let mut net = Network::new("centre");
    let calls = net.add("calls", Source::new(arrivals));
    let line = net.add("line", Queue::unbounded().patience(patience).detailed(&[PROMPT]));
    let agents = net.add("agents", Server::new(desks, talk).shifts(shifts));
    net.connect(calls.output, line.input);
    feed(&mut net, line, agents);
    Ok((net, line))
}

fn day(&extra: &usize, streams: &Streams) -> Outcome<[(&'static str, f64); 4]> {
    let (net, line) = centre(extra, streams)?;
    let mut sim = Simulation::new(net)?;
    sim.run()?;
    let (waits, hung_up) = (sim[line].waits(), sim[line].share_reneged());
    Ok([
        // Of all callers, and not only of those who stayed.
        ("service level", waits.share_up_to(PROMPT)? * (1.0 - hung_up)),
        ("hung up", hung_up),
        ("90% wait under", waits.quantile(0.9)?),
        ("utilisation", summary(&sim).get("agents", "utilisation")?),
    ])
}

/// Estimates a call centre's service level, the share of callers who are answered within 20
/// seconds. The summary, and a trace or report, are of the first day with the first staffing.
#[derive(Parser)]
struct Args {
    /// The numbers of agents to add in every hour
    #[arg(long, value_delimiter = ',', default_value = "0,1,2")]
    extra: Vec<u8>,
    /// Days are simulated until each service level is known to within this
    #[arg(long, default_value_t = 0.01)]
    within: f64,
    /// The seed of all random streams
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Keep finished days in this file, so that a study that was stopped goes on from there
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    trace: TraceArgs,
}

fn run(args: &Args, out: &mut Console) -> Outcome<()> {
    let mut sim = Simulation::new(centre(args.extra[0].into(), &Streams::new(args.seed, 0))?.0)?;
    args.trace.record(&mut sim, |sim| sim.run_until(CLOSING))?;
    writeln!(out, "The first day, at closing time:\n{}\n", summary(&sim))?;

    let mut plan = Experiment::sweep("extra", args.extra.iter().map(|&extra| usize::from(extra)));
    if let Some(file) = &args.journal {
        plan = plan.journal(file, "call centre");
    }
    let within = Precision::Absolute(args.within);
    let results =
        plan.seed(args.seed).run_to_precision("service level", within, 0.95, 10_000, day)?;
    Ok(writeln!(out, "{results}")?)
}

fn main() -> ExitCode {
    console::run(|out| run(&Args::parse(), out))
}
