//! Finds zero-time loops exactly and early.
//!
//! The kernel must take a long cascade on trust, since it cannot compare states. Machines can be
//! compared: if all states and deadlines come round again within one instant, they always will.

use devs_core::{BoxError, Component, Event, Observer, Time};

use crate::names::printable;
use crate::{Error, ErrorKind, Tsm};

/// How many of a loop's machines an error names.
const NAMED: usize = 10;

/// A machine's state and the time of its next internal event.
type Stance = (usize, Time);

/// Brent's method: each step is compared with the one after the last power of two, the landmark.
#[derive(Default)]
pub(super) struct LoopWatch {
    now: Time,
    /// Since time passed or an input came.
    steps: u64,
    /// Counts the landmarks.
    landmark: u64,
    /// By component id.
    machines: Vec<Seen>,
    /// How many machines differ from what they were at the landmark.
    changed: usize,
}

#[derive(Clone, Copy, Default)]
struct Seen {
    present: Stance,
    /// The latest landmark since which the machine has acted, and what it was there.
    landmark: u64,
    earlier: Stance,
}

impl LoopWatch {
    fn note(&mut self, component: Component<'_>) {
        let Some(tsm) = component.model::<Tsm>() else { return };
        let id = component.id().get() as usize;
        self.machines.resize(self.machines.len().max(id + 1), Seen::default());
        let seen = &mut self.machines[id];
        if seen.landmark != self.landmark {
            (seen.landmark, seen.earlier) = (self.landmark, seen.present);
        }
        self.changed -= usize::from(seen.present != seen.earlier);
        seen.present = (tsm.state, component.next_time());
        self.changed += usize::from(seen.present != seen.earlier);
    }

    fn describe(&self, top: Component<'_>) -> Error {
        let acted = |machine: &Component<'_>| {
            let seen = self.machines.get(machine.id().get() as usize);
            seen.is_some_and(|seen| seen.landmark == self.landmark)
        };
        let mut members = top.descendants().filter(acted).filter_map(|machine| {
            let state = machine.model::<Tsm>()?.state();
            Some((machine, state))
        });
        let name = |(machine, state): (Component<'_>, _)| {
            format!("{} (in {state:?})", printable(&machine.path()))
        };
        let mut names = members.by_ref().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
        if let more @ 1.. = members.count() {
            names += &format!(" and {more} more");
        }
        let message =
            format!("zero-time loop through {names}; give one of its states a lifetime above 0");
        Error::new(ErrorKind::ZeroTimeLoop, message)
    }
}

impl Observer for LoopWatch {
    fn start(&mut self, _: Time, top: Component<'_>) -> Result<(), BoxError> {
        top.descendants().for_each(|component| self.note(component));
        Ok(())
    }

    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        match *event {
            Event::Input { component, .. } if component.parent().is_none() => self.steps = 0,
            Event::Transition { component, .. } => self.note(component),
            Event::StepEnd { top, .. } => {
                if now != self.now {
                    (self.now, self.steps) = (now, 0);
                }
                if self.steps > 0 && self.changed == 0 {
                    return Err(self.describe(top).into());
                }
                self.steps += 1;
                if self.steps.is_power_of_two() {
                    (self.landmark, self.changed) = (self.landmark + 1, 0);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
