//! What can be wrong with a grid.

use std::fmt;

use crate::position::Position;

pub(crate) const MOST_CELLS: usize = 100_000_000;
pub(crate) const MOST_NEIGHBOURS: usize = 10_000;
/// Cells times neighbours. That is up to 2 GB.
pub(crate) const MOST_EXPANDED: usize = 10_000_000;

/// A grid that cannot be built, or a mistake in its use that has stopped a run.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Problem>);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Problem {
    #[error("a grid has one to three dimensions, but this has {0}")]
    Dimensions(usize),
    #[error("a grid of {} has no cells", size(.0))]
    Empty(Vec<usize>),
    #[error("a grid of {} is past the limit of {MOST_CELLS} cells", size(.0))]
    TooLarge(Vec<usize>),
    #[error("there is not enough memory for {0} cells")]
    Memory(usize),
    #[error(
        "a grid of {} with {} neighbours is too large to expand: cells times neighbours, at least 4, \
         may be {MOST_EXPANDED}; use `build`",
        size(.0), .1
    )]
    TooLargeToExpand(Vec<usize>, usize),
    #[error("the neighbourhood is empty; give it a radius of at least 1, or an offset")]
    NoNeighbours,
    #[error("the neighbourhood is past the limit of {MOST_NEIGHBOURS} cells")]
    TooManyNeighbours,
    #[error("the neighbourhood is for {} dimensions, but the grid is {}", .0, size(.1))]
    OtherDimensions(usize, Vec<usize>),
    #[error("the neighbourhood lists the offset {0:?} twice")]
    Repeated(Vec<isize>),
    #[error("the neighbourhood does not fit a grid of {}: it reaches {} cells along {}", size(.0), .1, .2)]
    Reach(Vec<usize>, usize, char),
    #[error(
        "the neighbourhood does not fit a wrapped grid of {}: the offsets {:?} and {:?} lead to the same cell",
        size(.0), .1, .2
    )]
    Overlap(Vec<usize>, Vec<isize>, Vec<isize>),
    #[error("a wrapped grid of hexagons needs an even number of rows, but this has {0}")]
    OddRows(usize),
    #[error("there is no cell at {} in a grid of {}", .0, size(.1))]
    Outside(Position, Vec<usize>),
    #[error("cell {0}: the rule asks for the offset {1:?}, which is not in the neighbourhood")]
    NotANeighbour(Position, Vec<isize>),
    #[error("cell {0}: the rule draws a random number, but the grid has no `seed`")]
    NoSeed(Position),
    #[error("cell {0}: {1}")]
    Rule(Position, String),
    #[error(
        "cells such as {0} have published {1} states without time passing; give the rule a delay, \
         or raise the grid's `cascade_limit` if this does end"
    )]
    Cascade(Position, u64),
    #[error(
        "an expanded grid needs Parallel DEVS, in which changes that are due together arrive together; \
         a `Grid` runs under both formalisms"
    )]
    Classic,
    #[error("the saved grid is damaged: {0}")]
    Damaged(&'static str),
}

fn size(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

impl From<Problem> for Error {
    #[cold]
    fn from(problem: Problem) -> Self {
        Self(Box::new(problem))
    }
}

/// The same as `Display`, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A value for each of so many cells, or an error where a plain `Vec` would abort the program.
pub(crate) fn for_cells<T>(cells: usize, values: impl Iterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut list = Vec::new();
    list.try_reserve_exact(cells).map_err(|_| Problem::Memory(cells))?;
    list.extend(values.take(cells));
    Ok(list)
}
