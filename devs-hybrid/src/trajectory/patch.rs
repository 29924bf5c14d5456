//! A closer look at a crossing that an implicit method has found.
//!
//! Inside a long step a stiff state is within its tolerance, but not quite where its fast equation
//! holds it. An event that switches that equation would start from an error which the true solution
//! cannot have, and might be undone at once: a diode would chatter. So the neighbourhood of the
//! crossing is solved again in short steps.

use devs_core::Time;

use super::{Bound, Integration, Seed, Trajectory};
use crate::settings::{Method, Settings};
use crate::span;

/// A patch's steps are this many times shorter than the way from the search's frontier.
const REFINEMENT: u128 = 64;
/// Steps shorter than so many ticks are close enough already.
const SHORTEST: u128 = 256;

impl Trajectory {
    pub(crate) fn is_implicit(&self) -> bool {
        self.seed().solver.is_some()
    }

    /// Solves again around a crossing after the frontier. Says whether the solution has changed.
    pub(crate) fn patch(
        &mut self,
        integration: Integration,
        frontier: Time,
        crossing: Time,
    ) -> bool {
        let step = (crossing.ticks() - frontier.ticks()) / REFINEMENT;
        let start = span::ticks_after(frontier, (REFINEMENT - 3) * step);
        if step < SHORTEST || self.patch.as_ref().is_some_and(|patch| patch.next.time > start) {
            return false;
        }
        let mut seed = Seed::new(self.seed().regime.clone());
        (seed.time, seed.steps, seed.faint) = (start, 64, self.seed().faint.clone());
        seed.states.resize(self.origin.states.len(), 0.0);
        self.states_at(start.into(), 0, &mut seed.states);
        let end = span::ticks_after(crossing, step).min(self.end());
        let bound = Bound { max_step: span::between(start, crossing) / 3.0, ..Bound::at(end) };
        seed.step = Some(bound.max_step);
        let settings = &Settings { method: Some(Method::Esdirk34), ..integration.settings.clone() };
        let Integration { tolerances, model, workshop, .. } = integration;
        let patch = Integration { settings, tolerances, model, workshop }.stretch(&seed, bound);
        let is_whole = patch.next.time == end && patch.failure.is_none();
        if is_whole {
            self.patch = Some(Box::new(patch));
        }
        is_whole
    }
}
