//! Carries references to messages along compiled routes.

mod inbox;
mod reading;

use std::cell::{Cell, RefCell};
use std::ops::Range;

pub(crate) use inbox::{Inbox, LiveRow};
pub(crate) use reading::InboxRef;
use reading::Sorting;

use super::route::{PackedRoute, Route, Routes, Spot};
use super::store::{MessageId, Store};
use crate::port::{AnyMessage, BufferId, MOST_MESSAGES, Message, PortMessage};
use crate::table::{Index, fetch_item, push_quickly, push_rarely};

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

#[derive(Default)]
pub(crate) struct Post {
    pub(crate) store: Store,
    pub(crate) routes: Routes,
    pub(crate) live: Vec<LiveRow>,
    /// The atomic components with input that are not imminent, in the order of their first delivery.
    pub(crate) receivers: Vec<Index>,
    /// The first `delivered` are this step's. The rest is room, up to [`MOST_MESSAGES`].
    deliveries: Vec<Cell<Delivery>>,
    delivered: usize,
    /// Messages that went along a whole range of the fan-outs.
    broadcasts: Vec<(Range<u32>, MessageId)>,
    /// How many routes those have taken together.
    copies: usize,
    /// Messages whose route needs the engine. After a flood there is at least one.
    pub(crate) pending: Vec<(PackedRoute, MessageId)>,
    /// What has left the top model.
    pub(crate) departed: Vec<Delivery>,
    /// Whether messages were dropped for being too many.
    pub(crate) flooded: bool,
    /// Whether to list what is sent, for observers: the outlet, a rising number, and the message.
    pub(crate) is_logging: bool,
    pub(crate) log: Vec<(u32, u32, MessageId)>,
    /// Room for the ordered input of one component.
    bag: Vec<Cell<Delivery>>,
    sorting: RefCell<Sorting>,
}

impl Post {
    /// Stores a message, sends it, and notes it if there is a log.
    #[inline]
    pub(crate) fn send<T: Message>(&mut self, outlet: u32, buffer: BufferId, message: T) {
        let message = self.store.put(buffer, message);
        self.send_stored(outlet, message);
    }

    pub(crate) fn forward(&mut self, first_outlet: u32, sent: PortMessage<'static>) {
        let message = self.store.put_any(sent.content);
        self.send_stored(first_outlet + sent.port, message);
    }

    #[inline]
    pub(crate) fn start_log(&mut self, is_logging: bool) {
        self.is_logging = is_logging;
        self.log.clear();
    }

    /// Takes a component that is imminent off the receivers, now and for the rest of the step.
    pub(crate) fn expect(&mut self, index: Index) {
        self.receivers.retain(|&receiver| receiver != index);
        if self.inbox(index).is_idle() {
            self.live[index as usize].inbox.set(Inbox::EXPECTING);
        }
    }

    /// Whether the step's messages need more than transitions: to be relayed, or reported.
    #[inline(always)]
    pub(crate) fn is_unusual(&self) -> bool {
        self.pending.len() | usize::from(self.is_logging) != 0
    }

    #[inline]
    pub(crate) fn note(&mut self, outlet: u32, message: MessageId) {
        self.log.push((outlet, self.log.len() as u32, message));
    }

    /// Fetches the first two cache lines of an outlet's fan-outs, and the last.
    #[inline(always)]
    pub(crate) fn fetch_fan_outs(&self, outlet: u32) {
        if let Some(range) =
            self.routes.outlets.items.get(outlet as usize).and_then(|it| it.fan_outs())
        {
            const LINE: u32 = (64 / size_of::<PackedRoute>()) as u32;
            for at in [range.start, range.start + LINE, range.end] {
                fetch_item(&self.routes.fan_outs.items, at);
            }
        }
    }

    /// Whether a message from this outlet would take any route.
    pub(crate) fn has_routes(&self, outlet: u32) -> bool {
        self.routes.outlets.items[outlet as usize].fan_outs().is_none_or(|it| !it.is_empty())
    }

    #[inline(never)]
    fn send_stored(&mut self, outlet: u32, message: MessageId) {
        if self.is_logging {
            self.note(outlet, message);
        }
        self.emit(outlet, message);
    }

    /// Sends a message along the routes of an outlet.
    #[inline(always)]
    pub(crate) fn emit(&mut self, outlet: u32, message: MessageId) {
        self.follow(self.routes.outlets.items[outlet as usize], message);
    }

    /// Puts a message, whose way is noted already, at the end of a route.
    pub(crate) fn enter(&mut self, route: Route, rank: u32, message: MessageId) {
        match route {
            Route::Onward { outlet, .. } => self.emit(outlet, message),
            _ => self.follow(route.pack().ranked(rank), message),
        }
    }

    #[inline(always)]
    fn follow(&mut self, route: PackedRoute, message: MessageId) {
        match (self.live.get_mut(route.target as usize), self.deliveries.get(self.delivered)) {
            (Some(row), Some(room)) => {
                self.delivered += 1;
                let previous = row.inbox.get_mut().link(self.delivered);
                room.set(Delivery { spot: route.spot, message, previous });
                if row.inbox.get_mut().count_one() {
                    push_quickly(&mut self.receivers, route.target);
                }
            }
            _ => self.follow_far(route.target, route.spot, message),
        }
    }

    /// For any route but one to a single component, and for that if the deliveries need more room.
    #[inline(never)]
    fn follow_far(&mut self, target: u32, spot: Spot, message: MessageId) {
        let route = PackedRoute { target, spot };
        match route.fan_outs() {
            Some(range) if range.is_empty() => {}
            Some(range) if range.len() >= BROADCAST => self.broadcast(range, message),
            Some(range) => self.fan_out(range, message),
            None => self.follow_rarely(target, spot, message),
        }
    }

    #[inline(never)]
    fn follow_rarely(&mut self, target: u32, spot: Spot, message: MessageId) {
        let route = PackedRoute { target, spot };
        if target as usize >= self.live.len() {
            wait(&mut self.pending, &mut self.flooded, &route, message)
        } else if self.make_room(1) {
            self.follow(route, message)
        } else {
            self.flood()
        }
    }

    #[inline(never)]
    fn fan_out(&mut self, range: Range<u32>, message: MessageId) {
        let (first, end) = (self.delivered, self.delivered + range.len());
        if end > self.deliveries.len() && !self.make_room(range.len()) {
            return self.flood();
        }
        self.delivered = end;
        let routes = &self.routes.fan_outs.items[range.start as usize..range.end as usize];
        let live = &mut self.live[..];
        // Each receiver is written and only a new one kept, which needs no branch.
        let (listed, mut count) = (self.receivers.len(), 0);
        self.receivers.extend_from_slice(&[0; BROADCAST]);
        let fresh = &mut self.receivers[listed..][..BROADCAST];
        for (link, (route, room)) in (first + 1..).zip(routes.iter().zip(&self.deliveries[first..]))
        {
            let Some(row) = live.get_mut(route.target as usize) else {
                wait(&mut self.pending, &mut self.flooded, route, message);
                continue;
            };
            let previous = row.inbox.get_mut().link(link);
            room.set(Delivery { spot: route.spot, message, previous });
            fresh[count % BROADCAST] = route.target;
            count += usize::from(row.inbox.get_mut().count_one());
        }
        self.receivers.truncate(listed + count);
    }

    #[inline(never)]
    fn broadcast(&mut self, range: Range<u32>, message: MessageId) {
        self.copies += range.len();
        if self.copies > MOST_MESSAGES {
            return self.flood();
        }
        let live = &mut self.live[..];
        let mut count = |route: &PackedRoute| match live
            .get_mut(route.target as usize)
            .map(|it| it.inbox.get_mut().count_one())
        {
            Some(true) => push_rarely(&mut self.receivers, route.target),
            Some(false) => {}
            None => wait(&mut self.pending, &mut self.flooded, route, message),
        };
        // The compiler does not unroll a loop with calls in it.
        let (chunks, rest) =
            self.routes.fan_outs.items[range.start as usize..range.end as usize].as_chunks::<8>();
        chunks.iter().for_each(|chunk| chunk.iter().for_each(&mut count));
        rest.iter().for_each(count);
        self.broadcasts.push((range, message));
    }

    /// Returns whether so many more deliveries are allowed.
    #[cold]
    fn make_room(&mut self, more: usize) -> bool {
        // Room is written as it is made, so it grows by an eighth to waste little memory.
        let needed = self.delivered + more;
        self.deliveries.resize((needed + needed / 8 + 16).min(MOST_MESSAGES), Cell::default());
        needed <= MOST_MESSAGES
    }

    #[cold]
    fn flood(&mut self) {
        if !std::mem::replace(&mut self.flooded, true) {
            self.pending.push(Default::default());
        }
    }

    /// Forgets the last step's messages. Its transitions have emptied the inboxes.
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.store.clear();
        (self.delivered, self.copies) = (0, 0);
        self.broadcasts.clear();
        self.departed.clear();
    }

    /// Sorts deliveries into bags; among equals, the one with the lower `previous` comes first.
    pub(crate) fn order(&self, deliveries: &mut [Delivery]) {
        deliveries.sort_unstable_by(|left, right| {
            let by_way = || self.store.compare_ways(left.message, right.message);
            left.spot.cmp(&right.spot).then_with(by_way).then(left.previous.cmp(&right.previous))
        });
    }

    #[inline]
    pub(crate) fn message(&self, delivery: Delivery) -> PortMessage<'_> {
        PortMessage {
            port: delivery.spot.port(),
            content: AnyMessage::Borrowed(self.store.any(delivery.message)),
        }
    }
}

#[cold]
#[inline(never)]
fn wait(
    pending: &mut Vec<(PackedRoute, MessageId)>,
    flooded: &mut bool,
    &route: &PackedRoute,
    message: MessageId,
) {
    if pending.len() < MOST_MESSAGES { pending.push((route, message)) } else { *flooded = true }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_most_messages_fit_into_a_step_on_single_routes_and_short_fan_outs() {
        let to = Route::To(0, Spot::default()).pack();
        let mut post = Post { live: vec![LiveRow::new(Default::default())], ..Post::default() };
        post.routes.outlets.allocate(2);
        post.routes.set(0, &[to]);
        post.routes.set(1, &[to; 10]);
        for (outlet, sends) in [(0, 30_000_000), (1, 3_000_000)] {
            (0..sends).for_each(|_| post.emit(outlet, MessageId::default()));
            assert_eq!((post.inbox(0).count(), post.flooded), (30_000_000, false));
            post.emit(outlet, MessageId::default());
            assert_eq!((post.inbox(0).count(), post.flooded), (30_000_000, true));
            assert!(post.is_unusual());
            (post.live[0].inbox, post.flooded, post.pending) = Default::default();
            post.clear();
        }
    }
}
