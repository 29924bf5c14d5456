//! Telling when a member's steps get nowhere.
//!
//! On a stiff state an explicit method overshoots its rest at each step, so the steps alternate in
//! direction and are about as long as the state's time constant. Either sign alone is harmless.

use devs_core::Time;

use super::state::Scheme;
use crate::span;

/// Steps are judged in rounds of so many.
const ROUND: u32 = 64;
/// So many steps in a row that a tick is too long for are the end.
const MOST_HURRIED: u32 = 1000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strain {
    /// The steps of this round, and those among them that went against the one before.
    steps: u32,
    reversals: u32,
    since: Time,
    went_up: bool,
    hurried: u32,
    /// The steps in a row that stiffness has kept short.
    stiff_steps: f64,
}

/// The steps of a round that had many reversals.
pub(super) struct Suspicion {
    mean_step: f64,
}

impl Strain {
    pub(super) fn new(now: Time) -> Self {
        Self { since: now, ..Self::default() }
    }

    /// Notes the time that a step leaves until the next, and says whether time cannot keep up.
    pub(super) fn is_overrun(&mut self, wait: f64) -> bool {
        self.hurried = if wait < span::TICK { self.hurried + 1 } else { 0 };
        self.hurried > MOST_HURRIED
    }

    pub(super) fn note_step(
        &mut self,
        now: Time,
        goes_up: bool,
        scheme: Scheme,
    ) -> Option<Suspicion> {
        self.steps += 1;
        self.reversals += u32::from(std::mem::replace(&mut self.went_up, goes_up) != goes_up);
        if self.steps < ROUND {
            return None;
        }
        let mean_step = span::between(self.since, now) / f64::from(ROUND);
        let is_suspect = self.reversals >= if scheme.is_implicit { ROUND / 2 } else { ROUND / 4 };
        (self.steps, self.reversals, self.since) = (0, 0, now);
        if !is_suspect {
            self.stiff_steps = 0.0;
        }
        is_suspect.then_some(Suspicion { mean_step })
    }

    /// Weighs a suspicion against how fast the state decays. Returns the stiff steps in a row.
    pub(super) fn judge(
        &mut self,
        Suspicion { mean_step }: Suspicion,
        decay: f64,
        scheme: Scheme,
    ) -> f64 {
        // An implicit method that copes takes steps of many time constants.
        let most = if scheme.is_implicit { 8.0 } else { f64::INFINITY };
        let weight = if mean_step < 0.1 { 1.0 } else { 0.01 };
        self.stiff_steps = match (0.2..most).contains(&(decay * mean_step)) {
            true => self.stiff_steps + weight * f64::from(ROUND),
            false => 0.0,
        };
        self.stiff_steps
    }
}
