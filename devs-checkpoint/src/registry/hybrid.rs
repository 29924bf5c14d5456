//! Hybrid models, which also remember where their guards stand.

use std::sync::Arc;

use devs_core::seam::{Behaviour, Interface};
use devs_core::{Message, Ports};
use devs_hybrid::{Hybrid, HybridDynamic, HybridDynamicKind, Saved};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{ModelType, Registry, Stored};
use crate::cbor::{Fault, decode, encode};
use crate::format::Kind;

impl Registry {
    /// Registers a hybrid atomic model. It needs the feature `hybrid`.
    #[must_use]
    pub fn hybrid<M>(self, name: &str) -> Self
    where
        M: Hybrid<Event: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
    {
        self.model(name, entry::<M, _>(Kind::Atomic, Saved::atomic))
    }

    /// Registers a dynamic coupled model with guards. It needs the feature `hybrid`.
    #[must_use]
    pub fn hybrid_dynamic<M>(self, name: &str) -> Self
    where
        M: HybridDynamic<Event: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
    {
        let entry = entry::<M, _>(Kind::Dynamic, Saved::dynamic);
        self.model(name, entry.or_unbuilt::<M, HybridDynamicKind>())
    }
}

type Wrap<M, E> = fn(Saved<E>, M, Arc<Interface>) -> Box<dyn Behaviour>;

fn entry<M, E>(kind: Kind, wrap: Wrap<M, E>) -> ModelType
where
    M: Ports + Serialize + DeserializeOwned,
    E: Message + Clone + PartialEq + Serialize + DeserializeOwned,
{
    let restore = move |stored: Stored| {
        Ok(wrap(decode(stored.guards)?, decode(stored.state)?, Arc::clone(stored.interface)))
    };
    let guards = |behaviour: &dyn Behaviour| {
        encode(&Saved::<E>::of(behaviour).ok_or_else(|| Fault::new("it does not run as a hybrid"))?)
    };
    ModelType { guards: Some(guards), ..ModelType::with_state::<M>(kind, encode, restore) }
}
