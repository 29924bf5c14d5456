//! Carries references to messages along compiled routes, and puts bags in order on demand.

use std::cell::{Ref, RefCell};
use std::ops::Range;

use super::routes::{Island, Spot};
use super::{BufferId, Index, Store, Stored};
use crate::Message;
use crate::message::{Letter, MOST_MESSAGES};

/// Set in a route's target if that is a junction and not a component.
pub(super) const JUNCTION: u32 = 1 << 31;

/// A message for a port.
#[derive(Clone, Copy, Default)]
pub(super) struct Delivery {
    pub(super) spot: Spot,
    pub(super) message: Stored,
    /// The position of the receiver's previous delivery in this step.
    pub(super) previous: u32,
}

/// A component's deliveries in this step, as a linked list from the latest.
#[derive(Clone, Copy, Default)]
pub(super) struct Inbox(u64);

// One word, because reading two fields at once right after writing them one by one would stall.
impl Inbox {
    #[inline(always)]
    pub(super) fn count(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    fn latest(self) -> u32 {
        self.0 as u32
    }

    /// Adds the delivery at a position, and returns the inbox as it was.
    #[inline(always)]
    fn add(&mut self, position: u32) -> Self {
        std::mem::replace(self, Self((self.0 | u64::from(u32::MAX)) + 1 + u64::from(position)))
    }
}

/// A message that waits at a junction.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub(super) island: u32,
    pub(super) junction: u32,
    pub(super) spot: Spot,
    pub(super) message: Stored,
}

/// The input that was last put in order.
#[derive(Default)]
struct Ordered {
    /// The store's step and the inbox's latest delivery, which together identify it.
    of: (u64, Option<u32>),
    deliveries: Vec<Delivery>,
}

#[derive(Default)]
pub(crate) struct Post {
    pub(super) store: Store,
    pub(super) islands: Vec<Island>,
    pub(super) vacant_islands: Vec<u32>,
    pub(super) inboxes: Vec<Inbox>,
    /// The atomic components with input, in the order of their first delivery.
    pub(super) receivers: Vec<Index>,
    /// The first `delivered` count. The rest is room, so that a fan-out checks for it only once.
    deliveries: Vec<Delivery>,
    delivered: usize,
    pub(super) pending: Vec<Pending>,
    /// What has left the top model.
    pub(super) departed: Vec<Delivery>,
    /// Whether messages were dropped for being too many.
    pub(super) flooded: bool,
    ordered: RefCell<Ordered>,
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
        if let [route] = self.islands[island as usize].routes(outlet)
            && let Some(inbox) = self.inboxes.get_mut(route.target as usize)
            && let Some(delivery) = self.deliveries.get_mut(self.delivered)
        {
            let before = inbox.add(self.delivered as u32);
            *delivery = Delivery { spot: route.spot, message, previous: before.latest() };
            self.delivered += 1;
            if before.count() == 0 {
                self.receivers.push(route.target);
            }
        } else {
            self.fan_out(island, outlet, message);
        }
    }

    #[inline(never)]
    fn fan_out(&mut self, island: u32, outlet: u32, message: Stored) {
        let routes = self.islands[island as usize].routes(outlet);
        let positions = self.delivered..self.delivered + routes.len();
        if positions.end > self.deliveries.len() {
            if positions.end > MOST_MESSAGES {
                self.flooded = true;
                return;
            }
            self.deliveries.resize(positions.end, Delivery::default());
        }
        self.delivered = positions.end;
        let (inboxes, first) = (&mut self.inboxes[..], positions.start as u32);
        for ((route, delivery), position) in
            routes.iter().zip(&mut self.deliveries[positions]).zip(first..)
        {
            // A junction's number is past the end of the inboxes.
            let Some(inbox) = inboxes.get_mut(route.target as usize) else {
                let junction = route.target & !JUNCTION;
                rarely(&mut self.pending, Pending { island, junction, spot: route.spot, message });
                continue;
            };
            let before = inbox.add(position);
            *delivery = Delivery { spot: route.spot, message, previous: before.latest() };
            if before.count() == 0 {
                rarely(&mut self.receivers, route.target);
            }
        }
    }

    /// Forgets the last step's messages. Its transitions have emptied the inboxes.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.store.clear();
        self.delivered = 0;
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
        Posted { post: self, inbox: self.inboxes[index as usize] }
    }
}

/// Keeps a push out of a loop's registers.
#[inline(never)]
fn rarely<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
}

/// The input of one component, put in order when first read.
#[derive(Clone, Copy)]
pub(crate) struct Posted<'a> {
    pub(super) post: &'a Post,
    pub(super) inbox: Inbox,
}

impl<'a> Posted<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.inbox.count() as usize
    }

    /// The deliveries with their positions, latest first.
    #[inline]
    fn walk(self) -> impl Iterator<Item = (u32, &'a Delivery)> {
        let mut next = self.inbox.latest();
        (0..self.inbox.count()).map(move |_| {
            let (position, delivery) = (next, &self.post.deliveries[next as usize]);
            next = delivery.previous;
            (position, delivery)
        })
    }

    pub(crate) fn count(self, port: u32) -> usize {
        self.walk().filter(|(_, delivery)| delivery.spot.port == port).count()
    }

    #[inline]
    fn only(self) -> Option<&'a Delivery> {
        (self.inbox.count() == 1).then(|| &self.post.deliveries[self.inbox.latest() as usize])
    }

    fn ordered(self) -> Ref<'a, [Delivery]> {
        let identity =
            (self.post.store.step(), (self.inbox.count() > 0).then_some(self.inbox.latest()));
        if self.post.ordered.borrow().of != identity {
            let Ordered { of, deliveries } = &mut *self.post.ordered.borrow_mut();
            *of = identity;
            deliveries.clear();
            deliveries.extend(
                self.walk()
                    .map(|(position, delivery)| Delivery { previous: position, ..*delivery }),
            );
            self.post.order(deliveries);
        }
        Ref::map(self.post.ordered.borrow(), |ordered| &ordered.deliveries[..])
    }

    /// Where the messages of these ports stand in the ordered input.
    #[inline]
    pub(crate) fn positions(self, ports: Range<u32>) -> Range<usize> {
        if let Some(only) = self.only() {
            return 0..usize::from(ports.contains(&only.spot.port));
        }
        let ordered = self.ordered();
        let before = |limit| ordered.partition_point(|delivery| delivery.spot.port < limit);
        before(ports.start)..before(ports.end)
    }

    #[inline]
    pub(crate) fn get<T: Message>(self, position: usize) -> Option<(u32, &'a T)> {
        let delivery = self.only().copied().or_else(|| self.ordered().get(position).copied())?;
        Some((delivery.spot.port, self.post.store.get(delivery.message)?))
    }

    pub(crate) fn letters(self) -> Vec<Letter<'a>> {
        self.post.letters(&self.ordered())
    }
}
