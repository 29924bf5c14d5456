//! How items join and leave a queue.

use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time};

use super::{Leaving, Queue};
use crate::blocks::block::exhibit;
use crate::blocks::line::{Waiting, finite_rank};
use crate::blocks::{Notice, Rank, Rule};

impl<T, P, W, B> Queue<T, P, W, B> {
    /// The requests that an item would answer. There can be more withdrawn ones than there are
    /// requests, for as long as an item that crossed a notice is on its way.
    #[inline]
    pub(super) fn open_requests(&self) -> usize {
        self.requests.saturating_sub(self.more.withdrawn)
    }

    #[inline]
    fn has_room(&self) -> bool {
        let fits = |places: usize| self.line.len() < places.saturating_add(self.open_requests());
        self.capacity.is_none_or(fits)
    }

    /// Whether an item of this rank would leave at once, to pre-empt another.
    fn preempts(&self, rank: f64) -> bool {
        self.more.preempting.is_some_and(|limit| {
            let rival = self.line.iter().nth(self.open_requests());
            rank < limit && rival.is_none_or(|rival| rival.rank >= limit)
        })
    }

    #[inline(always)]
    fn send_first(&mut self, now: Time, requested: bool) {
        let Some(Waiting { item, rank, since, .. }) = self.line.pop_first() else { return };
        self.waits.record(now, (now - since).as_f64());
        self.leaving.push(Leaving::Output(item));
        if self.more.tells_ranks {
            self.leaving.push(Leaving::Rank(Rank { value: rank, requested }));
        }
    }

    #[inline(always)]
    fn send(&mut self, now: Time) -> Result<(), String> {
        for _ in 0..self.open_requests().min(self.line.len()) {
            self.requests -= 1;
            self.send_first(now, true);
        }
        if let Some(limit) = self.more.preempting
            && self.line.iter().next().is_some_and(|first| first.rank < limit)
        {
            self.more.preempting = None;
            self.send_first(now, false);
        }
        if self.more.withdrawn > 0 && self.line.len() > 0 {
            self.more.findings.allow(|found| &found.on_waiting)?;
        }
        Ok(())
    }

    /// Lets go of the items whose patience has ended, unless they are about to be sent.
    fn renege(&mut self, now: Time) -> Result<(), String> {
        for Waiting { item, since, .. } in self.line.expire(self.more.clock, self.open_requests()) {
            self.more.findings.allow(|found| &found.on_reneging)?;
            self.more.reneged.record(now, (now - since).as_f64());
            self.leaving.push(Leaving::Reneged(item));
        }
        Ok(())
    }

    fn reject(&mut self, item: T) -> Result<(), String> {
        self.leaving.push(Leaving::Rejected(item));
        self.more.findings.allow(|found| &found.on_rejecting)
    }
}

impl<T, P, W, B> Queue<T, P, W, B>
where
    T: Message + Clone,
    P: Rule<T, f64>,
    W: Rule<T, Time>,
    B: Rule<(T, usize), bool>,
{
    #[inline]
    fn rank_of(&mut self, item: &T) -> Result<f64, String> {
        finite_rank(self.rank.apply(item), item)
    }

    #[inline(always)]
    fn admit(&mut self, item: T, rank: f64, now: Time) -> Result<(), String> {
        let deadline = match &mut self.patience {
            Some(patience) => self.more.clock + patience.__try_apply(&item)?,
            None => Time::INFINITY,
        };
        self.line.join(Waiting { item, rank, since: now, deadline });
        Ok(())
    }

    fn admit_offers(&mut self, now: Time) -> Result<(), String> {
        while self.has_room()
            && let Some((sender, item)) = self.offers.pop_front()
        {
            let rank = self.rank_of(&item)?;
            self.admit(item, rank, now)?;
            self.more.arrived.add(now, 1);
            self.leaving.push(Leaving::Accepted(sender));
        }
        Ok(())
    }

    #[inline]
    fn arrive(&mut self, item: T, now: Time) -> Result<(), String> {
        let is_lost = if self.balking.is_none() && self.has_room() {
            let rank = self.rank_of(&item)?;
            self.admit(item, rank, now)?;
            false
        } else {
            self.admit_or_reject(item, now)?
        };
        self.losses.record(now, f64::from(is_lost));
        self.more.arrived.add(now, 1);
        Ok(())
    }

    /// Says whether this item or another is rejected.
    #[inline(never)]
    fn admit_or_reject(&mut self, item: T, now: Time) -> Result<bool, String> {
        let has_room = self.has_room();
        // A rule may draw random numbers, so it is not asked where its answer cannot matter.
        if !has_room && !self.more.pushes_out && self.more.preempting.is_none() {
            return self.reject(item).map(|()| true);
        }
        let rank = self.rank_of(&item)?;
        let ahead = self.line.len().checked_sub(self.open_requests());
        let Some(ahead) = ahead.filter(|_| !self.preempts(rank)) else {
            return self.admit(item, rank, now).map(|()| false);
        };
        let outranks = self.line.iter().next_back().is_some_and(|last| rank < last.rank);
        let fits = has_room || (self.more.pushes_out && outranks);
        let case = (item, ahead);
        if !fits || self.balking.as_mut().is_some_and(|balks| balks.apply(&case)) {
            return self.reject(case.0).map(|()| true);
        }
        if !has_room && let Some(last) = self.line.pop_last() {
            self.more.pushed_out.record(now, (now - last.since).as_f64());
            self.reject(last.item)?;
        }
        self.admit(case.0, rank, now).map(|()| !has_room)
    }

    #[inline]
    fn receive(&mut self, elapsed: Time, input: &Inputs<Self>) -> Result<(), String> {
        let (now, held) = (input.now(), self.line.len());
        if self.more.has_missed_notices {
            self.catch_up_on_notices();
        }
        let (items, requests) = (input.bag(Self::input), input.bag(Self::request).len());
        let has_only_notices =
            input.__count() > items.len() + requests && self.read_the_rest(input);
        self.requests += requests;
        if self.patience.is_some() {
            self.more.clock += elapsed;
            if self.line.next_deadline() == self.more.clock {
                self.renege(now)?;
            }
        }
        if !self.offers.is_empty() {
            self.admit_offers(now)?;
        }
        for item in items {
            self.arrive(item.clone(), now)?;
        }
        self.send(now)?;
        // Setting a level moves the last bits of its mean, which a mere notice must not do.
        if !has_only_notices || self.line.len() != held {
            self.length.set(now, self.line.len() as f64);
        }
        Ok(())
    }

    #[cold]
    fn catch_up_on_notices(&mut self) {
        self.more.withdrawn = self.more.findings.read(|found| found.withdrawn);
        self.more.has_missed_notices = false;
    }

    fn note(&mut self, notice: Notice) {
        notice.apply(&mut self.more.withdrawn);
        if let Notice::Preempt(limit) = notice {
            (self.more.tells_ranks, self.more.preempting) = (true, limit);
        }
    }

    /// Takes in notices and offers, and says whether there is nothing but notices.
    #[inline(never)]
    fn read_the_rest(&mut self, input: &Inputs<Self>) -> bool {
        input.bag(Self::notice).for_each(|&notice| self.note(notice));
        self.offers.extend(input.each(Self::offer).map(|(sender, item)| (sender, item.clone())));
        input.bag(Self::notice).len() == input.__count()
    }

    #[inline(never)]
    fn reach_deadline(&mut self, now: Time) -> Result<(), String> {
        self.more.clock = self.line.next_deadline();
        self.renege(now)?;
        self.admit_offers(now)?;
        self.send(now)?;
        self.length.set(now, self.line.len() as f64);
        Ok(())
    }
}

/// An item reneges in a silent transition and leaves a step later, so that a request in the step
/// of its deadline still gets it.
impl<T, P, W, B> Atomic for Queue<T, P, W, B>
where
    T: Message + Clone,
    P: Rule<T, f64>,
    W: Rule<T, Time>,
    B: Rule<(T, usize), bool>,
{
    #[inline]
    fn time_advance(&self) -> Time {
        match self.patience {
            _ if !self.leaving.is_empty() => Time::ZERO,
            None => Time::INFINITY,
            Some(_) => self.line.next_deadline() - self.more.clock,
        }
    }

    #[inline]
    fn output(&self, out: &mut Outputs<Self>) {
        for leaving in &self.leaving {
            match leaving {
                Leaving::Output(item) => out.send(Self::output, item.clone()),
                Leaving::Rejected(item) => out.send(Self::rejected, item.clone()),
                Leaving::Accepted(sender) => out.send(Self::accepted.at(*sender), ()),
                Leaving::Reneged(item) => out.send(Self::reneged, item.clone()),
                Leaving::Rank(rank) => out.send(Self::ranks, *rank),
            }
        }
    }

    #[inline]
    fn internal(&mut self, context: &Context) {
        if self.leaving.is_empty() {
            self.reach_deadline(context.now()).unwrap_or_else(|message| context.fail(message));
        } else {
            self.leaving.clear();
        }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.receive(elapsed, input).unwrap_or_else(|message| input.fail(message));
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        let elapsed = self.time_advance();
        self.leaving.clear();
        self.external(elapsed, input);
    }

    exhibit!();
}
