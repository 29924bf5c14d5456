//! The part of the hierarchy that has to do with signals, and the ways that they take through it.
//!
//! It lists only hybrid components, couplings of signals, and the coupled models around them. An
//! edit is followed from the couplings that it makes and cuts to the readers behind those.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::sync::Arc;

use devs_core::seam::{
    Place, Rewiring, World, all_couplings, function_of, observed_outputs, order_of, place_of,
};
use devs_core::{
    Component, ComponentId, ComponentKind, Coupling, Direction, Error, ErrorKind, Port,
};
use foldhash::{HashMap, HashSet};

use crate::members::Members;
use crate::signals::{Feed, Function, Inlet, Inlets, Signal};
use crate::wrapper::Wrapper;

/// The most couplings that are followed back from one port. Paths that fork and join on every
/// level double in number with each.
const MOST_HOPS: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

#[derive(Default)]
struct Node {
    parent: Option<ComponentId>,
    is_hybrid: bool,
    children: BTreeSet<ComponentId>,
    /// The starts and ends of the signal couplings inside it, by their order.
    couplings: BTreeMap<u64, (End, End)>,
    /// The signals of its components that it observes.
    observed: HashSet<End>,
}

#[derive(Default)]
pub(super) struct Circuit {
    nodes: HashMap<ComponentId, Node>,
    /// Each coupling's start and function, by its end and its order; and its end by its start.
    backward: BTreeMap<(End, u64), (End, Option<Function>)>,
    forward: BTreeMap<(End, u64), End>,
    /// The ends of the couplings that have been made or cut in this step.
    changed: Vec<End>,
    /// Hybrid components whose sources may have changed.
    suspects: BTreeSet<ComponentId>,
}

impl Circuit {
    /// Takes in a component with all inside it, and returns the hybrid ones.
    pub(super) fn add(&mut self, world: &World, place: Place) -> Result<Vec<Place>, Error> {
        let mut hybrids = Vec::new();
        for inner in world.component(place).descendants() {
            if Wrapper::is_in(inner) {
                hybrids.push(place_of(inner));
                self.node(inner).is_hybrid = true;
            }
            if inner.kind() != ComponentKind::Atomic {
                all_couplings(inner)
                    .try_for_each(|coupling| self.couple(world, inner, &coupling))?;
            }
        }
        Ok(hybrids)
    }

    /// Forgets a component with all inside it, and returns the hybrid ones.
    pub(super) fn remove(&mut self, id: ComponentId) -> Vec<ComponentId> {
        let Some(parent) = self.nodes.get(&id).map(|node| node.parent) else { return Vec::new() };
        if let Some(node) = parent.and_then(|parent| self.nodes.get_mut(&parent)) {
            node.children.remove(&id);
        }
        let (mut waiting, mut hybrids) = (vec![id], Vec::new());
        while let Some(id) = waiting.pop() {
            let Some(node) = self.nodes.remove(&id) else { continue };
            node.couplings.into_iter().for_each(|(order, ends)| self.cut(order, ends));
            waiting.extend(node.children);
            hybrids.extend(node.is_hybrid.then_some(id));
        }
        hybrids
    }

    /// Follows the edit of a dynamic model, whose components have been added and removed.
    pub(super) fn edit(
        &mut self,
        world: &World,
        place: Place,
        edit: Rewiring,
    ) -> Result<(), Error> {
        let model = world.component(place);
        for coupling in edit.cut(model) {
            let node = self.nodes.get_mut(&model.id());
            if let Some(ends) = node.and_then(|node| node.couplings.remove(&coupling.order)) {
                self.cut(coupling.order, ends);
            }
        }
        if edit.switches_ports() {
            self.suspects.insert(model.id());
        }
        for coupling in edit.made(model).filter(has_signal) {
            self.couple(world, model, &coupling)?;
            self.changed.push(End::new(coupling.to()));
        }
        // An observed signal may have left with its component, or belong to a replacement now.
        let observes = self.nodes.get(&model.id()).is_some_and(|node| !node.observed.is_empty());
        if observes || edit.observes_anew::<Signal>(model) {
            self.suspects.insert(model.id());
        }
        Ok(())
    }

    /// The node of a component, which is made if need be, with those around it.
    fn node(&mut self, component: Component) -> &mut Node {
        let mut child = None;
        for outer in std::iter::successors(Some(component), Component::parent) {
            let was_known = self.nodes.contains_key(&outer.id());
            let node = self.nodes.entry(outer.id()).or_default();
            node.children.extend(child.replace(outer.id()));
            if was_known {
                break;
            }
            node.parent = outer.parent().map(|parent| parent.id());
        }
        self.nodes.entry(component.id()).or_default()
    }

    fn couple(
        &mut self,
        world: &World,
        model: Component,
        coupling: &Coupling,
    ) -> Result<(), Error> {
        if !has_signal(coupling) {
            return Ok(());
        }
        check(coupling).map_err(|problem| {
            let ((from, start), (to, end)) = (coupling.from(), coupling.to());
            let message = format!("coupling from {from}.{start} to {to}.{end}: {problem}");
            world.error(place_of(model), world.now(), ErrorKind::Coupling, message)
        })?;
        let (from, to, order) =
            (End::new(coupling.from()), End::new(coupling.to()), order_of(coupling));
        let function = function_of::<Signal>(coupling).map(|map| Arc::new(map) as Function);
        self.node(model).couplings.insert(order, (from, to));
        self.backward.insert((to, order), (from, function));
        self.forward.insert((from, order), to);
        Ok(())
    }

    fn cut(&mut self, order: u64, (from, to): (End, End)) {
        self.backward.remove(&(to, order));
        self.forward.remove(&(from, order));
        self.changed.push(to);
    }

    /// A component and those inside it that have a node, unless they are more than `most`.
    pub(super) fn few_within(&self, id: ComponentId, most: usize) -> Option<Vec<ComponentId>> {
        let (mut found, mut next) = (vec![id], 0);
        while let Some(node) = found.get(next).and_then(|outer| self.nodes.get(outer)) {
            if found.len() + node.children.len() > most + 1 {
                return None;
            }
            found.extend(&node.children);
            next += 1;
        }
        Some(found)
    }

    pub(super) fn has_changed(&self) -> bool {
        !self.changed.is_empty() || !self.suspects.is_empty()
    }

    /// The components whose sources the edits of this step may have changed.
    pub(super) fn take_suspects(&mut self) -> BTreeSet<ComponentId> {
        let mut seen = HashSet::default();
        while let Some(end) = self.changed.pop() {
            if !seen.insert(end) {
                continue;
            }
            let parent = self.nodes.get(&end.component).and_then(|node| node.parent);
            self.suspects.extend(match end.direction {
                Direction::Input => Some(end.component),
                Direction::Output => parent.filter(|it| self.nodes[it].observed.contains(&end)),
            });
            self.changed.extend(self.forward.range((end, 0)..=(end, u64::MAX)).map(|(_, to)| to));
        }
        mem::take(&mut self.suspects)
    }

    /// Finds the sources of a hybrid component's signals.
    pub(super) fn trace(
        &mut self,
        world: &World,
        place: Place,
        members: &Members,
    ) -> Result<Inlets, Error> {
        let component = world.component(place);
        let (mut inlets, mut observed) = (Inlets::default(), HashSet::default());
        let inlet = |name: String, end| match self.feeds(end, world, members) {
            Some(feeds) => Ok(Inlet { name, feeds: feeds.into_iter().collect() }),
            None => {
                let message =
                    format!("the ways to the signal {name} take more than {MOST_HOPS} couplings");
                Err(world.error(place, world.now(), ErrorKind::Limit, message))
            }
        };
        for port in component.ports().filter(|port| port.direction() == Direction::Input) {
            if port.carries::<Signal>() {
                inlets.all.resize_with(port.index(), Inlet::default);
                inlets.all.push(inlet(port.name().into_owned(), End::new((component, port)))?);
            }
        }
        for (source, inner, port) in observed_outputs::<Signal>(component) {
            observed.insert(End::new((inner, port)));
            inlets.observed.insert(source, inlets.all.len());
            inlets.all.push(inlet(format!("{}.{port}", inner.name()), End::new((inner, port)))?);
        }
        self.node(component).observed = observed;
        Ok(inlets)
    }

    /// Follows the couplings back from a port to the outputs of atomic models.
    fn feeds(&self, start: End, world: &World, members: &Members) -> Option<Vec<Feed>> {
        let (mut feeds, mut waiting) = (Vec::new(), vec![(start, Vec::new())]);
        for _ in 0..MOST_HOPS {
            let Some((end, functions)) = waiting.pop() else { return Some(feeds) };
            let is_atomic =
                |&it: &_| world.component(members[it].place).kind() == ComponentKind::Atomic;
            let source = members.find(end.component).filter(|_| end.direction == Direction::Output);
            if let Some(source) = source.filter(is_atomic) {
                feeds.push(Feed { source, port: end.port, functions });
                continue;
            }
            for (_, (from, function)) in self.backward.range((end, 0)..=(end, u64::MAX)).rev() {
                waiting.push((*from, functions.iter().chain(function).cloned().collect()));
            }
        }
        None
    }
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
