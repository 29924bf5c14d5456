//! An epidemic on a grid, coupled to a model that orders lockdowns. The model is in `model.rs`.

#[path = "../console/mod.rs"]
mod console;
mod model;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::cells::Grid;
use devs::prelude::*;
use model::{Authority, Disease, Epidemic, Order, Person};

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let Args {
        n: side,
        contagion,
        contagion_in_lockdown,
        threshold,
        no_lockdown,
        seed,
        json,
        trace,
    } = Args::parse();
    let threshold = if no_lockdown { usize::MAX } else { threshold.get() };
    let mut sim =
        Simulation::new(Epidemic { side, contagion, contagion_in_lockdown, threshold, seed })?;
    let orders = sim.record(Epidemic::orders)?;
    sim.inject(0, Epidemic::exposure, [side / 2, side / 2].into())?;
    trace.record(&mut sim, |sim| sim.run())?;

    let people = sim.find::<Grid<Disease>>("town")?.states();
    let infected = people.clone().filter(|&&person| person != Person::Susceptible).count();
    let (peak, days) = (sim.find::<Authority>("authority")?.peak, sim.now());
    let orders = sim.recorded(orders);
    if json {
        let lockdowns = orders.iter().filter(|(_, order)| *order == Order::Lockdown).count();
        let object = serde_json::json!({
            "people": people.len(), "infected": infected, "peak": peak, "lockdowns": lockdowns,
            "days": days.as_f64(),
        });
        writeln!(out, "{object}")?;
    } else {
        for (day, order) in orders {
            writeln!(out, "day {day:>4}: {order:?}")?;
        }
        let all = people.len();
        writeln!(
            out,
            "{infected} of {all} people were infected in {days} days, at most {peak} at once"
        )?;
    }
    Ok(())
}

/// Spreads a disease from the middle of a town, until nobody has it.
#[derive(Parser)]
struct Args {
    /// The number of people along each side
    #[arg(default_value_t = 80)]
    n: usize,
    /// The chance that one infectious neighbour passes the disease on in a day
    #[arg(long, value_name = "CHANCE", default_value_t = 0.15, value_parser = chance)]
    contagion: f64,
    /// That chance during a lockdown
    #[arg(long, value_name = "CHANCE", default_value_t = 0.04, value_parser = chance)]
    contagion_in_lockdown: f64,
    /// The number of cases at which a lockdown is ordered; it is lifted at half of that
    #[arg(long, value_name = "CASES", default_value = "200")]
    threshold: std::num::NonZeroUsize,
    /// Never order a lockdown
    #[arg(long, conflicts_with = "threshold")]
    no_lockdown: bool,
    /// The seed of the cells' random streams
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}

fn chance(text: &str) -> Result<f64, &'static str> {
    let chance = text.parse().ok().filter(|chance| (0.0..=1.0).contains(chance));
    chance.ok_or("a chance is a number from 0 to 1")
}
