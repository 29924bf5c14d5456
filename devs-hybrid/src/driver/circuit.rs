//! The part of the hierarchy that has to do with signals, and the ways that they take through it.
//!
//! It lists only components that are hybrid or have signal ports, and the coupled models around
//! them. So a purely discrete part of a model costs nothing here, however it is edited.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use devs_core::seam::{Place, World, function_of, observed_outputs, place_of};
use devs_core::{
    Component, ComponentId, ComponentKind, Coupling, Direction, Error, ErrorKind, Port,
};

use crate::Signal;
use crate::signals::{Feed, Function, Inlet, Inlets};
use crate::wrapper::Wrapper;

/// The most couplings that are followed back from one port. Paths that fork and join on every
/// level double in number with each.
const MOST_HOPS: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    component: ComponentId,
    direction: Direction,
    port: usize,
}

impl End {
    fn new((component, port): (Component, Port)) -> Self {
        Self { component: component.id(), direction: port.direction(), port: port.index() }
    }
}

struct Node {
    place: Place,
    parent: Option<ComponentId>,
    is_atomic: bool,
    is_hybrid: bool,
    children: BTreeSet<ComponentId>,
    /// Its signal ports, which a dynamic model can add and remove.
    ports: Vec<End>,
    /// The signal couplings inside it, by where they end, in the order in which they were made.
    couplings: HashMap<End, Vec<(End, Option<Function>)>>,
    /// The hybrid components whose inlets depend on those couplings.
    readers: BTreeSet<ComponentId>,
    /// The coupled models that have it among their readers.
    reads: BTreeSet<ComponentId>,
}

#[derive(Default)]
pub(super) struct Circuit {
    nodes: HashMap<ComponentId, Node>,
    /// Coupled models whose couplings have to be read again.
    stale: BTreeSet<ComponentId>,
}

impl Circuit {
    pub(super) fn contains(&self, id: ComponentId) -> bool {
        self.nodes.contains_key(&id)
    }

    pub(super) fn place(&self, id: ComponentId) -> Place {
        self.nodes[&id].place
    }

    /// Takes in a component with all inside it, and returns the hybrid ones.
    pub(super) fn add(&mut self, component: Component) -> Vec<ComponentId> {
        let mut hybrids = Vec::new();
        for inner in component.descendants() {
            let is_hybrid = Wrapper::is_in(inner);
            hybrids.extend(is_hybrid.then_some(inner.id()));
            if is_hybrid || signal_ports(inner).next().is_some() {
                self.insert(inner);
            }
        }
        hybrids
    }

    fn insert(&mut self, component: Component) {
        let mut child = None;
        for outer in std::iter::successors(Some(component), Component::parent) {
            let was_known = self.contains(outer.id());
            let node = self.nodes.entry(outer.id()).or_insert_with(|| Node::new(outer));
            node.children.extend(child.replace(outer.id()));
            if was_known {
                return;
            }
            self.stale.extend((!node.is_atomic).then_some(outer.id()));
        }
    }

    /// Forgets a component with all inside it, and returns the hybrid ones.
    pub(super) fn remove(&mut self, id: ComponentId) -> Vec<ComponentId> {
        let Some(parent) = self.nodes.get(&id).map(|node| node.parent) else { return Vec::new() };
        if let Some(parent) = parent.and_then(|parent| self.nodes.get_mut(&parent)) {
            parent.children.remove(&id);
        }
        let hybrids = self.hybrids_within(id);
        hybrids.iter().for_each(|&hybrid| self.stop_reading(hybrid));
        for inner in self.within(id) {
            self.nodes.remove(&inner);
            self.stale.remove(&inner);
        }
        hybrids
    }

    /// Notes that a dynamic model has been edited.
    pub(super) fn invalidate(&mut self, model: Component) {
        let Some(node) = self.nodes.get_mut(&model.id()) else { return };
        self.stale.insert(model.id());
        let ports: Vec<_> = signal_ports(model).collect();
        if ports != node.ports {
            node.ports = ports;
            self.stale.extend(node.parent);
        }
    }

    fn within(&self, id: ComponentId) -> Vec<ComponentId> {
        let (mut found, mut next) = (vec![id], 0);
        while let Some(outer) = found.get(next) {
            found.extend(&self.nodes[outer].children);
            next += 1;
        }
        found
    }

    pub(super) fn hybrids_within(&self, id: ComponentId) -> Vec<ComponentId> {
        self.within(id).into_iter().filter(|inner| self.nodes[inner].is_hybrid).collect()
    }

    /// Reads the couplings that have changed, and returns the components that may be affected.
    pub(super) fn refresh(&mut self, world: &World) -> Result<BTreeSet<ComponentId>, Error> {
        let mut affected = BTreeSet::new();
        while let Some(id) = self.stale.pop_first() {
            let Some(node) = self.nodes.get_mut(&id) else { continue };
            node.couplings.clear();
            for coupling in world.component(node.place).couplings().filter(has_signal) {
                check(&coupling).map_err(|problem| {
                    let ((from, start), (to, end)) = (coupling.from(), coupling.to());
                    let message = format!("coupling from {from}.{start} to {to}.{end}: {problem}");
                    world.error(node.place, world.now(), ErrorKind::Coupling, message)
                })?;
                let function =
                    function_of::<Signal>(&coupling).map(|map| Arc::new(map) as Function);
                let starts = node.couplings.entry(End::new(coupling.to())).or_default();
                starts.push((End::new(coupling.from()), function));
            }
            affected.extend(&node.readers);
        }
        Ok(affected)
    }

    /// Finds the sources of a hybrid component's signals.
    pub(super) fn trace(&mut self, world: &World, id: ComponentId) -> Result<Inlets, Error> {
        self.stop_reading(id);
        let component = world.component(self.place(id));
        let (mut inlets, mut reads) = (Inlets::default(), BTreeSet::new());
        let mut inlet = |name: String, end| match self.feeds(end, &mut reads) {
            Some(feeds) => Ok(Inlet { name, feeds }),
            None => {
                let message =
                    format!("the ways to the signal {name} take more than {MOST_HOPS} couplings");
                Err(world.error(place_of(component), world.now(), ErrorKind::Limit, message))
            }
        };
        for port in component.ports().filter(|port| port.direction() == Direction::Input) {
            if port.carries::<Signal>() {
                inlets.all.resize_with(port.index(), Inlet::default);
                inlets.all.push(inlet(port.name().into_owned(), End::new((component, port)))?);
            }
        }
        for (source, inner, port) in observed_outputs::<Signal>(component) {
            inlets.observed.insert(source, inlets.all.len());
            inlets.all.push(inlet(format!("{}.{port}", inner.name()), End::new((inner, port)))?);
        }
        for model in &reads {
            self.nodes.entry(*model).and_modify(|model| _ = model.readers.insert(id));
        }
        self.nodes.entry(id).and_modify(|node| node.reads = reads);
        Ok(inlets)
    }

    /// Follows the couplings back from a port to the outputs of atomic models.
    fn feeds(&self, start: End, reads: &mut BTreeSet<ComponentId>) -> Option<Vec<Feed>> {
        let (mut feeds, mut waiting) = (Vec::new(), vec![(start, Vec::new())]);
        for _ in 0..MOST_HOPS {
            let Some((end, functions)) = waiting.pop() else { return Some(feeds) };
            let Some(node) = self.nodes.get(&end.component) else { continue };
            let model = match end.direction {
                Direction::Output if node.is_atomic => {
                    let feed = Feed { source: end.component, port: end.port, functions };
                    feeds.extend(node.is_hybrid.then_some(feed));
                    continue;
                }
                Direction::Output => Some(end.component),
                Direction::Input => node.parent,
            };
            reads.extend(model);
            let starts = model.and_then(|model| self.nodes[&model].couplings.get(&end));
            for (from, function) in starts.into_iter().flatten().rev() {
                waiting.push((*from, functions.iter().chain(function).cloned().collect()));
            }
        }
        None
    }

    fn stop_reading(&mut self, id: ComponentId) {
        let reads = self.nodes.get_mut(&id).map(|node| std::mem::take(&mut node.reads));
        for model in reads.into_iter().flatten() {
            self.nodes.entry(model).and_modify(|model| _ = model.readers.remove(&id));
        }
    }
}

impl Node {
    fn new(component: Component) -> Self {
        Self {
            place: place_of(component),
            parent: component.parent().map(|parent| parent.id()),
            is_atomic: component.kind() == ComponentKind::Atomic,
            is_hybrid: Wrapper::is_in(component),
            children: BTreeSet::new(),
            ports: signal_ports(component).collect(),
            couplings: HashMap::new(),
            readers: BTreeSet::new(),
            reads: BTreeSet::new(),
        }
    }
}

fn signal_ports(component: Component) -> impl Iterator<Item = End> {
    let ports = component.ports().filter(Port::carries::<Signal>);
    ports.map(move |port| End::new((component, port)))
}

fn has_signal(coupling: &Coupling) -> bool {
    coupling.from().1.carries::<Signal>() || coupling.to().1.carries::<Signal>()
}

/// Refuses a coupling along which a signal would be lost.
fn check(coupling: &Coupling) -> Result<(), String> {
    for (component, port) in [coupling.from(), coupling.to()] {
        if !port.carries::<Signal>() {
            return Err(
                "signals and messages do not convert; let a hybrid model sample or hold".into()
            );
        }
        if component.kind() == ComponentKind::Atomic && !Wrapper::is_in(component) {
            return Err(format!("{component} must implement `Hybrid` to use a signal"));
        }
    }
    Ok(())
}
