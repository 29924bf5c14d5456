//! A component on its way from one coupled model to another.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::model::part::Part;

/// Holds a part until a coupled model takes it. Clones share the one part.
#[derive(Clone)]
pub struct Transit(Arc<Hold>);

struct Hold {
    name: String,
    part: Mutex<Option<Part>>,
}

impl Transit {
    /// Holds a part under a name.
    pub fn new(name: String, part: Option<Part>) -> Self {
        Self(Arc::new(Hold { name, part: Mutex::new(part) }))
    }

    /// The name that the component last had.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Reads the component's own state, if it is still here and is an `M`.
    pub fn inspect<M: Any, R>(&self, read: impl FnOnce(&M) -> R) -> Option<R> {
        let part = self.lock();
        let state: &dyn Any = part.as_ref()?.contents().behaviour?.state();
        state.downcast_ref().map(read)
    }

    /// Where the part is held, which all clones share.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Option<Part>> {
        // A panic in `inspect` only read the part.
        self.0.part.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
