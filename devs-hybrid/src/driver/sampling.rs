//! When samples are taken.

use std::mem;

use devs_core::seam::{Place, World};
use devs_core::{ComponentId, Error, Time};
use foldhash::HashSet;

use super::circuit::Circuit;
use crate::integrator::Integrator;
use crate::members::{Members, Scene};
use crate::settings::Settings;
use crate::signals::MemberId;

/// A component that has left can no longer be sampled, and nobody knows beforehand which will. So
/// all in a dynamic model are sampled before it acts, but only if they are no more than this.
const FEW: usize = 64;

pub(super) struct Sampler {
    period: Time,
    at_events: bool,
    /// The next point of the grid.
    next: Time,
    /// The components that need no sample before an event of the present instant.
    sampled: HashSet<ComponentId>,
    /// The components that an event of the present instant has happened to.
    changed: Vec<ComponentId>,
}

impl Sampler {
    pub(super) fn new(settings: &Settings) -> Self {
        let (period, at_events) = (settings.sample_period, settings.sample_events);
        let next = if period.is_finite() { Time::ZERO } else { Time::INFINITY };
        Self { period, at_events, next, sampled: HashSet::default(), changed: Vec::new() }
    }

    pub(super) fn is_wanted(&self, world: &World) -> bool {
        (self.at_events || self.next.is_finite()) && world.is_observed()
    }

    /// Moves on to the first point of the grid at or after `time`.
    pub(super) fn skip_to(&mut self, time: Time) {
        if self.next < time {
            let ticks = time.ticks().next_multiple_of(self.period.ticks());
            self.next = Time::from_ticks(ticks).unwrap_or(Time::INFINITY);
        }
    }

    /// Notes members that have acted or have been rewired.
    pub(super) fn note_events<'a>(
        &mut self,
        ids: impl Iterator<Item = &'a MemberId>,
        members: &Members,
    ) {
        if self.at_events {
            let mut ids = Vec::from_iter(ids.copied());
            ids.sort_unstable();
            ids.dedup();
            members.add_downstream(&mut ids);
            self.sampled.extend(ids.iter().map(|&id| members[id].id));
            self.changed.extend(ids.iter().map(|&id| members[id].id));
        }
    }

    /// Samples what the events of these components can influence.
    pub(super) fn before_events(
        &mut self,
        scene: &mut Scene,
        integrator: &mut dyn Integrator,
        circuit: &Circuit,
        places: &[Place],
    ) -> Result<(), Error> {
        if !self.at_events || !scene.world.is_observed() {
            return Ok(());
        }
        let components = places.iter().map(|&place| scene.world.component(place).id());
        let touched =
            components.flat_map(|id| circuit.few_within(id, FEW).unwrap_or_else(|| vec![id]));
        let mut ids = in_order(scene.members, touched.filter(|id| !self.sampled.contains(id)));
        scene.members.add_downstream(&mut ids);
        ids.retain(|&id| self.sampled.insert(scene.members[id].id));
        ids.sort_unstable_by_key(|&id| scene.members[id].id);
        self.changed.extend(ids.iter().map(|&id| scene.members[id].id));
        integrator.sample(scene, scene.world.now(), &ids)
    }

    /// Takes the samples that are due as the clock moves to `time`.
    #[inline]
    pub(super) fn up_to(
        &mut self,
        scene: &mut Scene,
        integrator: &mut dyn Integrator,
        time: Time,
    ) -> Result<(), Error> {
        if self.next <= time || !self.changed.is_empty() {
            self.take(scene, integrator, time)?;
        }
        Ok(())
    }

    fn take(
        &mut self,
        scene: &mut Scene,
        integrator: &mut dyn Integrator,
        time: Time,
    ) -> Result<(), Error> {
        let (now, is_observed) = (scene.world.now(), scene.world.is_observed());
        if time > now {
            self.sampled = HashSet::default();
            let ids = in_order(scene.members, mem::take(&mut self.changed).into_iter());
            if is_observed {
                integrator.sample(scene, now, &ids)?;
            }
        }
        if self.next <= time && is_observed && scene.members.len() > 0 {
            let ids = in_order(scene.members, scene.members.ids().map(|id| scene.members[id].id));
            while self.next <= time {
                integrator.sample(scene, self.next, &ids)?;
                self.next = self.next.checked_add(self.period).unwrap_or(Time::INFINITY);
            }
        }
        self.skip_to(time.checked_add(Time::TICK).unwrap_or(Time::INFINITY));
        Ok(())
    }
}

/// Those that are members, each once and by rising id.
fn in_order(members: &Members, components: impl Iterator<Item = ComponentId>) -> Vec<MemberId> {
    let mut components = Vec::from_iter(components);
    components.sort_unstable();
    components.dedup();
    components.into_iter().filter_map(|component| members.find(component)).collect()
}
