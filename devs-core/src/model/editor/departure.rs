//! What is told of a component that a dynamic model has lost.

use compact_str::CompactString;

use crate::port::ComponentId;

/// A component that has left a dynamic model.
#[derive(Clone, Debug)]
pub struct Departure {
    pub(crate) id: ComponentId,
    pub(crate) name: CompactString,
    pub(crate) detached: bool,
}

impl Departure {
    /// The component's id.
    pub fn id(&self) -> ComponentId {
        self.id
    }

    /// The name that it had.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it lives on, and may be attached elsewhere.
    pub fn is_detached(&self) -> bool {
        self.detached
    }
}
