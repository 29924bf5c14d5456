//! Which crossings are one instant, and handing them over.

use std::mem;

use devs_core::{Error, Time};

use super::trial::{Blurred, Loader};
use super::{SystemId, Systems};
use crate::integrator::GuardId;
use crate::members::{Scene, StateSource};
use crate::scan::Finding;
use crate::span;
use crate::wrapper::lock;

impl Systems {
    pub(super) fn last_of_instant(&mut self, scene: &mut Scene, limit: Time) -> Option<Time> {
        let first =
            self.queues.firings.first().map(|(time, _)| time).filter(|&time| time <= limit)?;
        self.due.clear();
        self.queues.firings.due(limit, &mut self.due);
        let firings = |systems: &Self, wanted: &dyn Fn(Time) -> bool| {
            let mut found = Vec::new();
            for id in systems.due.iter().copied().map(SystemId) {
                let record = lock(&systems.layout[id].track.0);
                let due = record.course.scan.findings().filter(|it| it.fires && wanted(it.time));
                found.extend(due.map(|finding| (id, *finding)));
            }
            found
        };
        let later = firings(self, &|time| first < time && time <= limit);
        if later.is_empty() {
            return Some(first);
        }
        let leaders = firings(self, &|time| time == first);
        let least = leaders.iter().fold(0.0, |most, leader| self.doubt(scene, leader).max(most));
        let times = later.iter().filter(|firing| {
            let gap = span::between(first, firing.1.time);
            gap <= least || gap <= self.doubt(scene, firing)
        });
        times.map(|(_, finding)| finding.time).max().or(Some(first))
    }

    /// How far the solver's error and rounding may have moved a crossing.
    fn doubt(&mut self, scene: &mut Scene, &(id, finding): &(SystemId, Finding)) -> f64 {
        let (member, guard) = self.layout.guard(id, finding.guard);
        let guards = self.layout.share(member).guards.len();
        fn value(
            scene: &mut Scene,
            source: &mut impl StateSource,
            (member, guard): GuardId,
            guards: usize,
            time: Time,
        ) -> f64 {
            let mut values = vec![0.0; guards];
            scene.begin(time);
            scene.guards(member, source, &mut values).map_or(f64::NAN, |()| values[guard])
        }
        let exact = value(
            scene,
            &mut Loader::new(&self.layout, &mut self.states),
            (member, guard),
            guards,
            finding.time,
        );
        let rounding = 2.0 * scene.noise().of_time(finding.time);
        let errors = [0, 1].map(|key| {
            let mut source = Blurred { loader: Loader::new(&self.layout, &mut self.states), key };
            (value(scene, &mut source, (member, guard), guards, finding.time) - exact).abs()
        });
        rounding + (errors[0].max(errors[1]) / finding.slope).max(0.0)
    }

    pub(super) fn take_firings(
        &mut self,
        scene: &mut Scene,
        time: Time,
        fired: &mut Vec<GuardId>,
    ) -> Result<(), Error> {
        self.due.clear();
        self.queues.firings.due(time, &mut self.due);
        self.due.sort_unstable();
        for id in self.due.iter().copied().map(SystemId) {
            let course = &mut lock(&self.layout[id].track.0).course;
            fired.extend(
                mem::take(&mut course.jumped).into_iter().map(|it| self.layout.guard(id, it)),
            );
            let mut zeno = None;
            course.pass(time, |finding| {
                let (member, guard) = self.layout.guard(id, finding.guard);
                let memory = &mut scene.wrapper(member).memory;
                if memory.is_zeno(guard, finding, time, self.settings.resolution) {
                    zeno.get_or_insert((member, guard));
                }
                fired.push((member, guard));
            });
            self.queues.update(id, course);
            if let Some((member, guard)) = zeno {
                return Err(scene.zeno(member, guard, time));
            }
        }
        Ok(())
    }
}
