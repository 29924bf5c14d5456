//! What happens to a server's units: services start, end and are broken off, units fail and are
//! repaired, and shifts change.

use devs_core::Time;

use super::breakdowns::{Repair, Wear};
use super::shifts::Interruption;
use super::units::{Task, Units, Work};
use super::{MOST_UNITS, Server};
use crate::blocks::Rule;

impl<T, S: Rule<T, Time>> Server<T, S> {
    /// Makes the units. This waits for the run, where an error can name the block.
    #[cold]
    pub(super) fn set_up(&mut self, now: Time) -> Result<(), String> {
        let count = self.count;
        if !(1..=MOST_UNITS).contains(&count) {
            return Err(format!("a server has 1 to {MOST_UNITS} units, not {count}"));
        }
        let rows = self.more.roster.iter().flat_map(|roster| roster.shifts.table.spans());
        if let Some(most) = rows.map(|(_, units)| units).max().filter(|&most| most > count) {
            return Err(format!("a shift has {most} units on duty, but the server has {count}"));
        }
        self.units = Units::new(count, self.more.preemption.is_some());
        if let Some(breakdowns) = &mut self.breakdowns {
            for unit in 0..count {
                let life = (breakdowns.next_life()?, breakdowns.wear);
                self.units.change(unit, self.clock, |unit| (unit.life, unit.wear) = life);
            }
        }
        self.change_shift(now);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn work_on(&mut self, item: T, rank: f64) -> Result<Work<T>, String> {
        let whole = self.service.__try_apply(&item)?;
        self.more.arrivals += 1;
        Ok(Work { item, left: whole, whole, rank, number: self.more.arrivals })
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, unit: usize, work: Work<T>) {
        if self.is_plain() {
            return self.units.begin(unit, self.clock, work);
        }
        self.units.change(unit, self.clock, |unit| unit.task = Task::Serving(work));
    }

    /// Gives the items that wait inside to free units, and then to those that they pre-empt.
    pub(super) fn start_waiting_items(&mut self, now: Time) -> Result<(), String> {
        while let Some(unit) = self.units.first_free().or_else(|| self.preempt(now)) {
            let work = match self.set_aside.pop_front() {
                Some(work) => work,
                None => match self.stranded.pop_front() {
                    Some(item) => self.work_on(item, 0.0)?,
                    None => break,
                },
            };
            self.assign(unit, work);
        }
        Ok(())
    }

    /// Frees a unit for the first item that is set aside, if that outranks the unit's own. A unit
    /// that is due to finish or fail does that first.
    fn preempt(&mut self, now: Time) -> Option<usize> {
        let interruption = self.more.preemption?.interruption;
        let (unit, work) = self.units.most_exposed()?;
        if self.set_aside.front()?.rank >= work.rank || self.next_own_event() == self.clock {
            return None;
        }
        self.interrupt(unit, interruption, now);
        Some(unit)
    }

    fn interrupt(&mut self, index: usize, interruption: Interruption, now: Time) {
        let Task::Serving(work) = &self.units.all()[index].task else { return };
        // Work that has only just been taken up, to give way at once, has not been broken off.
        let (left, is_down) = (work.left, self.units.all()[index].down);
        let task = self
            .units
            .change(index, self.clock, |unit| std::mem::replace(&mut unit.task, Task::Idle));
        let Task::Serving(mut work) = task else { return };
        self.more.interruptions.add(now, usize::from(work.left != left || is_down));
        if interruption == Interruption::Restart {
            work.left = work.whole;
        }
        self.put_aside(work);
    }

    pub(super) fn put_aside(&mut self, work: Work<T>) {
        let place = self.set_aside.partition_point(|other| other.precedence() < work.precedence());
        self.set_aside.insert(place, work);
    }

    pub(super) fn change_shift(&mut self, now: Time) {
        let Some(roster) = &mut self.more.roster else { return };
        let (after, span) = roster.shifts.table.at(now);
        let before = std::mem::replace(&mut roster.on_duty, after);
        roster.change = self.clock + span;
        let interruption = roster.shifts.interruption.filter(|_| after < before);
        for index in before.min(after)..before.max(after) {
            if let Some(interruption) = interruption {
                self.interrupt(index, interruption, now);
            }
            self.units.change(index, self.clock, |unit| unit.off_duty = index >= after);
        }
    }

    /// Ends a unit's service, its life or its repair. A service that is complete beats a failure.
    #[inline(never)]
    pub(super) fn fire(&mut self, index: usize, now: Time) -> Result<(), String> {
        self.units.change(index, self.clock, |unit| {
            if unit.work().is_some_and(|work| work.left == Time::ZERO) {
                self.more.served.add(now, 1);
                if self.blocking {
                    unit.task = Task::Blocked;
                    self.unaccepted.push_back(index);
                } else {
                    unit.task = Task::Idle;
                    self.held -= 1;
                }
                if unit.wear == Wear::PerItem {
                    unit.life = unit.life.checked_sub(Time::units(1)).unwrap_or(Time::ZERO);
                }
            }
            let (Time::ZERO, Some(breakdowns)) = (unit.life, &mut self.breakdowns) else {
                return Ok(());
            };
            unit.down = !unit.down;
            unit.life =
                if unit.down { breakdowns.repair.time()? } else { breakdowns.next_life()? };
            self.more.failures.add(now, usize::from(unit.down));
            if let Some(number) = breakdowns.crew.filter(|_| unit.down) {
                let work = std::mem::replace(&mut unit.life, Time::INFINITY);
                self.more.calls.push(Repair { unit: Some((number, index)), work });
            }
            Ok(())
        })
    }

    /// Puts a unit back to work if the crew's repair was for it.
    pub(super) fn mend(&mut self, repair: &Repair) -> Result<(), String> {
        let (Some(breakdowns), Some((number, index))) = (&mut self.breakdowns, repair.unit) else {
            return Ok(());
        };
        if breakdowns.crew != Some(number) {
            return Ok(());
        }
        if !self.units.all().get(index).is_some_and(|unit| unit.down) {
            return Err(format!(
                "a repair came for unit {index}, which is not down; do two servers of one crew \
                 have the number {number}?"
            ));
        }
        let life = breakdowns.next_life()?;
        self.units.change(index, self.clock, |unit| (unit.down, unit.life) = (false, life));
        Ok(())
    }
}
