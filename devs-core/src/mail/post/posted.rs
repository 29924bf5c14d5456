//! A component's input, which is gathered and put in order only when its model reads it.

use std::cell::Ref;
use std::ops::Range;

use super::{Broadcast, Delivery, Inbox, Post};
use crate::port::{Message, PortMessage};
use crate::table::Index;

/// The work that reading has caused in this step.
#[derive(Default)]
pub(crate) struct Sorting {
    /// The step and the component whose input `ordered` holds.
    ordered_for: Option<(u64, Index)>,
    ordered: Vec<Delivery>,
    /// The step whose broadcasts have been turned into `deliveries`, linked from `latest` as an inbox's are.
    spread_in: Option<u64>,
    deliveries: Vec<Delivery>,
    latest: Vec<u32>,
    reached: Vec<Index>,
}

impl Sorting {
    fn spread_broadcasts(&mut self, post: &Post) {
        if self.spread_in.replace(post.store.step()) == Some(post.store.step()) {
            return;
        }
        self.deliveries.clear();
        self.reached.drain(..).for_each(|index| self.latest[index as usize] = 0);
        self.latest.resize(post.inboxes.len(), 0);
        for &Broadcast { island, outlet, message } in &post.broadcasts {
            for route in post.islands[island as usize].routes(outlet) {
                let Some(latest) = self.latest.get_mut(route.target as usize) else { continue };
                if *latest == 0 {
                    self.reached.push(route.target);
                }
                self.deliveries.push(Delivery { spot: route.spot, message, previous: *latest });
                *latest = self.deliveries.len() as u32;
            }
        }
    }
}

/// A linked list of deliveries, from the latest.
#[inline]
fn walk(deliveries: &[Delivery], latest: u32) -> impl Iterator<Item = &Delivery> {
    let at = |link: u32| deliveries.get((link as usize).wrapping_sub(1));
    std::iter::successors(at(latest), move |delivery| at(delivery.previous))
}

#[derive(Clone, Copy)]
pub(crate) struct InboxRef<'a> {
    pub(crate) post: &'a Post,
    pub(crate) index: Index,
    pub(crate) inbox: Inbox,
}

impl<'a> InboxRef<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.inbox.count() as usize
    }

    pub(crate) fn count(self, port: u32) -> usize {
        if self.inbox.has_broadcast() {
            return self.positions(port..port + 1).len();
        }
        walk(&self.post.deliveries, self.inbox.latest())
            .filter(|delivery| delivery.spot.port == port)
            .count()
    }

    #[inline]
    fn only(self) -> Option<&'a Delivery> {
        walk(&self.post.deliveries, self.inbox.latest()).next().filter(|_| self.inbox.count() == 1)
    }

    fn ordered(self) -> Ref<'a, [Delivery]> {
        let identity = Some((self.post.store.step(), self.index));
        if self.post.sorting.borrow().ordered_for != identity {
            let sorting = &mut *self.post.sorting.borrow_mut();
            sorting.ordered_for = identity;
            sorting.ordered.clear();
            // Each delivery links to an earlier one than the next does, which keeps a sender's order.
            sorting.ordered.extend(walk(&self.post.deliveries, self.inbox.latest()));
            if self.inbox.has_broadcast() {
                sorting.spread_broadcasts(self.post);
                sorting
                    .ordered
                    .extend(walk(&sorting.deliveries, sorting.latest[self.index as usize]));
            }
            self.post.order(&mut sorting.ordered);
        }
        Ref::map(self.post.sorting.borrow(), |sorting| &sorting.ordered[..])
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

    pub(crate) fn messages(self) -> Vec<PortMessage<'a>> {
        self.post.messages(&self.ordered())
    }
}
