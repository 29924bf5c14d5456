//! Carries references to messages along compiled routes.

use std::cell::RefCell;

use super::posted::{Posted, Sorting};
use super::routes::{Island, Route, Spot};
use super::{BufferId, Index, Store, Stored};
use crate::Message;
use crate::message::{Letter, MOST_MESSAGES};

/// A message with this many routes is only counted at its receivers, until one of them reads it.
const BROADCAST: usize = 16;

/// Set in a route's target if that is a junction and not a component.
pub(super) const JUNCTION: u32 = 1 << 31;

/// A message for a port.
#[derive(Clone, Copy, Default)]
pub(super) struct Delivery {
    pub(super) spot: Spot,
    pub(super) message: Stored,
    /// The [link](Inbox::latest) to the receiver's previous delivery in this step.
    pub(super) previous: u32,
}

/// A component's messages in this step: their number, whether a broadcast is among them, and a
/// linked list of the others.
///
/// It is one word, because reading fields at once right after writing them one by one would stall.
#[derive(Clone, Copy, Default)]
pub(super) struct Inbox(u64);

impl Inbox {
    const ONE: u64 = 1 << 32;
    const BROADCAST: u64 = 1 << 31;

    /// Empty, and of a component that will act anyway, so that it need not be listed as a receiver.
    pub(super) const EXPECTING: Self = Self(1 << 30);

    /// Whether the next message makes the component a receiver.
    #[inline(always)]
    fn is_idle(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(super) fn count(self) -> u32 {
        (self.0 / Self::ONE) as u32
    }

    #[inline(always)]
    pub(super) fn has_broadcast(self) -> bool {
        self.0 & Self::BROADCAST != 0
    }

    /// The position after the latest delivery, or zero.
    #[inline(always)]
    pub(super) fn latest(self) -> u32 {
        (self.0 % Self::EXPECTING.0) as u32
    }

    /// Puts a delivery at the head of the list, and returns the inbox as it was.
    #[inline(always)]
    fn add(&mut self, link: usize) -> Self {
        std::mem::replace(self, Self(self.0 - u64::from(self.latest()) + Self::ONE + link as u64))
    }

    #[inline(always)]
    fn add_broadcast(&mut self) -> Self {
        std::mem::replace(self, Self((self.0 | Self::BROADCAST) + Self::ONE))
    }
}

/// A message that went along all routes of an outlet.
#[derive(Clone, Copy)]
pub(super) struct Broadcast {
    pub(super) island: u32,
    pub(super) outlet: u32,
    pub(super) message: Stored,
}

/// A message that waits at a junction.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub(super) island: u32,
    pub(super) junction: u32,
    pub(super) spot: Spot,
    pub(super) message: Stored,
}

#[derive(Default)]
pub(crate) struct Post {
    pub(super) store: Store,
    pub(super) islands: Vec<Island>,
    pub(super) vacant_islands: Vec<u32>,
    pub(super) inboxes: Vec<Inbox>,
    /// The atomic components with input, in the order of their first delivery. Imminent ones may be missing.
    pub(super) receivers: Vec<Index>,
    pub(super) deliveries: Vec<Delivery>,
    pub(super) broadcasts: Vec<Broadcast>,
    /// How many routes this step's messages have taken, apart from those that were an outlet's only one.
    copies: usize,
    pub(super) pending: Vec<Pending>,
    /// What has left the top model.
    pub(super) departed: Vec<Delivery>,
    /// Whether messages were dropped for being too many.
    pub(super) flooded: bool,
    pub(super) sorting: RefCell<Sorting>,
}

/// Where the outputs of one component start.
#[derive(Clone, Copy)]
pub(crate) struct Outlets {
    pub(super) island: u32,
    pub(super) first: u32,
}

impl Post {
    #[inline(never)] // Then a model's output function is small enough to be inlined.
    pub(crate) fn send<T: Message>(
        &mut self,
        from: Outlets,
        port: u32,
        buffer: BufferId,
        message: T,
    ) {
        let message = self.store.put(buffer, message);
        self.emit(from.island, from.first + port, message);
    }

    pub(crate) fn forward(&mut self, from: Outlets, letter: Letter<'static>) {
        let message = self.store.put_parcel(letter.parcel);
        self.emit(from.island, from.first + letter.port, message);
    }

    /// Sends a message along the routes of an outlet.
    #[inline(always)]
    pub(super) fn emit(&mut self, island: u32, outlet: u32, message: Stored) {
        let route = self.islands[island as usize].outlets[outlet as usize];
        // Junctions, and the mark of several routes, have numbers past the end of the inboxes.
        match self.inboxes.get_mut(route.target as usize) {
            Some(inbox) if self.deliveries.len() < self.deliveries.capacity() => {
                let before = inbox.add(self.deliveries.len() + 1);
                self.deliveries.push(Delivery {
                    spot: route.spot,
                    message,
                    previous: before.latest(),
                });
                if before.is_idle() {
                    self.receivers.push(route.target);
                }
            }
            _ => self.fan_out(island, outlet, message),
        }
    }

    #[inline(never)]
    fn fan_out(&mut self, island: u32, outlet: u32, message: Stored) {
        let routes = self.islands[island as usize].routes(outlet);
        self.copies += routes.len();
        if self.copies.max(self.deliveries.len()) > MOST_MESSAGES {
            self.flooded = true;
            return;
        }
        let Self { inboxes, deliveries, pending, receivers, .. } = self;
        let inboxes = &mut inboxes[..];
        let mut wait = |route: &Route| {
            rarely(
                pending,
                Pending { island, junction: route.target & !JUNCTION, spot: route.spot, message },
            )
        };
        if routes.len() >= BROADCAST {
            self.broadcasts.push(Broadcast { island, outlet, message });
            for route in routes {
                let Some(inbox) = inboxes.get_mut(route.target as usize) else {
                    wait(route);
                    continue;
                };
                if inbox.add_broadcast().is_idle() {
                    rarely(receivers, route.target);
                }
            }
            return;
        }
        for route in routes {
            let Some(inbox) = inboxes.get_mut(route.target as usize) else {
                wait(route);
                continue;
            };
            let before = inbox.add(deliveries.len() + 1);
            deliveries.push(Delivery { spot: route.spot, message, previous: before.latest() });
            if before.is_idle() {
                receivers.push(route.target);
            }
        }
    }

    /// Forgets the last step's messages. Its transitions have emptied the inboxes.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.store.clear();
        self.deliveries.clear();
        self.broadcasts.clear();
        self.copies = 0;
        self.pending.clear();
        self.departed.clear();
    }

    /// Sorts deliveries into bags; among equals, the one with the lower `previous` comes first.
    pub(super) fn order(&self, deliveries: &mut [Delivery]) {
        deliveries.sort_unstable_by(|left, right| {
            let by_way = || self.store.compare_ways(left.message, right.message);
            left.spot.cmp(&right.spot).then_with(by_way).then(left.previous.cmp(&right.previous))
        });
    }

    pub(super) fn letters(&self, deliveries: &[Delivery]) -> Vec<Letter<'_>> {
        let letter = |delivery: &Delivery| Letter {
            port: delivery.spot.port,
            parcel: self.store.parcel(delivery.message),
        };
        deliveries.iter().map(letter).collect()
    }

    /// The input of an atomic component.
    #[inline]
    pub(super) fn posted(&self, index: Index) -> Posted<'_> {
        Posted { post: self, index, inbox: self.inboxes[index as usize] }
    }
}

/// Keeps a push out of a loop's registers.
#[cold]
#[inline(never)]
fn rarely<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
}
