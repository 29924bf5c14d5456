//! When servers fail, for how long, and who repairs them.

use devs_core::{IntoTime, Time};
use serde::{Deserialize, Serialize};

use crate::Draws;
use crate::blocks::{Rule, Standard};

/// How each of a [`Server`](super::Server)'s units fails and is repaired, apart from the others.
///
/// Each time is a number or `streams.times(..)`. A repair starts at once, unless it is done
/// [by a crew](Self::by_crew). The item in service stays in the unit, and its service goes on afterwards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Breakdowns {
    pub(super) up: Draws,
    pub(super) repair: Draws,
    pub(super) wear: Wear,
    /// The server's number among those of its crew.
    pub(super) crew: Option<usize>,
}

/// What counts toward a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Wear {
    WhileBusy,
    Always,
    /// Each item takes one unit of time off the life.
    PerItem,
}

impl Breakdowns {
    /// A unit fails once it has served for an `up` time. Idle and blocked time does not count.
    pub fn after_busy_time(up: impl Into<Draws>, repair: impl Into<Draws>) -> Self {
        Self { up: up.into(), repair: repair.into(), wear: Wear::WhileBusy, crew: None }
    }

    /// A unit fails an `up` time after its last repair, whatever it is doing.
    pub fn after_clock_time(up: impl Into<Draws>, repair: impl Into<Draws>) -> Self {
        Self { wear: Wear::Always, ..Self::after_busy_time(up, repair) }
    }

    /// A unit fails as it finishes the last of so many items. A count is rounded up, to at least 1.
    pub fn after_items(count: impl Into<Draws>, repair: impl Into<Draws>) -> Self {
        Self { wear: Wear::PerItem, ..Self::after_busy_time(count, repair) }
    }

    /// Makes a failed unit send a [`Repair`], and stay down until that comes back; see
    /// [`maintain`](crate::blocks::maintain).
    ///
    /// Each server of one crew needs a `number` of its own.
    #[must_use]
    pub fn by_crew(self, number: usize) -> Self {
        Self { crew: Some(number), ..self }
    }

    /// The wear that a new or repaired unit can take.
    pub(super) fn next_life(&mut self) -> Result<Time, String> {
        let life = self.up.time()?;
        Ok(if self.wear == Wear::PerItem { life.max(Time::units(1)) } else { life })
    }
}

/// A task for a [crew](super::Server::crew): to mend a unit, or a chore between repairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Repair {
    /// The number of the server, and the index of its unit.
    pub(super) unit: Option<(usize, usize)>,
    pub(super) work: Time,
}

impl Repair {
    /// Other work for the crew, which takes so long.
    #[track_caller]
    pub fn chore(work: impl IntoTime) -> Self {
        Self { unit: None, work: Time::new(work) }
    }

    /// Whether it is a [chore](Self::chore), for which no unit waits.
    pub fn is_chore(&self) -> bool {
        self.unit.is_none()
    }

    /// The [number](Breakdowns::by_crew) of the server that waits for it.
    pub fn server(&self) -> Option<usize> {
        self.unit.map(|(server, _)| server)
    }

    /// How long it takes.
    pub fn work(&self) -> Time {
        self.work
    }
}

/// A crew takes as long as the repair says.
impl Rule<Repair, Time> for Standard {
    fn apply(&mut self, repair: &Repair) -> Time {
        repair.work
    }
}
