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

/// An [`Agenda`] during transitions.
pub(crate) struct Turns<'a> {
    pub(crate) post: &'a Post,
    queue: &'a mut Queue,
}

/// What has become of a component whose turn it was.
#[must_use]
#[derive(PartialEq)]
pub(crate) enum Served {
    /// It is due now. After a transition, it has yet to be listed as [`ready`](Agenda::ready).
    Ready,
    Done,
    /// Its bag needs more room first.
    NotYet,
}

impl Agenda {
    #[inline(always)]
    pub(crate) fn turns(&mut self) -> (Turns<'_>, &mut Vec<Index>) {
        (Turns { post: &self.post, queue: &mut self.queue }, &mut self.ready)
    }

    /// Gives one component its turn.
    #[inline(always)]
    pub(crate) fn turn(&mut self, index: Index, turn: impl FnOnce(&mut Turns, &LiveRow) -> Served) {
        let (mut turns, ready) = self.turns();
        let row = &turns.post.live[index as usize];
        if turn(&mut turns, row) == Served::Ready {
            push_quickly(ready, index);
        }
    }
}

impl Turns<'_> {
    /// Ends a transition: it empties the inbox, and sets the timer.
    #[inline(always)]
    pub(crate) fn reschedule(
        &mut self,
        index: Index,
        row: &LiveRow,
        now: Time,
        advance: Time,
    ) -> Served {
        row.last.set(PastTime::at(now));
        if !advance.is_finite() {
            row.next.set(Time::INFINITY);
            row.inbox.take();
        } else if advance.is(Time::ZERO) {
            row.next.set(now);
            row.inbox.set(Inbox::EXPECTING);
            return Served::Ready;
        } else {
            row.inbox.take();
            let next = now.later_by(advance);
            if !next.is(row.next.get()) {
                row.next.set(next);
                enqueue(self.queue, next, index);
            }
        }
        Served::Done
    }
}

/// It is a call of its own so that a turn ends with it, and needs few registers.
#[inline(never)]
fn enqueue(queue: &mut Queue, time: Time, index: Index) {
    queue.push(time, index);
}
