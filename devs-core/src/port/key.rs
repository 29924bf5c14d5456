//! What identifies a component: a key within its parent, and an id within a run.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::scope::Scope;

/// A [`Handle`](crate::Handle) without its type, for lists of unlike components such as a `select`.
// The names and meanings of its fields are part of the checkpoint format.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ComponentKey {
    pub(crate) member: u32,
    /// How often the member's place has been vacated, so that a stale key fits no successor.
    pub(crate) generation: u32,
    pub(crate) scope: Scope,
}

/// Leaves out the scope, which differs from run to run.
impl fmt::Debug for ComponentKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}.{}", self.member, self.generation)
    }
}

/// Identifies a component throughout a run, also when it moves. Both engines give the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ComponentId(pub(crate) u64);

impl ComponentId {
    pub(crate) const UNSET: Self = Self(0);

    /// Counts on by one, and returns the new number.
    pub(crate) fn advance(&mut self) -> Self {
        self.0 += 1;
        *self
    }

    /// The number, which starts at one for the top model.
    pub fn get(self) -> u64 {
        self.0
    }
}
