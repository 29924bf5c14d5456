//! A component's input, which is gathered and put in order only when its model reads it.

use std::cell::Cell;
use std::ops::Range;

use super::{Delivery, Inbox, Post};
use crate::mail::route::Spot;
use crate::port::PortMessage;
use crate::table::{Index, fetch_item};

/// Up to so many deliveries are put in order one by one.
const FEW: usize = 16;

/// What it takes to order a long bag, or one with a broadcast in it.
#[derive(Default)]
pub(super) struct Sorting {
    gathered: Vec<Delivery>,
    /// The step whose broadcasts have been turned into `deliveries`, linked from `latest` as an inbox's are.
    spread_in: Option<u64>,
    deliveries: Vec<Cell<Delivery>>,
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
        self.latest.resize(post.live.len(), 0);
        for &(Range { start, end }, message) in &post.broadcasts {
            for route in &post.routes.fan_outs.items[start as usize..end as usize] {
                let Some(latest) = self.latest.get_mut(route.target as usize) else { continue };
                if *latest == 0 {
                    self.reached.push(route.target);
                }
                self.deliveries
                    .push(Delivery { spot: route.spot, message, previous: *latest }.into());
                *latest = self.deliveries.len() as u32;
            }
        }
    }
}

/// A linked list of deliveries, from the latest.
#[inline(always)]
fn walk(deliveries: &[Cell<Delivery>], latest: u32) -> impl Iterator<Item = Delivery> {
    let at = |link: u32| deliveries.get((link as usize).wrapping_sub(1)).map(Cell::get);
    std::iter::successors(at(latest), move |delivery| at(delivery.previous))
}

/// The input of an atomic component.
pub(crate) struct InboxRef<'a> {
    pub(crate) post: &'a Post,
    index: Index,
    inbox: Inbox,
    /// Whether the post's `bag` holds it.
    is_gathered: Cell<bool>,
}

impl Post {
    /// Whether there is room to order the input of an inbox.
    #[inline(always)]
    pub(crate) fn has_bag_for(&self, inbox: Inbox) -> bool {
        inbox.count() as usize <= self.bag.len()
    }

    /// Makes that room for a component.
    #[inline(always)]
    pub(crate) fn make_bag(&mut self, index: Index) {
        let inbox = self.inbox(index);
        if !self.has_bag_for(inbox) {
            self.grow_bag(inbox.count() as usize);
        }
    }

    #[inline(always)]
    pub(crate) fn inbox(&self, index: Index) -> Inbox {
        self.live[index as usize].inbox.get()
    }

    #[cold]
    #[inline(never)]
    fn grow_bag(&mut self, len: usize) {
        self.bag.resize(len, Cell::default());
    }

    /// Only one at a time can be read, after [`Self::make_bag`].
    #[inline(always)]
    pub(crate) fn read(&self, index: Index, inbox: Inbox) -> InboxRef<'_> {
        InboxRef { post: self, index, inbox, is_gathered: Cell::new(false) }
    }

    #[inline(always)]
    pub(crate) fn fetch_latest_delivery(&self, index: Index) {
        fetch_item(&self.deliveries, self.inbox(index).latest.saturating_sub(1));
    }

    /// Makes room to order the input of any component.
    #[inline]
    pub(crate) fn make_any_bag(&mut self) {
        if self.delivered + self.copies > self.bag.len() {
            self.grow_bag(self.delivered + self.copies);
        }
    }
}

impl<'a> InboxRef<'a> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.inbox.count() as usize
    }

    /// Its latest delivery that was no broadcast.
    #[inline(always)]
    pub(crate) fn latest(&self) -> Option<Delivery> {
        self.post.deliveries.get((self.inbox.latest as usize).wrapping_sub(1)).map(Cell::get)
    }

    /// All deliveries, in the order of the bags.
    #[inline(always)]
    pub(crate) fn ordered(&self) -> &'a [Cell<Delivery>] {
        let bag = &self.post.bag[..self.len()];
        if !self.is_gathered.replace(true) {
            match self.copy_into(bag) {
                Some(true) => {}
                Some(false) => self.order(bag),
                None => self.sort_into(bag),
            }
        }
        bag
    }

    /// Copies the list, which runs backward. Returns whether its spots rise, unless it lacks a broadcast.
    #[inline(always)]
    fn copy_into(&self, bag: &[Cell<Delivery>]) -> Option<bool> {
        let (mut link, mut later, mut rise) = (self.inbox.latest, Spot::new(u32::MAX, 0), true);
        let deliveries = &self.post.deliveries[..];
        for room in bag.iter().rev() {
            let delivery = deliveries.get((link as usize).wrapping_sub(1))?.get();
            room.set(delivery);
            rise &= delivery.spot < later;
            (link, later) = (delivery.previous, delivery.spot);
        }
        Some(rise)
    }

    /// Orders a bag into which the list has been copied.
    #[inline(never)]
    fn order(&self, bag: &[Cell<Delivery>]) {
        if bag.len() > FEW || self.post.store.has_hops() {
            return self.sort_into(bag);
        }
        for sorted in 1..bag.len() {
            let (delivery, mut at) = (bag[sorted].get(), sorted);
            while at > 0 && delivery.spot < bag[at - 1].get().spot {
                bag[at].set(bag[at - 1].get());
                at -= 1;
            }
            bag[at].set(delivery);
        }
    }

    #[cold]
    #[inline(never)]
    fn sort_into(&self, bag: &[Cell<Delivery>]) {
        let sorting = &mut *self.post.sorting.borrow_mut();
        sorting.gathered.clear();
        // Each delivery links to an earlier one than the next does, which keeps a sender's order.
        sorting.gathered.extend(walk(&self.post.deliveries, self.inbox.latest));
        if sorting.gathered.len() < bag.len() {
            sorting.spread_broadcasts(self.post);
            sorting.gathered.extend(walk(&sorting.deliveries, sorting.latest[self.index as usize]));
        }
        self.post.order(&mut sorting.gathered);
        bag.iter().zip(&sorting.gathered).for_each(|(room, &delivery)| room.set(delivery));
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = PortMessage<'a>> + use<'a> {
        let post = self.post;
        self.ordered().iter().map(|delivery| post.message(delivery.get()))
    }
}
