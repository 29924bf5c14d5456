//! Changes to the structure of a dynamic coupled model, the same on every engine.

mod components;
mod couplings;
mod departure;
mod log;
mod transaction;
mod transit;

use std::ops::Deref;

pub use departure::Departure;
pub(crate) use transaction::{Changes, Transaction};
pub use transit::Transit;

pub(crate) use log::EditLog;
use log::Undo;

use super::part::{Part, Rules};
use super::wiring::{Candidate, OWN, Select, Wiring};
use crate::error::{Context, Error};
use crate::port::{ComponentId, ComponentKey};

/// Where the components of the coupled model live. The wiring says which members exist.
pub(crate) trait Members {
    /// Starts a prepared part.
    fn insert(&mut self, member: u32, part: Part);
    fn take(&mut self, member: u32) -> Part;
    fn duplicate(&self, member: u32) -> Result<Part, Error>;
}

/// Edits one dynamic coupled model, during its internal transition.
///
/// The first edit that fails is reported through the context, and later ones do nothing. When the
/// transition returns, all its edits are then undone.
pub struct Editor<'a> {
    wiring: &'a mut Wiring,
    members: &'a mut dyn Members,
    context: &'a Context,
    rules: Rules,
    /// Whether this is the first structure, whose parts are prepared with the model around them.
    building: bool,
    last_id: Option<&'a mut ComponentId>,
    log: &'a mut EditLog,
}

impl Editor<'_> {
    /// The key by which `select` ranks the coupled model itself.
    pub fn itself(&self) -> ComponentKey {
        self.wiring.key(OWN)
    }

    /// The name of a component, unless the key is stale or foreign.
    pub fn name(&self, key: ComponentKey) -> Option<&str> {
        self.wiring.resolve(key).ok().map(|member| self.wiring.name(member))
    }

    /// The number of components.
    pub fn count(&self) -> usize {
        self.wiring.editable.as_ref().map_or(0, |editable| editable.names.len())
    }

    /// The components, in the order in which they were added.
    pub fn keys(&self) -> Vec<ComponentKey> {
        self.wiring.members_in_order().into_iter().map(|member| self.wiring.key(member)).collect()
    }

    /// Sets `select` to a priority list.
    pub fn select(&mut self, priority: impl Iterator<Item = ComponentKey>) {
        self.attempt(|editor| {
            editor.wiring.priority(priority).map(|select| editor.set_select(select))
        });
    }

    /// Sets `select` to a function.
    pub fn select_with(&mut self, select: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static) {
        self.set_select(Select::function(select));
    }

    fn set_select(&mut self, select: Select) {
        let old = std::mem::replace(&mut self.wiring.select, select);
        self.log.undo.push(Undo::Select(old));
    }

    fn attempt<R>(&mut self, edit: impl FnOnce(&mut Self) -> Result<R, Error>) -> Option<R> {
        if self.context.failed() {
            return None;
        }
        edit(self).map_err(|error| self.context.report(error)).ok()
    }
}

impl Deref for Editor<'_> {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.context
    }
}
