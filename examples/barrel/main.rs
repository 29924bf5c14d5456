//! Runs the barrel filler in `model.rs` on timed inputs, and minimises it.

#[path = "../console/mod.rs"]
mod console;
mod model;
mod play;

use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    console::run(|_| run())
}

fn run() -> console::Outcome {
    let filler = model::filler()?;
    play::play(&filler, include_str!("../data/tsm/barrel.input.csv"))?;

    let (before, after) = (filler.states().len(), filler.minimize().machine.states().len());
    let _ = writeln!(io::stderr(), "The machine minimises from {before} states to {after}.");
    Ok(())
}
