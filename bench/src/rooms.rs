//! The contests of hybrid models: rooms with thermostats.

#[path = "../../examples/rooms/model.rs"]
mod model;

use devs::prelude::*;
use model::Shape;

use crate::contests::Contest;
use crate::measure::{Outcome, measure};

fn run(rooms: u32, shape: Shape) -> Outcome {
    measure(
        || Ok(Simulation::with(model::building(rooms, shape), Ode::new().tolerances(1e-8, 1e-8))?),
        |sim| Ok(sim.run_until(model::END).map(drop)?),
        |sim| vec![model::summary(&sim).0],
    )
}

pub(crate) fn contests() -> Vec<Contest> {
    // adevs counts the same switches.
    let one_way = |(rooms, switches)| {
        Contest::new(format!("rooms, N = {rooms}"), &[switches])
            .enter("alone", move || run(rooms, Shape::Alone))
            .enter("weather", move || run(rooms, Shape::Weather))
    };
    let walls = Contest::new("rooms that share walls, by number", &[])
        .enter("100", || run(100, Shape::Walls))
        .enter("300", || run(300, Shape::Walls));
    [(300, 4_273), (10_000, 142_383)].map(one_way).into_iter().chain([walls]).collect()
}
