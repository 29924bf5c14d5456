//! A fire that starts in the corner (0, 0) of a square forest.
//!
//! A cell ignites when it first hears of fire, and its neighbours hear of that after a delay that
//! depends on the terrain. So the times of ignition are the lengths of shortest paths.

use devs::cells::{Cell, Error, Grid, Neighbourhood, Position, Rule};
use devs::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Land {
    Green,
    Burnt { ignited: Time },
}

#[derive(Clone, Debug)]
pub(crate) struct Fire;

impl Rule for Fire {
    type State = Land;
    type Input = ();

    fn next(&self, cell: &Cell<Self>) -> Option<(Land, Time)> {
        if *cell.state() != Land::Green {
            return None;
        }
        let Position { x, y, .. } = cell.position();
        let catches = (x, y) == (0, 0) || cell.neighbours().any(|land| *land != Land::Green);
        catches.then(|| (Land::Burnt { ignited: cell.now() }, Time::new(crossing(x, y))))
    }
}

/// How long the fire takes to cross a cell.
pub(crate) fn crossing(x: usize, y: usize) -> usize {
    1 + (7 * x + 13 * y + x * y) % 10
}

pub(crate) fn forest(side: usize, neighbourhood: Neighbourhood) -> Result<Grid<Fire>, Error> {
    Grid::builder(Fire, [side, side]).neighbourhood(neighbourhood).build(|_| Land::Green)
}

/// The time at which the far corner ignited, and the sum of all such times, in whole units.
pub(crate) fn corner_and_sum(forest: &Grid<Fire>) -> (u64, u64) {
    let ignited = |land: &Land| match land {
        Land::Green => 0,
        Land::Burnt { ignited } => ignited.as_f64() as u64,
    };
    (forest.states().next_back().map_or(0, ignited), forest.states().map(ignited).sum())
}
