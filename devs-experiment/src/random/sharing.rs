//! The warning that one stream serves two purposes, which makes their numbers the same.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::sync::{Mutex, PoisonError};

/// A model may name a stream for each of its items. Those beyond this number go unwatched.
const MOST_WATCHED: usize = 100_000;
const MOST_WARNINGS: usize = 10;

thread_local! {
    /// The keys of the streams that the present replication has asked for.
    static REQUESTED: RefCell<Option<HashSet<u64>>> = const { RefCell::new(None) };
}

/// Runs one replication, and warns if it asks for a stream twice.
pub(crate) fn watched<R>(replicate: impl FnOnce() -> R) -> R {
    struct Outer(Option<HashSet<u64>>);
    impl Drop for Outer {
        fn drop(&mut self) {
            REQUESTED.set(self.0.take());
        }
    }
    let _outer = Outer(REQUESTED.replace(Some(HashSet::new())));
    replicate()
}

pub(super) fn note_request(key: u64, purpose: &str) {
    let is_repeated = REQUESTED.with_borrow_mut(|keys| match keys {
        Some(keys) if keys.len() < MOST_WATCHED => !keys.insert(key),
        keys => keys.as_ref().is_some_and(|keys| keys.contains(&key)),
    });
    if is_repeated {
        warn_of_sharing(purpose, "is asked for twice in one replication");
    }
}

/// Writes to standard error, once for each purpose, however many replications there are.
pub(crate) fn warn_of_sharing(purpose: &str, how: &str) {
    static WARNED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut warned = WARNED.lock().unwrap_or_else(PoisonError::into_inner);
    if warned.len() < MOST_WARNINGS && warned.insert(purpose.to_owned()) {
        let stream = if purpose.is_empty() {
            "one stream".into()
        } else {
            format!("the stream {purpose:?}")
        };
        eprintln!(
            "warning: {stream} {how}, so both uses get the same random numbers; \
             give each a name of its own, or use `streams.within(..)`"
        );
    }
}
