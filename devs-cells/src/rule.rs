//! The rule of a grid, and what it sees of a cell.

use std::cell::Cell as Counter;
use std::fmt::{self, Display};

use devs_core::{Context, Message, Time};

use crate::error::{Error, Problem};
use crate::neighbourhood::padded;
use crate::position::Position;
use crate::random::CellStream;
use crate::settings::Settings;

/// What all cells of a grid do: the local computing function τ, with the delay d.
///
/// The type holds the parameters. Keep a large table, such as a terrain, in an `Arc`.
pub trait Rule: Message + Clone {
    /// The state of one cell.
    type State: Message + Clone + PartialEq;

    /// What other models send to cells, or `()`.
    type Input: Message;

    /// The cell's next state, and the delay after which it is published. `None`, or the state that
    /// the cell has, changes nothing.
    ///
    /// It is called at the start, and then once in each step in which a neighbour publishes or the
    /// cell gets input. It must depend on the rule and the cell alone.
    #[doc(alias("τ", "tau", "local_computation"))]
    fn next(&self, cell: &Cell<Self>) -> Option<(Self::State, Time)>;
}

/// The stride to a neighbour beyond the border. It leads past the end of any list of states.
pub(crate) const BEYOND: isize = isize::MIN;

/// A cell, as its [`Rule`] sees it.
pub struct Cell<'a, R: Rule> {
    pub(crate) settings: &'a Settings<R::State>,
    pub(crate) context: &'a Context,
    pub(crate) number: u32,
    pub(crate) state: &'a R::State,
    /// What the cell itself has published is at `centre`, and each neighbour's state a stride from there.
    pub(crate) shown: &'a [R::State],
    pub(crate) centre: usize,
    pub(crate) strides: &'a [isize],
    pub(crate) inputs: &'a [&'a R::Input],
    /// How many random numbers the cell has drawn.
    pub(crate) drawn: &'a Counter<u64>,
}

impl<'a, R: Rule> Cell<'a, R> {
    /// The state that the rule last gave it, which may still be waiting to be published.
    #[inline]
    pub fn state(&self) -> &'a R::State {
        self.state
    }

    /// The state that it last published.
    #[inline]
    pub fn published(&self) -> &'a R::State {
        &self.shown[self.centre]
    }

    /// Where it is.
    #[inline]
    pub fn position(&self) -> Position {
        self.settings.lattice.shape.position(self.number)
    }

    /// The time of this step.
    #[inline]
    pub fn now(&self) -> Time {
        self.context.now()
    }

    /// The states that its neighbours last published, in the order of the neighbourhood.
    #[inline]
    pub fn neighbours(&self) -> impl Iterator<Item = &'a R::State> + Clone {
        self.strides.iter().filter_map(|&stride| self.at(stride))
    }

    /// Like [`neighbours`](Self::neighbours), each with its offset `[x, y, z]`.
    #[inline]
    pub fn neighbours_with_offsets(
        &self,
    ) -> impl Iterator<Item = ([isize; 3], &'a R::State)> + Clone {
        let all = self.settings.lattice.offsets.iter().zip(self.strides);
        all.filter_map(|(&offset, &stride)| Some((offset, self.at(stride)?)))
    }

    /// The state that one neighbour last published, or `None` beyond an open border.
    ///
    /// An offset that is not in the neighbourhood stops the run, since the cell does not hear it.
    #[inline]
    pub fn neighbour<const D: usize>(&self, offset: [isize; D]) -> Option<&'a R::State> {
        let wanted = padded(&offset, 0);
        let offsets = &self.settings.lattice.offsets;
        let Some(found) = offsets.iter().position(|&listed| listed == wanted && D <= 3) else {
            self.stop(Problem::NotANeighbour(self.position(), offset.to_vec()));
            return None;
        };
        self.at(self.strides[found])
    }

    /// The input that it gets in this step: first its own, then what was broadcast.
    #[inline]
    pub fn inputs(
        &self,
    ) -> impl DoubleEndedIterator<Item = &'a R::Input> + ExactSizeIterator + Clone {
        self.inputs.iter().copied()
    }

    /// Its own stream of random numbers, which goes on where it left off.
    ///
    /// If the grid has no [`seed`](crate::GridBuilder::seed), this stops the run.
    #[inline]
    pub fn random(&self) -> CellStream<'a> {
        if self.settings.seed.is_none() {
            self.stop(Problem::NoSeed(self.position()));
        }
        CellStream::new(self.settings.seed.unwrap_or(0), self.position(), self.drawn)
    }

    /// Stops the run at the end of this step, with an error that names the cell.
    pub fn fail(&self, message: impl Display) {
        self.stop(Problem::Rule(self.position(), message.to_string()));
    }

    #[inline]
    fn at(&self, stride: isize) -> Option<&'a R::State> {
        let inside = self.shown.get(self.centre.wrapping_add_signed(stride));
        inside.or(self.settings.outside.as_ref())
    }

    #[inline]
    fn stop(&self, problem: Problem) {
        self.context.fail(Error::from(problem));
    }
}

impl<R: Rule> fmt::Debug for Cell<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cell")
            .field("position", &self.position())
            .field("state", self.state)
            .field("neighbours", &self.neighbours().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
