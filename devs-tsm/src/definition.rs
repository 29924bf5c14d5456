//! A machine or a network.

use std::collections::HashSet;
use std::sync::Arc;

use crate::names::Names;
use crate::network::Size;
use crate::{Machine, TsmNetwork};

/// What a model file defines, and what a network's component is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    /// A single machine.
    Machine(Machine),
    /// Coupled machines.
    Network(TsmNetwork),
}

impl Definition {
    /// The name of the machine or network.
    pub fn name(&self) -> &str {
        match self {
            Self::Machine(machine) => machine.name(),
            Self::Network(network) => network.name(),
        }
    }

    /// The input events.
    pub fn inputs(&self) -> &[String] {
        &self.input_names().list
    }

    /// The output events.
    pub fn outputs(&self) -> &[String] {
        &self.output_names().list
    }

    /// Every machine and network in this one, once each and after its own parts; itself last.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.collect(&mut parts, &mut HashSet::new());
        parts
    }

    fn collect<'a>(&'a self, parts: &mut Vec<&'a Self>, seen: &mut HashSet<Identity>) {
        if !seen.insert(self.identity()) {
            return;
        }
        if let Self::Network(network) = self {
            network.0.components.iter().for_each(|component| component.collect(parts, seen));
        }
        parts.push(self);
    }

    pub(crate) fn identity(&self) -> Identity {
        match self {
            Self::Machine(machine) => Identity(Arc::as_ptr(&machine.0).addr()),
            Self::Network(network) => Identity(Arc::as_ptr(&network.0).addr()),
        }
    }

    pub(crate) fn input_names(&self) -> &Names {
        match self {
            Self::Machine(machine) => &machine.0.inputs,
            Self::Network(network) => &network.0.inputs,
        }
    }

    pub(crate) fn output_names(&self) -> &Names {
        match self {
            Self::Machine(machine) => &machine.0.outputs,
            Self::Network(network) => &network.0.outputs,
        }
    }

    pub(crate) fn size(&self) -> Size {
        match self {
            Self::Machine(_) => {
                Size { connections: self.inputs().len() + self.outputs().len(), ..Size::default() }
            }
            Self::Network(network) => network.0.size,
        }
    }
}

/// The same for all clones of one definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Identity(usize);

impl From<Machine> for Definition {
    fn from(machine: Machine) -> Self {
        Self::Machine(machine)
    }
}

impl From<TsmNetwork> for Definition {
    fn from(network: TsmNetwork) -> Self {
        Self::Network(network)
    }
}

impl<D: Clone + Into<Definition>> From<&D> for Definition {
    fn from(definition: &D) -> Self {
        definition.clone().into()
    }
}
