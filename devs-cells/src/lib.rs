//! Cell-DEVS: grids of cells with delays.
//!
//! A [`Rule`] gives a cell's next state, and the delay after which its neighbours hear of it. A
//! [`Grid`] of such cells is one atomic model.
//!
//! ```
//! use devs_cells::{Border, Cell, Grid, Rule};
//! use devs_core::{Simulation, Time};
//!
//! #[derive(Clone, Debug)]
//! struct Life;
//!
//! impl Rule for Life {
//!     type State = bool;
//!     type Input = ();
//!     fn next(&self, cell: &Cell<Self>) -> Option<(bool, Time)> {
//!         let alive = cell.neighbours().filter(|&&alive| alive).count();
//!         Some((alive == 3 || alive == 2 && *cell.state(), Time::new(1)))
//!     }
//! }
//!
//! let blinker = Grid::builder(Life, [5, 5])
//!     .border(Border::Wrap)
//!     .build(|at| at.y == 2 && (1..=3).contains(&at.x))?;
//! let mut sim = Simulation::new(blinker)?;
//! sim.run_until(1)?;
//! let grid = sim.find::<Grid<Life>>("")?;
//! assert!(grid[[2, 1]] && !grid[[1, 2]]);
//! # Ok::<(), devs_core::BoxError>(())
//! ```
//!
//! [`GridBuilder::expand`] makes one atomic model for each cell instead. That is the specification.

mod builder;
mod error;
mod expanded;
mod grid;
mod lattice;
mod neighbourhood;
mod position;
mod random;
mod rule;
mod settings;

pub use builder::GridBuilder;
pub use error::Error;
pub use expanded::Expanded;
pub use grid::Grid;
pub use neighbourhood::Neighbourhood;
pub use position::{Change, Position};
pub use random::CellStream;
pub use rule::{Cell, Rule};
pub use settings::{Border, Delay};
