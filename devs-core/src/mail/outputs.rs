//! What a model sends.

use std::marker::PhantomData;
use std::ops::Deref;

use super::post::Post;
use super::store::is_blank;
use crate::error::{Context, Error};
use crate::port::{Address, AnyMessage, Interface, Message, Output, PortMessage, Ports, own_port};
use crate::time::Time;

/// The output bag of a model `M`, which its output function fills.
pub struct Outputs<'a, M> {
    pub(crate) raw: RawOutputs<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<M: Ports> Outputs<'_, M> {
    /// Sends a message on one of the model's own ports.
    ///
    /// ```
    /// # use devs_core::{Outputs, ports};
    /// # struct Stage; ports!(Stage { in job: u32, out done: u32 });
    /// # struct Other; ports!(Other { out done: u32 });
    /// # fn output(out: &mut Outputs<Stage>) {
    /// out.send(Stage::done, 7);
    /// # }
    /// ```
    ///
    /// A wrong message type, an input and another model's port do not compile:
    ///
    /// ```compile_fail,E0308
    /// # use devs_core::{Outputs, ports};
    /// # struct Stage; ports!(Stage { in job: u32, out done: u32 });
    /// # struct Other; ports!(Other { out done: u32 });
    /// # fn output(out: &mut Outputs<Stage>) {
    /// out.send(Stage::done, "seven");
    /// # }
    /// ```
    ///
    /// ```compile_fail,E0308
    /// # use devs_core::{Outputs, ports};
    /// # struct Stage; ports!(Stage { in job: u32, out done: u32 });
    /// # struct Other; ports!(Other { out done: u32 });
    /// # fn output(out: &mut Outputs<Stage>) {
    /// out.send(Stage::job, 7);
    /// # }
    /// ```
    ///
    /// ```compile_fail,E0308
    /// # use devs_core::{Outputs, ports};
    /// # struct Stage; ports!(Stage { in job: u32, out done: u32 });
    /// # struct Other; ports!(Other { out done: u32 });
    /// # fn output(out: &mut Outputs<Stage>) {
    /// out.send(Other::done, 7);
    /// # }
    /// ```
    #[inline(always)]
    pub fn send<T: Message>(&mut self, port: Output<T, M::Interface>, message: T) {
        if let Some(number) = own_port::<M>(self.raw.interface, port.key, self.raw.context) {
            self.raw.send(port.key.declaration, number, message);
        }
    }

    /// Sends every message of a list, or the one in an `Option`, in order.
    #[inline]
    pub fn send_all<T: Message>(
        &mut self,
        port: Output<T, M::Interface>,
        messages: impl IntoIterator<Item = T>,
    ) {
        messages.into_iter().for_each(|message| self.send(port, message));
    }

    /// False only if nothing would receive or observe a message on this port, so that a model
    /// with very many need not make them.
    #[doc(hidden)]
    pub fn __is_heard<T: Message>(&self, port: Output<T, M::Interface>) -> bool {
        match (self.raw.interface.own_port(port.key, self.raw.context), &self.raw.sink) {
            (Some(port), Sink::Post(post, from)) => post.has_routes(*from + port),
            _ => true,
        }
    }
}

impl<M> Deref for Outputs<'_, M> {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.raw.context
    }
}

/// [`Outputs`] without the model's type.
pub struct RawOutputs<'a> {
    pub(crate) interface: &'a Interface,
    pub(crate) context: &'a Context,
    pub(crate) sink: Sink<'a>,
}

pub(crate) enum Sink<'a> {
    /// Straight to the receivers, from the outlets that start here. Executives never get this one.
    Post(&'a mut Post, u32),
    /// The same, and into the post's log.
    Logged(&'a mut Post, u32),
    List(&'a mut Outbox),
}

/// What one component sent in a step.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    pub(crate) messages: Vec<PortMessage<'static>>,
    /// From an executive to its components.
    pub(crate) direct: Vec<(Address, AnyMessage<'static>)>,
}

impl<'a> RawOutputs<'a> {
    /// The bag as the model `M`, whose ports these are, sees it.
    #[inline]
    pub fn typed<M>(self) -> Outputs<'a, M> {
        Outputs { raw: self, marker: PhantomData }
    }

    #[inline(always)]
    fn send<T: Message>(&mut self, declaration: u32, port: u32, message: T) {
        let buffer = || self.interface.declarations[declaration as usize].buffer;
        if let Sink::Post(post, first) = &mut self.sink {
            if !is_blank::<T>() {
                let message = post.store.put(buffer(), message);
                return post.emit(*first + port, message);
            }
            if let Some(message) = post.store.blank::<T>() {
                return post.emit(*first + port, message);
            }
        }
        let sink = match &mut self.sink {
            Sink::Post(post, first) | Sink::Logged(post, first) => Sink::Logged(post, *first),
            Sink::List(outbox) => Sink::List(outbox),
        };
        sink.send_slowly(self.interface, declaration, port, message);
    }

    pub(crate) fn forward(&mut self, sent: PortMessage<'static>) {
        match &mut self.sink {
            Sink::Post(post, first) | Sink::Logged(post, first) => post.forward(*first, sent),
            Sink::List(outbox) => outbox.messages.push(sent),
        }
    }
}

impl Sink<'_> {
    /// For the first message of a type, and for any that does not go straight to its receivers.
    #[cold]
    #[inline(never)]
    fn send_slowly<T: Message>(self, own: &Interface, declaration: u32, port: u32, message: T) {
        match self {
            Sink::Post(post, first) | Sink::Logged(post, first) => {
                post.send(first + port, own.declarations[declaration as usize].buffer, message)
            }
            Sink::List(outbox) => {
                outbox.messages.push(PortMessage { port, content: AnyMessage::new(message) })
            }
        }
    }
}

impl Outbox {
    /// Calls a model's output function.
    pub(crate) fn fill(
        interface: &Interface,
        now: Time,
        output: impl FnOnce(RawOutputs<'_>),
    ) -> Result<Self, Error> {
        let mut outbox = Self::default();
        Context::call(now, |context| {
            output(RawOutputs { interface, context, sink: Sink::List(&mut outbox) });
        })?;
        outbox.messages.sort_by_key(|letter| letter.port);
        Ok(outbox)
    }
}
