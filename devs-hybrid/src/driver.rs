//! The ODE wrapper at the root of a run.
//!
//! The hybrid components are split into groups that share no signal. Each group has its own
//! solution, which it computes ahead of the clock and keeps until an event touches the group.
//! Between two steps of the kernel:
//!
//! 1. The group whose future is least known looks further ahead, until every group's is known up to
//!    the next time event or the earliest crossing.
//! 2. The samples on the way are taken.
//! 3. The components whose guards fire are woken, and act in the next step.
//!
//! Before a component acts, its group is brought up to the clock, and afterwards that group alone
//! starts afresh.

mod circuit;
mod groups;
mod regroup;
mod sampling;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use devs_core::seam::{Driver, Place, World, place_of};
use devs_core::{ComponentId, ComponentKind, Departure, Error, ErrorKind, Time};

use crate::group::{Firing, Group};
use crate::signals::Inlets;
use crate::trajectory::Work;
use crate::wrapper::Wrapper;
use crate::{Ode, SolverStatistics, span};
use circuit::Circuit;
use groups::{GroupId, Groups};
use sampling::Sampler;

/// What each group adds to [`Ode::search_limit`].
const SEARCH_PER_GROUP: u64 = 1_000;

#[derive(Default)]
struct Membership {
    inlets: Arc<Inlets>,
    group: Option<GroupId>,
    /// The evidence of stiffness in its last group.
    strain: f64,
}

/// What a search for the next state event ends with.
enum Outcome {
    Nothing,
    Firing(Time),
    Blocked(Time, GroupId),
}

pub(crate) struct OdeWrapper {
    ode: Ode,
    circuit: Circuit,
    members: HashMap<ComponentId, Membership>,
    groups: Groups,
    sampler: Sampler,
    /// Components whose sources have to be found at the end of the step.
    untraced: BTreeSet<ComponentId>,
    /// Components that need a new group at the end of the step.
    loose: BTreeSet<ComponentId>,
    /// Whether a search to the end of time has found nothing since the last step.
    is_exhausted: bool,
    /// Without the work on the groups' present courses.
    statistics: SolverStatistics,
}

impl OdeWrapper {
    pub(crate) fn new(ode: Ode) -> Self {
        let (circuit, members, groups, untraced, loose, is_exhausted, statistics) =
            Default::default();
        let sampler = Sampler::new(&ode);
        Self { ode, circuit, members, groups, sampler, untraced, loose, is_exhausted, statistics }
    }

    pub(crate) fn statistics(&self) -> SolverStatistics {
        let mut total = SolverStatistics { systems: self.groups.iter().len(), ..self.statistics };
        for work in self.groups.iter().map(Group::work) {
            total.steps += work.steps;
            total.evaluations += work.evaluations;
        }
        total
    }

    fn count(&mut self, work: Work) {
        self.statistics.steps += work.steps;
        self.statistics.evaluations += work.evaluations;
    }

    fn note_start(&mut self, group: GroupId) {
        self.statistics.starts += 1;
        self.sampler.note_start(group);
    }

    fn group_of(&self, id: ComponentId) -> Option<GroupId> {
        self.members.get(&id)?.group
    }

    /// Readies a group for an event at the present time.
    fn bring_up_to_date(&mut self, world: &mut World, id: GroupId) -> Result<(), Error> {
        self.groups.change(id, |group| group.settle(world, world.now()))?;
        self.sampler.before_event(world, &mut self.groups, id)
    }

    fn search(&mut self, world: &mut World, limit: Time) -> Result<Outcome, Error> {
        if self.groups.firing_by(world.now()).any(|(_, group)| group.has_jumped()) {
            return Ok(Outcome::Firing(world.now()));
        }
        if !limit.is_finite() && self.groups.first_guarded().is_none() {
            return Ok(Outcome::Nothing);
        }
        let allowance = SEARCH_PER_GROUP * self.groups.iter().len() as u64;
        let mut patience = self.ode.search_limit.saturating_add(allowance);
        // Crossings that differ by rounding errors are one instant, and fire at the last of them.
        let instant = self.ode.resolution.ticks() / 10;
        let (mut target, mut outcome) = (limit.min(Time::MAX), Outcome::Nothing);
        loop {
            let first = self.groups.first_firing();
            target = first.map_or(target, |first| target.min(span::ticks_after(first, instant)));
            let Some((frontier, id)) = self.groups.hindmost().filter(|(time, _)| *time < target)
            else {
                break;
            };
            if self.groups.get(id).is_some_and(Group::is_blocked) {
                (target, outcome) = (frontier, Outcome::Blocked(frontier, id));
                break;
            }
            self.groups.change(id, |group| group.look_ahead(world))?;
            patience = patience.saturating_sub(u64::from(!limit.is_finite() && first.is_none()));
            if let Some(group) = self.groups.first_guarded().filter(|_| patience == 0) {
                return Err(group.never_fires(world));
            }
        }
        let firings =
            self.groups.firing_by(target).filter_map(|(_, group)| group.last_firing_by(target));
        Ok(firings.max().map_or(outcome, Outcome::Firing))
    }

    fn fire(&mut self, world: &mut World, time: Time) -> Result<(), Error> {
        let mut firings = Vec::new();
        for id in Vec::from_iter(self.groups.firing_by(time).map(|(id, _)| id)) {
            firings.extend(
                self.groups.change(id, |group| group.fire(world, time, self.ode.resolution))?,
            );
        }
        firings.sort_by_key(|firing| (firing.id, firing.guard));
        for Firing { place, guard, .. } in firings {
            let elapsed = time - world.component(place).last_time();
            Wrapper::at(world, place).fire(guard, elapsed);
            world.wake(place, time);
            if world.is_observed() {
                let name = Wrapper::at(world, place).memory.guards()[guard].name();
                world.state_event(time, place, &name)?;
            }
        }
        Ok(())
    }
}

impl Driver for OdeWrapper {
    fn start(&mut self, world: &mut World) -> Result<(), Error> {
        if let Some(mistake) = &self.ode.mistake {
            return Err(world.error(
                place_of(world.top()),
                world.now(),
                ErrorKind::Continuous,
                mistake,
            ));
        }
        self.sampler.skip_to(world.now());
        let hybrids = self.circuit.add(world.top());
        self.admit(hybrids);
        self.regroup(world)
    }

    fn advance(&mut self, world: &mut World, limit: Time) -> Result<Option<Time>, Error> {
        let outcome = self.search(world, limit)?;
        let reached = match outcome {
            Outcome::Firing(time) | Outcome::Blocked(time, _) => time,
            Outcome::Nothing if limit.is_finite() => limit,
            Outcome::Nothing => world.now(),
        };
        self.sampler.up_to(world, &mut self.groups, reached)?;
        match outcome {
            Outcome::Firing(time) => self.fire(world, time).map(|()| Some(time)),
            Outcome::Blocked(_, id) => {
                self.groups.change(id, |group| group.failure(world)).map_or(Ok(None), Err)
            }
            Outcome::Nothing => {
                self.is_exhausted = !limit.is_finite();
                Ok(None)
            }
        }
    }

    fn is_active(&self) -> bool {
        !self.is_exhausted
            && (self.groups.hindmost().is_some() || self.groups.first_firing().is_some())
    }

    fn prepare(&mut self, world: &mut World, places: &[Place]) -> Result<(), Error> {
        for &place in places {
            let id = world.component(place).id();
            if !self.circuit.contains(id) {
                continue;
            }
            for hybrid in self.circuit.hybrids_within(id) {
                if let Some(group) = self.group_of(hybrid) {
                    self.bring_up_to_date(world, group)?;
                }
            }
        }
        Ok(())
    }

    fn restructured(
        &mut self,
        world: &mut World,
        model: Place,
        added: &[Place],
        removed: &[Departure],
    ) -> Result<(), Error> {
        for departure in removed {
            let hybrids = self.circuit.remove(departure.id());
            self.dismiss(hybrids);
        }
        for &place in added {
            let hybrids = self.circuit.add(world.component(place));
            self.admit(hybrids);
        }
        self.circuit.invalidate(world.component(model));
        Ok(())
    }

    fn stepped(&mut self, world: &mut World, places: &[Place]) -> Result<(), Error> {
        self.is_exhausted = false;
        let mut touched = BTreeSet::new();
        for component in places.iter().map(|&place| world.component(place)) {
            let Some(member) = self.members.get(&component.id()) else { continue };
            touched.extend(member.group);
            // What it observes is no part of the structure, so a change of that goes unreported.
            self.untraced
                .extend((component.kind() == ComponentKind::Dynamic).then_some(component.id()));
        }
        self.regroup(world)?;
        for id in touched {
            if self.groups.get(id).is_some() {
                let work =
                    self.groups.change(id, |group| group.restart(world, self.ode.settings()))?;
                self.count(work);
                self.note_start(id);
            }
        }
        Ok(())
    }

    fn settle(&mut self, world: &mut World) -> Result<(), Error> {
        for id in self.groups.ids() {
            self.groups.change(id, |group| group.settle(world, world.now()))?;
        }
        Ok(())
    }
}
