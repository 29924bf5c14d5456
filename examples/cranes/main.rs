//! Runs the yard in `model.rs` on timed inputs.

#[path = "../console/mod.rs"]
mod console;
mod model;
#[path = "../barrel/play.rs"]
mod play;

fn main() -> std::process::ExitCode {
    console::run(|_| play::play(model::yard()?, include_str!("../data/tsm/cranes.input.csv")))
}
