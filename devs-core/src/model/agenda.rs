//! What a component's turn on the fast engine reads and writes.

use crate::mail::{Inbox, LiveRow, Post};
use crate::schedule::Queue;
use crate::table::{Index, NONE, push_quickly};
use crate::time::{PastTime, Time};

/// Where a step finds a component.
#[derive(Clone, Copy)]
pub struct StepRow {
    /// The column of its model, which is `NONE` unless it is atomic, and its slot there.
    pub(crate) column: u32,
    pub(crate) slot: u32,
    /// The outlet of its first output.
    pub(crate) outlets: u32,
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

/// An [`Agenda`] during transitions. Its rows are at hand.
pub(crate) struct Turns<'a> {
    pub(crate) post: &'a Post,
    pub(crate) live: &'a [LiveRow],
    queue: &'a mut Queue,
    ready: &'a mut Vec<Index>,
}

impl Agenda {
    #[inline(always)]
    pub(crate) fn turns(&mut self) -> Turns<'_> {
        let Self { post, queue, ready } = self;
        Turns { post, live: &post.live, queue, ready }
    }
}

impl Turns<'_> {
    /// Ends a transition: it empties the inbox, and sets the timer.
    #[inline(always)]
    pub(crate) fn reschedule(&mut self, index: Index, now: Time, advance: Time) {
        let row = &self.live[index as usize];
        row.last.set(PastTime::at(now));
        if !advance.is_finite() {
            row.next.set(Time::INFINITY);
            row.inbox.take();
        } else if advance.is(Time::ZERO) {
            row.next.set(now);
            row.inbox.set(Inbox::EXPECTING);
            push_quickly(self.ready, index);
        } else {
            row.inbox.take();
            let next = now.later_by(advance);
            if !next.is(row.next.get()) {
                row.next.set(next);
                enqueue(self.queue, next, index);
            }
        }
    }
}

/// It is a call of its own so that a turn ends with it, and needs few registers.
#[inline(never)]
fn enqueue(queue: &mut Queue, time: Time, index: Index) {
    queue.push(time, index);
}
