//! The model as the records so far describe it. Its size follows the model's, not the run's length.

use std::collections::{BTreeMap, HashMap};
use std::ops::Index;

use crate::error::Problem;
use crate::record::{Component, Coupling, Event, Id, Record};
use crate::selection::{Selection, Visibility};

/// Paths grow with depth, and diagrams recurse.
const MOST_LEVELS: usize = 500;

#[derive(Default)]
pub(crate) struct Structure {
    nodes: HashMap<Id, Node>,
    top: Option<Id>,
    selection: Selection,
    /// Counts additions, to keep components and couplings in their order.
    serial: u64,
}

pub(crate) struct Node {
    /// With the latest ports, state and next time.
    pub(crate) component: Component,
    pub(crate) path: String,
    visibility: Visibility,
    depth: usize,
    serial: u64,
    children: BTreeMap<u64, Id>,
    /// Ports can be coupled more than once, through different functions.
    couplings: HashMap<Coupling, Vec<u64>>,
}

impl Node {
    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = Id> {
        self.children.values().copied()
    }

    /// When a coupling was made, as often as it exists.
    pub(crate) fn serials(&self, coupling: &Coupling) -> &[u64] {
        self.couplings.get(coupling).map_or(&[], Vec::as_slice)
    }

    /// The couplings in the order in which they were made.
    pub(crate) fn couplings(&self) -> Vec<&Coupling> {
        let made = self
            .couplings
            .iter()
            .flat_map(|(coupling, serials)| serials.iter().map(move |serial| (serial, coupling)));
        made.collect::<BTreeMap<_, _>>().into_values().collect()
    }
}

impl Index<Id> for Structure {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[&id]
    }
}

impl Structure {
    pub(crate) fn new(selection: Selection) -> Self {
        Self { selection, ..Self::default() }
    }

    pub(crate) fn top(&self) -> Result<Id, Problem> {
        self.top.ok_or(Problem::NoModel)
    }

    pub(crate) fn get(&self, id: Id) -> Result<&Node, Problem> {
        self.nodes.get(&id).ok_or(Problem::Absent(id))
    }

    /// A component and all inside it, each before its children.
    pub(crate) fn subtree(&self, id: Id) -> impl Iterator<Item = Id> {
        let mut waiting = vec![id];
        std::iter::from_fn(move || {
            let id = waiting.pop()?;
            waiting.extend(self[id].children().rev());
            Some(id)
        })
    }

    pub(crate) fn is_visible(&self, id: Id) -> bool {
        self.nodes.get(&id).is_some_and(|node| node.visibility > Visibility::Hidden)
    }

    pub(crate) fn is_selected(&self, id: Id) -> bool {
        self.nodes.get(&id).is_some_and(|node| node.visibility == Visibility::Selected)
    }

    pub(crate) fn shows_coupling(&self, coupling: &Coupling) -> bool {
        self.is_visible(coupling.from.0) && self.is_visible(coupling.to.0)
    }

    /// Whether the filter by path lets a record through.
    pub(crate) fn shows(&self, record: &Record) -> bool {
        match &record.event {
            Event::Add(_) | Event::Remove | Event::Detach | Event::Ports(_) => {
                self.is_visible(record.id)
            }
            Event::Connect(coupling) | Event::Disconnect(coupling) => self.shows_coupling(coupling),
            _ => self.is_selected(record.id),
        }
    }

    /// Fails if a path of the filter has matched no component so far.
    pub(crate) fn check_selection(&self) -> Result<(), Problem> {
        let Some(pattern) = self.selection.unmatched() else { return Ok(()) };
        let top = self.top()?;
        let some = std::iter::once(top).chain(self[top].children()).take(6);
        let known = some.map(|id| self[id].path.as_str()).collect::<Vec<_>>().join(", ");
        Err(Problem::Unmatched { pattern: pattern.to_owned(), known })
    }

    /// Checks a record and takes it in. A component that leaves stays until [`Self::forget`], so
    /// that writers can still name it.
    pub(crate) fn apply(&mut self, record: &Record) -> Result<(), Problem> {
        let id = record.id;
        self.serial += 1;
        match &record.event {
            Event::Add(component) => return self.add(id, component),
            Event::Connect(coupling) | Event::Disconnect(coupling) => {
                self.check_coupling(id, coupling)?
            }
            Event::Remove | Event::Detach if self.top == Some(id) => {
                return Err(Problem::TopRemoved);
            }
            _ => {}
        }
        let node = self.nodes.get_mut(&id).ok_or(Problem::Absent(id))?;
        match &record.event {
            Event::Connect(coupling) => {
                node.couplings.entry(coupling.clone()).or_default().push(self.serial)
            }
            Event::Disconnect(coupling) => {
                let left = node.couplings.get_mut(coupling).map(|made| {
                    made.pop();
                    made.len()
                });
                if left == Some(0) {
                    node.couplings.remove(coupling);
                }
            }
            Event::Ports(ports) => node.component.ports.clone_from(ports),
            Event::Transition { state, next, .. } if node.visibility == Visibility::Selected => {
                node.component.state.get_or_insert_default().clone_from(state);
                node.component.next = Some(*next);
            }
            _ => {}
        }
        Ok(())
    }

    /// Drops a component and all inside it.
    pub(crate) fn forget(&mut self, id: Id) {
        let (parent, serial) = (self[id].component.parent, self[id].serial);
        if let Some(parent) = parent.and_then(|parent| self.nodes.get_mut(&parent)) {
            parent.children.remove(&serial);
        }
        for id in self.subtree(id).collect::<Vec<_>>() {
            self.nodes.remove(&id);
        }
    }

    fn coupled(&self, id: Id) -> Result<&Node, Problem> {
        let node = self.get(id)?;
        node.component.coupled.then_some(node).ok_or(Problem::Atomic(id))
    }

    fn check_coupling(&self, owner: Id, coupling: &Coupling) -> Result<(), Problem> {
        self.coupled(owner)?;
        for end in [coupling.from.0, coupling.to.0] {
            if end != owner && self.get(end)?.component.parent != Some(owner) {
                return Err(Problem::Stranger(end));
            }
        }
        Ok(())
    }

    fn add(&mut self, id: Id, component: &Component) -> Result<(), Problem> {
        if self.nodes.contains_key(&id) {
            return Err(Problem::AddedTwice(id));
        }
        let (path, depth) = match component.parent.map(|parent| self.coupled(parent)).transpose()? {
            Some(parent) if parent.depth == MOST_LEVELS => {
                return Err(Problem::TooDeep(MOST_LEVELS));
            }
            Some(parent) => (format!("{}/{}", parent.path, component.name), parent.depth + 1),
            None if self.top.is_some() => return Err(Problem::SecondTop(id)),
            None => (component.name.clone(), 0),
        };
        let top = self.top.map_or(path.len(), |top| self[top].path.len());
        let visibility = self.selection.judge(&path, top, component.coupled);
        match component.parent.and_then(|parent| self.nodes.get_mut(&parent)) {
            Some(parent) => _ = parent.children.insert(self.serial, id),
            None => self.top = Some(id),
        }
        let (children, couplings) = Default::default();
        let (mut component, serial) = (component.clone(), self.serial);
        if visibility != Visibility::Selected {
            // Without its transitions, a state would seem never to change.
            (component.state, component.next) = (None, None);
        }
        self.nodes
            .insert(id, Node { component, path, visibility, depth, serial, children, couplings });
        Ok(())
    }
}
