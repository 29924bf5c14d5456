//! What only a dynamic coupled model can do with its inputs and outputs.

use std::any::TypeId;

use super::kind::{HasComponents, Model};
use crate::mail::{Inputs, Outputs, Sink};
use crate::port::{
    AnyMessage, AnyPort, ComponentInput, ComponentPort, Handle, Message, OwnPort, Ports, Sealed,
};

impl<'a, M: Ports> Inputs<'a, M> {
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
            .filter_map(|seen| seen.content.downcast_ref())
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
            .filter_map(|seen| Some((Handle::new(seen.component), seen.content.downcast_ref()?)))
    }
}

impl<M: Ports> Outputs<'_, M> {
    /// Sends a message from a dynamic coupled model straight to one of its components.
    ///
    /// It needs no coupling, and comes first in the component's bag.
    pub fn send_to<T: Message, K: HasComponents>(&mut self, port: ComponentInput<T>, message: T)
    where
        M: Model<K>,
    {
        if let Sink::List(outbox) = &mut self.raw.sink {
            outbox.direct.push((port.address(), AnyMessage::new(message)));
        }
    }
}
