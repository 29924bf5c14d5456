//! The threads of one process, each of which holds one replication at a time.
//!
//! They belong to no rayon pool. A pool's thread takes up other tasks while it waits, so a model
//! that uses threads of its own would pile replications on its stack.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::outcomes::{Finished, Measured};
use crate::error::{Error, Result};

/// Threads that take runs from a queue. A run is a position in the plan.
pub(super) struct Workers<'a> {
    pub(super) count: usize,
    /// `None` once no more runs will be given.
    giver: Option<Sender<usize>>,
    queue: &'a Mutex<Receiver<usize>>,
    finished: Receiver<(Finished, Duration)>,
    /// What the latest run took.
    pub(super) pace: Duration,
}

impl Workers<'_> {
    /// Calls `direct` with `count` threads that `replicate`, and waits for the runs that they have begun.
    pub(super) fn employ<R>(
        count: usize,
        replicate: &(dyn Fn(usize) -> Measured + Sync),
        direct: impl FnOnce(Result<Workers<'_>>) -> R,
    ) -> R {
        let (giver, queue) = mpsc::channel();
        let (reporter, finished) = mpsc::channel();
        let queue = &Mutex::new(queue);
        thread::scope(|scope| {
            let started = (0..count).try_for_each(|_| {
                let reporter = reporter.clone();
                let work = move || {
                    std::iter::from_fn(|| lock(queue).recv().ok()).try_for_each(|run| {
                        let start = Instant::now();
                        reporter.send(((run, replicate(run)), start.elapsed())).ok()
                    })
                };
                thread::Builder::new().spawn_scoped(scope, work).map(drop)
            });
            drop(reporter);
            let workers =
                Workers { count, giver: Some(giver), queue, finished, pace: Duration::MAX };
            direct(started.map(|()| workers).map_err(|error| Error::Threads(error.to_string())))
        })
    }

    pub(super) fn give(&self, runs: impl IntoIterator<Item = usize>) {
        for run in runs {
            let giver = self.giver.as_ref().expect("no run is given after the last");
            giver.send(run).expect("the queue outlives the workers");
        }
    }

    /// Queues the last runs.
    pub(super) fn give_last(&mut self, runs: impl IntoIterator<Item = usize>) {
        self.give(runs);
        self.giver = None;
    }

    /// Takes back runs that have not begun. Before the last are given, a worker may wait with the lock.
    pub(super) fn take_back(&self, most: usize) -> Vec<usize> {
        debug_assert!(self.giver.is_none());
        lock(self.queue).try_iter().take(most).collect()
    }

    /// Some runs that have finished, after waiting for one no longer than `patience`.
    pub(super) fn collect(&mut self, patience: Duration) -> Vec<Finished> {
        const MOST: usize = 4096;
        let first = self.finished.recv_timeout(patience);
        if matches!(first, Err(mpsc::RecvTimeoutError::Disconnected)) {
            thread::sleep(patience);
        }
        let all = first.into_iter().chain(self.finished.try_iter().take(MOST));
        all.inspect(|(_, took)| self.pace = *took).map(|(finished, _)| finished).collect()
    }
}

fn lock<T>(queue: &Mutex<T>) -> MutexGuard<'_, T> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}
