//! What a model receives, without its type.

use std::any::TypeId;
use std::ops::Range;

use super::post::Posted;
use crate::error::Context;
use crate::port::{ComponentKey, Interface, Letter, Message, Parcel, PortKey};

/// A message on a port that an executive observes.
#[derive(Clone, Debug)]
pub(crate) struct Sighting<'a> {
    pub(crate) component: ComponentKey,
    pub(crate) owner: TypeId,
    pub(crate) key: PortKey,
    pub(crate) parcel: Parcel<'a>,
}

/// [`Inputs`] without the model's type.
pub struct RawInputs<'a> {
    pub(crate) interface: &'a Interface,
    pub(crate) context: &'a Context,
    pub(crate) messages: Messages<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Messages<'a> {
    Posted(Posted<'a>),
    /// The input, and what an executive observed.
    Listed(&'a [Letter<'a>], &'a [Sighting<'a>]),
}

impl Messages<'_> {
    #[inline(never)]
    fn count(self, port: u32, inputs: u32) -> usize {
        match self {
            Self::Posted(posted) if inputs <= 4 => posted.count(port),
            _ => self.positions(port..port + 1).len(),
        }
    }

    #[inline]
    fn positions(self, ports: Range<u32>) -> Range<usize> {
        match self {
            Self::Posted(posted) => posted.positions(ports),
            Self::Listed(letters, _) => {
                let before = |limit| letters.partition_point(|letter| letter.port < limit);
                before(ports.start)..before(ports.end)
            }
        }
    }
}

impl<'a> RawInputs<'a> {
    pub(crate) fn listed(
        interface: &'a Interface,
        context: &'a Context,
        bag: &'a [Letter<'a>],
    ) -> Self {
        Self { interface, context, messages: Messages::Listed(bag, &[]) }
    }

    /// The context of the transition.
    #[inline]
    pub fn context(&self) -> &'a Context {
        self.context
    }

    /// The number of messages on a port, if possible without putting them in order.
    #[inline(always)]
    pub(crate) fn count(&self, port: u32) -> usize {
        match (self.messages, self.interface.inputs) {
            (Messages::Posted(posted), 1) => posted.len(),
            (messages, inputs) => messages.count(port, inputs),
        }
    }

    /// Where the messages of these ports stand in the ordered input.
    #[inline(always)]
    pub(crate) fn positions(&self, ports: Range<u32>) -> Range<usize> {
        self.messages.positions(ports)
    }

    #[inline(always)]
    pub(crate) fn get<T: Message>(&self, position: usize) -> Option<(u32, &'a T)> {
        match self.messages {
            Messages::Posted(posted) => posted.get(position),
            Messages::Listed(letters, _) => {
                let letter = letters.get(position)?;
                Some((letter.port, letter.parcel.downcast_ref()?))
            }
        }
    }

    /// The whole input, in order.
    pub(crate) fn letters(&self) -> Vec<Letter<'a>> {
        match self.messages {
            Messages::Posted(posted) => posted.letters(),
            Messages::Listed(letters, _) => letters.to_vec(),
        }
    }

    pub(crate) fn observed(&self) -> &'a [Sighting<'a>] {
        match self.messages {
            Messages::Posted(_) => &[],
            Messages::Listed(_, observed) => observed,
        }
    }
}
