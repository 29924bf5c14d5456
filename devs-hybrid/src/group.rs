//! Components that share signals, and are therefore solved together.
//!
//! The models' own fields serve as the solver's scratch space. So whatever looks ahead puts back
//! the states of the last [`Group::settle`] afterwards, and nobody sees a value from the future.

mod diagnosis;
mod propagation;
mod system;

use std::mem;
use std::sync::Arc;

use devs_core::seam::{Place, World};
use devs_core::{ComponentId, Error, Time};

use crate::scan::{Finding, Scan};
use crate::settings::Settings;
use crate::side::Side;
use crate::signals::Inlets;
use crate::trajectory::{Trajectory, Work};
use crate::wrapper::Wrapper;
use system::{System, Trial};

pub(crate) struct Group {
    system: System,
    course: Course,
}

/// The group's future from its last restart, if no event intervenes.
struct Course {
    start: Time,
    trajectory: Trajectory,
    scan: Scan,
    /// The guards that fire at the start, because they jumped.
    jumped: Vec<usize>,
    /// The guards' sides and the states when the group was last settled.
    sides: Vec<Side>,
    states: Vec<f64>,
    /// The time that the models are up to date for, with their inputs and their guards' memory.
    settled: Option<Time>,
}

/// A guard that fires.
pub(crate) struct Firing {
    pub(crate) id: ComponentId,
    pub(crate) place: Place,
    /// Its position in its model's list.
    pub(crate) guard: usize,
}

impl Group {
    pub(crate) fn new(
        world: &mut World,
        settings: Settings,
        components: Vec<(Place, Arc<Inlets>)>,
        strain: f64,
    ) -> Result<Self, Error> {
        let mut system = System::new(world, components);
        let course = Course::new(&mut system, world, settings, strain)?;
        Ok(Self { system, course })
    }

    /// Starts afresh from what is in the models now. Returns the work done until then.
    pub(crate) fn restart(&mut self, world: &mut World, settings: Settings) -> Result<Work, Error> {
        let strain = self.strain();
        let course = Course::new(&mut self.system, world, settings, strain)?;
        Ok(mem::replace(&mut self.course, course).trajectory.work)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = ComponentId> {
        self.system.members.iter().map(|member| member.id)
    }

    pub(crate) fn start(&self) -> Time {
        self.course.start
    }

    pub(crate) fn work(&self) -> Work {
        self.course.trajectory.work
    }

    pub(crate) fn strain(&self) -> f64 {
        self.course.trajectory.strain()
    }

    pub(crate) fn has_guards(&self) -> bool {
        !self.course.sides.is_empty()
    }

    /// How far its future is known, unless there is no more to know.
    pub(crate) fn frontier(&self) -> Option<Time> {
        let Course { scan, trajectory, states, .. } = &self.course;
        let is_open = self.is_blocked() || scan.frontier() < trajectory.until();
        Some(scan.frontier()).filter(|_| is_open && (self.has_guards() || !states.is_empty()))
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.course.scan.obstacle().is_some()
    }

    pub(crate) fn has_jumped(&self) -> bool {
        !self.course.jumped.is_empty()
    }

    pub(crate) fn first_firing(&self) -> Option<Time> {
        if self.has_jumped() { Some(self.course.start) } else { self.course.scan.first_firing() }
    }

    pub(crate) fn last_firing_by(&self, limit: Time) -> Option<Time> {
        self.course.scan.firings().take_while(|&time| time <= limit).last()
    }

    /// Moves the frontier on.
    pub(crate) fn look_ahead(&mut self, world: &mut World) -> Result<(), Error> {
        let Course { trajectory, scan, .. } = &mut self.course;
        trajectory.forget_before(world.now());
        scan.extend(trajectory, &mut Trial { system: &mut self.system, world });
        self.put_back(world)
    }

    /// Why it is blocked.
    pub(crate) fn failure(&mut self, world: &mut World) -> Option<Error> {
        let (obstacle, time) = (self.course.scan.obstacle()?, self.course.scan.frontier());
        let states = self.states_at(world, time);
        let error = self.system.explain(world, obstacle, time, &states);
        // The obstacle matters more than a failure to tidy up.
        let _ = self.put_back(world);
        Some(error)
    }

    pub(crate) fn never_fires(&self, world: &mut World) -> Error {
        self.system.never_fires(world, self.course.scan.frontier())
    }

    /// Brings the models up to `time`, which the clock has reached or is about to.
    pub(crate) fn settle(&mut self, world: &mut World, time: Time) -> Result<(), Error> {
        if self.course.settled == Some(time) {
            return Ok(());
        }
        self.pass(time);
        self.course.states = self.states_at(world, time);
        self.course.trajectory.forget_before(time);
        let mut values = vec![0.0; self.course.sides.len()];
        self.system.load(world, time.into(), &self.course.states)?;
        self.system.guards(world, time.into(), &mut values)?;
        for member in &self.system.members {
            let memory = &mut Wrapper::at(world, member.place).memory;
            for (own, guard) in member.guards.clone().enumerate() {
                memory.note(own, self.course.sides[guard], values[guard]);
            }
        }
        self.course.settled = Some(time);
        Ok(())
    }

    /// Hands over the guards that fire by `time`.
    pub(crate) fn fire(
        &mut self,
        world: &mut World,
        time: Time,
        resolution: Time,
    ) -> Result<Vec<Firing>, Error> {
        let mut guards = mem::take(&mut self.course.jumped);
        for finding in self.pass(time) {
            let (member, own) = self.system.owner(|member| &member.guards, finding.guard);
            if Wrapper::at(world, member.place).memory.is_zeno(own, finding, time, resolution) {
                return Err(self.system.zeno(world, finding.guard, time));
            }
            guards.push(finding.guard);
        }
        self.settle(world, time)?;
        let firing = |guard| {
            let (member, guard) = self.system.owner(|member| &member.guards, guard);
            Firing { id: member.id, place: member.place, guard }
        };
        Ok(guards.into_iter().map(firing).collect())
    }

    /// Shows the observers the states and signals at a time that the clock is going to reach.
    pub(crate) fn sample(&mut self, world: &mut World, time: Time) -> Result<(), Error> {
        let is_settled = self.course.settled == Some(time);
        let states =
            if is_settled { self.course.states.clone() } else { self.states_at(world, time) };
        if !is_settled {
            self.course.trajectory.forget_before(time);
            self.system.load(world, time.into(), &states)?;
        }
        for member in &self.system.members {
            let names = member.state_names(world)?;
            for (name, &value) in names.iter().zip(&states[member.states.clone()]) {
                world.sample(time, member.place, name, value)?;
            }
            let outlets = &self.system.outlets[member.outlets.clone()];
            for (name, outlet) in member.output_names(world).into_iter().zip(outlets) {
                let Some(value) = outlet.value() else { continue };
                let name = if names.contains(&name) { name + ".out" } else { name };
                world.sample(time, member.place, &name, value)?;
            }
        }
        if is_settled { Ok(()) } else { self.put_back(world) }
    }

    /// Takes in the changes of sides up to `time`, and returns those that fire.
    fn pass(&mut self, time: Time) -> Vec<Finding> {
        let Course { scan, sides, .. } = &mut self.course;
        let findings = std::iter::from_fn(|| scan.take(time));
        findings
            .inspect(|found| sides[found.guard] = found.side)
            .filter(|found| found.fires)
            .collect()
    }

    fn states_at(&mut self, world: &mut World, time: Time) -> Vec<f64> {
        let mut states = vec![0.0; self.course.states.len()];
        let trial = &mut Trial { system: &mut self.system, world };
        self.course.trajectory.states_at(trial, time, &mut states);
        states
    }

    fn put_back(&mut self, world: &mut World) -> Result<(), Error> {
        self.course.settled = None;
        self.system.scatter_states(world, world.now(), &self.course.states)
    }
}

impl Course {
    fn new(
        system: &mut System,
        world: &mut World,
        settings: Settings,
        strain: f64,
    ) -> Result<Self, Error> {
        let now = world.now();
        let states = system.gather_states(world)?;
        if let Some(state) = states.iter().position(|state| !state.is_finite()) {
            return Err(system.undefined_state(world, state, &states));
        }
        system.fault = None;
        system.propagate(world, now.into())?;
        if states.is_empty() {
            // No solver will ask, so rates whose states were forgotten would go unnoticed.
            system.rates(world, now.into(), &mut [])?;
        }

        let (mut watches, mut jumped, mut until) = (Vec::new(), Vec::new(), Time::INFINITY);
        for index in 0..system.members.len() {
            let list = system.declare_guards(world, &system.members[index])?;
            let member = &mut system.members[index];
            member.guards = watches.len()..watches.len() + list.len();
            for (watch, fires) in Wrapper::at(world, member.place).memory.renew(list, now) {
                jumped.extend(fires.then_some(watches.len()));
                watches.push(watch);
            }
            // The equations change at a member's next event, and need not make sense past it.
            until = until.min(world.component(member.place).next_time());
        }
        if let Some(guard) = watches.iter().position(|watch| watch.value.is_nan()) {
            return Err(system.undefined_guard(world, guard, now));
        }
        Ok(Self {
            start: now,
            trajectory: Trajectory::new(settings, (now, until), states.clone(), strain),
            sides: watches.iter().map(|watch| watch.side).collect(),
            scan: Scan::new(now, watches),
            jumped,
            states,
            settled: Some(now),
        })
    }
}
