//! The fire on a million cells, as a plain Dijkstra loop and as a grid.

#[path = "../../examples/fire/model.rs"]
mod model;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs::cells::{Change, Neighbourhood};
use devs::prelude::*;
use model::{Land, corner_and_sum, crossing};

use crate::measure::{Outcome, measure};

const SIDE: usize = 1000;
const CELLS: u64 = (SIDE * SIDE) as u64;

pub(crate) const FOUR: [[isize; 2]; 4] = [[0, -1], [-1, 0], [1, 0], [0, 1]];
pub(crate) const EIGHT: [[isize; 2]; 8] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

/// Cells, the time of the far corner, and the sum of all times. SciPy's Dijkstra gives the same.
pub(crate) const WITH_FOUR: [u64; 3] = [CELLS, 8394, 4_411_769_881];
pub(crate) const WITH_EIGHT: [u64; 3] = [CELLS, 4498, 2_530_412_681];

pub(crate) fn dijkstra<const N: usize>(offsets: [[isize; 2]; N]) -> Outcome {
    let search = |times: &mut Vec<u32>| {
        times[0] = 0;
        let mut heap = BinaryHeap::from([Reverse((0, 0_u32))]);
        while let Some(Reverse((time, cell))) = heap.pop() {
            if time > times[cell as usize] {
                continue;
            }
            let (x, y) = (cell as usize % SIDE, cell as usize / SIDE);
            let later = time + crossing(x, y) as u32;
            for [right, down] in offsets {
                let (x, y) = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
                if x < SIDE && y < SIDE && later < times[x + SIDE * y] {
                    times[x + SIDE * y] = later;
                    heap.push(Reverse((later, (x + SIDE * y) as u32)));
                }
            }
        }
        Ok(())
    };
    let count = |times: Vec<u32>| {
        vec![CELLS, times[times.len() - 1].into(), times.iter().map(|&time| u64::from(time)).sum()]
    };
    measure(|| Ok(vec![u32::MAX; SIDE * SIDE]), search, count)
}

/// Counts the changes that it hears of.
#[derive(Debug)]
struct Lookout(u64);
ports!(Lookout { in changes: Change<Land> });

impl Atomic for Lookout {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 +=
            input.bag(Self::changes).filter(|change| change.from == Land::Green).count() as u64;
    }
}

/// The grid alone, as in the example, or `coupled` to a model that reads every change.
pub(crate) fn grid<const N: usize>(offsets: [[isize; 2]; N], coupled: bool) -> Outcome {
    let build = || {
        let mut net = Network::new("fire");
        let forest = net.add("forest", model::forest(SIDE, Neighbourhood::offsets(offsets))?);
        if coupled {
            let lookout = net.add("lookout", Lookout(0));
            net.connect(forest.changes, lookout.changes);
        }
        Ok((Simulation::new(net)?, forest))
    };
    measure(
        build,
        |(sim, _)| Ok(sim.run().map(drop)?),
        |(sim, forest)| {
            let (corner, sum) = corner_and_sum(&sim[forest]);
            let heard = sim.models().next().map(|lookout: &Lookout| lookout.0);
            vec![heard.unwrap_or(sim[forest].change_count()), corner, sum]
        },
    )
}
