//! Carries references to messages along compiled routes, and puts bags in order on demand.

use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;

use super::routes::Island;
use super::{BufferId, Index, Store, Stored};
use crate::Message;
use crate::message::{Letter, MOST_MESSAGES};

/// Set in a route's target if that is a junction and not a component.
pub(super) const JUNCTION: u32 = 1 << 31;

/// Where a message stands among those for the same port.
///
/// It is the rank of the route that it came by or, with the top bit set, the position of a [`Trail`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rank(pub(super) u32);

/// The rank of a message that came by more than one route: by the last, then by those before.
#[derive(Clone, Copy)]
struct Trail {
    order: u64,
    before: Option<Rank>,
}

#[derive(Default)]
pub(super) struct Trails(Vec<Trail>);

impl Trails {
    const BIT: u32 = 1 << 31;

    pub(super) fn extend(&mut self, order: u64, before: Option<Rank>) -> Rank {
        self.0.push(Trail { order, before });
        Rank((self.0.len() as u32 - 1) | Self::BIT)
    }

    #[inline]
    pub(super) fn compare(&self, mut left: Rank, mut right: Rank) -> Ordering {
        let unfold = |rank: Rank| match rank.0 & Self::BIT {
            0 => Trail { order: rank.0.into(), before: None },
            _ => self.0[(rank.0 & !Self::BIT) as usize],
        };
        loop {
            let (this, that) = (unfold(left), unfold(right));
            match (this.order.cmp(&that.order), this.before, that.before) {
                (Ordering::Equal, Some(this), Some(that)) => (left, right) = (this, that),
                (order, this, that) => return order.then(this.is_some().cmp(&that.is_some())),
            }
        }
    }
}

/// A message for a port.
#[derive(Clone, Copy)]
pub(crate) struct Delivery {
    pub(crate) port: u32,
    pub(super) rank: Rank,
    pub(super) message: Stored,
    /// The position of the receiver's previous delivery in this step, which rises with arrival.
    pub(super) previous: u32,
}

/// A component's deliveries in this step, as a linked list from the latest.
#[derive(Clone, Copy, Default)]
pub(super) struct Inbox {
    pub(super) latest: u32,
    pub(super) count: u32,
}

/// A message that waits at a junction.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub(super) island: u32,
    pub(super) junction: u32,
    pub(super) port: u32,
    pub(super) rank: Rank,
    pub(super) message: Stored,
}

#[derive(Default)]
pub(crate) struct Post {
    pub(super) store: Store,
    pub(super) islands: Vec<Island>,
    pub(super) vacant_islands: Vec<u32>,
    pub(super) inboxes: Vec<Inbox>,
    /// The atomic components with input, in the order of their first delivery.
    pub(super) receivers: Vec<Index>,
    pub(super) deliveries: Vec<Delivery>,
    pub(super) pending: Vec<Pending>,
    pub(super) trails: Trails,
    /// What has left the top model.
    pub(super) departed: Vec<Delivery>,
    /// Room for putting one bag in order.
    pub(super) scratch: Vec<Delivery>,
    /// The island and the first outlet of the component whose output function is running.
    pub(super) sender: (u32, u32),
}

impl Post {
    #[inline]
    pub(crate) fn send<T: Message>(&mut self, port: u32, buffer: BufferId, message: T) {
        let message = self.store.put(buffer, message);
        self.emit(self.sender.0, self.sender.1 + port, message, None);
    }

    pub(crate) fn forward(&mut self, letter: Letter<'static>) {
        let message = self.store.put_parcel(letter.parcel);
        self.emit(self.sender.0, self.sender.1 + letter.port, message, None);
    }

    /// Sends a message along the routes of an outlet. `before` ranks the way by which it got there.
    #[inline(always)]
    pub(super) fn emit(&mut self, island: u32, outlet: u32, message: Stored, before: Option<Rank>) {
        if self.is_flooded() {
            return;
        }
        for route in self.islands[island as usize].routes(outlet) {
            let rank = match before {
                None => route.rank,
                before => self.trails.extend(route.rank.0.into(), before),
            };
            // A junction's number is past the end of the inboxes.
            let Some(inbox) = self.inboxes.get_mut(route.target as usize) else {
                let junction = route.target & !JUNCTION;
                self.pending.push(Pending { island, junction, port: route.port, rank, message });
                continue;
            };
            let Inbox { latest, count } = *inbox;
            *inbox = Inbox { latest: self.deliveries.len() as u32, count: count + 1 };
            self.deliveries.push(Delivery { port: route.port, rank, message, previous: latest });
            if count == 0 {
                self.receivers.push(route.target);
            }
        }
    }

    #[inline]
    pub(super) fn is_flooded(&self) -> bool {
        self.deliveries.len() + self.pending.len() > MOST_MESSAGES
    }

    /// Forgets the last step's messages. Its transitions have emptied the inboxes.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.store.clear();
        self.deliveries.clear();
        self.pending.clear();
        self.trails.0.clear();
        self.departed.clear();
    }

    /// The input of an atomic component.
    #[inline]
    pub(super) fn posted<'a>(&'a self, inbox: Inbox, scratch: &'a mut Vec<Delivery>) -> Posted<'a> {
        Posted { post: self, inbox, scratch: Cell::new(Some(scratch)), ordered: OnceCell::new() }
    }

    /// Sorts deliveries into bags; among equals, the one with the lower `previous` comes first.
    pub(super) fn order(&self, deliveries: &mut [Delivery]) {
        deliveries.sort_unstable_by(|left, right| {
            let by_rank = || self.trails.compare(left.rank, right.rank);
            left.port.cmp(&right.port).then_with(by_rank).then(left.previous.cmp(&right.previous))
        });
    }

    pub(super) fn letters(&self, deliveries: &[Delivery]) -> Vec<Letter<'_>> {
        let letter = |delivery: &Delivery| Letter {
            port: delivery.port,
            parcel: self.store.parcel(delivery.message),
        };
        deliveries.iter().map(letter).collect()
    }

    /// The deliveries of an inbox with their positions, latest first.
    #[inline]
    fn walk(&self, inbox: Inbox) -> impl Iterator<Item = (u32, &Delivery)> {
        let mut next = inbox.latest;
        (0..inbox.count).map(move |_| {
            let (position, delivery) = (next, &self.deliveries[next as usize]);
            next = delivery.previous;
            (position, delivery)
        })
    }

    /// Fills `bags` with the deliveries of an inbox, in order.
    pub(super) fn gather(&self, inbox: Inbox, bags: &mut Vec<Delivery>) {
        bags.clear();
        bags.extend(
            self.walk(inbox)
                .map(|(position, delivery)| Delivery { previous: position, ..*delivery }),
        );
        self.order(bags);
    }
}

/// The input of one component, put in order when first read.
pub(crate) struct Posted<'a> {
    post: &'a Post,
    inbox: Inbox,
    scratch: Cell<Option<&'a mut Vec<Delivery>>>,
    ordered: OnceCell<&'a [Delivery]>,
}

impl<'a> Posted<'a> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.inbox.count as usize
    }

    #[inline]
    pub(crate) fn count(&self, port: u32) -> usize {
        self.post.walk(self.inbox).filter(|(_, delivery)| delivery.port == port).count()
    }

    #[inline]
    pub(crate) fn ordered(&self) -> &'a [Delivery] {
        if self.inbox.count == 1 {
            return std::slice::from_ref(&self.post.deliveries[self.inbox.latest as usize]);
        }
        self.ordered.get_or_init(|| {
            self.scratch.take().map_or(&[], |scratch| {
                self.post.gather(self.inbox, scratch);
                scratch
            })
        })
    }

    #[inline]
    pub(crate) fn get<T: Message>(&self, position: usize) -> Option<(u32, &'a T)> {
        let delivery = self.ordered().get(position)?;
        Some((delivery.port, self.post.store.get(delivery.message)?))
    }

    pub(crate) fn letters(&self) -> Vec<Letter<'a>> {
        self.post.letters(self.ordered())
    }
}
