//! References to the components of a coupled model.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::key::ComponentKey;
use super::typed::{OwnPort, Ports};

/// A component of type `M` in a coupled model. Its ports are its fields, as in `server.job`.
pub struct Handle<M: Ports> {
    // The names stay out of the way of the ports' names.
    __key: ComponentKey,
    __ends: M::Ends,
}

impl<M: Ports> Handle<M> {
    #[inline]
    pub(crate) fn new(key: ComponentKey) -> Self {
        Self { __key: key, __ends: M::__ends(key) }
    }

    /// The handle without its type.
    pub fn key(&self) -> ComponentKey {
        self.__key
    }

    /// The component's end of a port that is not a field, such as one from
    /// [`Network::input`](crate::Network::input).
    pub fn port<P: OwnPort<M::Interface>>(&self, port: P) -> P::Outside {
        port.__outside(self.__key)
    }

    /// The same component, known only by the ports that it shares with other types.
    pub fn interface(&self) -> Handle<M::Interface> {
        Handle::new(self.__key)
    }
}

impl<M: Ports> Deref for Handle<M> {
    type Target = M::Ends;

    fn deref(&self) -> &M::Ends {
        &self.__ends
    }
}

impl<M: Ports> From<Handle<M>> for ComponentKey {
    fn from(handle: Handle<M>) -> Self {
        handle.key()
    }
}

impl<M: Ports> Copy for Handle<M> {}

impl<M: Ports> Clone for Handle<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Ports> Eq for Handle<M> {}

impl<M: Ports> PartialEq for Handle<M> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<M: Ports> Ord for Handle<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl<M: Ports> PartialOrd for Handle<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<M: Ports> Hash for Handle<M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<M: Ports> fmt::Debug for Handle<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.key().fmt(f)
    }
}

impl<M: Ports> Serialize for Handle<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.key().serialize(serializer)
    }
}

impl<'de, M: Ports> Deserialize<'de> for Handle<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ComponentKey::deserialize(deserializer).map(Self::new)
    }
}
