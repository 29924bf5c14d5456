//! How a model finds its own states, without the driver's help.
//!
//! Bringing every model up to date after each step would cost time in proportion to all of them.
//! So a model's fields are left as the solver last used them, until somebody looks at the model,
//! clones it or saves it. Then it reads its states from the solution, at the time on the clock.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use devs_core::Time;

use crate::side::Side;
use crate::signals::MemberId;

/// Locks what only one thread works on at a time. After a panic the run is over in any case.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A model's part of a solution.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Share {
    pub(crate) states: Range<usize>,
    pub(crate) guards: Range<usize>,
}

/// A model's continuous part at one time.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) time: Time,
    pub(crate) states: Vec<f64>,
    pub(crate) sides: Vec<Side>,
}

/// States over time, which can be read without calling any model.
pub(crate) trait Solution: Send + Sync {
    /// Fills in a snapshot, whose lists have the share's lengths. Its time is that on the clock.
    fn read(&self, share: &Share, snapshot: &mut Snapshot);
}

/// The run's clock, as its models see it.
#[derive(Default)]
pub(crate) struct Clock {
    pub(crate) now: Time,
    /// The members that have been looked at, and go on showing that time until the driver takes
    /// them back.
    pub(crate) shown: Vec<MemberId>,
}

enum Origin {
    Nothing,
    Live(Arc<dyn Solution>, Share),
    /// The model has left the run.
    Frozen(Snapshot),
}

/// What a model and the driver share.
pub(crate) struct Link {
    member: MemberId,
    clock: Arc<Mutex<Clock>>,
    origin: Mutex<Origin>,
}

impl Link {
    pub(crate) fn new(member: MemberId, clock: Arc<Mutex<Clock>>) -> Self {
        Self { member, clock, origin: Mutex::new(Origin::Nothing) }
    }

    /// Makes the model read its states from here.
    pub(crate) fn follow(&self, solution: Arc<dyn Solution>, share: Share) {
        *lock(&self.origin) = Origin::Live(solution, share);
    }

    /// Keeps the present states for a model that has left, and is out of the driver's reach.
    pub(crate) fn freeze(&self) {
        let frozen = self.read().map_or(Origin::Nothing, Origin::Frozen);
        *lock(&self.origin) = frozen;
    }

    pub(super) fn read(&self) -> Option<Snapshot> {
        match &*lock(&self.origin) {
            Origin::Nothing => None,
            Origin::Frozen(snapshot) => Some(snapshot.clone()),
            Origin::Live(solution, share) => {
                let mut snapshot = Snapshot {
                    time: lock(&self.clock).now,
                    states: vec![0.0; share.states.len()],
                    sides: vec![Side::Undecided; share.guards.len()],
                };
                solution.read(share, &mut snapshot);
                Some(snapshot)
            }
        }
    }

    pub(super) fn note_shown(&self) {
        if !matches!(*lock(&self.origin), Origin::Frozen(_)) {
            lock(&self.clock).shown.push(self.member);
        }
    }
}
