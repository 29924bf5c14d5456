//! The item that a source makes.

use devs_core::Time;
use serde::{Deserialize, Serialize};

/// An item with a number and a time of birth.
///
/// For items with more to them, see [`Source::making`](super::Source::making).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// Its number among the jobs of its source, from 0.
    pub id: u64,
    /// When it left the source.
    pub created: Time,
}

impl Job {
    /// A job, for sources of your own.
    pub fn new(id: u64, created: Time) -> Self {
        Self { id, created }
    }
}

impl AsRef<Self> for Job {
    fn as_ref(&self) -> &Self {
        self
    }
}
