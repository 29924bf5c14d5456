//! What a component's turn on the fast engine reads and writes.

use std::sync::Arc;

use crate::mail::{Inbox, Outlets, Post};
use crate::port::Interface;
use crate::schedule::Queue;
use crate::table::Index;
use crate::time::{PastTime, Time};

/// A component's ports and times.
pub struct StepRow {
    pub(crate) interface: Arc<Interface>,
    pub(crate) last: PastTime,
    pub(crate) next: Time,
    pub(crate) outlets: Outlets,
}

/// What is yet to happen: the messages of this step, and the timers.
pub struct Agenda {
    pub(crate) post: Post,
    pub(crate) queue: Queue,
    /// Components due at the current time that no step has seen yet.
    pub(crate) ready: Vec<Index>,
}

impl Agenda {
    #[inline(always)]
    pub(crate) fn reschedule(
        &mut self,
        station: &mut StepRow,
        index: Index,
        now: Time,
        advance: Time,
    ) {
        station.last = PastTime::at(now);
        if !advance.is_finite() {
            station.next = Time::INFINITY;
        } else if advance.is(Time::ZERO) {
            station.next = now;
            self.post.inboxes[index as usize] = Inbox::EXPECTING;
            self.ready.push(index);
        } else {
            let next = now.later_by(advance);
            if !next.is(station.next) {
                station.next = next;
                self.queue.push(next, index);
            }
        }
    }
}
