//! Which atomic model's port reaches which, through all levels of a model.

use std::collections::{HashMap, HashSet};

use devs_core::Direction;
use devs_core::seam::{Outline, OutlinedComponent, OutlinedPort};

use super::block::{Block, Kind, block_of};

pub(super) struct Graph<'a> {
    outline: &'a Outline<'a>,
    blocks: Vec<Option<&'a dyn Block>>,
    /// For each end of a coupling, the other ends, each with whether there is a function between.
    forward: Steps<'a>,
    backward: Steps<'a>,
}

type Steps<'a> = HashMap<OutlinedPort<'a>, Vec<(OutlinedPort<'a>, bool)>>;

/// A port of an atomic model or of the outermost one, as it is reached from another.
#[derive(Clone, Copy)]
pub(super) struct Peer<'a> {
    pub(super) component: usize,
    pub(super) port: &'a str,
    pub(super) element: usize,
    /// Whether a function on the way may change or drop the messages.
    pub(super) is_mapped: bool,
}

/// All that one port reaches or is reached from.
#[derive(Default)]
pub(super) struct Peers<'a> {
    pub(super) found: Vec<Peer<'a>>,
    /// Whether a dynamic model on the way can couple more, or send messages itself.
    pub(super) is_open: bool,
}

impl<'a> Peers<'a> {
    /// Whether no message can ever pass.
    pub(super) fn is_dead_end(&self) -> bool {
        self.found.is_empty() && !self.is_open
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Peer<'a>> + Clone {
        self.found.iter().copied()
    }

    pub(super) fn has(&self, component: usize, port: &str, element: usize) -> bool {
        self.iter().any(|it| (it.component, it.port, it.element) == (component, port, element))
    }
}

impl<'a> Graph<'a> {
    pub(super) fn whole(outline: &'a Outline<'a>) -> Self {
        Self::new(outline, |_| true)
    }

    /// Without the couplings from one atomic model of the user's to another, which may be millions.
    pub(super) fn around_blocks(outline: &'a Outline<'a>) -> Self {
        Self::new(outline, |it| it.is_coupled || it.audited.is_some())
    }

    fn new(outline: &'a Outline<'a>, matters: fn(&OutlinedComponent) -> bool) -> Self {
        let matters = |port: OutlinedPort| matters(&outline.components[port.component]);
        let (mut forward, mut backward) = (Steps::new(), Steps::new());
        for coupling in outline.couplings.iter().filter(|it| matters(it.from) || matters(it.to)) {
            forward.entry(coupling.from).or_default().push((coupling.to, coupling.has_function));
            backward.entry(coupling.to).or_default().push((coupling.from, coupling.has_function));
        }
        let blocks = outline.components.iter().map(|it| it.audited.and_then(block_of)).collect();
        Self { outline, blocks, forward, backward }
    }

    pub(super) fn block(&self, component: usize) -> Option<&'a dyn Block> {
        self.blocks[component]
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = (usize, &'a dyn Block)> {
        self.blocks.iter().enumerate().filter_map(|(component, block)| Some((component, (*block)?)))
    }

    /// `None` for what is no block.
    pub(super) fn kind(&self, peer: Peer) -> Option<Kind<'a>> {
        self.block(peer.component).map(Block::kind)
    }

    /// The path below the outermost model.
    pub(super) fn name(&self, component: usize) -> String {
        let components = &self.outline.components;
        let outward =
            std::iter::successors(Some(&components[component]), |it| Some(&components[it.parent?]));
        let mut names: Vec<_> =
            outward.filter(|it| it.parent.is_some()).map(|it| it.name).collect();
        names.reverse();
        if names.is_empty() { "the outermost model".into() } else { names.join("/") }
    }

    /// The outputs that reach an input.
    pub(super) fn sources(&self, component: usize, name: &'a str, element: usize) -> Peers<'a> {
        let port = OutlinedPort { component, direction: Direction::Input, name, element };
        self.follow(port, &self.backward)
    }

    /// The inputs that an output reaches.
    pub(super) fn targets(&self, component: usize, name: &'a str, element: usize) -> Peers<'a> {
        let port = OutlinedPort { component, direction: Direction::Output, name, element };
        self.follow(port, &self.forward)
    }

    /// The inputs of atomic models that have a coupling.
    pub(super) fn coupled_inputs(&self) -> impl Iterator<Item = OutlinedPort<'a>> {
        let is_atomic = |port: &OutlinedPort| !self.outline.components[port.component].is_coupled;
        self.backward.keys().copied().filter(is_atomic)
    }

    /// Whether a component lies right inside a dynamic model, or is one.
    pub(super) fn is_editable(&self, component: usize) -> bool {
        let components = &self.outline.components;
        let parent = components[component].parent;
        components[component].is_dynamic || parent.is_some_and(|it| components[it].is_dynamic)
    }

    fn follow(&self, start: OutlinedPort<'a>, steps: &Steps<'a>) -> Peers<'a> {
        let (mut peers, mut seen) = (Peers::default(), HashSet::new());
        let mut waiting = vec![(start, false)];
        while let Some((port, is_mapped)) = waiting.pop() {
            peers.is_open |= self.is_editable(port.component);
            for &(next, has_function) in steps.get(&port).into_iter().flatten() {
                let OutlinedPort { component, name, element, .. } = next;
                let is_mapped = is_mapped || has_function;
                if component == 0 || !self.outline.components[component].is_coupled {
                    peers.found.push(Peer { component, port: name, element, is_mapped });
                } else if seen.insert((next, is_mapped)) {
                    waiting.push((next, is_mapped));
                }
            }
        }
        peers
    }
}
