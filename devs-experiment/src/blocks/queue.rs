//! Where items wait.

use std::collections::VecDeque;
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::{Job, Rule, Standard};
use crate::{Tally, TimeWeighted};

/// Keeps items until they are requested, first in, first out.
///
/// Within one step, requests make room first. Offers take it next, the oldest first, and then
/// items on `input`. So an item that arrives as another is requested gets that one's place, and a
/// queue of capacity 0 still passes items to a server that is waiting for one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Queue<T = Job, P = Standard> {
    capacity: Option<usize>,
    senders: usize,
    rank: P,
    /// By rising rank, and within a rank by arrival.
    line: VecDeque<Waiting<T>>,
    /// Offers for which there is no room yet, with their senders, who are blocked meanwhile.
    offers: VecDeque<(usize, T)>,
    requests: usize,
    leaving: Vec<Leaving<T>>,
    length: TimeWeighted,
    waits: Tally,
    losses: Tally,
}

#[derive(Clone, Serialize, Deserialize)]
struct Waiting<T> {
    item: T,
    rank: f64,
    since: Time,
}

#[derive(Clone, Serialize, Deserialize)]
enum Leaving<T> {
    Output(T),
    Rejected(T),
    Accepted(usize),
}

ports!(Queue<T, P> {
    /// Items that are rejected if the queue is full.
    in input: T,
    /// Items whose sender waits if the queue is full.
    in offer[self.senders]: T,
    /// Each message asks for one item, now or as soon as there is one.
    in request: (),
    /// Requested items.
    out output: T,
    /// Items from `input` that found the queue full.
    out rejected: T,
    /// An item from this sender has got a place.
    out accepted[self.senders]: (),
});

impl<T> Queue<T> {
    /// A queue with room for any number of items.
    pub fn unbounded() -> Self {
        Self {
            capacity: None,
            senders: 1,
            rank: Standard,
            line: VecDeque::new(),
            offers: VecDeque::new(),
            requests: 0,
            leaving: Vec::new(),
            length: TimeWeighted::default(),
            waits: Tally::new(),
            losses: Tally::new(),
        }
    }

    /// A queue with room for `capacity` items, not counting those in service.
    pub fn bounded(capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..Self::unbounded() }
    }

    /// Lets the item of lowest rank go first, and among equals the one that came first.
    #[doc(alias("priority", "discipline"))]
    pub fn ranked<P: Rule<T, f64>>(self, rank: P) -> Queue<T, P> {
        let Self {
            capacity, senders, line, offers, requests, leaving, length, waits, losses, ..
        } = self;
        Queue { capacity, senders, rank, line, offers, requests, leaving, length, waits, losses }
    }
}

impl<T, P> Queue<T, P> {
    /// Makes `offer` and `accepted` ports for so many blocking senders, and not for one.
    #[must_use]
    pub fn senders(self, count: usize) -> Self {
        Self { senders: count, ..self }
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        let (waits, losses) = (self.waits.warm_up(end), self.losses.warm_up(end));
        Self { length: self.length.warm_up(end), waits, losses, ..self }
    }

    /// The number of items waiting now. An item on offer still counts as its sender's.
    pub fn held(&self) -> usize {
        self.line.len()
    }

    /// The number of items waiting, over time.
    pub fn length(&self) -> &TimeWeighted {
        &self.length
    }

    /// How long each item waited, counted as it leaves. Waits of 0 are included.
    pub fn waits(&self) -> &Tally {
        &self.waits
    }

    /// For each item on `input`, 1 if it was rejected and else 0. The mean is the share lost.
    pub fn losses(&self) -> &Tally {
        &self.losses
    }

    fn has_room(&self) -> bool {
        self.capacity.is_none_or(|places| self.line.len() < places.saturating_add(self.requests))
    }
}

impl<T: Message, P: Rule<T, f64>> Queue<T, P> {
    fn admit(&mut self, item: T, context: &Context) {
        let rank = self.rank.apply(&item);
        if !rank.is_finite() {
            return context.fail(format!("the rank of {item:?} must be finite, but it is {rank}"));
        }
        let place = self.line.partition_point(|waiting| waiting.rank <= rank);
        self.line.insert(place, Waiting { item, rank, since: context.now() });
    }
}

impl<T: Message + Clone, P: Rule<T, f64>> Atomic for Queue<T, P> {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        for leaving in &self.leaving {
            match leaving {
                Leaving::Output(item) => out.send(Self::output, item.clone()),
                Leaving::Rejected(item) => out.send(Self::rejected, item.clone()),
                Leaving::Accepted(sender) => out.send(Self::accepted.at(*sender), ()),
            }
        }
    }

    fn internal(&mut self, _: &Context) {
        self.leaving.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        let now = input.now();
        self.requests += input.bag(Self::request).len();
        self.offers.extend(input.each(Self::offer).map(|(sender, item)| (sender, item.clone())));
        while self.has_room()
            && let Some((sender, item)) = self.offers.pop_front()
        {
            self.admit(item, input);
            self.leaving.push(Leaving::Accepted(sender));
        }
        for item in input.bag(Self::input).cloned() {
            let room = self.has_room();
            self.losses.record(now, f64::from(!room));
            if room {
                self.admit(item, input);
            } else {
                self.leaving.push(Leaving::Rejected(item));
            }
        }
        while self.requests > 0
            && let Some(Waiting { item, since, .. }) = self.line.pop_front()
        {
            self.requests -= 1;
            self.waits.record(now, (now - since).as_f64());
            self.leaving.push(Leaving::Output(item));
        }
        self.length.set(now, self.line.len() as f64);
    }
}

impl<T, P> fmt::Debug for Queue<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue").field("held", &self.held()).finish()
    }
}
