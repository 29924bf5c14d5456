//! A component on its way from one coupled model to another.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, ErrorKind, raise};
use crate::model::part::Part;

/// Holds a part until a coupled model takes it. Clones share the one part.
#[derive(Clone)]
pub struct Transit(Arc<Hold>);

struct Hold {
    name: String,
    part: Mutex<Option<Part>>,
    has_left: AtomicBool,
}

impl Transit {
    /// Holds a part under a name.
    pub fn new(name: String, part: Option<Part>) -> Self {
        Self(Arc::new(Hold { name, part: Mutex::new(part), has_left: false.into() }))
    }

    /// The name that the component last had.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Reads the component's own state, if it is still here and is an `M`.
    pub fn inspect<M: Any, R>(&self, read: impl FnOnce(&M) -> R) -> Option<R> {
        if let Err(error) = self.check_here() {
            raise(error);
        }
        let part = self.lock();
        let state: &dyn Any = part.as_ref()?.contents().behaviour?.state();
        state.downcast_ref().map(read)
    }

    /// Drops the part, which lives on in another process. Returns whether there was one.
    pub fn send_away(&self) -> bool {
        let held = self.lock().take().is_some();
        self.0.has_left.fetch_or(held, Ordering::Relaxed);
        held
    }

    /// Whether the part has been [sent away](Self::send_away).
    pub fn has_left(&self) -> bool {
        self.0.has_left.load(Ordering::Relaxed)
    }

    pub(super) fn check_here(&self) -> Result<(), Error> {
        if self.has_left() {
            return Err(Error::new(
                ErrorKind::Edit,
                format!("{} has left for another rank", self.name()),
            ));
        }
        Ok(())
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
