//! The ports of components that were created during the run.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;

use devs_core::seam::snapshot::interface;
use devs_core::seam::{Elements, Interface};

use super::comparison::compare_ports;
use crate::format::{Port, Run, Size};
use crate::registry::{ModelKey, ModelType};
use crate::{Error, Registry};

pub(super) struct Interfaces<'a> {
    run: &'a Run,
    registry: &'a Registry,
    made: HashMap<(usize, ModelKey), Arc<Interface>>,
}

impl<'a> Interfaces<'a> {
    pub(super) fn new(run: &'a Run, registry: &'a Registry) -> Self {
        Self { run, registry, made: HashMap::new() }
    }

    /// The type's ports with the saved sizes, since the state that gave those may have changed.
    pub(super) fn of_type(
        &mut self,
        saved: usize,
        entry: &ModelType,
    ) -> Result<Arc<Interface>, Error> {
        if let Some(known) = self.made.get(&(saved, entry.key)) {
            return Ok(Arc::clone(known));
        }
        let ports = &self.run.interfaces[saved];
        let (owner, declarations) = (entry.ports)();
        let sizes = ports.iter().map(|port| &port.size).chain(std::iter::repeat(&Size::Single));
        let made = interface(owner, 0, declarations.into_iter().zip(sizes.map(Elements::from)));
        compare_ports(ports, &made, self.registry)?;
        self.made.insert((saved, entry.key), Arc::clone(&made));
        Ok(made)
    }

    pub(super) fn of_network(&self, saved: usize, tag: u32) -> Result<Arc<Interface>, Error> {
        let declare = |port: &Port| {
            let name = port.message.as_ref().ok_or_else(|| Error::damaged("a port has no type"))?;
            let message = self.registry.messages.by_name("message of the type", name)?;
            Ok(((message.declare)(port.name.clone(), port.direction.into()), (&port.size).into()))
        };
        let ports: Result<Vec<_>, Error> = self.run.interfaces[saved].iter().map(declare).collect();
        Ok(interface(TypeId::of::<()>(), tag, ports?))
    }
}
