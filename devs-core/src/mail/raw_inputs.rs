//! What a model receives, without its type.

use std::any::TypeId;
use std::ops::Range;

use super::post::{Delivery, InboxRef};
use super::store::Store;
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

/// [`Inputs`](crate::Inputs) without the model's type.
pub struct RawInputs<'a> {
    pub(crate) interface: &'a Interface,
    pub(crate) context: &'a Context,
    /// The number of messages.
    pub(crate) len: usize,
    messages: Messages<'a>,
}

enum Messages<'a> {
    Posted(InboxRef<'a>),
    /// The input, and what an executive observed.
    Listed(&'a [PortMessage<'a>], &'a [ObservedMessage<'a>]),
}

impl<'a> RawInputs<'a> {
    #[inline(always)]
    pub(crate) fn listed(
        interface: &'a Interface,
        context: &'a Context,
        bag: &'a [PortMessage<'a>],
    ) -> Self {
        Self::observing(interface, context, bag, &[])
    }

    #[inline(always)]
    pub(crate) fn observing(
        interface: &'a Interface,
        context: &'a Context,
        bag: &'a [PortMessage<'a>],
        observed: &'a [ObservedMessage<'a>],
    ) -> Self {
        Self { interface, context, len: bag.len(), messages: Messages::Listed(bag, observed) }
    }

    #[inline(always)]
    pub(crate) fn posted(
        interface: &'a Interface,
        context: &'a Context,
        inbox: InboxRef<'a>,
    ) -> Self {
        Self { interface, context, len: inbox.len(), messages: Messages::Posted(inbox) }
    }

    /// The context of the transition.
    #[inline]
    pub fn context(&self) -> &'a Context {
        self.context
    }

    /// The message, if the post has brought just one.
    #[inline(always)]
    pub(super) fn only(&self) -> Option<(&'a Store, Delivery)> {
        match &self.messages {
            Messages::Posted(inbox) if self.len == 1 => Some((&inbox.post.store, inbox.latest()?)),
            _ => None,
        }
    }

    /// Where the messages of these ports stand in the ordered input.
    #[inline(never)]
    pub(crate) fn positions(&self, ports: Range<u32>) -> Range<usize> {
        let before = |limit| match &self.messages {
            _ if limit == 0 => 0,
            _ if limit == self.interface.inputs => self.len,
            Messages::Posted(inbox) => {
                inbox.ordered().partition_point(|it| it.get().spot.port() < limit)
            }
            Messages::Listed(bag, _) => bag.partition_point(|it| it.port < limit),
        };
        before(ports.start)..before(ports.end)
    }

    /// The message at one of its positions, with its port.
    #[inline(always)]
    pub(crate) fn get<T: Message>(&self, position: usize) -> Option<(u32, &'a T)> {
        match self.only() {
            Some((store, only)) => Some((only.spot.port(), store.get(only.message)?)),
            None => self.get_among_many(position),
        }
    }

    #[inline(never)]
    fn get_among_many<T: Message>(&self, position: usize) -> Option<(u32, &'a T)> {
        match &self.messages {
            Messages::Posted(inbox) => {
                let Delivery { spot, message, .. } = inbox.ordered().get(position)?.get();
                Some((spot.port(), inbox.post.store.get(message)?))
            }
            Messages::Listed(bag, _) => {
                let message = bag.get(position)?;
                Some((message.port, message.content.downcast_ref()?))
            }
        }
    }

    /// Folds the messages at these positions, and looks their buffer up only once.
    #[inline(always)]
    pub(crate) fn fold<T: Message, B>(
        &self,
        positions: Range<usize>,
        first: B,
        fold: impl FnMut(B, &'a T) -> B,
    ) -> B {
        match &self.messages {
            _ if positions.is_empty() => first,
            Messages::Posted(inbox) => {
                let deliveries = &inbox.ordered()[positions];
                let read = inbox.post.store.reader(deliveries[0].get().message);
                deliveries.iter().filter_map(|it| read(it.get().message)).fold(first, fold)
            }
            Messages::Listed(..) => {
                positions.filter_map(|at| Some(self.get(at)?.1)).fold(first, fold)
            }
        }
    }

    /// The whole input, in order.
    pub(crate) fn messages(&self) -> Vec<PortMessage<'a>> {
        match &self.messages {
            Messages::Posted(inbox) => inbox.messages().collect(),
            Messages::Listed(bag, _) => bag.to_vec(),
        }
    }

    pub(crate) fn observed(&self) -> &'a [ObservedMessage<'a>] {
        match self.messages {
            Messages::Posted(_) => &[],
            Messages::Listed(_, observed) => observed,
        }
    }
}
