//! The types and functions that a checkpoint may hold, with their lasting names.

mod entries;
#[cfg(feature = "hybrid")]
mod hybrid;
mod table;

use std::any::{Any, TypeId};
use std::fmt;

use devs_core::seam::snapshot::{Function, PartView, atomic_behaviour};
use devs_core::{Atomic, BoxError, Candidate, Coupled, Message, Time};
use devs_dynamic::Dynamic;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use entries::{MessageType, ModelKey, ModelType, Stored, through};
use table::Table;

use crate::cbor::{Fault, decode, encode};
use crate::format::Kind;
use crate::{Error, ErrorKind};

/// Gives types and functions the names by which a checkpoint knows them.
///
/// The compiler's names would not do, since they change with its version and with every
/// refactoring. Register every model that has a state. The rest is needed less often, and an error
/// says when.
///
/// A type can have several names. All are read, and the last is written. One name for two types
/// is an error when the registry is used.
pub struct Registry {
    pub(crate) models: Table<ModelKey, ModelType>,
    pub(crate) messages: Table<TypeId, MessageType>,
    pub(crate) functions: Table<TypeId, Function>,
    mistake: Option<String>,
}

impl Registry {
    /// Knows no model, and as messages the numbers, `()`, `bool`, `char`, `String` and [`Time`].
    pub fn new() -> Self {
        let (models, messages, functions, mistake) = Default::default();
        macro_rules! messages {
            ($($message:ty),*) => {
                Self { models, messages, functions, mistake }
                    $(.message::<$message>(stringify!($message)))*
            };
        }
        messages!(
            (),
            bool,
            char,
            u8,
            u16,
            u32,
            u64,
            u128,
            usize,
            i8,
            i16,
            i32,
            i64,
            i128,
            isize,
            f32,
            f64,
            String,
            Time
        )
    }

    /// Registers an atomic model.
    #[must_use]
    pub fn atomic<M: Atomic + Serialize + DeserializeOwned>(self, name: &str) -> Self {
        let restore = |stored: Stored| Ok(atomic_behaviour(decode::<M>(stored.state)?));
        self.model(name, ModelType::with_state::<M>(Kind::Atomic, encode, restore))
    }

    /// Registers an atomic model that is not serialisable as a whole, such as one with a closure.
    ///
    /// `save` picks out what changes. `restore` gets that back, with the same component of the
    /// freshly built model, or with `None` if the component was created during the run.
    #[must_use]
    pub fn atomic_with<M: Atomic, S: Serialize + DeserializeOwned>(
        self,
        name: &str,
        save: impl Fn(&M) -> S + Send + Sync + 'static,
        restore: impl Fn(S, Option<&M>) -> Result<M, BoxError> + Send + Sync + 'static,
    ) -> Self {
        let save = move |model: &M| encode(&save(model));
        let restore = move |stored: Stored| {
            let fresh = stored.fresh.and_then(|fresh| (fresh as &dyn Any).downcast_ref());
            restore(decode(stored.state)?, fresh).map(atomic_behaviour).map_err(Fault::new)
        };
        self.model(name, ModelType::with_state(Kind::Atomic, save, restore))
    }

    /// Registers a dynamic coupled model. Its `build` is not called again for a model that has started.
    #[must_use]
    pub fn dynamic<M: Dynamic + Serialize + DeserializeOwned>(self, name: &str) -> Self {
        let restore = |stored: Stored| Ok(devs_dynamic::executive(decode::<M>(stored.state)?));
        let entry = ModelType::with_state::<M>(Kind::Dynamic, encode, restore);
        self.model(name, entry.or_unbuilt::<M, devs_dynamic::DynamicKind>())
    }

    /// Registers a static coupled model, which is needed only if one is created during the run.
    #[must_use]
    pub fn coupled<M: Coupled>(self, name: &str) -> Self {
        self.model(name, ModelType::coupled::<M>())
    }

    /// Registers a message type, which is needed only for injected input that is still to arrive,
    /// and for the ports of a [`Network`](devs_core::Network) that is created during the run.
    #[must_use]
    pub fn message<T: Message + Serialize + DeserializeOwned>(mut self, name: &str) -> Self {
        let added = self.messages.add(name, TypeId::of::<T>(), MessageType::of::<T>());
        self.note(added, "message types", name)
    }

    /// Registers a function that is given to `connect_map` during the run.
    ///
    /// Pass the same `fn` item or closure as there. It must capture nothing, because captured
    /// values can be neither saved nor compared.
    #[must_use]
    pub fn map<A: Message, B: Message>(
        self,
        name: &str,
        function: impl Fn(&A) -> B + Send + Sync + 'static,
    ) -> Self {
        self.function(name, Function::map(function))
    }

    /// Like [`map`](Self::map), for `connect_filter_map`.
    #[must_use]
    pub fn filter_map<A: Message, B: Message>(
        self,
        name: &str,
        function: impl Fn(&A) -> Option<B> + Send + Sync + 'static,
    ) -> Self {
        self.function(name, Function::filter_map(function))
    }

    /// Like [`map`](Self::map), for `select_with`.
    #[must_use]
    pub fn select(
        self,
        name: &str,
        function: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static,
    ) -> Self {
        self.function(name, Function::select(function))
    }

    fn model(mut self, name: &str, entry: ModelType) -> Self {
        let added = self.models.add(name, entry.key, entry);
        self.note(added, "types of model", name)
    }

    fn function(mut self, name: &str, function: Function) -> Self {
        let Some(identity) = function.identity() else {
            self.mistake.get_or_insert(format!(
                "the function {name:?} captures values or is a pointer; register a `fn` by its \
                 name, or a closure that captures nothing"
            ));
            return self;
        };
        let added = self.functions.add(name, identity, function);
        self.note(added, "functions", name)
    }

    fn note(mut self, added: bool, what: &str, name: &str) -> Self {
        if !added {
            self.mistake.get_or_insert(format!("two {what} are registered as {name:?}"));
        }
        self
    }

    /// Reports the first mistake made in registering.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.mistake
            .as_ref()
            .map_or(Ok(()), |mistake| Err(Error::new(ErrorKind::Registry, mistake)))
    }

    /// The name and the entry of a component's type.
    pub(crate) fn model_of(&self, view: PartView) -> Option<(&str, &ModelType)> {
        self.models.by_key(&ModelKey::of(view))
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry")
            .field("models", &self.models)
            .field("messages", &self.messages)
            .field("functions", &self.functions)
            .finish()
    }
}
