//! Writes a program's output so that none is lost.
//!
//! - [`replace`] and a [`Draft`] put a new file in the place of the old one only when it is complete.
//! - [`guard_cell`] and [`guard_text`] keep a spreadsheet from running a cell as a formula.
//! - [`ctrl_c`] lets a program complete its files before it stops.
//!
//! ```
//! use std::io::Write;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("names.csv");
//! let mut file = devs_output::Draft::create(&path)?;
//! writeln!(file, "{}", devs_output::guard_text("=1+1"))?;
//! assert!(!path.exists());
//! file.commit()?;
//! assert_eq!(std::fs::read_to_string(&path)?, "'=1+1\n");
//! # Ok::<(), std::io::Error>(())
//! ```

pub mod ctrl_c;
mod draft;
mod formula;
#[doc(hidden)]
pub mod sequence;
mod unfinished;

pub use draft::{Draft, replace};
pub use formula::{guard_cell, guard_text, unguard};
