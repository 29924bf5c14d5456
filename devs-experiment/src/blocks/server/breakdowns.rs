//! When servers fail, and for how long.

use serde::{Deserialize, Serialize};

use crate::RandomTimes;

/// How each of a [`Server`](super::Server)'s units fails and is repaired, apart from the others.
///
/// A repair starts at once. The item in service stays in the unit, and its service goes on afterwards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Breakdowns {
    pub(super) up: RandomTimes,
    pub(super) repair: RandomTimes,
    pub(super) wear: Wear,
}

/// Which time counts toward a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Wear {
    WhileBusy,
    Always,
}

impl Breakdowns {
    /// A unit fails once it has served for an `up` time. Idle and blocked time does not count.
    pub fn after_busy_time(up: RandomTimes, repair: RandomTimes) -> Self {
        Self { up, repair, wear: Wear::WhileBusy }
    }

    /// A unit fails an `up` time after its last repair, whatever it is doing.
    ///
    /// If it fails while idle, the item that it has asked for still comes, and waits in the block
    /// for the first unit that is free and working.
    pub fn after_clock_time(up: RandomTimes, repair: RandomTimes) -> Self {
        Self { up, repair, wear: Wear::Always }
    }
}
