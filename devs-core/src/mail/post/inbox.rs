//! What waits for a component in this step.

use std::cell::Cell;

use crate::time::{PastTime, Time};

/// What a step changes of a component. A message is followed by a transition, which reads the times,
/// so they lie beside the inbox. Transitions set them while the post is being read.
pub(crate) struct LiveRow {
    pub(crate) inbox: Cell<Inbox>,
    /// When its last transition was, and when its next internal one is.
    pub(crate) last: Cell<PastTime>,
    pub(crate) next: Cell<Time>,
}

impl LiveRow {
    #[inline]
    pub(crate) fn new((last, next): (PastTime, Time)) -> Self {
        Self { inbox: Cell::default(), last: last.into(), next: next.into() }
    }
}

/// A component's messages in this step: their number, whether a broadcast is among them, and a
/// linked list of the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inbox {
    /// The position after the latest delivery, or zero.
    pub(super) latest: u32,
    /// The number, and two flags above it.
    tally: u32,
}

impl Inbox {
    const BROADCAST: u32 = 1 << 31;

    /// Empty, and of a component that will act anyway, so that it need not be listed as a receiver.
    pub(crate) const EXPECTING: Self = Self { latest: 0, tally: 1 << 30 };

    /// Whether the next message makes the component a receiver.
    #[inline(always)]
    pub(super) fn is_idle(self) -> bool {
        self.tally == 0
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u32 {
        self.tally % Self::EXPECTING.tally
    }

    #[inline(always)]
    pub(super) fn has_broadcast(self) -> bool {
        self.tally & Self::BROADCAST != 0
    }

    /// Puts a delivery at the head of the list, and returns the inbox as it was.
    #[inline(always)]
    pub(super) fn add(&mut self, link: usize) -> Self {
        std::mem::replace(self, Self { latest: link as u32, tally: self.tally + 1 })
    }

    /// Returns whether it was idle.
    #[inline(always)]
    pub(super) fn add_broadcast(&mut self) -> bool {
        let was_idle = self.is_idle();
        self.tally = (self.tally | Self::BROADCAST) + 1;
        was_idle
    }
}
