//! Taking in what a step of the kernel has changed.

use std::mem;
use std::sync::{Arc, Mutex};

use devs_core::{Error, Time};

use super::Work;
use super::search::resume;
use super::state::State;
use super::strain::Strain;
use super::track::{Exact, FIRST_SPAN, OwnTrack, Plan, Task, Track, Tracks};
use crate::delay::SignalDelay;
use crate::delay::recorder::Recorder;
use crate::members::Scene;
use crate::signals::MemberId;
use crate::wrapper::{Share, lock};

impl Work {
    /// Restarts the members that have acted or have been rewired, and has their readers evaluated
    /// again. No rate is called yet, since more steps of the kernel may follow at this time.
    pub(super) fn restart(
        &mut self,
        scene: &mut Scene,
        shared: &Arc<Mutex<Tracks>>,
        changed: impl Iterator<Item = MemberId>,
    ) -> Result<(), Error> {
        let now = scene.world.now();
        let mut roll = mem::take(&mut self.disturbed);
        roll.clear();
        changed.for_each(|member| roll.add(member));
        let restarted = roll.members.len();
        for index in 0..restarted {
            roll.add_with_readers(roll.members[index], scene.members);
        }
        // Each takes what it needs from its track, before any of those is changed.
        for (index, &member) in roll.members.iter().enumerate() {
            if index < restarted || lock(shared)[member].plan.watches_inputs {
                scene.catch_up(member)?;
            }
        }
        let tracks = &mut *lock(shared);
        for &member in &roll.members[..restarted] {
            self.start(scene, tracks.at_clock(member), member)?;
        }
        scene.begin(now);
        let mut outcome = Ok(());
        for (index, &member) in roll.members.iter().enumerate() {
            if index < restarted || tracks[member].plan.watches_inputs {
                outcome = outcome.and(self.renew_guards(scene, tracks, member));
            }
            let track = tracks.at_clock(member);
            if !track.states.is_empty() && track.plan.next > now {
                (track.plan.next, track.plan.task) = (now, Task::Refresh);
            }
            // Nothing is known of a rate that was at rest, or of one that jumps into a pulse.
            if track.plan.is_asleep {
                track.rebase(now);
                (track.plan.span, track.plan.calm_since) = (FIRST_SPAN, now);
            }
            track.fault = None;
            resume(scene, track, member, now);
            self.agenda.update(member, track);
        }
        for &member in &roll.members[..restarted] {
            let Track { states, sides, .. } = &tracks[member];
            let share = Share { states: 0..states.len(), guards: 0..sides.len() };
            self.follow_track(scene, shared, member, share);
        }
        for &member in &roll.members[restarted..] {
            if tracks[member].plan.watches_inputs {
                let Track { states, sides, .. } = &tracks[member];
                let share = Share { states: 0..states.len(), guards: 0..sides.len() };
                self.follow_track(scene, shared, member, share);
            }
        }
        self.disturbed = roll;
        outcome
    }

    fn follow_track(
        &mut self,
        scene: &Scene,
        shared: &Arc<Mutex<Tracks>>,
        member: MemberId,
        share: Share,
    ) {
        if self.shares.get(&member) != Some(&share) {
            self.shares.insert(member, share.clone());
            let track = OwnTrack { tracks: Arc::clone(shared), member };
            scene.members[member].link.follow(Arc::new(track), share);
        }
    }

    /// Puts the states of a member's model into its track, with q = x.
    fn start(
        &mut self,
        scene: &mut Scene,
        track: &mut Track,
        member: MemberId,
    ) -> Result<(), Error> {
        let now = scene.world.now();
        if !self.shares.contains_key(&member) {
            *track = Track::default();
            track.plan = Plan { is_asleep: true, strain: Strain::new(now), ..Plan::default() };
            track.recorder = SignalDelay::within(scene.wrapper(member)).map(|_| Recorder::new(now));
            self.evaluator.delays += usize::from(track.recorder.is_some());
        }
        self.values.clear();
        self.tolerances.clear();
        scene.read_states(
            member,
            self.settings.tolerance(),
            (&mut self.values, &mut self.tolerances),
        )?;
        track.states.clear();
        track
            .states
            .extend(self.values.iter().zip(&self.tolerances).map(|(&x, &it)| State::new(x, it)));
        let is_moving = !track.states.is_empty() || track.recorder.is_some();
        let plan = &mut track.plan;
        (plan.base, plan.next, plan.task) =
            (now, if is_moving { now } else { Time::MAX }, Task::Start);
        self.starts += 1;
        Ok(())
    }

    /// Starts a member's search afresh, and notes the guards that have jumped.
    fn renew_guards(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
    ) -> Result<(), Error> {
        let (now, track) = (scene.world.now(), tracks.at_clock(member));
        let (mut scan, mut sides, mut jumped) =
            (mem::take(&mut track.scan), mem::take(&mut track.sides), mem::take(&mut track.jumped));
        let had_guards = !sides.is_empty();
        scan.restart(now);
        sides.clear();
        jumped.clear();
        let outcome = scene.renew_guards(
            member,
            &mut Exact::new(tracks, &mut self.buffer),
            |watch, fires| {
                jumped.extend(fires.then_some(sides.len()));
                sides.push(watch.side);
                scan.watch(watch);
            },
        );
        match (had_guards, !sides.is_empty()) {
            (false, true) => _ = self.agenda.guarded.insert(member),
            (true, false) => _ = self.agenda.guarded.remove(&member),
            _ => {}
        }
        self.agenda.firings.set(member.0, (!jumped.is_empty()).then_some(now));
        let track = tracks.at_clock(member);
        (track.scan, track.sides, track.jumped) = (scan, sides, jumped);
        let plan = &mut track.plan;
        if !plan.watches_inputs
            && (track.recorder.is_some() || scene.members[member].guards_read_inputs)
        {
            plan.watches_inputs = true;
            self.agenda.watchers += 1;
        }
        plan.reach = if plan.is_asleep { FIRST_SPAN } else { plan.span };
        outcome
    }

    pub(super) fn dismiss(&mut self, tracks: &mut Tracks, member: MemberId) {
        if self.shares.remove(&member).is_some() {
            let track = mem::take(tracks.at_clock(member));
            self.evaluator.delays -= usize::from(track.recorder.is_some());
            self.agenda.watchers -= usize::from(track.plan.watches_inputs);
            self.agenda.remove(member);
        }
    }
}
