//! Searching a member's guards, or recording a delay's input, along the states themselves.

use std::mem;

use devs_core::{Error, Time};

use super::Work;
use super::track::{Exact, Task, Track, Tracks};
use crate::delay::SignalDelay;
use crate::delay::recorder::Recorder;
use crate::members::Scene;
use crate::scan::{Noise, Obstacle, Probe};
use crate::signals::MemberId;
use crate::span;

/// Crossings of values that differ by no more than so many rounding errors are one instant.
const BLUR: f64 = 20.0;

/// A member's guards as functions of time.
struct Guards<'a, 's, 'w> {
    scene: &'a mut Scene<'s, 'w>,
    source: Exact<'a>,
    member: MemberId,
    values: &'a mut [f64],
}

impl Probe for Guards<'_, '_, '_> {
    #[inline]
    fn guards(&mut self, time: Time, values: &mut [f64]) -> Noise {
        self.scene.begin(time);
        if self.scene.guards(self.member, &mut self.source, values).is_err() {
            values.fill(f64::NAN);
        }
        self.scene.noise()
    }

    fn guard(&mut self, time: Time, guard: usize) -> f64 {
        let values = mem::take(&mut self.values);
        self.guards(time, values);
        self.values = values;
        self.values[guard]
    }
}

impl Work {
    /// Searches or records one more window of a member.
    pub(super) fn search(&mut self, scene: &mut Scene, tracks: &mut Tracks, member: MemberId) {
        let track = tracks.ahead(member);
        let (mut scan, mut recorder, mut plan) =
            (mem::take(&mut track.scan), track.recorder.take(), track.plan);
        let (guards, mut source) = (track.sides.len(), Exact::new(tracks, &mut self.buffer));
        let start = recorder.as_ref().map_or(scan.frontier(), Recorder::frontier);
        self.values.resize(guards, 0.0);
        if plan.watches_inputs {
            // Past their next tasks the sources' polynomials mean nothing.
            scene.begin(span::Moment::after(start, start.as_f64(), 0.0));
            let _ = scene.input(member, &mut source);
        }
        let own = if recorder.is_some() { Time::MAX } else { plan.next };
        let widest = span::after(start, plan.reach.min(self.settings.max_step));
        let end = own.min(source.until).min(widest).max(span::ticks_after(start, 1));
        plan.reach = plan.reach.max(3.0 * span::between(start, end));
        if let Some(recorder) = &mut recorder {
            let step = (end, span::between(start, end));
            recorder.extend(scene, &[member], &mut source, step, self.settings.tolerance());
        } else {
            let mut guards = Guards { scene, source, member, values: &mut self.values };
            scan.find_footing(&mut guards, &mut self.footing);
            scan.extend(&mut guards, end, &mut self.window);
            if let Some(first) = scan.findings().find(|finding| finding.fires) {
                let noise = scene.noise();
                plan.blur = 2.0 * noise.of_time(first.time)
                    + (BLUR * noise.of_states() / first.slope).max(0.0);
            }
            if scene.members[member].guards_read_inputs
                && !mem::replace(&mut plan.watches_inputs, true)
            {
                self.agenda.watchers += 1;
            }
        }
        let track = tracks.ahead(member);
        (track.scan, track.recorder, track.plan) = (scan, recorder, plan);
        self.agenda.update(member, track);
    }

    /// Drops what was searched past `time` along the polynomials that a step has just changed.
    pub(super) fn resume_searches(&mut self, scene: &mut Scene, tracks: &mut Tracks, time: Time) {
        for member in self.dropped.drain(..) {
            let plan = &mut tracks.ahead(member).plan;
            if plan.next > time {
                (plan.next, plan.task) = (span::ticks_after(time, 1), Task::Announce);
            }
            self.disturbed.add(member);
        }
        let changed = self.disturbed.members.len();
        if self.agenda.watchers > 0 {
            for index in 0..changed {
                let member = self.disturbed.members[index];
                if !tracks[member].states.is_empty() {
                    self.disturbed.add_with_readers(member, scene.members);
                }
            }
        }
        for (index, &member) in self.disturbed.members.iter().enumerate() {
            if index < changed || tracks[member].plan.watches_inputs {
                let track = tracks.ahead(member);
                resume(scene, track, member, time);
                self.agenda.update(member, track);
            }
        }
    }

    /// Why a member's search cannot go on.
    pub(super) fn obstacle(
        &mut self,
        scene: &mut Scene,
        tracks: &Tracks,
        member: MemberId,
    ) -> Option<Error> {
        let Track { scan, sides, .. } = &tracks[member];
        Some(match scan.obstacle()? {
            Obstacle::LostRebound { guard } => scene.zeno(member, guard, scan.frontier()),
            Obstacle::Undefined { guard } => {
                scene.begin(scan.frontier());
                let mut source = Exact::new(tracks, &mut self.buffer);
                let evaluated = scene.guards(member, &mut source, &mut vec![0.0; sides.len()]);
                evaluated
                    .err()
                    .unwrap_or_else(|| scene.undefined_guard(member, guard, scan.frontier()))
            }
        })
    }
}

/// Makes a member search or record again from `time`.
pub(super) fn resume(scene: &mut Scene, track: &mut Track, member: MemberId, time: Time) {
    if let Some(recorder) = &mut track.recorder {
        let next = scene.world.component(scene.members[member].place).next_time();
        SignalDelay::within(scene.wrapper(member))
            .into_iter()
            .for_each(|delay| delay.restart(time, next));
        *recorder = Recorder::new(time);
    } else if !track.sides.is_empty() {
        // Findings that do not fire would pile up between two events.
        if track.scan.first_firing().is_none_or(|first| first > time) {
            track.pass(time, |_| ());
        }
        track.scan.resume(time, &track.sides);
    }
}
