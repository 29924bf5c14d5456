//! What an atomic model shows a trace beyond its `Debug` text.

use std::fmt::Debug;

use super::outline::Audited;
use crate::time::Time;

/// A view of a model, which costs nothing until it is read.
#[derive(Clone, Copy)]
pub enum Exhibit<'a> {
    /// Statistics, such as those of a queueing block.
    Figures(&'a dyn Figures),
    /// A grid of cells.
    Picture(&'a dyn Picture),
}

/// A model that keeps statistics.
pub trait Figures {
    /// Names and values for the run up to `now`, which is not before the last transition. A value
    /// that is not known yet is NaN.
    fn figures(&self, now: Time) -> Vec<(String, f64)>;

    /// The model, if it checks how it is coupled.
    fn audited(&self) -> Option<&dyn Audited> {
        None
    }
}

/// A model that consists of cells. They are numbered along the first dimension first.
pub trait Picture {
    /// The number of cells along each of one to three dimensions.
    fn shape(&self) -> &[usize];

    /// Whether the cells are hexagons, with the odd rows half a cell further along.
    fn is_hexagonal(&self) -> bool;

    /// The state that a cell shows.
    fn cell(&self, number: u32) -> &dyn Debug;

    /// A cell with a common state, and in rising order all that show another.
    fn background(&self) -> (u32, Vec<u32>);

    /// The cells that the last transition changed, in rising order.
    fn changed(&self) -> &[u32];
}
