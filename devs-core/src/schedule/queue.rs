//! The event queue, in the form that suits the size of the model.
//!
//! A changed timer may leave its old entry behind. The caller says which entries still hold.

#[cfg(test)]
mod tests;

use super::radix_heap::{LOOK_AHEAD, RadixHeap};
use super::tournament::{MOST_LEAVES, Tournament};
use crate::table::Index;
use crate::time::Time;

#[repr(u8)]
pub(crate) enum Queue {
    Small(Tournament),
    Large(Box<RadixHeap>),
}

/// The components whose events are likely to come next, as far as it pays to know them.
#[derive(Debug, PartialEq)]
pub(crate) enum Coming {
    Unknown,
    /// It may be no component at all.
    One(Index),
    Several([Index; LOOK_AHEAD]),
}

/// Calls the method that both forms have.
macro_rules! either {
    ($queue:ident.$method:ident($($argument:expr),*)) => {
        match $queue {
            Self::Small(tournament) => tournament.$method($($argument),*),
            Self::Large(heap) => heap.$method($($argument),*),
        }
    };
}

impl Queue {
    /// An empty queue, with room for so many components, of which those before `first` have no timer.
    pub(crate) fn new(components: usize, first: Index) -> Self {
        if components <= MOST_LEAVES {
            Self::Small(Tournament::new(components, first))
        } else {
            Self::Large(Box::new(RadixHeap::new(components)))
        }
    }

    /// Makes room for the components with an index below this.
    #[inline]
    pub(crate) fn expect(&mut self, components: usize) {
        match self {
            Self::Small(old) if components > old.capacity() => {
                *self = Self::outgrow(old, components)
            }
            Self::Small(_) => {}
            Self::Large(heap) => heap.expect(components),
        }
    }

    #[cold]
    fn outgrow(old: &Tournament, components: usize) -> Self {
        let mut queue = Self::new(components, old.first);
        old.entries().for_each(|(time, index)| queue.push(time, index));
        queue
    }

    /// `time` is finite.
    #[inline(always)]
    pub(crate) fn push(&mut self, time: Time, index: Index) {
        either!(self.push(time, index))
    }

    /// The least time of an entry that still holds. `next` gives a component's true time.
    #[inline]
    pub(crate) fn least(&mut self, next: impl Fn(Index) -> Time) -> Time {
        either!(self.least(|time, index| next(index).is(time)))
    }

    /// Takes out the entries up to `time`, stale ones too. [`Self::least`] has been asked since the last push.
    #[inline]
    pub(crate) fn take(&mut self, time: Time, take: impl FnMut(Index)) {
        either!(self.take(time, take))
    }

    /// Takes out the first entry, which may be stale, if it is due by `horizon` and no other has its time.
    /// It may also decline, and leave that to [`Self::take`].
    #[inline(always)]
    pub(crate) fn take_lone(&mut self, horizon: Time) -> Option<(Time, Index)> {
        either!(self.take_lone(horizon))
    }

    #[inline(always)]
    pub(crate) fn coming(&self) -> Coming {
        match self {
            Self::Small(tournament) => tournament.coming().map_or(Coming::Unknown, Coming::One),
            Self::Large(heap) => heap.coming().map_or(Coming::Unknown, Coming::Several),
        }
    }

    /// Whether it is time to [`refill`](Self::refill).
    #[inline(always)]
    pub(crate) fn is_bloated(&self) -> bool {
        either!(self.is_bloated())
    }

    /// Starts afresh from all true timers, with exact keys.
    pub(crate) fn refill(&mut self, now: Time, timers: impl Iterator<Item = (Time, Index)>) {
        if let Self::Small(old) = self {
            *self = Self::Large(Box::new(RadixHeap::new(old.capacity())));
        }
        if let Self::Large(heap) = self {
            heap.refill(now, timers);
        }
    }
}
