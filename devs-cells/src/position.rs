//! Where a cell is, and what a grid says about it.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The place of a cell, counted from 0. Coordinates that the grid does not have are 0.
///
/// It converts from `[x]`, `[x, y]` and `[x, y, z]`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// The column.
    pub x: usize,
    /// The row.
    pub y: usize,
    /// The layer.
    pub z: usize,
}

impl From<[usize; 1]> for Position {
    #[inline]
    fn from([x]: [usize; 1]) -> Self {
        Self { x, y: 0, z: 0 }
    }
}

impl From<[usize; 2]> for Position {
    #[inline]
    fn from([x, y]: [usize; 2]) -> Self {
        Self { x, y, z: 0 }
    }
}

impl From<[usize; 3]> for Position {
    #[inline]
    fn from([x, y, z]: [usize; 3]) -> Self {
        Self { x, y, z }
    }
}

/// `(x, y)`, or `(x, y, z)` beyond the first layer.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { x, y, z: 0 } => write!(f, "({x}, {y})"),
            Self { x, y, z } => write!(f, "({x}, {y}, {z})"),
        }
    }
}

/// The same as `Display`, to keep traces short.
impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A cell has published another state than it did before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change<S> {
    /// The cell.
    pub at: Position,
    /// What it showed until now.
    pub from: S,
    /// What it shows from now on.
    pub to: S,
}
