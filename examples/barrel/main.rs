//! Runs the barrel filler in `model.rs` on timed inputs, and minimises it.

mod model;
mod play;

use std::io::{self, Write};

fn main() -> Result<(), devs::BoxError> {
    let filler = model::filler()?;
    play::play(&filler, include_str!("../data/tsm/barrel.input.csv"))?;

    let (before, after) = (filler.states().len(), filler.minimize().machine.states().len());
    let _ = writeln!(io::stderr(), "The machine minimises from {before} states to {after}.");
    Ok(())
}
