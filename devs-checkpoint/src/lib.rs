//! Saves a DEVS run to a file, and restores it in another process.
//!
//! Give each type of model a lasting name in a [`Registry`], and [capture](Checkpoint::capture) a
//! [`Checkpoint`] between two steps. To [restore](Checkpoint::restore) it, build the model as for
//! a new run. The run then goes on exactly as the unbroken one would.
//!
//! ```
//! use devs_checkpoint::{Checkpoint, Registry};
//! use devs_core::{Atomic, Context, Simulation, Time, ports};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Debug, Default, Serialize, Deserialize)]
//! struct Metronome { beats: u32 }
//! ports!(Metronome {});
//!
//! impl Atomic for Metronome {
//!     fn time_advance(&self) -> Time { Time::new(2) }
//!     fn internal(&mut self, _: &Context) { self.beats += 1; }
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("run.checkpoint");
//! let registry = Registry::new().atomic::<Metronome>("metronome");
//!
//! let mut sim = Simulation::new(Metronome::default())?;
//! sim.run_until(7)?;
//! Checkpoint::capture(&sim, &registry)?.write(&path)?;
//!
//! let mut sim = Checkpoint::read(&path)?.restore(Metronome::default(), &registry)?;
//! sim.run_until(8)?;
//! assert_eq!(sim.find::<Metronome>("")?.beats, 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `save` turns a run into the records of `format`, and `restore` turns them back. `cbor` encodes
// those and the users' values, and `envelope` adds the version and the checksum.
mod cbor;
mod checkpoint;
mod envelope;
mod error;
mod format;
mod registry;
mod restore;
mod save;
#[doc(hidden)]
pub mod transfer;

pub use checkpoint::Checkpoint;
pub use error::{Error, ErrorKind};
pub use registry::Registry;
