//! The messages on one port.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;

use super::raw_inputs::RawInputs;
use crate::port::Message;

/// An iterator over the messages that one port received in a step.
///
/// Its [`len`](ExactSizeIterator::len) does not read them.
pub struct Bag<'a, T> {
    inputs: &'a RawInputs<'a>,
    /// The positions still to be read.
    unread: Range<usize>,
    marker: PhantomData<&'a T>,
}

impl<'a, T: Message> Bag<'a, T> {
    #[inline(always)]
    pub(crate) fn new(inputs: &'a RawInputs<'a>, unread: Range<usize>) -> Self {
        Self { inputs, unread, marker: PhantomData }
    }

    /// Whether no message is left.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }
}

impl<'a, T: Message> Iterator for Bag<'a, T> {
    type Item = &'a T;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a T> {
        Some(self.inputs.get(self.unread.next()?)?.1)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.unread.size_hint()
    }

    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn fold<B, F: FnMut(B, &'a T) -> B>(self, first: B, fold: F) -> B {
        self.inputs.fold(self.unread, first, fold)
    }
}

impl<T: Message> DoubleEndedIterator for Bag<'_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.inputs.get(self.unread.next_back()?)?.1)
    }
}

impl<T: Message> ExactSizeIterator for Bag<'_, T> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

impl<T: Message> FusedIterator for Bag<'_, T> {}

impl<T> Clone for Bag<'_, T> {
    fn clone(&self) -> Self {
        Self { unread: self.unread.clone(), ..*self }
    }
}

impl<T: Message> fmt::Debug for Bag<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
