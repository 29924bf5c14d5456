//! The user's functions in a structure, which can be recognised though not stored.

use std::any::TypeId;
use std::sync::Arc;

use super::wiring::{Candidate, Chooser};
use crate::mail::{Mapping, Signature};
use crate::port::Message;

/// The function of a coupling or of a `select`.
#[derive(Clone)]
pub struct Function(pub(crate) Role);

#[derive(Clone)]
pub(crate) enum Role {
    Coupling(Mapping),
    Select(Arc<dyn Chooser>),
}

impl Function {
    /// As `connect_map` holds it.
    pub fn map<A: Message, B: Message>(map: impl Fn(&A) -> B + Send + Sync + 'static) -> Self {
        Self(Role::Coupling(Mapping::map(map)))
    }

    /// As `connect_filter_map` holds it.
    pub fn filter_map<A: Message, B: Message>(
        map: impl Fn(&A) -> Option<B> + Send + Sync + 'static,
    ) -> Self {
        Self(Role::Coupling(Mapping::filter_map(map)))
    }

    /// As `select_with` holds it.
    pub fn select(select: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static) -> Self {
        Self(Role::Select(Arc::new(select)))
    }

    /// The compiler's name for it, for messages.
    pub fn name(&self) -> &'static str {
        self.signature().name
    }

    /// What it shares with every function that behaves alike, if it captures nothing.
    pub fn identity(&self) -> Option<TypeId> {
        self.signature().identity
    }

    /// What it shares with its copies, and with no other function that is alive.
    pub fn address(&self) -> usize {
        match &self.0 {
            Role::Coupling(mapping) => mapping.address(),
            Role::Select(select) => Arc::as_ptr(select).addr(),
        }
    }

    fn signature(&self) -> Signature {
        match &self.0 {
            Role::Coupling(mapping) => mapping.signature(),
            Role::Select(select) => (**select).signature(),
        }
    }
}
