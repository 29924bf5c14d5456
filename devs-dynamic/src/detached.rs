//! A component between two coupled models.

use std::any::Any;
use std::fmt::{self, Display};
use std::marker::PhantomData;

use devs_core::seam::Transit;
use devs_core::{Model, Ports};
use serde::{Deserialize, Serialize};

/// A live component, atomic or coupled, that belongs to no coupled model. It is a message like any other.
///
/// It has the ports of `M`, and may be of any type that [shares them](devs_core::ports). It is frozen:
/// when it is [attached](crate::Structure::attach), its state, elapsed time and the rest of its
/// timer are as they were.
///
/// Clones refer to the one component, which can be attached once. It is dropped with the last clone.
///
/// It can be serialised within a checkpoint, and nowhere else.
#[derive(Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Detached<M> {
    pub(crate) transit: Transit,
    marker: PhantomData<fn() -> M>,
}

impl<M: Ports> Detached<M> {
    /// A new component, which starts when it is first attached.
    pub fn new<K>(name: impl Display, model: impl Model<K, Interface = M>) -> Self {
        Self::holding(Transit::new(name.to_string(), Some(model.__into_part())))
    }
}

impl<M> Detached<M> {
    pub(crate) fn holding(transit: Transit) -> Self {
        Self { transit, marker: PhantomData }
    }

    /// The name that it was given, or last had.
    pub fn name(&self) -> &str {
        self.transit.name()
    }

    /// Reads its state, if that is a `C` and it has not been attached.
    pub fn inspect<C: Any, R>(&self, read: impl FnOnce(&C) -> R) -> Option<R> {
        self.transit.inspect(read)
    }
}

impl<M> Clone for Detached<M> {
    fn clone(&self) -> Self {
        Self::holding(self.transit.clone())
    }
}

impl<M> fmt::Debug for Detached<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Detached").field(&self.name()).finish()
    }
}
