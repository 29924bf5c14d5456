//! What a component's turn on the fast engine reads and writes.

use crate::mail::{Inbox, Post};
use crate::schedule::Queue;
use crate::table::{Index, NONE, push_quickly};
use crate::time::{PastTime, Time};

/// What a step needs of a component.
pub struct StepRow {
    pub(crate) last: PastTime,
    pub(crate) next: Time,
    /// The outlet of its first output.
    pub(crate) outlets: u32,
    /// Where its model is. The column is `NONE` unless it is atomic.
    pub(crate) column: u32,
    pub(crate) slot: u32,
}

impl StepRow {
    #[inline(always)]
    pub(crate) fn is_atomic(&self) -> bool {
        self.column != NONE
    }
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
