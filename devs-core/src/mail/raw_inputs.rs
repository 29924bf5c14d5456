//! What a model receives, without its type.

use std::any::TypeId;
use std::ops::Range;

use super::post::InboxRef;
use crate::error::Context;
use crate::port::{AnyMessage, ComponentKey, Interface, Message, PortKey, PortMessage};

/// A message on a port that an executive observes.
#[derive(Clone, Debug)]
pub(crate) struct ObservedMessage<'a> {
    pub(crate) component: ComponentKey,
    pub(crate) owner: TypeId,
    pub(crate) key: PortKey,
    pub(crate) content: AnyMessage<'a>,
}

/// [`Inputs`] without the model's type.
pub struct RawInputs<'a> {
    pub(crate) interface: &'a Interface,
    pub(crate) context: &'a Context,
    pub(crate) messages: Messages<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Messages<'a> {
    InboxRef(InboxRef<'a>),
    /// The input, and what an executive observed.
    Listed(&'a [PortMessage<'a>], &'a [ObservedMessage<'a>]),
}

impl Messages<'_> {
    #[inline(never)]
    fn count(self, port: u32, inputs: u32) -> usize {
        match self {
            Self::InboxRef(posted) if inputs <= 4 => posted.count(port),
            _ => self.positions(port..port + 1).len(),
        }
    }

    #[inline]
    fn positions(self, ports: Range<u32>) -> Range<usize> {
        match self {
            Self::InboxRef(posted) => posted.positions(ports),
            Self::Listed(bag, _) => {
                let before = |limit| bag.partition_point(|letter| letter.port < limit);
                before(ports.start)..before(ports.end)
            }
        }
    }
}

impl<'a> RawInputs<'a> {
    pub(crate) fn listed(
        interface: &'a Interface,
        context: &'a Context,
        bag: &'a [PortMessage<'a>],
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
            (Messages::InboxRef(posted), 1) => posted.len(),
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
            Messages::InboxRef(posted) => posted.get(position),
            Messages::Listed(bag, _) => {
                let letter = bag.get(position)?;
                Some((letter.port, letter.content.downcast_ref()?))
            }
        }
    }

    /// The whole input, in order.
    pub(crate) fn messages(&self) -> Vec<PortMessage<'a>> {
        match self.messages {
            Messages::InboxRef(posted) => posted.messages(),
            Messages::Listed(bag, _) => bag.to_vec(),
        }
    }

    pub(crate) fn observed(&self) -> &'a [ObservedMessage<'a>] {
        match self.messages {
            Messages::InboxRef(_) => &[],
            Messages::Listed(_, observed) => observed,
        }
    }
}
