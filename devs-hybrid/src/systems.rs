//! Advancing the members in *systems*, each with a solver of its own.
//!
//! A system is a set of members whose signals lead to one another both ways: a strongly connected
//! component of the couplings. So signals between systems go one way, and a reader takes them from
//! its source's solution without disturbing it. An event restarts the system that it happens in and
//! those downstream, and no other.

mod advance;
mod course;
mod firing;
mod queues;
mod regroup;
mod trial;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use devs_core::{Error, Time};

use crate::integrator::{GuardId, Integrator, SolverStatistics};
use crate::members::Scene;
use crate::scan::Window;
use crate::settings::{Settings, Tolerance};
use crate::signals::MemberId;
use crate::trajectory::Workshop;
use crate::wrapper::{Share, lock};
use course::Track;
use queues::Queues;
use trial::Loader;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct SystemId(usize);

/// What a system's steps must keep to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// One with states. Those without pass their own sources on.
    System(SystemId),
    Delay(MemberId),
}

struct System {
    members: Vec<MemberId>,
    /// The members that are delays.
    delays: Vec<MemberId>,
    /// The systems that its members read.
    feeders: Vec<SystemId>,
    /// More than that of any feeder.
    depth: usize,
    sources: Vec<Source>,
    /// The next time event in it or upstream. The equations need not make sense past it.
    until: Time,
    /// One for each state.
    tolerances: Vec<Tolerance>,
    track: Arc<Track>,
    /// Whether its members have yet to follow that track.
    is_new: bool,
}

/// A member's place in its system.
#[derive(Clone, Default)]
struct Seat {
    system: Option<SystemId>,
    share: Share,
    /// The evidence of trouble in its last system.
    strain: f64,
}

/// The systems, and who is in which.
#[derive(Default)]
struct Layout {
    systems: Vec<Option<System>>,
    vacant: Vec<SystemId>,
    seats: Vec<Seat>,
}

impl Index<SystemId> for Layout {
    type Output = System;

    #[inline]
    fn index(&self, id: SystemId) -> &System {
        self.systems[id.0].as_ref().expect("an id is dropped with its system")
    }
}

impl IndexMut<SystemId> for Layout {
    #[inline]
    fn index_mut(&mut self, id: SystemId) -> &mut System {
        self.systems[id.0].as_mut().expect("an id is dropped with its system")
    }
}

impl Layout {
    #[inline]
    fn system_of(&self, member: MemberId) -> SystemId {
        self.seats[member.0].system.expect("between steps every member is in a system")
    }

    #[inline]
    fn share(&self, member: MemberId) -> &Share {
        &self.seats[member.0].share
    }

    /// The member that has a system's guard, and the guard's position in its list.
    fn guard(&self, system: SystemId, guard: usize) -> GuardId {
        let members = &self[system].members;
        let member = members[members.partition_point(|&it| self.share(it).guards.end <= guard)];
        (member, guard - self.share(member).guards.start)
    }
}

pub(crate) struct Systems {
    settings: Settings,
    layout: Layout,
    queues: Queues,
    /// Members whose system has lost another in this step.
    loose: Vec<MemberId>,
    /// Systems that have forgotten the time on the clock, and keep a bookmark for it.
    bookmarked: Vec<SystemId>,
    starts: u64,
    /// Scratch space.
    workshop: Workshop,
    window: Window,
    states: Vec<f64>,
    values: Vec<f64>,
    due: Vec<usize>,
    ids: Vec<SystemId>,
    affected: Vec<MemberId>,
}

impl Systems {
    pub(crate) fn new(settings: Settings) -> Self {
        let (layout, queues, loose, bookmarked, starts) = Default::default();
        let (workshop, window, states, values, due, ids, affected) = Default::default();
        Self {
            settings,
            layout,
            queues,
            loose,
            bookmarked,
            starts,
            workshop,
            window,
            states,
            values,
            due,
            ids,
            affected,
        }
    }
}

impl Integrator for Systems {
    fn restart(
        &mut self,
        scene: &mut Scene,
        acted: &[MemberId],
        rewired: &[MemberId],
    ) -> Result<(), Error> {
        self.restart_downstream(scene, acted, rewired)
    }

    fn dismiss(&mut self, member: MemberId, now: Time) {
        let system = self.layout.seats.get(member.0).and_then(|seat| seat.system);
        let members = system.map(|system| self.dissolve(system, now));
        self.loose.extend(members.into_iter().flatten());
        self.layout.seats.get_mut(member.0).map(std::mem::take);
    }

    fn prepare(&mut self, scene: &mut Scene, member: MemberId) -> Result<(), Error> {
        let (now, system) = (scene.world.now(), self.layout.system_of(member));
        let course = &mut lock(&self.layout[system].track.0).course;
        course.pass(now, |_| ());
        scene.begin(now);
        let mut loader =
            Loader::along(&self.layout, (system, &course.trajectory), &mut self.states);
        scene.settle(member, &mut loader, &course.sides[self.layout.share(member).guards.clone()])
    }

    fn frontier(&self) -> Option<Time> {
        self.queues.frontiers.first().map(|(time, _)| time)
    }

    fn look_ahead(&mut self, scene: &mut Scene, safe: Time) -> u64 {
        self.queues
            .frontiers
            .first()
            .map_or(0, |(_, system)| self.advance(scene, SystemId(system), safe))
    }

    fn failure(&mut self, scene: &mut Scene) -> Option<Error> {
        self.explain(scene, SystemId(self.queues.frontiers.first()?.1))
    }

    fn hindmost(&self) -> Option<MemberId> {
        self.queues.frontiers.first().map(|(_, system)| self.layout[SystemId(system)].members[0])
    }

    fn any_guard(&self) -> Option<GuardId> {
        self.queues.guarded.first().map(|&system| self.layout.guard(system, 0))
    }

    fn first_firing(&self) -> Option<Time> {
        self.queues.firings.first().map(|(time, _)| time)
    }

    fn instant(&mut self, scene: &mut Scene, limit: Time) -> Option<Time> {
        self.last_of_instant(scene, limit)
    }

    fn fire(
        &mut self,
        scene: &mut Scene,
        time: Time,
        fired: &mut Vec<GuardId>,
    ) -> Result<(), Error> {
        self.take_firings(scene, time, fired)
    }

    fn sample(&mut self, scene: &mut Scene, time: Time, members: &[MemberId]) -> Result<(), Error> {
        scene.begin(time);
        scene.sample(members, &mut Loader::new(&self.layout, &mut self.states))
    }

    fn commit(&mut self) {
        for system in self.bookmarked.drain(..) {
            lock(&self.layout[system].track.0).bookmark = None;
        }
    }

    fn rewind(&mut self) {
        for system in self.bookmarked.drain(..) {
            let record = &mut *lock(&self.layout[system].track.0);
            if let Some(bookmark) = record.bookmark.take() {
                record.course = *bookmark;
            }
            self.queues.update(system, &record.course);
        }
    }

    fn statistics(&self) -> SolverStatistics {
        let (work, layout) = (self.workshop.work, &self.layout);
        SolverStatistics {
            systems: layout.systems.len() - layout.vacant.len(),
            starts: self.starts,
            steps: work.steps,
            evaluations: work.evaluations,
        }
    }
}
