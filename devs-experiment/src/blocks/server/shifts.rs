//! When units are on duty, and what becomes of work that is broken off.

use devs_core::IntoTime;
use serde::{Deserialize, Serialize};

use crate::blocks::timetable::Timetable;
use crate::error::Result;

/// How many of a [`Server`](super::Server)'s units are on duty, by a table that starts at time 0.
///
/// Where the table says n, the first n units are. One that goes off duty finishes the item in hand,
/// unless the shifts are [`interrupting`](Self::interrupting).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shifts {
    pub(super) table: Timetable<usize>,
    pub(super) interruption: Option<Interruption>,
}

/// What happens to a service that is broken off. The item waits in the server, and the next free
/// unit takes it before any other of its rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Interruption {
    /// The service goes on where it stopped.
    Resume,
    /// The service starts again, and takes the whole of the time that it was first given.
    Restart,
}

impl Shifts {
    /// Each row is a span of time, and the number of units on duty within it, as in
    /// `[(8, 3), (16, 0)]`. The table repeats, unless its last span is infinite.
    pub fn new(rows: impl IntoIterator<Item = (impl IntoTime, usize)>) -> Result<Self> {
        Ok(Self { table: Timetable::new(rows)?, interruption: None })
    }

    /// Makes a unit put down the item in hand as it goes off duty.
    #[must_use]
    pub fn interrupting(self, interruption: Interruption) -> Self {
        Self { interruption: Some(interruption), ..self }
    }
}
