//! The function that a coupling can carry: the formalism's Z.

use std::any::TypeId;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::fast::{BufferId, Store, Stored};
use crate::guard::guarded;
use crate::message::Parcel;
use crate::{Error, Message};

#[derive(Clone)]
pub(crate) struct Mapping(Arc<dyn Function>);

trait Function: Send + Sync {
    fn apply(&self, message: &dyn Message) -> Option<Parcel<'static>>;
    fn apply_stored(&self, store: &mut Store, message: Stored) -> Option<Stored>;
}

struct Typed<F, A, B> {
    function: F,
    buffer: BufferId,
    marker: PhantomData<fn(A) -> B>,
}

impl<A: Message, B: Message, F: Fn(&A) -> Option<B> + Send + Sync> Function for Typed<F, A, B> {
    fn apply(&self, message: &dyn Message) -> Option<Parcel<'static>> {
        (self.function)(message.downcast_ref()?).map(Parcel::new)
    }

    fn apply_stored(&self, store: &mut Store, message: Stored) -> Option<Stored> {
        let mapped = (self.function)(store.get(message)?)?;
        Some(store.put(self.buffer, mapped))
    }
}

impl Mapping {
    pub(crate) fn map<A: Message, B: Message>(
        function: impl Fn(&A) -> B + Send + Sync + 'static,
    ) -> Self {
        Self::filter_map(move |message| Some(function(message)))
    }

    pub(crate) fn filter_map<A: Message, B: Message>(
        function: impl Fn(&A) -> Option<B> + Send + Sync + 'static,
    ) -> Self {
        let buffer = BufferId::of(TypeId::of::<B>());
        Self(Arc::new(Typed { function, buffer, marker: PhantomData }))
    }

    pub(crate) fn apply(&self, message: &dyn Message) -> Result<Option<Parcel<'static>>, Error> {
        guarded(|| self.apply_unguarded(message))
    }

    pub(crate) fn apply_unguarded(&self, message: &dyn Message) -> Option<Parcel<'static>> {
        self.0.apply(message)
    }

    /// Like [`Self::apply`], without allocating.
    pub(crate) fn apply_stored(
        &self,
        store: &mut Store,
        message: Stored,
    ) -> Result<Option<Stored>, Error> {
        guarded(|| self.0.apply_stored(store, message))
    }
}
