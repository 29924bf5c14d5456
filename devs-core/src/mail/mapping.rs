//! The function that a coupling can carry: the formalism's Z.

use std::any::TypeId;
use std::marker::PhantomData;
use std::sync::Arc;

use super::signature::Signature;
use super::store::{MessageId, Store};
use crate::error::{Error, catch_panic};
use crate::port::{AnyMessage, BufferId, Message};

#[derive(Clone)]
pub(crate) struct Mapping(Arc<dyn ErasedMapping>);

trait ErasedMapping: Send + Sync {
    fn apply(&self, message: &dyn Message) -> Option<AnyMessage<'static>>;
    fn apply_stored(&self, store: &mut Store, message: MessageId) -> Option<MessageId>;
    fn signature(&self) -> Signature;
}

/// `F` is the user's function `U`, or calls it.
struct TypedMapping<F, U, A, B> {
    function: F,
    buffer: BufferId,
    marker: PhantomData<fn(U, A) -> B>,
}

impl<A: Message, B: Message, U: 'static, F> ErasedMapping for TypedMapping<F, U, A, B>
where
    F: Fn(&A) -> Option<B> + Send + Sync + 'static,
{
    fn apply(&self, message: &dyn Message) -> Option<AnyMessage<'static>> {
        (self.function)(message.downcast_ref()?).map(AnyMessage::new)
    }

    fn apply_stored(&self, store: &mut Store, message: MessageId) -> Option<MessageId> {
        let mapped = (self.function)(store.get(message)?)?;
        Some(store.put(self.buffer, mapped))
    }

    fn signature(&self) -> Signature {
        Signature::of::<U, Self>(Some([TypeId::of::<A>(), TypeId::of::<B>()]))
    }
}

impl Mapping {
    pub(crate) fn map<A: Message, B: Message, U: Fn(&A) -> B + Send + Sync + 'static>(
        function: U,
    ) -> Self {
        Self::new::<U, A, B>(move |message| Some(function(message)))
    }

    pub(crate) fn filter_map<A: Message, B: Message, U>(function: U) -> Self
    where
        U: Fn(&A) -> Option<B> + Send + Sync + 'static,
    {
        Self::new::<U, A, B>(function)
    }

    fn new<U: 'static, A: Message, B: Message>(
        function: impl Fn(&A) -> Option<B> + Send + Sync + 'static,
    ) -> Self {
        let buffer = BufferId::of(TypeId::of::<B>());
        Self(Arc::new(TypedMapping::<_, U, A, B> { function, buffer, marker: PhantomData }))
    }

    pub(crate) fn signature(&self) -> Signature {
        self.0.signature()
    }

    /// Where the function lives, which its copies share.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn apply(
        &self,
        message: &dyn Message,
    ) -> Result<Option<AnyMessage<'static>>, Error> {
        catch_panic(|| self.apply_uncaught(message))
    }

    pub(crate) fn apply_uncaught(&self, message: &dyn Message) -> Option<AnyMessage<'static>> {
        self.0.apply(message)
    }

    /// Like [`Self::apply`], without allocating.
    pub(crate) fn apply_stored(
        &self,
        store: &mut Store,
        message: MessageId,
    ) -> Result<Option<MessageId>, Error> {
        catch_panic(|| self.0.apply_stored(store, message))
    }
}
