//! What a model receives.

use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::{Deref, Range};

use crate::fast::Posted;
use crate::interface::{Interface, PortKey};
use crate::message::{Letter, Parcel};
use crate::model::HasComponents;
use crate::{
    AnyPort, Bag, ComponentKey, ComponentPort, Context, Handle, Input, Message, Model, OwnPort,
    PortArray, Ports,
};

/// The input of a model `M` in one step: a bag of messages for each port.
pub struct Inputs<'a, M> {
    pub(crate) raw: &'a RawInputs<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<'a, M: Ports> Inputs<'a, M> {
    /// The messages on a port: coupling by coupling in the order in which those were made, and each
    /// sender's in the order in which it sent them.
    #[inline(always)]
    pub fn bag<T: Message>(&self, port: Input<T, M::Interface>) -> Bag<'a, T> {
        Bag::new(self.raw, self.raw.interface.own_port(port.key, self).map(|(_, port)| port))
    }

    /// The first message on a port.
    #[inline]
    pub fn first<T: Message>(&self, port: Input<T, M::Interface>) -> Option<&'a T> {
        self.bag(port).next()
    }

    /// Whether there is a message on a port.
    #[inline]
    pub fn has<T: Message>(&self, port: Input<T, M::Interface>) -> bool {
        !self.bag(port).is_empty()
    }

    /// The messages on all ports of an array, by rising index, each with that index.
    pub fn each<T: Message>(
        &self,
        ports: PortArray<Input<T, M::Interface>>,
    ) -> impl Iterator<Item = (usize, &'a T)> + use<'a, T, M> {
        let raw = self.raw;
        let array = raw.interface.declaration(ports.0.key);
        let ports = array.map_or(0..0, |array| array.first..array.first + array.len);
        raw.positions(ports.clone()).filter_map(move |position| {
            let (port, message) = raw.get(position)?;
            Some(((port - ports.start) as usize, message))
        })
    }

    /// The messages that a dynamic coupled model observed on a port of one component.
    pub fn observed<P: ComponentPort, K: HasComponents>(
        &self,
        port: P,
    ) -> impl Iterator<Item = &'a P::Message> + use<'a, P, K, M>
    where
        M: Model<K>,
    {
        let wanted = port.address();
        let seen = self.raw.observed().iter();
        seen.filter(move |seen| Some(seen.component) == wanted.component && seen.key == wanted.key)
            .filter_map(|seen| seen.parcel.downcast_ref())
    }

    /// The messages that a dynamic coupled model observed on a port, such as `Server::done`, of any
    /// of its components. Each comes with the component's handle, in the order in which those were added.
    pub fn observed_from<C: Ports, P: OwnPort<C>, K: HasComponents>(
        &self,
        port: P,
    ) -> impl Iterator<Item = (Handle<C>, &'a <P as AnyPort>::Message)> + use<'a, C, P, K, M>
    where
        M: Model<K>,
    {
        let wanted = (TypeId::of::<C>(), port.address().key);
        let seen = self.raw.observed().iter();
        seen.filter(move |seen| (seen.owner, seen.key) == wanted)
            .filter_map(|seen| Some((Handle::new(seen.component), seen.parcel.downcast_ref()?)))
    }
}

impl<M> Deref for Inputs<'_, M> {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        self.raw.context
    }
}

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

    /// The input as the model `M`, whose ports these are, sees it.
    #[inline]
    pub fn typed<M>(&'a self) -> Inputs<'a, M> {
        Inputs { raw: self, marker: PhantomData }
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

    fn observed(&self) -> &'a [Sighting<'a>] {
        match self.messages {
            Messages::Posted(_) => &[],
            Messages::Listed(_, observed) => observed,
        }
    }
}
