//! The crate as its users see it.
//!
//! By itself each test runs on ranks that threads act out. `.ci/mpi` runs each again under `mpiexec`.

mod blocks;
mod checkpoints;
mod control;
mod hybrids;
mod interoperability;
mod launcher;
mod models;
mod properties;
mod random;
mod replications;
mod traces;
mod travellers;

use std::path::PathBuf;

use devs_distributed::Ranks;
use tempfile::TempDir;

/// Runs a test on the ranks of the job that it was started in, or else on 1, 2 and 4.
fn on_ranks(test: impl Fn(&Ranks) + Sync) {
    if std::env::var_os("OMPI_COMM_WORLD_SIZE").is_some() {
        return test(&Ranks::join().unwrap());
    }
    for count in [1, 2, 4] {
        let outcomes = Ranks::in_process(count, |ranks| test(&ranks));
        assert!(outcomes.iter().all(Result::is_ok), "it fails on {count} ranks");
    }
}

/// Like [`on_ranks`], for what cannot happen in one process.
fn on_several_ranks(test: impl Fn(&Ranks) + Sync) {
    on_ranks(|ranks| {
        if ranks.count() > 1 {
            test(ranks);
        }
    });
}

/// A folder that all ranks share, and that goes when all are done with it.
struct Scratch<'a> {
    path: PathBuf,
    ranks: &'a Ranks,
    _owner: Option<TempDir>,
}

impl<'a> Scratch<'a> {
    fn new(ranks: &'a Ranks) -> Self {
        let owner = ranks.is_first().then(|| tempfile::tempdir().unwrap());
        let path = ranks.gather(&owner.as_ref().map(|it| it.path().to_owned())).unwrap().remove(0);
        Self { path: path.unwrap(), ranks, _owner: owner }
    }

    /// Has the first rank change the files, while no other uses them.
    fn change(&self, change: impl FnOnce()) {
        self.ranks.gather(&()).unwrap();
        self.ranks.is_first().then(change);
        self.ranks.gather(&()).unwrap();
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let _ = self.ranks.gather(&());
        }
    }
}

#[track_caller]
fn assert_refused<T>(result: Result<T, impl ToString>, words: &str) {
    let Err(error) = result else { panic!("expected an error that says {words:?}") };
    let message = error.to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}
