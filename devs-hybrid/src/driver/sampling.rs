//! When samples are taken.

use std::collections::BTreeSet;
use std::mem;

use devs_core::seam::World;
use devs_core::{Error, Time};

use super::groups::{GroupId, Groups};
use crate::Ode;

pub(super) struct Sampler {
    period: Time,
    at_events: bool,
    /// The next point of the grid.
    next: Time,
    /// The groups that have been sampled before the events of the present instant.
    sampled: BTreeSet<GroupId>,
    /// The groups that have been started at the present instant.
    started: BTreeSet<GroupId>,
}

impl Sampler {
    pub(super) fn new(ode: &Ode) -> Self {
        let (period, at_events) = (ode.sample_period, ode.sample_events);
        let next = if period.is_finite() { Time::ZERO } else { Time::INFINITY };
        Self { period, at_events, next, sampled: BTreeSet::new(), started: BTreeSet::new() }
    }

    /// Moves on to the first point of the grid at or after `time`.
    pub(super) fn skip_to(&mut self, time: Time) {
        if self.next < time {
            let ticks = time.ticks().next_multiple_of(self.period.ticks());
            self.next = Time::from_ticks(ticks).unwrap_or(Time::INFINITY);
        }
    }

    pub(super) fn note_start(&mut self, group: GroupId) {
        self.started.extend(self.at_events.then_some(group));
    }

    /// Samples a group that an event is about to touch.
    pub(super) fn before_event(
        &mut self,
        world: &mut World,
        groups: &mut Groups,
        id: GroupId,
    ) -> Result<(), Error> {
        let now = world.now();
        let is_first = |group: &crate::group::Group| group.start() < now;
        if self.at_events
            && world.is_observed()
            && groups.get(id).is_some_and(is_first)
            && self.sampled.insert(id)
        {
            groups.change(id, |group| group.sample(world, now))?;
        }
        Ok(())
    }

    /// Takes the samples that are due as the clock moves to `time`.
    pub(super) fn up_to(
        &mut self,
        world: &mut World,
        groups: &mut Groups,
        time: Time,
    ) -> Result<(), Error> {
        let now = world.now();
        if time > now {
            self.sampled.clear();
            for id in mem::take(&mut self.started) {
                if world.is_observed() && groups.get(id).is_some() {
                    groups.change(id, |group| group.sample(world, now))?;
                }
            }
        }
        while self.next <= time && world.is_observed() && groups.iter().len() > 0 {
            for id in groups.ids() {
                groups.change(id, |group| group.sample(world, self.next))?;
            }
            self.next = self.next.checked_add(self.period).unwrap_or(Time::INFINITY);
        }
        self.skip_to(time.checked_add(Time::TICK).unwrap_or(Time::INFINITY));
        Ok(())
    }
}
