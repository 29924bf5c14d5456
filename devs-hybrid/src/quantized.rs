//! Advancing the members one by one, with the quantized-state methods of Kofman and Migoni.
//!
//! A state x is a polynomial in time, and has a copy q of one degree less. Rates are evaluated along
//! the copies alone, so a member's course holds until a copy that it reads is moved:
//!
//! 1. The member whose state first strays a quantum from its copy makes a *step*, and moves the copy.
//! 2. It and its readers keep their states' values, and take the other terms from the rates anew.
//! 3. Their guards, which read x, are searched up to their next tasks.
//!
//! No other member is visited, however the members are coupled. Steps are made in order of time and
//! only up to the next event, so a track needs no history but a bookmark for the time on the clock.

mod agenda;
mod cubic;
mod rates;
mod restart;
mod search;
mod state;
mod step;
mod strain;
mod track;

use std::mem;
use std::sync::{Arc, Mutex};

use devs_core::{Error, Time};
use foldhash::HashMap;

use crate::integrator::{GuardId, Integrator, SolverStatistics};
use crate::members::Scene;
use crate::scan::Window;
use crate::settings::{Settings, Tolerance};
use crate::signals::MemberId;
use crate::span;
use crate::wrapper::{Share, lock};
use agenda::{Agenda, Roll};
use rates::Evaluator;
use state::Linearisation;
pub(crate) use state::Scheme;
use track::{Exact, Shared, Tracks};

pub(crate) struct Quantized {
    /// The models read them too.
    tracks: Arc<Mutex<Tracks>>,
    work: Work,
    /// The end of the instant of the first firing, once that is certain. No step may pass it.
    last_tick: Option<Time>,
}

/// All that changes the tracks.
struct Work {
    settings: Settings,
    evaluator: Evaluator,
    agenda: Agenda,
    /// What each member's model has been told of its track.
    shares: HashMap<MemberId, Share>,
    starts: u64,
    steps: u64,
    /// The members whose task is at this instant, those of them whose copies move, those that are
    /// evaluated again, and those whose copies had to be dropped.
    due: Vec<MemberId>,
    moved: Vec<MemberId>,
    disturbed: Roll,
    dropped: Vec<MemberId>,
    /// Scratch space.
    ids: Vec<usize>,
    linearised: Vec<(MemberId, usize, Option<Linearisation>)>,
    window: Window,
    buffer: Vec<f64>,
    values: Vec<f64>,
    footing: Vec<f64>,
    tolerances: Vec<Tolerance>,
}

impl Quantized {
    pub(crate) fn new(settings: Settings, scheme: Scheme) -> Self {
        let (agenda, shares, starts, steps, due, moved, disturbed, dropped) = Default::default();
        let (ids, linearised, window, buffer, values, footing, tolerances) = Default::default();
        let evaluator = Evaluator::new(scheme, settings.max_step);
        let work = Work {
            settings,
            evaluator,
            agenda,
            shares,
            starts,
            steps,
            due,
            moved,
            disturbed,
            dropped,
            ids,
            linearised,
            window,
            buffer,
            values,
            footing,
            tolerances,
        };
        Self { tracks: Arc::default(), work, last_tick: None }
    }
}

impl Work {
    fn last_tick(&self, tracks: &Tracks) -> Option<Time> {
        let (first, member) = self.agenda.first_firing()?;
        Some(span::after(first, tracks[member].plan.blur))
    }

    /// Lists the members whose first firing is by `time`.
    fn list_firing(&mut self, time: Time) {
        self.ids.clear();
        self.agenda.firings.due(time, &mut self.ids);
        self.ids.sort_unstable();
    }
}

impl Integrator for Quantized {
    fn restart(
        &mut self,
        scene: &mut Scene,
        acted: &[MemberId],
        rewired: &[MemberId],
    ) -> Result<(), Error> {
        if acted.is_empty() && rewired.is_empty() {
            self.last_tick = self.work.last_tick(&lock(&self.tracks));
            return Ok(());
        }
        self.work.restart(scene, &self.tracks, acted.iter().chain(rewired).copied())?;
        self.last_tick = self.work.last_tick(&lock(&self.tracks));
        Ok(())
    }

    fn dismiss(&mut self, member: MemberId, _: Time) {
        self.work.dismiss(&mut lock(&self.tracks), member);
    }

    fn prepare(&mut self, scene: &mut Scene, member: MemberId) -> Result<(), Error> {
        let (now, tracks) = (scene.world.now(), &mut *lock(&self.tracks));
        tracks.at_clock(member).pass(now, |_| ());
        scene.begin(now);
        scene.settle(member, &mut Exact::new(tracks, &mut self.work.buffer), &tracks[member].sides)
    }

    fn frontier(&self) -> Option<Time> {
        let frontier = self.work.agenda.frontiers.first().map(|(time, _)| time);
        frontier.filter(|&time| self.last_tick.is_none_or(|last| time < last))
    }

    fn look_ahead(&mut self, scene: &mut Scene, _: Time) -> u64 {
        let (work, tracks) = (&mut self.work, &mut *lock(&self.tracks));
        let Some((time, _)) = work.agenda.frontiers.first() else { return 0 };
        work.ids.clear();
        work.agenda.frontiers.due(time, &mut work.ids);
        work.ids.sort_unstable();
        work.due.clear();
        let due = work.ids.iter().map(|&id| MemberId(id));
        work.due
            .extend(due.filter(|&it| tracks[it].plan.next == time && tracks[it].fault.is_none()));
        let mut steps = work.due.len();
        if steps > 0 {
            work.step(scene, tracks, time);
        } else {
            for index in 0..work.ids.len() {
                let member = MemberId(work.ids[index]);
                if tracks[member].fault.is_none() && tracks[member].scan.obstacle().is_none() {
                    work.search(scene, tracks, member);
                    steps = 1;
                }
            }
        }
        self.last_tick = work.last_tick(tracks);
        steps as u64
    }

    fn failure(&mut self, scene: &mut Scene) -> Option<Error> {
        let (member, tracks) = (self.hindmost()?, &*lock(&self.tracks));
        tracks[member].fault.clone().or_else(|| self.work.obstacle(scene, tracks, member))
    }

    fn hindmost(&self) -> Option<MemberId> {
        self.work.agenda.frontiers.first().map(|(_, id)| MemberId(id))
    }

    fn any_guard(&self) -> Option<GuardId> {
        self.work.agenda.guarded.first().map(|&member| (member, 0))
    }

    fn first_firing(&self) -> Option<Time> {
        self.work.agenda.first_firing().map(|(time, _)| time)
    }

    fn instant(&mut self, _: &mut Scene, limit: Time) -> Option<Time> {
        let frontier = self.work.agenda.frontiers.first().map_or(Time::MAX, |(time, _)| time);
        let (last, tracks) = (self.last_tick?.min(limit).min(frontier), lock(&self.tracks));
        self.work.list_firing(last);
        let findings = self.work.ids.iter().flat_map(|&id| tracks[MemberId(id)].scan.findings());
        findings.filter(|it| it.fires && it.time <= last).map(|finding| finding.time).max()
    }

    fn fire(
        &mut self,
        scene: &mut Scene,
        time: Time,
        fired: &mut Vec<GuardId>,
    ) -> Result<(), Error> {
        let (work, tracks) = (&mut self.work, &mut *lock(&self.tracks));
        work.list_firing(time);
        for member in work.ids.iter().map(|&id| MemberId(id)) {
            let (track, mut zeno) = (tracks.at_clock(member), None);
            fired.extend(mem::take(&mut track.jumped).into_iter().map(|guard| (member, guard)));
            track.pass(time, |finding| {
                let memory = &mut scene.wrapper(member).memory;
                if memory.is_zeno(finding.guard, finding, time, work.settings.resolution) {
                    zeno.get_or_insert(finding.guard);
                }
                fired.push((member, finding.guard));
            });
            work.agenda.update(member, track);
            if let Some(guard) = zeno {
                return Err(scene.zeno(member, guard, time));
            }
        }
        self.last_tick = work.last_tick(tracks);
        Ok(())
    }

    fn sample(&mut self, scene: &mut Scene, time: Time, members: &[MemberId]) -> Result<(), Error> {
        scene.begin(time);
        scene.sample(members, &mut Shared { tracks: &self.tracks, buffer: &mut self.work.buffer })
    }

    fn commit(&mut self) {
        lock(&self.tracks).commit();
    }

    fn rewind(&mut self) {
        let tracks = &mut *lock(&self.tracks);
        for member in tracks.rewind() {
            self.work.agenda.update(member, &tracks[member]);
        }
        self.last_tick = self.work.last_tick(tracks);
    }

    fn statistics(&self) -> SolverStatistics {
        let Work { shares, starts, steps, evaluator, .. } = &self.work;
        SolverStatistics {
            systems: shares.len(),
            starts: *starts,
            steps: *steps,
            evaluations: evaluator.evaluations,
        }
    }
}
