//! What every rank knows of every part: its name, its rank and the names of its ports.

use std::any::TypeId;
use std::collections::HashSet;

use devs_core::Ports;
use devs_core::seam::Declaration;
use devs_core::seam::snapshot::{PortGroup, declared_ports};

/// A port of a part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub(crate) part: u32,
    pub(crate) declaration: u32,
    pub(crate) element: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// Its position in the description.
    pub(crate) number: u32,
    pub(crate) from: End,
    /// `None` for a request to stop.
    pub(crate) to: Option<End>,
}

struct Part {
    name: Box<str>,
    rank: usize,
    ports: fn() -> (TypeId, Vec<Declaration>),
}

#[derive(Default)]
pub(crate) struct Parts(Vec<Part>);

impl Parts {
    pub(crate) fn add<M: Ports>(&mut self, name: String, rank: usize) {
        self.0.push(Part { name: name.into(), rank, ports: declared_ports::<M> });
    }

    pub(crate) fn rank_of(&self, end: End) -> usize {
        self.0[end.part as usize].rank
    }

    pub(crate) fn repeated_name(&self) -> Option<String> {
        let mut names = HashSet::with_capacity(self.0.len());
        self.0.iter().find(|part| !names.insert(&*part.name)).map(|part| part.name.to_string())
    }

    /// As in `link 3 (press.part to store.part)`. Checkpoints know the hidden components by these names.
    pub(crate) fn name_of(&self, Link { number, from, to }: Link) -> String {
        let to = to.map_or("run control".into(), |to| self.port(to));
        format!("link {number} ({} to {to})", self.port(from))
    }

    /// Only the part's own rank knows which ports are arrays, so a first element shows no index.
    fn port(&self, end: End) -> String {
        let Part { name, ports, .. } = &self.0[end.part as usize];
        let (_, declarations) = ports();
        let port = declarations
            .get(end.declaration as usize)
            .map_or("port", |it| PortGroup::from(it).name);
        match end.element {
            0 => format!("{name}.{port}"),
            element => format!("{name}.{port}[{element}]"),
        }
    }
}
