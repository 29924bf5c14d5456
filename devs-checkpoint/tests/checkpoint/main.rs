//! Checkpoints of discrete models. Hybrid models, blocks and a second process are tested from the
//! root package.

mod continuation;
mod differences;
mod files;
mod models;
mod refusals;
mod values;
mod yard;

use devs_checkpoint::{Checkpoint, Error, ErrorKind, Registry};
use devs_core::{Model, Simulation};

/// Saves a run to bytes, and restores it from those.
fn again<K>(
    sim: &Simulation,
    model: impl Model<K>,
    registry: &Registry,
) -> Result<Simulation, Error> {
    Checkpoint::from_bytes(&Checkpoint::capture(sim, registry)?.to_bytes())?
        .restore(model, registry)
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let Err(error) = result else { panic!("no error with {words:?}") };
    assert_eq!(error.kind(), kind, "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}\nlacks {words:?}");
}
