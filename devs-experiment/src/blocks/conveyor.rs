//! Carrying items in a row.

use std::collections::VecDeque;
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Job;
use super::block::{Awaits, Block, Count, Figure, Kind, WaitingItem, exhibit, listed};
use crate::TimeWeighted;
use crate::error::{Error, Result, require};

/// A belt with a number of places, which an item takes a fixed time to travel; see
/// [`convey`](super::convey).
///
/// Items get on and off at least a pitch apart, which is that time divided by the places. The first
/// waits at the end until it is `accepted`. The others close up behind it, unless the belt is
/// [`rigid`](Self::rigid).
#[derive(Clone, Serialize, Deserialize)]
pub struct Conveyor<T = Job> {
    places: usize,
    transit: Time,
    pitch: Time,
    is_rigid: bool,
    /// The time for which the belt has run.
    clock: Time,
    /// The items under way, each with the time at which it would reach the end of an empty belt.
    items: VecDeque<(Time, T)>,
    /// Whether one more item has been sent and waits to be accepted.
    is_blocked: bool,
    next_entry: Time,
    next_exit: Time,
    has_asked: bool,
    refused: Vec<T>,
    left: Count,
    rejected: Count,
    content: TimeWeighted,
    blocked: TimeWeighted,
}

ports!(Conveyor<T> {
    /// Items to carry.
    in input: T,
    /// The next block has taken the item at the end.
    in accepted: (),
    /// An item has reached the end.
    out output: T,
    /// There is room for an item to get on.
    out ready: (),
    /// Items that found no room.
    out rejected: T,
});

impl<T> Conveyor<T> {
    /// A belt that holds so many items, and carries each from end to end in the time `transit`.
    pub fn new(places: usize, transit: impl IntoTime) -> Result<Self> {
        require(places > 0, "a conveyor's number of places", "at least 1", places)?;
        let transit = Time::try_new(transit).map_err(|error| Error::Mismatch(error.to_string()))?;
        require(transit.is_finite(), "a conveyor's time of transit", "finite", transit)?;
        Ok(Self {
            places,
            transit,
            pitch: Time::from_ticks(transit.ticks() / places as u128).unwrap_or(transit),
            is_rigid: false,
            clock: Time::ZERO,
            items: VecDeque::new(),
            is_blocked: false,
            next_entry: Time::ZERO,
            next_exit: Time::ZERO,
            has_asked: false,
            refused: Vec::new(),
            left: Count::new(),
            rejected: Count::new(),
            content: TimeWeighted::default(),
            blocked: TimeWeighted::default(),
        })
    }

    /// Stops the whole belt while the item at its end waits, so that the gaps stay as they are.
    #[must_use]
    #[doc(alias = "non-accumulating")]
    pub fn rigid(self) -> Self {
        Self { is_rigid: true, ..self }
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        let (left, rejected) = (self.left.warm_up(end), self.rejected.warm_up(end));
        let (content, blocked) = (self.content.warm_up(end), self.blocked.warm_up(end));
        Self { left, rejected, content, blocked, ..self }
    }

    /// The number of items on the belt now, with one that waits to be accepted.
    pub fn held(&self) -> usize {
        self.items.len() + usize::from(self.is_blocked)
    }

    /// The number of items on the belt, over time.
    pub fn content(&self) -> &TimeWeighted {
        &self.content
    }

    /// 1 while an item waits at the end, and else 0.
    pub fn blocked(&self) -> &TimeWeighted {
        &self.blocked
    }

    fn is_stopped(&self) -> bool {
        self.is_rigid && self.is_blocked
    }

    /// When the next item can get on.
    fn entry(&self) -> Time {
        let is_barred =
            self.held() >= self.places || (self.is_stopped() && self.next_entry > self.clock);
        if is_barred { Time::INFINITY } else { self.next_entry.max(self.clock) }
    }

    fn request(&self) -> Time {
        if self.has_asked { Time::INFINITY } else { self.entry() }
    }

    /// When the next item reaches the end.
    fn exit(&self) -> Time {
        let first = self.items.front().filter(|_| !self.is_blocked);
        first.map_or(Time::INFINITY, |&(due, _)| due.max(self.next_exit))
    }

    fn next_event(&self) -> Time {
        if self.refused.is_empty() { self.request().min(self.exit()) } else { self.clock }
    }

    fn record(&mut self, now: Time) {
        self.content.set(now, self.held() as f64);
        self.blocked.set(now, f64::from(self.is_blocked));
    }
}

impl<T: Message + Clone> Atomic for Conveyor<T> {
    fn time_advance(&self) -> Time {
        self.next_event() - self.clock
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let time = self.next_event();
        let first = self.items.front().filter(|_| self.exit() == time);
        out.send_all(Self::output, first.map(|(_, item)| item.clone()));
        out.send_all(Self::ready, (self.request() == time).then_some(()));
        out.send_all(Self::rejected, self.refused.iter().cloned());
    }

    fn internal(&mut self, context: &Context) {
        let time = self.next_event();
        self.has_asked |= self.request() == time;
        if self.exit() == time {
            self.items.pop_front();
            self.is_blocked = true;
        }
        self.clock = time;
        self.refused.clear();
        self.record(context.now());
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if !self.is_stopped() {
            self.clock += elapsed;
        }
        for () in input.bag(Self::accepted) {
            if !std::mem::take(&mut self.is_blocked) {
                return input.fail("`accepted` came, but no item was at the end of the belt");
            }
            self.next_exit = self.clock + self.pitch;
            self.left.add(input.now(), 1);
        }
        for item in input.bag(Self::input).cloned() {
            if self.entry() == self.clock {
                self.items.push_back((self.clock + self.transit, item));
                (self.next_entry, self.has_asked) = (self.clock + self.pitch, false);
            } else {
                self.rejected.add(input.now(), 1);
                self.refused.push(item);
            }
        }
        self.record(input.now());
    }

    exhibit!();
}

exhibit!(Conveyor<T>);

impl<T: Message> Block for Conveyor<T> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        vec![
            ("left", self.left.get()),
            ("rejected", self.rejected.get()),
            ("inside", self.held() as f64),
            ("mean content", self.content.mean(now)),
            ("share blocked", self.blocked.mean(now)),
        ]
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Conveyor
    }

    fn awaits(&self) -> Awaits {
        let is_jammed = self.is_blocked && !self.entry().is_finite();
        if is_jammed { Awaits::Ports(&["accepted"]) } else { Awaits::AnyInput }
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.items.iter().map(|(_, item)| WaitingItem::inside(item)).collect()
    }
}

impl<T: fmt::Debug> fmt::Debug for Conveyor<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = listed(self.items.iter().map(|(_, item)| item));
        let mut f = f.debug_struct("Conveyor");
        f.field("held", &self.held()).field("blocked", &usize::from(self.is_blocked));
        f.field("items", &items).finish()
    }
}
