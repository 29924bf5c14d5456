//! A person who attends one or more stations.

use std::collections::VecDeque;

use devs::prelude::*;

pub(crate) const SHIFT: Time = Time::units(8 * 3600);
const LUNCH_STARTS: Time = Time::units(4 * 3600);
const LUNCH: Time = Time::units(30 * 60);

/// Does the tasks that stations call for in the order of their calls, and breaks off only for lunch.
pub(crate) struct Operator {
    stations: usize,
    /// Each station that waits, and when its task will be done.
    tasks: VecDeque<(usize, Time)>,
    now: Time,
}

ports!(Operator { in call[self.stations]: Time, out done[self.stations]: () });

impl Operator {
    pub(crate) fn new(stations: usize) -> Self {
        Self { stations, tasks: VecDeque::new(), now: Time::ZERO }
    }
}

impl Atomic for Operator {
    fn time_advance(&self) -> Time {
        self.tasks.front().map_or(Time::INFINITY, |&(_, end)| end - self.now)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::done.at(self.tasks[0].0), ());
    }

    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        self.tasks.pop_front();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.now = input.now();
        for (station, &work) in input.each(Self::call) {
            let start = self.tasks.back().map_or(self.now, |&(_, end)| end);
            self.tasks.push_back((station, end_of_task(start, work)));
        }
    }
}

/// When `work` that can begin at `now` is done, given the lunches in between.
pub(crate) fn end_of_task(mut now: Time, mut work: Time) -> Time {
    let mut lunch = SHIFT * (now.ticks() / SHIFT.ticks()) as u64 + LUNCH_STARTS;
    while now + work > lunch {
        if now < lunch {
            work -= lunch - now;
        }
        now = now.max(lunch + LUNCH);
        lunch += SHIFT;
    }
    now + work
}

impl std::fmt::Debug for Operator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.tasks.is_empty() { "Free" } else { "Occupied" })
    }
}
