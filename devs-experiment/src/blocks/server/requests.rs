//! What a server asks of the block that feeds it.
//!
//! It asks once for each unit that is free beyond the items that wait inside. While such a unit
//! cannot work, its request is withdrawn. All this is said in the very step of the event that causes
//! it, so that a queue hears of it no later than of an item that arrives at the same time. The
//! output function comes before the transition, and therefore has to foresee it.

use devs_core::Time;

use super::units::{Task, Unit};
use super::{MOST_UNITS, Server};

/// What a server says at its next event.
#[derive(Clone, Copy)]
pub(super) struct Requests {
    /// The number of `ready` messages.
    pub(super) new: usize,
    /// The number of withdrawn requests afterwards.
    pub(super) withdrawn: usize,
}

impl<T, S> Server<T, S> {
    /// Whether its units only ever serve, which spares most of the foresight.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.breakdowns.is_none() && !self.can_interrupt()
    }

    /// The number of items that could start at once.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.units.census().free().saturating_sub(self.waiting_items())
    }

    /// The requests that make those which count as many as `room`.
    #[inline]
    pub(super) fn requests_for(&self, room: usize) -> Requests {
        Requests {
            new: room.saturating_sub(self.asked),
            withdrawn: self.asked.saturating_sub(room),
        }
    }

    /// The requests that its notices have withdrawn. For a server that was saved before there were
    /// notices, the audit tells the queue in their place.
    pub(super) fn withdrawn(&self) -> usize {
        self.more.withdrawn.unwrap_or_else(|| self.requests_for(self.room()).withdrawn)
    }

    /// The room after the next event, which is at `time` on the server's clock and `now` in the run.
    pub(super) fn room_after(&self, time: Time, now: Time) -> usize {
        let units = self.units.all();
        let roster = self.more.roster.as_ref();
        let before = roster.map_or(self.count, |roster| roster.on_duty);
        let changing = roster.filter(|roster| roster.change == time || units.is_empty());
        let after = changing.map_or(before, |roster| roster.shifts.table.at(now).0);
        if units.is_empty() {
            return if self.count <= MOST_UNITS { after.min(self.count) } else { 0 };
        }
        let interrupts = roster.is_some_and(|roster| roster.shifts.interruption.is_some());
        let shifting = before.min(after)..before.max(after);
        let due = self.units.due(time).filter(|(index, _)| !shifting.contains(index));
        let (mut free, mut waiting) = (self.units.census().free(), self.waiting_items());
        for (index, unit) in due.chain(shifting.clone().zip(&units[shifting.clone()])) {
            free -= usize::from(unit.is_free());
            free += usize::from(index < after && self.can_start_after(unit, time));
            let goes_on = matches!(unit.task, Task::Serving(_)) && unit.finish() != time;
            waiting += usize::from(interrupts && index >= after && goes_on);
        }
        free.saturating_sub(waiting)
    }

    /// Whether a unit will be idle and working once its events at `time` are over.
    fn can_start_after(&self, unit: &Unit<T>, time: Time) -> bool {
        let is_idle = match unit.task {
            Task::Idle => true,
            Task::Serving(_) => unit.finish() == time && !self.blocking,
            Task::Blocked => false,
        };
        is_idle && unit.down == (unit.turn() == time)
    }

    /// The rank below which an item would pre-empt another now.
    fn preemptible(&self) -> Option<f64> {
        let (_, work) = self.units.most_exposed().filter(|_| self.units.census().free() == 0)?;
        Some(work.rank)
    }

    /// The limit to send in a `Notice::Preempt` at the next event, if one is needed. An event of
    /// the units may change the limit in any way, so it is lifted for that step.
    pub(super) fn next_limit(&self, time: Time) -> Option<Option<f64>> {
        let preemption = self.more.preemption?;
        let limit = self.preemptible().filter(|_| self.next_own_event() != time);
        (preemption.is_stale || limit != preemption.told).then_some(limit)
    }

    /// Whether the last transition has left something to say beside requests and rejections.
    pub(super) fn has_news(&self) -> bool {
        let limit_is_news = |it: super::Preemption| it.is_stale || it.told != self.preemptible();
        self.requests_for(self.room()).withdrawn != self.withdrawn()
            || !self.more.calls.is_empty()
            || self.more.preemption.is_some_and(limit_is_news)
    }

    /// The next end of a service, a life, a repair or a shift.
    #[inline]
    pub(super) fn next_own_event(&self) -> Time {
        let next = self.units.next_event();
        self.more.roster.as_ref().map_or(next, |roster| next.min(roster.change))
    }

    #[inline]
    pub(super) fn next_event(&self) -> Time {
        let is_urgent = self.room() > self.asked
            || self.more.has_news
            || !self.refused.is_empty()
            || self.units.all().is_empty();
        if is_urgent { self.clock } else { self.next_own_event() }
    }
}
