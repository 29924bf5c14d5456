//! The description of a grid, from which both of its forms are made.

use rand::Rng;

use crate::error::{Error, MOST_EXPANDED, Problem, for_cells};
use crate::expanded::Expanded;
use crate::grid::Grid;
use crate::lattice::{Lattice, Shape};
use crate::neighbourhood::Neighbourhood;
use crate::position::Position;
use crate::rule::Rule;
use crate::settings::{Border, Delay, Settings};

/// The description of a grid, from [`Grid::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct GridBuilder<R: Rule> {
    rule: R,
    shape: Vec<usize>,
    neighbourhood: Neighbourhood,
    border: Border<R::State>,
    delay: Delay,
    seed: Option<u64>,
    cascade_limit: Option<u64>,
}

impl<R: Rule> Grid<R> {
    /// Starts to describe a grid of `[width]`, `[width, height]` or `[width, height, depth]` cells.
    pub fn builder<const D: usize>(rule: R, shape: [usize; D]) -> GridBuilder<R> {
        GridBuilder {
            rule,
            shape: shape.to_vec(),
            neighbourhood: Neighbourhood::moore(1),
            border: Border::Open,
            delay: Delay::Transport,
            seed: None,
            cascade_limit: None,
        }
    }
}

impl<R: Rule> GridBuilder<R> {
    /// Which cells a cell hears: Moore's neighbourhood of radius 1 by default.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// What lies beyond the edge: nothing by default.
    pub fn border(self, border: Border<R::State>) -> Self {
        Self { border, ..self }
    }

    /// The kind of delay: transport by default.
    pub fn delay(self, delay: Delay) -> Self {
        Self { delay, ..self }
    }

    /// Gives each cell a [stream of random numbers](crate::Cell::random).
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Draws the [`seed`](Self::seed) from a stream, such as `streams.get("cells")` in an experiment.
    pub fn seed_from(self, mut stream: impl Rng) -> Self {
        self.seed(stream.next_u64())
    }

    /// How many states a [`Grid`] may publish at one time before that counts as a zero-time loop:
    /// by default 20 million, and 100 for each cell.
    pub fn cascade_limit(self, publications: u64) -> Self {
        Self { cascade_limit: Some(publications), ..self }
    }

    /// Makes the grid as one atomic model. `initial` gives each cell's first state, and is called
    /// along x first, then y, then z.
    ///
    /// # Errors
    ///
    /// If the grid has no cells or more than 100 million, or if the neighbourhood does not fit it.
    pub fn build(self, initial: impl FnMut(Position) -> R::State) -> Result<Grid<R>, Error> {
        let settings = self.settings()?;
        let shape = settings.lattice.shape;
        let pairs = shape.positions().map(initial).map(|state| [state.clone(), state]);
        let limit = self.cascade_limit.unwrap_or(20_000_000 + 100 * shape.cells() as u64);
        Grid::new(self.rule, settings, for_cells(shape.cells(), pairs)?, limit)
    }

    /// Like [`build`](Self::build), but makes a coupled model with an atomic model for each cell.
    ///
    /// # Errors
    ///
    /// Also if cells times neighbours, counted as at least 4, are more than 10 million.
    pub fn expand(self, initial: impl FnMut(Position) -> R::State) -> Result<Expanded<R>, Error> {
        let settings = self.settings()?;
        let (shape, neighbours) = (settings.lattice.shape, settings.lattice.offsets.len());
        if shape.cells().saturating_mul(neighbours.max(4)) > MOST_EXPANDED {
            return Err(Problem::TooLargeToExpand(self.shape, neighbours).into());
        }
        let states = for_cells(shape.cells(), shape.positions().map(initial))?;
        Ok(Expanded::new(self.rule, settings, states))
    }

    fn settings(&self) -> Result<Settings<R::State>, Error> {
        let (shape, offsets) = (Shape::new(&self.shape)?, self.neighbourhood.list(&self.shape)?);
        let wraps = matches!(self.border, Border::Wrap);
        let lattice = Lattice::new(shape, offsets, self.neighbourhood.is_hexagonal(), wraps)?;
        let outside = if let Border::Fixed(state) = &self.border { Some(state) } else { None };
        Ok(Settings { lattice, outside: outside.cloned(), delay: self.delay, seed: self.seed })
    }
}
