//! Runs the yard in `model.rs` on timed inputs.

mod model;
#[path = "../barrel/play.rs"]
mod play;

fn main() -> Result<(), devs::BoxError> {
    play::play(model::yard()?, include_str!("../data/tsm/cranes.input.csv"))
}
