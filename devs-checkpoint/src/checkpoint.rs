//! A saved run.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use devs_core::{Formalism, Model, Options, Simulation, Time};

use crate::format::Run;
use crate::{Error, ErrorKind, Registry, cbor, envelope, restore, save};

/// A run as it stood between two steps. It can be restored any number of times, on either engine.
///
/// It holds the clock, the number of steps, every component with its id, state and timer, the
/// structure, detached components, and injected input that is still to arrive. Observers,
/// recordings and [`Options`] belong to the process, and are given to the restored run anew.
#[derive(Clone)]
pub struct Checkpoint {
    pub(crate) run: Run,
    /// Where it was read from, for errors.
    pub(crate) file: Option<PathBuf>,
}

impl Checkpoint {
    /// Copies a run, which can go on afterwards as if nothing had happened.
    ///
    /// # Errors
    ///
    /// If the run has failed or is within a step, or if it has a type or a function that the
    /// registry lacks, a resultant, or a value that does not serialise.
    pub fn capture(simulation: &Simulation, registry: &Registry) -> Result<Self, Error> {
        Ok(Self { run: save::record(simulation, registry)?.0, file: None })
    }

    /// Takes the run up again, on the fast engine and under the formalism that it had.
    ///
    /// `model` is built as it was for the saved run. It supplies the functions of couplings and of
    /// `select`, and its handles and ports work on the result. All states come from the checkpoint.
    ///
    /// # Errors
    ///
    /// If the model is a different one, the registry lacks a name, or a value no longer fits its type.
    pub fn restore<K>(
        &self,
        model: impl Model<K>,
        registry: &Registry,
    ) -> Result<Simulation, Error> {
        self.restore_with(model, registry, Options::new())
    }

    /// Like [`restore`](Self::restore), with the [`Options`] of [`Simulation::with`]. The formalism
    /// is the checkpoint's, whatever they say.
    pub fn restore_with<K>(
        &self,
        model: impl Model<K>,
        registry: &Registry,
        options: impl Into<Options>,
    ) -> Result<Simulation, Error> {
        restore::resume(&self.run, model, registry, options.into())
            .map(|(simulation, _)| simulation)
            .map_err(|error| error.in_file(self.file.as_deref()))
    }

    /// Writes a file atomically: after a crash or an error, it holds the old content or all of the new.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        devs_output::replace(&path, self.to_bytes()).map_err(|error| {
            let message = format!("cannot write the checkpoint: {error}");
            Error::new(ErrorKind::Io, message).in_file(Some(path.as_ref()))
        })
    }

    /// Reads a file, and checks that it is whole.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let run = File::open(path).map_err(Error::unreadable).and_then(decode);
        Ok(Self {
            run: run.map_err(|error| error.in_file(Some(path)))?,
            file: Some(path.to_owned()),
        })
    }

    /// What [`write`](Self::write) puts in the file.
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal(&cbor::encode(&self.run).expect("the records are plain data, and flat"))
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { run: decode(bytes)?, file: None })
    }

    /// The time on the run's clock.
    pub fn time(&self) -> Time {
        self.run.time
    }

    /// The number of steps that the run had made.
    pub fn steps(&self) -> u64 {
        self.run.steps
    }

    /// The formalism that the model ran under.
    pub fn formalism(&self) -> Formalism {
        self.run.formalism.into()
    }
}

fn decode(source: impl Read) -> Result<Run, Error> {
    let run = cbor::decode(&envelope::open(source)?).map_err(Error::damaged)?;
    restore::check(&run).map_err(Error::damaged)?;
    Ok(run)
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint")
            .field("model", &self.run.name)
            .field("time", &self.time())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
