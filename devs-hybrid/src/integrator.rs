//! What the driver asks of a way to advance the continuous states.

use devs_core::{Error, Time};

use crate::members::Scene;
use crate::signals::MemberId;

/// A guard, by its member and its position in that model's list.
pub(crate) type GuardId = (MemberId, usize);

/// Advances all members of a run.
///
/// It works ahead of the clock, in parts. A part's *frontier* is the time up to which its states
/// are known and all its guards' crossings are found. The clock never passes a frontier.
pub(crate) trait Integrator: Send {
    /// Goes on from the time on the clock. The `acted` have made a transition. The `rewired` are
    /// new, or have new inlets.
    fn restart(
        &mut self,
        scene: &mut Scene,
        acted: &[MemberId],
        rewired: &[MemberId],
    ) -> Result<(), Error>;

    /// Forgets a member that has left. It is called in the middle of a step, so no model is at hand.
    fn dismiss(&mut self, member: MemberId, now: Time);

    /// [Settles](Scene::settle) a member that is about to act. It may be called twice for one step.
    fn prepare(&mut self, scene: &mut Scene, member: MemberId) -> Result<(), Error>;

    /// The earliest frontier, unless there is no more to know.
    fn frontier(&self) -> Option<Time>;

    /// Moves the earliest frontier on, and returns the steps that it took: none if it is stuck.
    ///
    /// Nothing before `safe` is going to be asked for, except at the time on the clock.
    fn look_ahead(&mut self, scene: &mut Scene, safe: Time) -> u64;

    /// Why the earliest frontier is stuck.
    fn failure(&mut self, scene: &mut Scene) -> Option<Error>;

    /// The member whose frontier is the earliest.
    fn hindmost(&self) -> Option<MemberId>;

    /// Any one guard that is waited for.
    fn any_guard(&self) -> Option<GuardId>;

    /// The earliest time at which a guard is known to fire.
    fn first_firing(&self) -> Option<Time>;

    /// The last firing by `limit` that the solver's error cannot tell from the first.
    fn instant(&mut self, scene: &mut Scene, limit: Time) -> Option<Time>;

    /// Hands over the guards that fire by `time`, which the clock is about to move to.
    fn fire(
        &mut self,
        scene: &mut Scene,
        time: Time,
        fired: &mut Vec<GuardId>,
    ) -> Result<(), Error>;

    /// [Samples](Scene::sample) these members.
    fn sample(&mut self, scene: &mut Scene, time: Time, members: &[MemberId]) -> Result<(), Error>;

    /// The clock moves on past every `safe` that it has been told.
    fn commit(&mut self);

    /// Every time from that on the clock may be asked for again, whatever was `safe`. Frontiers may
    /// move back for that, but the same future must follow.
    fn rewind(&mut self);

    fn statistics(&self) -> SolverStatistics;
}

/// The work that the solver has done in a run, including what it computed ahead of the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolverStatistics {
    /// The number of systems that are now solved separately.
    pub systems: usize,
    /// How often a system was started, or started afresh after an event.
    pub starts: u64,
    /// The number of accepted steps.
    pub steps: u64,
    /// How often a system's rates were evaluated.
    pub evaluations: u64,
}
