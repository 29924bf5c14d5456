//! What a component's turn on the fast engine reads and writes.

use std::sync::Arc;

use crate::mail::{Inbox, Post};
use crate::port::Interface;
use crate::schedule::Queue;
use crate::table::{Index, push_quickly};
use crate::time::{PastTime, Time};

/// A component's ports and times.
pub struct StepRow {
    pub(crate) interface: Arc<Interface>,
    pub(crate) last: PastTime,
    pub(crate) next: Time,
    /// The outlet of its first output.
    pub(crate) outlets: u32,
}

/// What is yet to happen: the messages of this step, and the timers.
pub struct Agenda {
    pub(crate) post: Post,
    pub(crate) queue: Queue,
    /// Components due at the current time that no step has seen yet.
    pub(crate) ready: Vec<Index>,
}

impl Agenda {
    /// It is a call of its own so that a turn ends with it, and needs few registers.
    #[inline(never)]
    fn enqueue(&mut self, time: Time, index: Index) {
        self.queue.push(time, index);
    }

    #[inline(always)]
    pub(crate) fn reschedule(
        &mut self,
        step: &mut StepRow,
        index: Index,
        now: Time,
        advance: Time,
    ) {
        step.last = PastTime::at(now);
        if !advance.is_finite() {
            step.next = Time::INFINITY;
        } else if advance.is(Time::ZERO) {
            step.next = now;
            self.post.inboxes[index as usize] = Inbox::EXPECTING;
            push_quickly(&mut self.ready, index);
        } else {
            let next = now.later_by(advance);
            if !next.is(step.next) {
                step.next = next;
                self.enqueue(next, index);
            }
        }
    }
}
