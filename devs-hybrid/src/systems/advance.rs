//! Moving a system's frontier on, and putting into words why it cannot be moved.

use devs_core::{Error, Time};

use super::course::Record;
use super::trial::{Equations, Guards, Loader};
use super::{Source, SystemId, Systems};
use crate::delay::SignalDelay;
use crate::members::Scene;
use crate::scan::Obstacle;
use crate::trajectory::{Ahead, Bound, Cause, Failure, Integration};
use crate::wrapper::lock;

/// Stretches that a system holds before it lets go of the time on the clock.
const KEPT: usize = 4;

const STIFF_REMEDY: &str = if cfg!(feature = "stiff") {
    "name no method, or one of the feature `stiff`: `Ode::new().method(Method::Bdf)`"
} else {
    "enable the feature `stiff`, and name no method or `Method::Bdf`"
};

impl Systems {
    /// Searches a system's next window. Returns the steps gone, which are none if it is stuck.
    pub(super) fn advance(&mut self, scene: &mut Scene, id: SystemId, safe: Time) -> u64 {
        let mut record = lock(&self.layout[id].track.0);
        if record.course.is_stuck() {
            return 0;
        }
        let frontier = record.course.scan.frontier();
        let steps = self.workshop.work.steps;
        if record.course.trajectory.end() <= frontier {
            drop(record);
            self.extend(scene, id, safe);
            record = lock(&self.layout[id].track.0);
        }
        let (course, system) = (&mut record.course, &self.layout[id]);
        if course.trajectory.end() > frontier {
            let Ahead { mut end, pace, plain } = course.trajectory.step_after(frontier);
            let mut loader =
                Loader::along(&self.layout, (id, &course.trajectory), &mut self.states);
            if let Some(recorder) = &mut course.recorder {
                if recorder.frontier() <= frontier {
                    let tolerance = self.settings.tolerance();
                    recorder.extend(scene, &system.delays, &mut loader, (end, pace), tolerance);
                }
                end = end.min(recorder.frontier());
            } else if course.sides.is_empty() {
                end = course.trajectory.end();
            }
            #[cfg(feature = "stiff")]
            let before = course.trajectory.is_implicit().then(|| course.scan.clone());
            let mut guards = Guards::new(scene, (id, plain), loader, &mut self.values);
            course.scan.extend(&mut guards, end, &mut self.window);
            #[cfg(feature = "stiff")]
            if let Some(before) = before.filter(|before| before.first_firing().is_none())
                && let Some(crossing) = course.scan.first_firing()
            {
                let (layout, buffer) = (&self.layout, &mut self.states);
                let fault = &mut None;
                let integration = Integration {
                    settings: &self.settings,
                    tolerances: &system.tolerances,
                    model: &mut Equations::new(scene, (layout, id), buffer, fault),
                    workshop: &mut self.workshop,
                };
                if course.trajectory.patch(integration, frontier, crossing) {
                    course.scan = before;
                }
            }
        }
        self.queues.update(id, course);
        if course.sides.is_empty() { (self.workshop.work.steps - steps).max(1) } else { 1 }
    }

    /// Adds a stretch to a system's trajectory, and first to those of its sources that need one.
    fn extend(&mut self, scene: &mut Scene, id: SystemId, safe: Time) {
        let (mut waiting, mut next) = (Vec::new(), Some((id, None)));
        // A source comes with the time from which a reader needs it.
        while let Some((id, needed)) = next.take().or_else(|| waiting.pop()) {
            let system = &self.layout[id];
            let Record { course, bookmark, fault } = &mut *lock(&system.track.0);
            if needed.is_some_and(|from| course.trajectory.bound(from).is_some()) {
                continue;
            }
            let (from, mut bound) = (course.trajectory.end(), Bound::NONE);
            for &source in &system.sources {
                let own = match source {
                    Source::System(source) => lock(&self.layout[source].track.0)
                        .course
                        .trajectory
                        .bound(from)
                        .ok_or(source),
                    Source::Delay(member) => Ok(SignalDelay::within(scene.wrapper(member))
                        .map_or(Bound::NONE, |it| it.bound(from))),
                };
                match own {
                    Ok(own) => bound = bound.min(own),
                    Err(source) => {
                        waiting.push(next.replace((source, Some(from))).unwrap_or((id, needed)));
                    }
                }
            }
            if next.is_some() || course.trajectory.is_complete() {
                continue;
            }
            if bound.end <= from {
                // A source has failed, and the run will end or restart it by then.
                course.trajectory.cut_off();
                self.queues.update(id, course);
                continue;
            }
            let now = scene.world.now();
            course.trajectory.forget_before(now, &mut self.workshop);
            if course.trajectory.stretches() >= KEPT && safe > now {
                bookmark.get_or_insert_with(|| {
                    self.bookmarked.push(id);
                    Box::new(course.clone())
                });
                course.trajectory.forget_before(safe, &mut self.workshop);
                course.pass(safe - Time::TICK, |_| ());
            }
            let (layout, buffer) = (&self.layout, &mut self.states);
            let integration = Integration {
                settings: &self.settings,
                tolerances: &system.tolerances,
                model: &mut Equations::new(scene, (layout, id), buffer, fault),
                workshop: &mut self.workshop,
            };
            course.trajectory.extend(integration, bound);
        }
    }

    pub(super) fn explain(&mut self, scene: &mut Scene, id: SystemId) -> Option<Error> {
        let Record { course, fault, .. } = &mut *lock(&self.layout[id].track.0);
        let (time, members) = (course.scan.frontier(), &self.layout[id].members);
        Some(match course.scan.obstacle() {
            Some(Obstacle::LostRebound { guard }) => {
                let (member, guard) = self.layout.guard(id, guard);
                scene.zeno(member, guard, time)
            }
            Some(Obstacle::Undefined { guard }) => {
                let mut loader =
                    Loader::along(&self.layout, (id, &course.trajectory), &mut self.states);
                scene.begin(time);
                let evaluated = members.iter().try_for_each(|&member| {
                    let mut values = vec![0.0; self.layout.share(member).guards.len()];
                    scene.guards(member, &mut loader, &mut values)
                });
                let (member, guard) = self.layout.guard(id, guard);
                evaluated.err().unwrap_or_else(|| scene.undefined_guard(member, guard, time))
            }
            None => {
                let Failure { time, cause, state } = course.trajectory.failure()?;
                if let Some(fault) = fault.take().filter(|_| cause == Cause::Undefined) {
                    return Some(fault);
                }
                let member = members
                    [members.partition_point(|&it| self.layout.share(it).states.end <= state)];
                let mut value = [0.0];
                course.trajectory.states_at(time.into(), state, &mut value);
                match scene.state_name(member, state - self.layout.share(member).states.start) {
                    Ok(name) => scene.error(member, time, describe(cause, &name, value[0])),
                    Err(error) => error,
                }
            }
        })
    }
}

fn describe(cause: Cause, name: &str, value: f64) -> String {
    match cause {
        Cause::Undefined | Cause::BlowUp => format!(
            "the solution blows up: {name} is {value:.3e}, and changes too fast for any step"
        ),
        Cause::Stiff => format!(
            "the equations are stiff, and {name} keeps the solver's steps tiny; {STIFF_REMEDY}, or \
             raise `Ode::stiffness_limit`"
        ),
        Cause::Rough => format!(
            "the rate of {name} jumps back and forth, or is infinitely steep as a root is at zero; \
             let a guard switch between smooth equations, or round the corner off"
        ),
    }
}
