//! The steps of one instant, and what they do to the readers.

use devs_core::seam::fetch;
use devs_core::{Error, Time};

use super::Work;
use super::state::State;
use super::track::{Task, Tracks};
use crate::delay::SignalDelay;
use crate::members::Scene;
use crate::signals::MemberId;
use crate::span;

const STIFF_REMEDY: &str = if cfg!(feature = "stiff") { "" } else { " with the feature `stiff`" };

impl Work {
    /// Does the tasks of the members in `self.due`, which are all at `time`.
    pub(super) fn step(&mut self, scene: &mut Scene, tracks: &mut Tracks, time: Time) {
        self.evaluator.move_to(time);
        self.moved.clear();
        self.disturbed.clear();
        let mut pace = 0.0_f64;
        for &member in &self.due {
            let track = tracks.ahead(member);
            track.rebase(time);
            if track.plan.task == Task::Refresh {
                self.disturbed.add(member);
            } else {
                self.moved.extend((track.plan.task != Task::Announce).then_some(member));
                self.disturbed.add_with_readers(member, scene.members);
                pace = pace.max(track.plan.span);
            }
        }
        self.disturbed.members.iter().for_each(|&member| warm(scene, tracks, member));
        let mut crawl = None;
        for index in 0..self.moved.len() {
            crawl = crawl.or(self.count_step(scene, tracks, self.moved[index]));
        }
        if self.evaluator.scheme.is_implicit {
            self.anticipate(scene, tracks);
        }
        self.copy(scene, tracks);
        for index in 0..self.disturbed.members.len() {
            let member = self.disturbed.members[index];
            let track = tracks.ahead(member);
            track.rebase(time);
            // What is at rest can change as fast as what it reads.
            let plan = &mut track.plan;
            if pace > 0.0 && plan.is_asleep && plan.next > time {
                plan.shorten(pace, time);
                plan.reach = plan.reach.min(pace);
            }
            self.follow(scene, tracks, member, time);
        }
        if let Some((member, error)) = crawl {
            let track = tracks.ahead(member);
            (track.fault, track.plan.next) = (Some(error), time);
        }
        self.resume_searches(scene, tracks, time);
    }

    /// Moves the copies as QSS does. Those that start take one term in each round.
    fn copy(&mut self, scene: &mut Scene, tracks: &mut Tracks) {
        let order = self.evaluator.scheme.order;
        let copy = |tracks: &mut Tracks, member, terms| {
            tracks.ahead(member).states.iter_mut().for_each(|state| state.copy(terms));
        };
        self.moved.iter().for_each(|&member| copy(tracks, member, order));
        self.moved
            .retain(|&it| tracks[it].plan.task == Task::Start && !tracks[it].states.is_empty());
        for terms in 1..order {
            self.moved
                .iter()
                .for_each(|&member| self.evaluator.sketch(scene, tracks, member, terms));
            self.moved.iter().for_each(|&member| copy(tracks, member, terms + 1));
        }
    }

    /// Moves the copies of the states that are due as LIQSS does, all from the old ones.
    ///
    /// Members that start are left to [`Self::copy`]. A copy ahead of its state could turn a weak
    /// rebound from a guard's level into a fall through it.
    fn anticipate(&mut self, scene: &mut Scene, tracks: &mut Tracks) {
        for member in self.moved.extract_if(.., |it| tracks[*it].plan.task == Task::Step) {
            let states = &tracks[member].states;
            let first = states.iter().map(|state| state.wait).fold(f64::INFINITY, f64::min);
            let latest = first.max(0.0) + 2.0 * span::TICK;
            for state in (0..states.len()).filter(|&state| states[state].wait <= latest) {
                let near = self.evaluator.linearise(scene, tracks, (member, state));
                self.linearised.push((member, state, near));
            }
        }
        let order = self.evaluator.scheme.order;
        for (member, state, near) in self.linearised.drain(..) {
            let state = &mut tracks.ahead(member).states[state];
            match near {
                Some(near) => state.anticipate(order, near),
                None => state.copy(order),
            }
        }
    }

    /// Counts a step that is about to be made. Returns the error of a member that crawls.
    fn count_step(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
    ) -> Option<(MemberId, Error)> {
        let (track, scheme) = (tracks.ahead(member), self.evaluator.scheme);
        let (state, &State { x, q, .. }) =
            first_due(&track.states).filter(|_| track.plan.task == Task::Step)?;
        self.steps += 1;
        track.plan.note_step();
        let time = track.plan.base;
        let goes_up = if scheme.is_implicit { x.0[scheme.order] > 0.0 } else { x.0[0] > q.0[0] };
        let suspicion = track.plan.strain.note_step(time, goes_up, scheme)?;
        let decay = -self.evaluator.linearise(scene, tracks, (member, state))?.feedback;
        let steps = tracks.ahead(member).plan.strain.judge(suspicion, decay, scheme);
        if steps <= self.settings.stiffness_limit as f64 {
            return None;
        }
        let remedy = match scheme.is_implicit {
            true => format!(
                "the stiffness lies between several states, so use `Method::Bdf`{STIFF_REMEDY}"
            ),
            false => "use `Method::Liqss2`".to_owned(),
        };
        Some((
            member,
            state_error(scene, (member, state), time, |name| {
                format!(
                    "the equations are stiff, and {name} keeps the steps tiny; {remedy}, or raise \
                 `Ode::stiffness_limit`"
                )
            }),
        ))
    }

    /// Gives a member its course from `time`, or else its fault.
    fn follow(&mut self, scene: &mut Scene, tracks: &mut Tracks, member: MemberId, time: Time) {
        let track = tracks.ahead(member);
        let has_stepped = track.plan.task == Task::Step && track.plan.next == time;
        if track.states.is_empty() {
            if track.plan.next == time {
                self.plan_without_states(scene, tracks, member, time);
            }
            return;
        }
        let outcome = self.evaluator.follow(scene, tracks, member).or_else(|_| {
            self.drop_copies(scene, tracks, member, time);
            self.evaluator.follow(scene, tracks, member)
        });
        let track = tracks.ahead(member);
        track.fault = match outcome {
            Ok(wait) if has_stepped && track.plan.strain.is_overrun(wait) => {
                first_due(&track.states).map(|(state, own)| {
                    state_error(scene, (member, state), time, |name| {
                        let value = own.value();
                        format!("the solution blows up: {name} is {value:.3e}, and changes too fast for any step")
                    })
                })
            }
            outcome => outcome.err(),
        };
        if track.fault.is_some() {
            (track.plan.next, track.plan.task) = (time, Task::Refresh);
        }
    }

    /// A delay's output has no steps of its own, so it wakes its readers at the pace of its record.
    fn plan_without_states(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
        time: Time,
    ) {
        let plan = &mut tracks.ahead(member).plan;
        (plan.next, plan.task) = (Time::MAX, Task::Step);
        if let Some(bound) =
            SignalDelay::within(scene.wrapper(member)).map(|delay| delay.bound(time))
        {
            plan.next =
                span::after(time, bound.max_step).min(bound.end).max(span::ticks_after(time, 1));
            plan.span = bound.max_step;
        }
    }

    /// A copy can stray where the rates are undefined while its state does not. So before a failure
    /// counts, the copies that the member reads are put on their states.
    fn drop_copies(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
        time: Time,
    ) {
        let (mut sources, mut next) = (vec![member], 0);
        while let Some(&source) = sources.get(next) {
            if next == 0 || scene.members[source].is_direct {
                for feed in scene.members[source].inlets.feeds() {
                    sources.extend((!sources.contains(&feed.source)).then_some(feed.source));
                }
            }
            next += 1;
        }
        for source in sources {
            let track = tracks.ahead(source);
            if track.states.is_empty() {
                continue;
            }
            track.rebase(time);
            track.states.iter_mut().for_each(|state| state.copy(self.evaluator.scheme.order));
            // Their readers may have been dealt with in this instant, and hear of it in the next.
            self.dropped.push(source);
        }
    }
}

/// Asks for the scattered data of a member at once. In a model that outgrows the processor's cache,
/// its evaluations would wait for one piece after another.
#[inline]
fn warm(scene: &mut Scene, tracks: &Tracks, member: MemberId) {
    tracks[member].scan.fetch();
    let wrapper = scene.wrapper(member);
    fetch(wrapper.model.get_mut());
    fetch(wrapper.memory.guards());
    wrapper.inlets.all.iter().take(4).for_each(fetch);
}

fn first_due(states: &[State]) -> Option<(usize, &State)> {
    states.iter().enumerate().min_by(|(_, one), (_, other)| one.wait.total_cmp(&other.wait))
}

fn state_error(
    scene: &mut Scene,
    (member, state): (MemberId, usize),
    time: Time,
    message: impl FnOnce(&str) -> String,
) -> Error {
    match scene.state_name(member, state) {
        Ok(name) => scene.error(member, time, message(&name)),
        Err(error) => error,
    }
}
