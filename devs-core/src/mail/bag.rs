//! The messages on one port.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;

use super::raw_inputs::RawInputs;
use crate::port::Message;

/// An iterator over the messages that one port received in a step.
///
/// Its [`len`](ExactSizeIterator::len) is cheap, since the messages are put in order only when read.
pub struct Bag<'a, T> {
    inputs: &'a RawInputs<'a>,
    port: u32,
    /// The positions still to be read, once reading has begun.
    unread: Option<Range<usize>>,
    marker: PhantomData<&'a T>,
}

impl<'a, T: Message> Bag<'a, T> {
    #[inline]
    pub(crate) fn new(inputs: &'a RawInputs<'a>, port: Option<u32>) -> Self {
        let unread = port.is_none().then_some(0..0);
        Self { inputs, port: port.unwrap_or(0), unread, marker: PhantomData }
    }

    /// Whether no message is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    fn unread(&mut self) -> &mut Range<usize> {
        self.unread.get_or_insert_with(|| self.inputs.positions(self.port..self.port + 1))
    }
}

impl<'a, T: Message> Iterator for Bag<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        let position = self.unread().next()?;
        Some(self.inputs.get(position)?.1)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = match &self.unread {
            Some(unread) => unread.len(),
            None => self.inputs.count(self.port),
        };
        (len, Some(len))
    }

    #[inline]
    fn count(self) -> usize {
        self.len()
    }
}

impl<T: Message> DoubleEndedIterator for Bag<'_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let position = self.unread().next_back()?;
        Some(self.inputs.get(position)?.1)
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
