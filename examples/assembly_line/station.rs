//! One station of the line. Times are in seconds.

use std::collections::VecDeque;

use devs::experiment::RandomTimes;
use devs::prelude::*;

const LOAD: Time = Time::units(10);
const UNLOAD: Time = Time::units(5);

/// What a station is like.
pub(crate) struct Equipment {
    pub(crate) automatic: bool,
    pub(crate) work: RandomTimes,
    /// So many seconds after every so many units.
    pub(crate) resupply: &'static [(u32, u64)],
    pub(crate) failures: Option<Failures>,
    pub(crate) rack_before: bool,
    pub(crate) rack_after: bool,
}

pub(crate) struct Failures {
    pub(crate) busy_time: RandomTimes,
    pub(crate) repair: RandomTimes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    /// Ask the rack before for a unit, and wait for it.
    Starved,
    /// Call the operator, and wait until the task is done.
    Attended(Time),
    Machining(Time),
    /// Like `Attended`, for a machine that failed while it ran alone.
    Down(Time),
    /// Offer the unit to the rack after, and wait for a place.
    Blocked,
}

/// Plans each unit's steps and goes through them. It can plan ahead because only busy time wears it.
pub(crate) struct Station {
    equipment: Equipment,
    plan: VecDeque<Step>,
    /// Whether the first step has been announced, and awaits its answer.
    waiting: bool,
    /// The busy time to the next failure.
    life: Time,
    units: u64,
}

ports!(Station {
    in unit: (),
    in accepted: (),
    in attended: (),
    out ready: (),
    out call: Time,
    out done: (),
});

impl Station {
    pub(crate) fn new(mut equipment: Equipment) -> Self {
        let life = equipment.failures.as_mut().map_or(Time::INFINITY, |f| f.busy_time.draw());
        let mut station = Self { equipment, plan: VecDeque::new(), waiting: false, life, units: 0 };
        station.plan_unit();
        station
    }

    fn plan_unit(&mut self) {
        self.units += 1;
        if self.equipment.rack_before {
            self.plan.push_back(Step::Starved);
        }
        let work = self.equipment.work.draw();
        if self.equipment.automatic {
            self.plan_attended(LOAD);
            self.plan_machining(work);
            self.plan_attended(UNLOAD);
        } else {
            self.plan_attended(LOAD + work + UNLOAD);
        }
        self.plan.push_back(Step::Blocked);
        for &(seconds, batch) in self.equipment.resupply {
            if self.units.is_multiple_of(batch) {
                self.plan_attended(Time::units(seconds));
            }
        }
    }

    /// The operator is there already, so repairs just make the task longer.
    fn plan_attended(&mut self, task: Time) {
        let (mut left, mut total) = (task, task);
        while let Some((_, repair)) = self.wear(&mut left) {
            total += repair;
        }
        self.plan.push_back(Step::Attended(total));
    }

    fn plan_machining(&mut self, mut left: Time) {
        while let Some((before, repair)) = self.wear(&mut left) {
            self.plan.extend([Step::Machining(before), Step::Down(repair)]);
        }
        self.plan.push_back(Step::Machining(left));
    }

    /// If the station fails within the busy time `left`, gives the time to the failure, which it
    /// takes off `left`, and the time of the repair.
    fn wear(&mut self, left: &mut Time) -> Option<(Time, Time)> {
        if self.life >= *left {
            self.life -= *left;
            return None;
        }
        let failures = self.equipment.failures.as_mut()?;
        let before = std::mem::replace(&mut self.life, failures.busy_time.draw());
        *left -= before;
        Some((before, failures.repair.draw()))
    }

    fn next_step(&mut self) {
        self.waiting = false;
        self.plan.pop_front();
        if self.plan.is_empty() {
            self.plan_unit();
        }
    }
}

impl Atomic for Station {
    fn time_advance(&self) -> Time {
        match self.plan[0] {
            _ if self.waiting => Time::INFINITY,
            Step::Machining(time) => time,
            _ => Time::ZERO,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.plan[0] {
            Step::Starved => out.send(Self::ready, ()),
            Step::Attended(task) | Step::Down(task) => out.send(Self::call, task),
            Step::Machining(_) => {}
            Step::Blocked => out.send(Self::done, ()),
        }
    }

    fn internal(&mut self, _: &Context) {
        match self.plan[0] {
            Step::Machining(_) => self.next_step(),
            Step::Blocked if !self.equipment.rack_after => self.next_step(),
            _ => self.waiting = true,
        }
    }

    /// Any input is the answer to the one thing that was asked.
    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.next_step();
    }
}

impl std::fmt::Debug for Station {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Station").field("phase", &self.plan[0]).field("unit", &self.units).finish()
    }
}
