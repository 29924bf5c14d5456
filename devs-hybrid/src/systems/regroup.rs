//! Forming and restarting the systems that a step can have influenced, and no others.

use std::mem;
use std::sync::{Arc, Mutex};

use devs_core::{Error, Time};
use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::course::{Course, Record, Track};
use super::trial::Loader;
use super::{Seat, Source, System, SystemId, Systems};
use crate::delay::SignalDelay;
use crate::delay::recorder::Recorder;
use crate::members::Scene;
use crate::signals::MemberId;
use crate::wrapper::{Share, lock};

impl Systems {
    pub(super) fn restart_downstream(
        &mut self,
        scene: &mut Scene,
        acted: &[MemberId],
        rewired: &[MemberId],
    ) -> Result<(), Error> {
        let (now, mut members) = (scene.world.now(), mem::take(&mut self.affected));
        members.clear();
        if !rewired.is_empty() || !self.loose.is_empty() {
            members = self.regroup(scene, rewired);
        }
        members.extend(acted);
        members.sort_unstable();
        members.dedup();
        scene.members.add_downstream(&mut members);

        // Each takes what it needs from the old solutions, before any of those is dropped.
        let mut ids = mem::take(&mut self.ids);
        ids.clear();
        for &member in &members {
            scene.catch_up(member)?;
            ids.push(self.layout.system_of(member));
        }
        ids.sort_unstable_by_key(|&id| (self.layout[id].depth, id));
        ids.dedup();
        // All share one evaluation, so that a chain of signals is computed once.
        scene.begin(now);
        ids.iter().try_for_each(|&id| self.restart_one(scene, id))?;
        (self.affected, self.ids) = (members, ids);
        Ok(())
    }

    /// Forms new systems wherever the couplings may have changed them, and returns their members.
    ///
    /// A loop that a new coupling closes lies downstream of that coupling, and so does the rest of
    /// a loop that has been cut.
    fn regroup(&mut self, scene: &mut Scene, rewired: &[MemberId]) -> Vec<MemberId> {
        let now = scene.world.now();
        let mut members = rewired.to_vec();
        let last = rewired.iter().map(|member| member.0 + 1).max().unwrap_or(0);
        self.layout.seats.resize(self.layout.seats.len().max(last), Seat::default());
        members.extend(self.loose.drain(..).filter(|&member| scene.members.contains(member)));
        let mut known = 0;
        while known < members.len() {
            members.sort_unstable();
            members.dedup();
            scene.members.add_downstream(&mut members);
            known = members.len();
            let old =
                Vec::from_iter(members.iter().filter_map(|it| self.layout.seats[it.0].system));
            members.extend(Vec::from_iter(old.into_iter().flat_map(|id| self.dissolve(id, now))));
        }
        members.sort_unstable_by_key(|&member| scene.members[member].serial);

        let mut graph = DiGraph::<MemberId, ()>::new();
        let nodes: HashMap<_, NodeIndex> =
            members.iter().map(|&it| (it, graph.add_node(it))).collect();
        for &member in &members {
            let sources =
                scene.members[member].inlets.feeds().filter_map(|it| nodes.get(&it.source));
            sources.for_each(|&source| _ = graph.add_edge(nodes[&member], source, ()));
        }
        // They come with sources before readers.
        for mut part in kosaraju_scc(&graph) {
            part.sort_unstable();
            self.form(scene, part.into_iter().map(|node| graph[node]).collect());
        }
        members
    }

    /// Ends a system, unless that has been done, and returns its members. They can still read their
    /// present states from its track.
    pub(super) fn dissolve(&mut self, id: SystemId, now: Time) -> Vec<MemberId> {
        let Some(system) = self.layout.systems[id.0].take() else { return Vec::new() };
        self.layout.vacant.push(id);
        self.queues.remove(id);
        let strain = lock(&system.track.0).course.trajectory.strain(now);
        for member in &system.members {
            self.layout.seats[member.0] = Seat { strain, ..Seat::default() };
        }
        system.members
    }

    fn form(&mut self, scene: &mut Scene, members: Vec<MemberId>) {
        let layout = &mut self.layout;
        let id = layout.vacant.pop().unwrap_or(SystemId(layout.systems.len()));
        members.iter().for_each(|member| layout.seats[member.0].system = Some(id));
        let feeds = members.iter().flat_map(|&member| scene.members[member].inlets.feeds());
        let mut feeders = Vec::from_iter(feeds.map(|feed| layout.system_of(feed.source)));
        feeders.retain(|&feeder| feeder != id);
        feeders.sort_unstable();
        feeders.dedup();
        let strain = members.iter().map(|member| layout.seats[member.0].strain).fold(0.0, f64::max);
        let record = Record { course: Course::new(strain), bookmark: None, fault: None };
        let is_delay = |&member: &MemberId| SignalDelay::within(scene.wrapper(member)).is_some();
        let system = System {
            delays: members.iter().copied().filter(is_delay).collect(),
            depth: feeders.iter().map(|&feeder| layout[feeder].depth + 1).max().unwrap_or(0),
            members,
            feeders,
            sources: Vec::new(),
            until: Time::ZERO,
            tolerances: Vec::new(),
            track: Arc::new(Track(Mutex::new(record))),
            is_new: true,
        };
        layout.systems.resize_with(layout.systems.len().max(id.0 + 1), || None);
        layout.systems[id.0] = Some(system);
    }

    /// Starts a system afresh from what is in its models now. Its feeders have been restarted.
    fn restart_one(&mut self, scene: &mut Scene, id: SystemId) -> Result<(), Error> {
        let (now, tolerance) = (scene.world.now(), self.settings.tolerance());
        let (mut sources, mut until) = (mem::take(&mut self.layout[id].sources), Time::MAX);
        sources.clear();
        for &feeder in &self.layout[id].feeders {
            let system = &self.layout[feeder];
            until = until.min(system.until);
            match system.tolerances.is_empty() {
                true => sources.extend(&system.sources),
                false => sources.push(Source::System(feeder)),
            }
        }
        sources.extend(self.layout[id].delays.iter().map(|&delay| Source::Delay(delay)));
        sources.sort_unstable();
        sources.dedup();

        let (system, states) = (&mut self.layout[id], &mut self.values);
        states.clear();
        system.tolerances.clear();
        for &member in &system.members {
            scene.read_states(member, tolerance, (states, &mut system.tolerances))?;
            let next = scene.world.component(scene.members[member].place).next_time();
            until = until.min(next);
            if !system.delays.is_empty()
                && let Some(delay) = SignalDelay::within(scene.wrapper(member))
            {
                delay.restart(now, next);
            }
        }
        (system.sources, system.until) = (sources, until);
        let is_new = mem::take(&mut system.is_new);

        let system = &self.layout[id];
        let mut record = lock(&system.track.0);
        record.fault = None;
        let Course { trajectory, scan, sides, jumped, recorder, is_moving } = &mut record.course;
        let had_guards = !sides.is_empty();
        trajectory.restart((now, until), states, &mut self.workshop);
        scan.restart(now);
        sides.clear();
        jumped.clear();
        let (mut changed, mut first_state, mut outcome) = (Vec::new(), 0, Ok(()));
        for &member in &system.members {
            // Every member is settled, so the loader is asked for the states of other systems only.
            let mut loader = Loader::along(&self.layout, (id, trajectory), &mut self.states);
            let first_guard = sides.len();
            outcome = outcome.and_then(|()| {
                scene.renew_guards(member, &mut loader, |watch, fires| {
                    jumped.extend(fires.then_some(sides.len()));
                    sides.push(watch.side);
                    scan.watch(watch);
                })
            });
            let end = first_state + scene.members[member].states;
            let share = Share {
                states: mem::replace(&mut first_state, end)..end,
                guards: first_guard..sides.len(),
            };
            if is_new || share != *self.layout.share(member) {
                changed.push((member, share));
            }
        }
        *recorder = (!system.delays.is_empty()).then(|| Recorder::new(now));
        *is_moving = !states.is_empty() || !sides.is_empty() || recorder.is_some();
        match (had_guards, !sides.is_empty()) {
            (false, true) => _ = self.queues.guarded.insert(id),
            (true, false) => _ = self.queues.guarded.remove(&id),
            _ => {}
        }
        self.queues.update(id, &record.course);
        drop(record);
        for (member, share) in changed {
            scene.members[member]
                .link
                .follow(Arc::clone(&self.layout[id].track) as _, share.clone());
            self.layout.seats[member.0].share = share;
        }
        self.starts += 1;
        outcome
    }
}
