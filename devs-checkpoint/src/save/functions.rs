//! Finds a name for each function, by which another process can find its own.

use std::any::TypeId;
use std::collections::HashMap;

use devs_core::seam::snapshot::{Function, FunctionSite, Origin};

use crate::{Error, ErrorKind, Registry, format};

pub(super) struct Functions<'a> {
    registry: &'a Registry,
    /// Where the functions of the first structure were.
    by_address: HashMap<usize, FunctionSite>,
    /// The same for those that capture nothing, since they stand for all of their type.
    by_identity: HashMap<TypeId, FunctionSite>,
}

impl<'a> Functions<'a> {
    pub(super) fn new(origin: &Origin, registry: &'a Registry) -> Self {
        let first = origin.functions.iter();
        Self {
            registry,
            by_address: first.clone().map(|(seat, it)| (it.address(), *seat)).collect(),
            by_identity: first.filter_map(|(seat, it)| Some((it.identity()?, *seat))).collect(),
        }
    }

    /// `place` says where the function is used, for an error.
    pub(super) fn name(
        &self,
        function: &Function,
        place: impl FnOnce() -> String,
    ) -> Result<format::Function, Error> {
        let first = |&FunctionSite { model, coupling }| format::Function::First { model, coupling };
        if let Some(seat) = self.by_address.get(&function.address()) {
            return Ok(first(seat));
        }
        let (kind, remedy) = match function.identity() {
            Some(identity) => {
                let registered = self.registry.functions.by_key(&identity);
                let registered =
                    registered.map(|(name, _)| format::Function::Registered(name.to_owned()));
                if let Some(found) =
                    registered.or_else(|| self.by_identity.get(&identity).map(first))
                {
                    return Ok(found);
                }
                let remedy = "is not registered; make it a named `fn`, and give that to the \
                              registry's `map`, `filter_map` or `select`";
                (ErrorKind::Registry, remedy)
            }
            None => {
                let remedy = "captures values or is a pointer; use a registered `fn` by its name, \
                              and keep the values in a component or in the message";
                (ErrorKind::Unsupported, remedy)
            }
        };
        let (name, place) = (function.name(), place());
        let message = format!(
            "cannot save the function {name} of {place}: it was set during the run, and {remedy}"
        );
        Err(Error::new(kind, message))
    }
}
