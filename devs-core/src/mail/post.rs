//! Carries references to messages along compiled routes.

mod posted;

use std::cell::RefCell;

pub(crate) use posted::InboxRef;
use posted::Sorting;

use super::route::{Island, JUNCTION, Route, Spot};
use super::store::{MessageId, Store};
use crate::port::{BufferId, MOST_MESSAGES, Message, PortMessage};
use crate::table::Index;

/// A message with this many routes is only counted at its receivers, until one of them reads it.
const BROADCAST: usize = 16;

/// A message for a port.
#[derive(Clone, Copy, Default)]
pub(crate) struct Delivery {
    pub(crate) spot: Spot,
    pub(crate) message: MessageId,
    /// The [link](Inbox::latest) to the receiver's previous delivery in this step.
    pub(crate) previous: u32,
}

/// A component's messages in this step: their number, whether a broadcast is among them, and a
/// linked list of the others.
///
/// It is one word, because reading fields at once right after writing them one by one would stall.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inbox(u64);

impl Inbox {
    const ONE: u64 = 1 << 32;
    const BROADCAST: u64 = 1 << 31;

    /// Empty, and of a component that will act anyway, so that it need not be listed as a receiver.
    pub(crate) const EXPECTING: Self = Self(1 << 30);

    /// Whether the next message makes the component a receiver.
    #[inline(always)]
    fn is_idle(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u32 {
        (self.0 / Self::ONE) as u32
    }

    #[inline(always)]
    pub(crate) fn has_broadcast(self) -> bool {
        self.0 & Self::BROADCAST != 0
    }

    /// The position after the latest delivery, or zero.
    #[inline(always)]
    pub(crate) fn latest(self) -> u32 {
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
pub(crate) struct Broadcast {
    pub(crate) island: u32,
    pub(crate) outlet: u32,
    pub(crate) message: MessageId,
}

/// A message that waits at a junction.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub(crate) island: u32,
    pub(crate) junction: u32,
    pub(crate) spot: Spot,
    pub(crate) message: MessageId,
}

#[derive(Default)]
pub(crate) struct Post {
    pub(crate) store: Store,
    pub(crate) islands: Vec<Island>,
    pub(crate) vacant_islands: Vec<u32>,
    pub(crate) inboxes: Vec<Inbox>,
    /// The atomic components with input, in the order of their first delivery. Imminent ones may be missing.
    pub(crate) receivers: Vec<Index>,
    pub(crate) deliveries: Vec<Delivery>,
    pub(crate) broadcasts: Vec<Broadcast>,
    /// How many routes this step's messages have taken, apart from those that were an outlet's only one.
    copies: usize,
    pub(crate) pending: Vec<Pending>,
    /// What has left the top model.
    pub(crate) departed: Vec<Delivery>,
    /// Whether messages were dropped for being too many.
    pub(crate) flooded: bool,
    sorting: RefCell<Sorting>,
}

/// Where the outputs of one component start.
#[derive(Clone, Copy)]
pub(crate) struct Outlets {
    pub(crate) island: u32,
    pub(crate) first: u32,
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

    pub(crate) fn has_routes(&self, from: Outlets, port: u32) -> bool {
        !self.islands[from.island as usize].routes(from.first + port).is_empty()
    }

    pub(crate) fn forward(&mut self, from: Outlets, letter: PortMessage<'static>) {
        let message = self.store.put_any(letter.content);
        self.emit(from.island, from.first + letter.port, message);
    }

    /// Sends a message along the routes of an outlet.
    #[inline(always)]
    pub(crate) fn emit(&mut self, island: u32, outlet: u32, message: MessageId) {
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
    fn fan_out(&mut self, island: u32, outlet: u32, message: MessageId) {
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
    pub(crate) fn clear(&mut self) {
        self.store.clear();
        self.deliveries.clear();
        self.broadcasts.clear();
        self.copies = 0;
        self.pending.clear();
        self.departed.clear();
    }

    /// Sorts deliveries into bags; among equals, the one with the lower `previous` comes first.
    pub(crate) fn order(&self, deliveries: &mut [Delivery]) {
        deliveries.sort_unstable_by(|left, right| {
            let by_way = || self.store.compare_ways(left.message, right.message);
            left.spot.cmp(&right.spot).then_with(by_way).then(left.previous.cmp(&right.previous))
        });
    }

    pub(crate) fn messages(&self, deliveries: &[Delivery]) -> Vec<PortMessage<'_>> {
        let letter = |delivery: &Delivery| PortMessage {
            port: delivery.spot.port,
            content: self.store.any(delivery.message),
        };
        deliveries.iter().map(letter).collect()
    }

    /// The input of an atomic component.
    #[inline]
    pub(crate) fn posted(&self, index: Index) -> InboxRef<'_> {
        InboxRef { post: self, index, inbox: self.inboxes[index as usize] }
    }
}

/// Keeps a push out of a loop's registers.
#[cold]
#[inline(never)]
fn rarely<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
}
