//! What a run remembers of the model that it started with.

use super::function::{Function, Role};
use super::wiring::Wiring;
use crate::port::Scope;

/// The coupled models and functions that a model has at the start, wherever they go later. Building
/// the model again gives their counterparts.
#[derive(Default)]
pub struct Origin {
    /// The number of components, which have the ids from one to this.
    pub components: u64,
    /// The coupled models.
    pub founders: Vec<InitialModel>,
    /// Holding the functions keeps their addresses from being used again.
    pub functions: Vec<(FunctionSite, Function)>,
}

/// A coupled model at the start.
#[derive(Clone, Copy)]
pub struct InitialModel {
    /// Its id.
    pub id: u64,
    /// The scope of its handles.
    pub scope: Scope,
    /// The number of its components.
    pub members: usize,
}

/// Where a function is at the start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionSite {
    /// The id of the coupled model.
    pub model: u64,
    /// The position of the coupling in the order of making, or `None` for the `select`.
    pub coupling: Option<usize>,
}

impl Origin {
    pub(crate) fn add(&mut self, model: u64, wiring: &Wiring) {
        let members = match wiring.editable {
            Some(_) => wiring.members().count(),
            None => wiring.fixed_members() as usize,
        };
        self.founders.push(InitialModel { id: model, scope: wiring.scope, members });
        let mut add = |coupling, role| {
            self.functions.push((FunctionSite { model, coupling }, Function(role)))
        };
        if let Some(select) = &wiring.select.function {
            add(None, Role::Select(select.clone()));
        }
        if wiring.editable.is_some() || !wiring.mappings.is_empty() {
            for (position, coupling) in wiring.couplings().enumerate() {
                if let Some(mapping) = coupling.mapping {
                    add(Some(position), Role::Coupling(mapping.clone()));
                }
            }
        }
    }
}
