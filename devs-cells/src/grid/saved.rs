//! A grid as serde sees it. Checkpoints hold this, so a change here is a new version of the format.

use std::borrow::Cow;

use devs_core::Time;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Grid;
use crate::error::{Error, Problem};
use crate::lattice::{Lattice, Shape};
use crate::neighbourhood::Offset;
use crate::rule::Rule;
use crate::settings::{Delay, Settings};

/// The version is the variant's name, so that it is read before all else.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Grid")]
enum Versioned<'a, R: Clone, S: Clone> {
    #[serde(rename = "devs-grid/1")]
    First(Saved<'a, R, S>),
}

#[derive(Serialize, Deserialize)]
struct Saved<'a, R: Clone, S: Clone> {
    rule: Cow<'a, R>,
    shape: Cow<'a, [usize]>,
    offsets: Cow<'a, [Offset]>,
    hexagonal: bool,
    wraps: bool,
    /// A list of at most one, since many formats cannot tell `Some(None)` from `None`.
    outside: Cow<'a, [S]>,
    delay: Delay,
    seed: Option<u64>,
    cascade_limit: u64,
    started: bool,
    clock: Time,
    change_count: u64,
    published: Vec<S>,
    states: Vec<S>,
    drawn: Cow<'a, [u64]>,
    /// By rising time and cell.
    waiting: Vec<(Time, u32, S)>,
}

impl<R: Rule<State: Serialize> + Serialize> Serialize for Grid<R> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        let Settings { lattice, outside, delay, seed } = &self.settings;
        let mut waiting = Vec::new();
        self.agenda.read_all(|due, number, state| waiting.push((due, number, state.clone())));
        Versioned::First(Saved {
            rule: Cow::Borrowed(&self.rule),
            shape: self.shape().into(),
            offsets: (&lattice.offsets).into(),
            hexagonal: lattice.hexagonal,
            wraps: lattice.wraps,
            outside: outside.as_slice().into(),
            delay: *delay,
            seed: *seed,
            cascade_limit: self.cascade_limit,
            started: self.started,
            clock: self.clock,
            change_count: self.change_count,
            published: self.states().cloned().collect(),
            states: self.pairs.iter().map(|[_, own]| own.clone()).collect(),
            drawn: (&self.drawn).into(),
            waiting,
        })
        .serialize(writer)
    }
}

impl<'de, R: Rule<State: Deserialize<'de>> + Deserialize<'de>> Deserialize<'de> for Grid<R> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        let Versioned::First(saved) = Versioned::deserialize(reader)?;
        restore(saved).map_err(D::Error::custom)
    }
}

fn restore<R: Rule>(saved: Saved<R, R::State>) -> Result<Grid<R>, Error> {
    let require = |holds: bool, fault| holds.then_some(()).ok_or(Problem::Damaged(fault));
    let shape = Shape::new(&saved.shape)?;
    let cells = shape.cells();
    let lengths = [saved.published.len(), saved.states.len(), saved.drawn.len()];
    let expected = [cells, cells, saved.seed.map_or(0, |_| cells)];
    require(lengths == expected, "its cells do not match its shape")?;
    let in_time = |due: Time| saved.started && due.is_finite() && due >= saved.clock;
    let waits_rightly = |&(due, number, _): &(_, u32, _)| in_time(due) && (number as usize) < cells;
    require(saved.waiting.iter().all(waits_rightly), "a waiting state has no cell or no time")?;
    require(saved.clock.is_finite(), "its clock is infinite")?;

    let lattice = Lattice::new(shape, saved.offsets.into_owned(), saved.hexagonal, saved.wraps)?;
    let outside = saved.outside.first().cloned();
    let settings = Settings { lattice, outside, delay: saved.delay, seed: saved.seed };
    let pairs = saved.published.into_iter().zip(saved.states).map(Into::into).collect();
    let mut grid = Grid {
        drawn: saved.drawn.into_owned(),
        clock: saved.clock,
        started: saved.started,
        change_count: saved.change_count,
        ..Grid::new(saved.rule.into_owned(), settings, pairs, saved.cascade_limit)?
    };
    // In rising order of time no state drops another, but under an inertial delay, which has one.
    for (due, number, state) in saved.waiting {
        grid.agenda.schedule(number, due, state);
    }
    Ok(grid)
}
