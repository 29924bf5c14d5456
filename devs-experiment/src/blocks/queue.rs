//! Where items wait.

mod transitions;

use std::any::TypeId;
use std::collections::VecDeque;
use std::fmt;

use devs_core::{IntoTime, Message, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Awaits, Block, Count, Figure, Findings, Kind, WaitingItem, exhibit, listed};
use super::line::Line;
use super::{Job, Notice, Rank, Rule, Standard};
use crate::{RandomTimes, Stream, Tally, TimeWeighted};

/// Keeps items until they are requested, first in, first out.
///
/// Within one step, requests make room first, and then the items whose patience ends. Offers take
/// it next, the oldest first, and then items on `input`. So an item that arrives as another is
/// requested gets that one's place, and a queue of capacity 0 still passes items to a server that
/// is waiting for one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Queue<T = Job, P = Standard, W = RandomTimes, B = Standard> {
    capacity: Option<usize>,
    senders: usize,
    rank: P,
    patience: Option<W>,
    balking: Option<B>,
    line: Line<T>,
    /// Offers for which there is no room yet, with their senders, who are blocked meanwhile.
    offers: VecDeque<(usize, T)>,
    /// Those that no item has answered yet, including any that are withdrawn.
    requests: usize,
    leaving: Vec<Leaving<T>>,
    length: TimeWeighted,
    waits: Tally,
    losses: Tally,
    /// Apart, so that it has a default for the checkpoints that lack it.
    #[serde(default = "More::before_notices")]
    more: More,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct More {
    pushes_out: bool,
    /// Sums the elapsed times if items have a patience, and so stands still while the block is
    /// detached from a model.
    clock: Time,
    withdrawn: usize,
    /// Whether it was saved before there were notices. The audit then says what is withdrawn.
    #[serde(default)]
    has_missed_notices: bool,
    /// Whether a pre-emptive server has spoken, which needs to know each item's rank.
    tells_ranks: bool,
    /// An item of a lower rank than this is sent without a request.
    preempting: Option<f64>,
    arrived: Count,
    reneged: Tally,
    pushed_out: Tally,
    #[serde(skip)]
    findings: Findings,
}

impl More {
    fn before_notices() -> Self {
        Self { has_missed_notices: true, ..Self::default() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Leaving<T> {
    Output(T),
    Rejected(T),
    Accepted(usize),
    Reneged(T),
    Rank(Rank),
}

ports!(Queue<T, P, W, B> {
    /// Items that are rejected if the queue is full.
    in input: T,
    /// Items whose sender waits if the queue is full.
    in offer[self.senders]: T,
    /// Each message asks for one item, now or as soon as there is one.
    in request: (),
    /// Requested items.
    out output: T,
    /// Items from `input` that found the queue full or balked, and items that were pushed out.
    out rejected: T,
    /// An item from this sender has got a place.
    out accepted[self.senders]: (),
    /// From the servers that send requests.
    in notice: Notice,
    /// For a pre-emptive server, the rank of each item on `output`.
    out ranks: Rank,
    /// Items whose [patience](Queue::patience) has run out.
    out reneged: T,
});

impl<T> Queue<T> {
    /// A queue with room for any number of items.
    pub fn unbounded() -> Self {
        Self {
            capacity: None,
            senders: 1,
            rank: Standard,
            patience: None,
            balking: None,
            line: Line::new(),
            offers: VecDeque::new(),
            requests: 0,
            leaving: Vec::new(),
            length: TimeWeighted::default(),
            waits: Tally::new(),
            losses: Tally::new(),
            more: More { arrived: Count::new(), ..More::default() },
        }
    }

    /// A queue with room for `capacity` items, not counting those in service.
    pub fn bounded(capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..Self::unbounded() }
    }
}

impl<T, W, B> Queue<T, Standard, W, B> {
    /// Lets the item of lowest rank go first, and among equals the one that came first.
    #[doc(alias("priority", "discipline"))]
    pub fn ranked<P: Rule<T, f64>>(self, rank: P) -> Queue<T, P, W, B> {
        self.with_rules(|_, patience, balking| (rank, patience, balking))
    }
}

impl<T, P, W, B> Queue<T, P, W, B> {
    fn with_rules<Q, V, C>(
        self,
        change: impl FnOnce(P, Option<W>, Option<B>) -> (Q, Option<V>, Option<C>),
    ) -> Queue<T, Q, V, C> {
        let (rank, patience, balking) = change(self.rank, self.patience, self.balking);
        Queue {
            capacity: self.capacity,
            senders: self.senders,
            rank,
            patience,
            balking,
            line: self.line,
            offers: self.offers,
            requests: self.requests,
            leaving: self.leaving,
            length: self.length,
            waits: self.waits,
            losses: self.losses,
            more: self.more,
        }
    }

    /// Makes an item leave by `reneged` once it has waited for as long as `patience` says.
    ///
    /// One that is requested in that very step is still served.
    #[doc(alias("reneging", "abandonment", "timeout"))]
    pub fn patience<V: Rule<T, Time>>(self, patience: V) -> Queue<T, P, V, B> {
        self.with_rules(|rank, _, balking| (rank, Some(patience), balking))
    }

    /// Makes an item on `input` leave by `rejected` if it would have to wait and `balks` says so.
    ///
    /// The rule gets the item and the number of those that wait, as in
    /// `|&(_, waiting): &(Job, usize)| waiting >= 3`.
    pub fn balking<C: Rule<(T, usize), bool>>(self, balks: C) -> Queue<T, P, W, C> {
        self.with_rules(|rank, patience, _| (rank, patience, Some(balks)))
    }

    /// Lets an item on `input` that finds the queue full take the place of the last in line, if it
    /// would go before that one by [rank](Self::ranked). The other leaves by `rejected`.
    #[must_use]
    pub fn pushing_out(mut self) -> Self {
        self.more.pushes_out = true;
        self
    }

    /// Makes `offer` and `accepted` ports for so many blocking senders, and not for one.
    #[must_use]
    pub fn senders(self, count: usize) -> Self {
        Self { senders: count, ..self }
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(mut self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        let More { reneged, pushed_out, arrived, .. } = &mut self.more;
        for tally in [&mut self.waits, &mut self.losses, reneged, pushed_out] {
            *tally = std::mem::take(tally).warm_up(end);
        }
        *arrived = arrived.warm_up(end);
        Self { length: self.length.warm_up(end), ..self }
    }

    /// Keeps [more](Tally::detailed) of the waits: quantiles, the shares up to `limits`, batch means.
    #[must_use]
    pub fn detailed(mut self, limits: &[f64]) -> Self {
        self.more.reneged = self.more.reneged.detailed(limits);
        Self { waits: self.waits.detailed(limits), ..self }
    }

    /// The number of items waiting now. An item on offer still counts as its sender's.
    pub fn held(&self) -> usize {
        self.line.len()
    }

    /// The number of items waiting, over time.
    pub fn length(&self) -> &TimeWeighted {
        &self.length
    }

    /// How long each item waited that left by `output`. Waits of 0 are included.
    pub fn waits(&self) -> &Tally {
        &self.waits
    }

    /// How long each item waited that reneged.
    pub fn reneged_waits(&self) -> &Tally {
        &self.more.reneged
    }

    /// How long each item waited that was pushed out.
    pub fn pushed_out_waits(&self) -> &Tally {
        &self.more.pushed_out
    }

    /// The share that reneged, of the items that have left the line in any way.
    pub fn share_reneged(&self) -> f64 {
        let (reneged, others) = (self.more.reneged.count(), self.more.pushed_out.count());
        reneged as f64 / (reneged + others + self.waits.count()) as f64
    }

    /// For each item on `input`, 1 if it or one that it pushed out was rejected, and else 0. The mean
    /// is the share lost.
    pub fn losses(&self) -> &Tally {
        &self.losses
    }
}

exhibit!(Queue<T, P, W, B>);

impl<T, P, W, B> Block for Queue<T, P, W, B>
where
    T: Message,
    P: Rule<T, f64>,
    W: Rule<T, Time>,
    B: 'static,
{
    fn figures(&self, now: Time) -> Vec<Figure> {
        let mut figures =
            vec![("arrived", self.more.arrived.get()), ("left", self.waits.count() as f64)];
        if self.capacity.is_some() || self.balking.is_some() {
            let (offered, share) = (self.losses.count() as f64, self.losses.mean());
            let rejected = if offered == 0.0 { 0.0 } else { (offered * share).round() };
            figures.extend([("rejected", rejected), ("share rejected", share)]);
        }
        if self.patience.is_some() {
            let reneged = self.more.reneged.count() as f64;
            figures.extend([("reneged", reneged), ("share reneged", self.share_reneged())]);
        }
        figures.extend([
            ("inside", self.held() as f64),
            ("mean wait", self.waits.mean()),
            ("max wait", self.waits.max()),
            ("mean length", self.length.mean(now)),
            ("max length", self.length.max(now)),
        ]);
        figures
    }

    fn kind(&self) -> Kind<'_> {
        let is_ranked = TypeId::of::<P>() != TypeId::of::<Standard>();
        let (senders, is_bounded) = (self.senders, self.capacity.is_some());
        Kind::Queue { senders, is_bounded, is_ranked, findings: &self.more.findings }
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        vec![self.rank.__stream(), self.patience.as_ref().and_then(Rule::__stream)]
    }

    fn awaits(&self) -> Awaits {
        let holds_items = self.held() + self.offers.len() > 0;
        let can_lose_them = self.line.next_deadline().is_finite() || self.more.pushes_out;
        if holds_items && !can_lose_them && self.leaving.is_empty() {
            return Awaits::Ports(&["request"]);
        }
        Awaits::AnyInput
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        let offers =
            self.offers.iter().map(|(sender, item)| WaitingItem { item, sender: Some(*sender) });
        self.line.iter().map(|waiting| WaitingItem::inside(&waiting.item)).chain(offers).collect()
    }
}

impl<T: fmt::Debug, P, W, B> fmt::Debug for Queue<T, P, W, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Queue");
        f.field("held", &self.held());
        f.field("items", &listed(self.line.iter().map(|waiting| &waiting.item)));
        if !self.offers.is_empty() {
            f.field("offers", &listed(&self.offers));
        }
        f.field("requests", &self.open_requests()).finish()
    }
}
