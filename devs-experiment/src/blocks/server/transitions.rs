//! A server as an atomic model.

use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time};

use super::Server;
use super::requests::Requests;
use super::units::Task;
use crate::blocks::block::{Supply, exhibit};
use crate::blocks::{Notice, Rule};

const UNKNOWN_SUPPLY: &str = "an item came for a unit that cannot work, and a server that is added \
    on its own during a run cannot tell whether it asked for it. If a queue feeds it, couple its \
    `notice` to the queue's. If none does, add it inside a `Network`, and the item is rejected";

impl<T: Message + Clone, S: Rule<T, Time>> Server<T, S> {
    /// The requests of a plain server, if so many services end.
    #[inline]
    fn plain_requests(&self, finishing: usize) -> usize {
        let freed = if self.blocking { 0 } else { finishing };
        (self.units.census().free() + freed).saturating_sub(self.asked)
    }

    #[inline]
    fn is_plain_and_set_up(&self) -> bool {
        self.is_plain() && !self.units.all().is_empty()
    }

    #[inline(never)]
    fn send_requests_and_news(&self, time: Time, out: &mut Outputs<Self>) {
        let Requests { new, withdrawn } = self.requests_for(self.room_after(time, out.now()));
        out.send_all(Self::ready, std::iter::repeat_n((), new));
        out.send_all(Self::notice, Notice::between(self.withdrawn(), withdrawn));
        out.send_all(Self::notice, self.next_limit(time).map(Notice::Preempt));
        out.send_all(Self::failed, self.more.calls.iter().copied());
    }

    /// Takes note of what [`Self::send_requests_and_news`] has sent.
    #[inline(never)]
    fn note_requests_and_news(&mut self, now: Time) {
        let Requests { new, withdrawn } = self.requests_for(self.room_after(self.clock, now));
        if withdrawn > self.withdrawn() {
            self.more.withdrawn_at = Some(self.clock);
        }
        self.asked += new;
        self.more.withdrawn = Some(withdrawn);
        if let (Some(limit), Some(it)) = (self.next_limit(self.clock), &mut self.more.preemption) {
            (it.told, it.is_stale) = (limit, false);
        }
        self.more.calls.clear();
    }

    #[inline]
    fn act(&mut self, now: Time) -> Result<(), String> {
        self.clock = self.next_event();
        self.refused.clear();
        let is_plain = self.is_plain_and_set_up();
        if !is_plain {
            self.note_requests_and_news(now);
            if self.units.all().is_empty() {
                self.set_up(now)?;
            }
        }
        // Each unit acts once: it may come due again at once, and that needs an output of its own.
        let mut start = 0;
        while let Some(unit) = self.units.next_due(start, self.clock) {
            if is_plain && !self.blocking {
                self.units.end(unit);
                self.held -= 1;
                self.more.served.add(now, 1);
            } else {
                self.fire(unit, now)?;
            }
            start = unit + 1;
        }
        if is_plain {
            self.asked += self.plain_requests(0);
        } else if self.more.roster.as_ref().is_some_and(|roster| roster.change == self.clock) {
            self.change_shift(now);
        }
        self.settle(now)
    }

    #[inline]
    fn receive(&mut self, elapsed: Time, input: &Inputs<Self>) -> Result<(), String> {
        let now = input.now();
        self.clock += elapsed;
        if self.units.all().is_empty() {
            self.set_up(now)?;
        }
        if self.breakdowns.is_some() {
            self.more.withdrawn = Some(self.withdrawn());
            input.bag(Self::repaired).try_for_each(|repair| self.mend(repair))?;
        }
        for () in input.bag(Self::accepted) {
            let unit = self.unaccepted.pop_front().ok_or(
                "`accepted` came, but no unit was blocked; is `.blocking()` missing, or do two \
                 servers offer to a queue under one sender's number?",
            )?;
            self.units.change(unit, self.clock, |unit| unit.task = Task::Idle);
            self.held -= 1;
        }
        if self.more.preemption.is_some() {
            self.take_ranked(input)?;
        } else {
            input.bag(Self::input).try_for_each(|item| self.take(item.clone(), now))?;
        }
        self.settle(now)
    }

    #[inline]
    fn take(&mut self, item: T, now: Time) -> Result<(), String> {
        match self.units.first_free() {
            Some(unit) if self.waiting_items() == 0 => {
                let work = self.work_on(item, 0.0)?;
                self.assign(unit, work);
            }
            _ if self.room() > 0 || (self.asked > 0 && self.has_crossed_a_notice()?) => {
                self.stranded.push_back(item);
            }
            _ => {
                self.more.rejected.add(now, 1);
                self.refused.push(item);
                return self.more.findings.allow(|found| &found.on_rejecting);
            }
        }
        self.asked = self.asked.saturating_sub(1);
        self.held += 1;
        Ok(())
    }

    /// Whether an item for a unit that cannot work was sent before its request was withdrawn.
    #[cold]
    fn has_crossed_a_notice(&self) -> Result<bool, String> {
        match self.more.findings.read(|found| found.supply.clone()) {
            Supply::Asked => Ok(true),
            Supply::Unasked => Ok(false),
            Supply::Deaf(message) => Err(message),
            Supply::Unknown if self.more.withdrawn_at == Some(self.clock) => Ok(true),
            Supply::Unknown => Err(UNKNOWN_SUPPLY.into()),
        }
    }

    #[inline(never)]
    fn take_ranked(&mut self, input: &Inputs<Self>) -> Result<(), String> {
        let (items, ranks) = (input.bag(Self::input), input.bag(Self::ranks));
        if items.len() != ranks.len() {
            return Err("an item came without its rank; a pre-emptive server takes all its items \
                        straight from one ranked queue, through `feed`"
                .into());
        }
        for (item, rank) in items.zip(ranks) {
            self.asked = self.asked.saturating_sub(usize::from(rank.requested));
            if let Some(preemption) = &mut self.more.preemption {
                preemption.is_stale |= !rank.requested;
            }
            let work = self.work_on(item.clone(), rank.value)?;
            self.put_aside(work);
            self.held += 1;
        }
        Ok(())
    }

    /// Ends a transition.
    #[inline(always)]
    fn settle(&mut self, now: Time) -> Result<(), String> {
        if !self.is_plain() {
            self.settle_the_rest(now)?;
        }
        self.busy.set(now, self.units.census().busy() as f64);
        if self.blocking {
            self.blocked.set(now, self.units.census().blocked() as f64);
        }
        Ok(())
    }

    #[inline(never)]
    fn settle_the_rest(&mut self, now: Time) -> Result<(), String> {
        self.start_waiting_items(now)?;
        self.more.has_news = self.has_news();
        let census = *self.units.census();
        self.down.set(now, census.down() as f64);
        if let Some(roster) = &self.more.roster {
            self.more.on_duty.set(now, (roster.on_duty + census.overtime()) as f64);
        }
        if self.can_interrupt() {
            self.more.interrupted.set(now, self.waiting_items() as f64);
        }
        Ok(())
    }
}

impl<T: Message + Clone, S: Rule<T, Time>> Atomic for Server<T, S> {
    #[inline(always)]
    fn time_advance(&self) -> Time {
        self.next_event() - self.clock
    }

    #[inline]
    fn output(&self, out: &mut Outputs<Self>) {
        let (time, mut finishing) = (self.next_event(), 0);
        let is_plain = self.is_plain_and_set_up();
        for (_, unit) in self.units.due(time) {
            if let Some(work) = unit.work().filter(|_| is_plain || unit.finish() == time) {
                out.send(Self::output, work.item.clone());
                finishing += 1;
            }
        }
        if is_plain {
            (0..self.plain_requests(finishing)).for_each(|_| out.send(Self::ready, ()));
        } else {
            self.send_requests_and_news(time, out);
        }
        if !self.refused.is_empty() {
            out.send_all(Self::rejected, self.refused.iter().cloned());
        }
    }

    fn internal(&mut self, context: &Context) {
        self.act(context.now()).unwrap_or_else(|message| context.fail(message));
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.receive(elapsed, input).unwrap_or_else(|message| input.fail(message));
    }

    exhibit!();
}
