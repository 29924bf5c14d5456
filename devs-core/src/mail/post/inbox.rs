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

/// A component's messages in this step: their number, and a linked list of those that are no broadcasts.
#[derive(Clone, Copy)]
pub(crate) struct Inbox {
    /// The position after the latest delivery, or zero.
    pub(super) latest: u32,
    /// Twice the number, plus one if it is [expecting](Self::EXPECTING), less two. The addition that
    /// counts a message thus gives zero just when the component becomes a receiver.
    tally: u32,
}

const ONE: u32 = 2;

/// Empty and idle: the next message makes the component a receiver.
impl Default for Inbox {
    #[inline(always)]
    fn default() -> Self {
        Self { latest: 0, tally: ONE.wrapping_neg() }
    }
}

impl Inbox {
    /// Empty, and of a component that will act anyway, so that it need not be listed as a receiver.
    pub(crate) const EXPECTING: Self = Self { latest: 0, tally: ONE.wrapping_neg() + 1 };

    #[inline(always)]
    pub(super) fn is_idle(self) -> bool {
        self.tally == Self::default().tally
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u32 {
        self.tally.wrapping_add(ONE) / ONE
    }

    /// Puts a delivery at the head of the list, and returns the link to the one before.
    #[inline(always)]
    pub(super) fn link(&mut self, link: usize) -> u32 {
        std::mem::replace(&mut self.latest, link as u32)
    }

    /// Counts a message, and returns whether it was idle.
    #[inline(always)]
    pub(super) fn count_one(&mut self) -> bool {
        self.tally = self.tally.wrapping_add(ONE);
        self.tally == 0
    }
}
