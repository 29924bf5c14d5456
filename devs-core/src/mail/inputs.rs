//! What a model receives.

use std::marker::PhantomData;
use std::ops::{Deref, Range};

use super::bag::Bag;
use super::raw_inputs::RawInputs;
use crate::error::Context;
use crate::port::{Input, Message, PortArray, Ports, own_port};

/// The input of a model `M` in one step: a bag of messages for each port.
pub struct Inputs<'a, M> {
    pub(crate) raw: &'a RawInputs<'a>,
    /// The port of its message, if it has just one and the model several inputs.
    only_port: Option<u32>,
    marker: PhantomData<fn() -> M>,
}

impl<'a, M: Ports> Inputs<'a, M> {
    /// The messages on a port: coupling by coupling in the order in which those were made, and each
    /// sender's in the order in which it sent them.
    #[inline(always)]
    pub fn bag<T: Message>(&self, port: Input<T, M::Interface>) -> Bag<'a, T> {
        let positions = match own_port::<M>(self.raw.interface, port.key, self) {
            Some(_) if M::Interface::__HAS_ONE_INPUT => 0..self.raw.len,
            Some(port) => self.positions(port..port + 1),
            None => 0..0,
        };
        Bag::new(self.raw, positions)
    }

    #[inline(always)]
    fn positions(&self, ports: Range<u32>) -> Range<usize> {
        match self.only_port {
            Some(port) => 0..usize::from(port.wrapping_sub(ports.start) < ports.end - ports.start),
            None => self.raw.positions(ports),
        }
    }

    /// The number of messages on all ports, with which a model can pass over those that are seldom used.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __count(&self) -> usize {
        self.raw.len
    }

    /// The first message on a port.
    #[inline(always)]
    pub fn first<T: Message>(&self, port: Input<T, M::Interface>) -> Option<&'a T> {
        self.bag(port).next()
    }

    /// Whether there is a message on a port.
    #[inline(always)]
    pub fn has<T: Message>(&self, port: Input<T, M::Interface>) -> bool {
        !self.bag(port).is_empty()
    }

    /// The messages on all ports of an array, by rising index, each with that index.
    #[inline]
    pub fn each<T: Message>(
        &self,
        ports: PortArray<Input<T, M::Interface>>,
    ) -> impl Iterator<Item = (usize, &'a T)> + use<'a, T, M> {
        let raw = self.raw;
        let array = raw.interface.declaration(ports.0.key);
        let ports = array.map_or(0..0, |array| array.first..array.first + array.len);
        self.positions(ports.clone()).filter_map(move |position| {
            let (port, message) = raw.get(position)?;
            Some(((port - ports.start) as usize, message))
        })
    }
}

impl<M> Deref for Inputs<'_, M> {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        self.raw.context
    }
}

impl<'a> RawInputs<'a> {
    /// The input as the model `M`, whose ports these are, sees it.
    #[inline(always)]
    pub fn typed<M: Ports>(&'a self) -> Inputs<'a, M> {
        let only = if M::Interface::__HAS_ONE_INPUT { None } else { self.only() };
        Inputs { raw: self, only_port: only.map(|(_, only)| only.spot.port()), marker: PhantomData }
    }
}
