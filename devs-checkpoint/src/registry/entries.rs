//! What is known of a registered type, once the type itself is erased.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use devs_core::seam::snapshot::{PartView, References, declared_ports};
use devs_core::seam::{self, Behaviour, Declaration, Interface, Part, State};
use devs_core::{Direction, Message, Model, Ports, Time};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cbor::{Fault, decode, encode};
use crate::format::Kind;

/// A running static coupled model has no value, only its type's name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ModelKey {
    State(TypeId),
    Coupled(&'static str),
}

impl ModelKey {
    pub(crate) fn of(view: PartView) -> Self {
        let of_state = |state: &dyn State| Self::State((state as &dyn Any).type_id());
        view.state().map_or(Self::Coupled(view.type_name()), of_state)
    }
}

/// What a model is restored from.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) state: &'a [u8],
    #[cfg_attr(not(feature = "hybrid"), expect(dead_code))]
    pub(crate) guards: &'a [u8],
    #[cfg_attr(not(feature = "hybrid"), expect(dead_code))]
    pub(crate) interface: &'a Arc<Interface>,
    /// The same component of the freshly built model.
    pub(crate) fresh: Option<&'a dyn State>,
}

type Encoded = Result<Vec<u8>, Fault>;
type Restored = Result<Box<dyn Behaviour>, Fault>;
type Save = dyn Fn(&dyn Any) -> Encoded + Send + Sync;
type Restore = dyn Fn(Stored) -> Restored + Send + Sync;
type Unbuilt = fn(&[u8]) -> Result<Part, Fault>;

pub(crate) struct Codec {
    pub(crate) save: Box<Save>,
    pub(crate) restore: Box<Restore>,
}

pub(crate) struct ModelType {
    pub(crate) key: ModelKey,
    pub(crate) kind: Kind,
    pub(crate) type_name: &'static str,
    pub(crate) ports: fn() -> (TypeId, Vec<Declaration>),
    pub(crate) codec: Option<Codec>,
    /// Restores a dynamic model that has yet to make its structure.
    pub(crate) unbuilt: Option<Unbuilt>,
    /// Saves what a hybrid model's guards remember.
    pub(crate) guards: Option<fn(&dyn Behaviour) -> Encoded>,
}

impl ModelType {
    pub(super) fn coupled<M: Ports>() -> Self {
        let type_name = type_name::<M>();
        let (key, ports) = (ModelKey::Coupled(type_name), declared_ports::<M>);
        Self {
            key,
            kind: Kind::Coupled,
            type_name,
            ports,
            codec: None,
            unbuilt: None,
            guards: None,
        }
    }

    pub(super) fn with_state<M: Ports>(
        kind: Kind,
        save: impl Fn(&M) -> Encoded + Send + Sync + 'static,
        restore: impl Fn(Stored) -> Restored + Send + Sync + 'static,
    ) -> Self {
        let save = Box::new(move |state: &dyn Any| save(typed(state)));
        let codec = Some(Codec { save, restore: Box::new(restore) });
        Self { key: ModelKey::State(TypeId::of::<M>()), kind, codec, ..Self::coupled::<M>() }
    }

    pub(super) fn or_unbuilt<M: Model<K> + DeserializeOwned, K>(self) -> Self {
        Self { unbuilt: Some(|state| Ok(decode::<M>(state)?.__into_part())), ..self }
    }
}

type RestoreMessage = fn(&[u8]) -> Result<Arc<dyn Message>, Fault>;

pub(crate) struct MessageType {
    pub(crate) save: fn(&dyn Any) -> Encoded,
    pub(crate) restore: RestoreMessage,
    pub(crate) declare: fn(String, Direction) -> Declaration,
}

impl MessageType {
    pub(super) fn of<T: Message + Serialize + DeserializeOwned>() -> Self {
        Self {
            save: |message| encode(typed::<T>(message)),
            restore: |bytes| Ok(Arc::new(decode::<T>(bytes)?)),
            declare: Declaration::new::<T>,
        }
    }
}

fn typed<T: Any>(value: &dyn Any) -> &T {
    value.downcast_ref().expect("an entry is found by the value's type")
}

/// Runs a user's serde code with the table of references at hand, and turns its panic into a fault.
pub(crate) fn through<R>(
    references: &mut References,
    code: impl FnOnce() -> Result<R, Fault>,
) -> Result<R, Fault> {
    let result = references.lend(|| seam::call(Time::ZERO, |_| code()));
    result.unwrap_or_else(|error| Err(Fault::new(error.message())))
}
