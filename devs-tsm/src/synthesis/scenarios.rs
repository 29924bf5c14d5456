//! All the diagrams as one graph, whose paths from [`START`] to [`END`] are the scenarios.

use std::collections::HashMap;
use std::path::Path;

use devs_core::Time;
use devs_input::did_you_mean;
use devs_output::sequence::Notation;
use indexmap::IndexSet;
use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

use super::cast::{Cast, Participant};
use super::diagram::{Count, Diagram, Item, ItemKind, MOST_LEVELS};
use super::place::{Place, quoted};
use crate::Error;

/// How many messages, blocks and states there can be, with references and counted loops expanded.
const MOST_NODES: usize = 100_000;

pub(super) const START: Node = Node(0);
pub(super) const END: Node = Node(1);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(pub(super) usize);

/// What the machines can tell apart. `from` and `to` are numbers of participants.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Message {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) name: String,
}

impl Message {
    pub(super) fn ends(&self) -> [usize; 2] {
        [self.from, self.to]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct MessageId(pub(super) usize);

/// One drawing of a message.
pub(super) struct Arrow {
    pub(super) message: MessageId,
    /// The duration, if one is written.
    pub(super) wait: Option<Time>,
    pub(super) place: Place,
    pub(super) notation: Notation,
    pub(super) target: Node,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ArrowId(usize);

#[derive(Clone, Copy)]
pub(super) enum Edge {
    Empty(Node),
    Arrow(ArrowId),
    /// Between places where this participant's state has one name.
    Join(usize, Node),
}

pub(super) struct Scenarios {
    pub(super) name: String,
    pub(super) participants: Vec<Participant>,
    pub(super) messages: IndexSet<Message>,
    pub(super) arrows: Vec<Arrow>,
    /// The edges out of each node.
    pub(super) nodes: Vec<Vec<Edge>>,
    /// The participant and the name of the state that a node stands for.
    pub(super) states: HashMap<Node, (usize, String)>,
    /// Whether scenarios may be of any length.
    pub(super) has_cycles: bool,
}

impl Scenarios {
    pub(super) fn new(diagrams: &[Diagram]) -> Result<Self, Error> {
        let first = diagrams.first().ok_or_else(|| Error::invalid("there is no file to read"))?;
        let Cast { participants, of_lifeline } = Cast::new(diagrams)?;
        let (name, messages, arrows, states, has_cycles) = Default::default();
        let nodes = vec![Vec::new(); 2];
        let scenarios = Self { name, participants, messages, arrows, nodes, states, has_cycles };
        let (named, hubs) = Default::default();
        let mut expander = Expander { scenarios, diagrams, of_lifeline, named, hubs, depth: 0 };
        let roots = expander.roots()?;
        for &root in &roots {
            let end = expander.items(root, &diagrams[root].items, START)?;
            expander.link(end, END);
        }
        let mut scenarios = expander.scenarios;
        if scenarios.arrows.is_empty() {
            return Err(first.place.mistake("the diagram has no message"));
        } else if scenarios.participants.iter().all(|participant| participant.is_actor) {
            let problem = "there are only actors, which are the environment; add a participant";
            return Err(first.place.mistake(problem));
        }
        let stem = Path::new(first.place.file()).file_stem().and_then(|stem| stem.to_str());
        let title = diagrams[roots[0]].names.first().filter(|_| roots.len() == 1);
        scenarios.name = format!("{:.200}", title.map(String::as_str).or(stem).unwrap_or("model"));
        Ok(scenarios)
    }

    pub(super) fn arrow(&self, id: ArrowId) -> &Arrow {
        &self.arrows[id.0]
    }

    pub(super) fn message(&self, id: ArrowId) -> &Message {
        &self.messages[self.arrow(id).message.0]
    }

    pub(super) fn target(&self, edge: Edge) -> Node {
        match edge {
            Edge::Empty(node) | Edge::Join(_, node) => node,
            Edge::Arrow(arrow) => self.arrow(arrow).target,
        }
    }
}

struct Expander<'a> {
    scenarios: Scenarios,
    diagrams: &'a [Diagram],
    of_lifeline: Vec<Vec<usize>>,
    named: HashMap<&'a str, IndexSet<usize>>,
    /// The first place of each participant's named state, to which the others are joined.
    hubs: HashMap<(usize, &'a str), Node>,
    depth: usize,
}

impl<'a> Expander<'a> {
    /// The diagrams that no other includes.
    fn roots(&mut self) -> Result<Vec<usize>, Error> {
        for (number, diagram) in self.diagrams.iter().enumerate() {
            for name in &diagram.names {
                self.named.entry(name).or_default().insert(number);
            }
        }
        let mut includes = DiGraph::<(), &Place>::new();
        let nodes: Vec<_> = self.diagrams.iter().map(|_| includes.add_node(())).collect();
        for (diagram, &node) in self.diagrams.iter().zip(&nodes) {
            let mut waiting = vec![&diagram.items];
            while let Some(items) = waiting.pop() {
                for Item { place, kind } in items {
                    match kind {
                        ItemKind::Choice(branches) => waiting.extend(branches),
                        ItemKind::Repetition(_, body) => waiting.push(body),
                        ItemKind::Reference(name) => {
                            includes.add_edge(node, nodes[self.find(name, place)?], place);
                        }
                        ItemKind::Message { .. } | ItemKind::State { .. } => {}
                    }
                }
            }
        }
        for circle in kosaraju_scc(&includes) {
            if let Some(edge) =
                includes.edges(circle[0]).find(|edge| circle.contains(&edge.target()))
            {
                let problem = "this reference leads back to its own diagram; use \"loop\"";
                return Err(edge.weight().mistake(problem));
            }
        }
        Ok(includes.externals(Direction::Incoming).map(|node| node.index()).collect())
    }

    fn find(&self, name: &str, place: &Place) -> Result<usize, Error> {
        let problem = match self.named.get(name) {
            Some(found) if found.len() == 1 => return Ok(found[0]),
            Some(_) => format!("several diagrams are called {}; rename one", quoted(name)),
            None => {
                let known = self.diagrams.iter().flat_map(|diagram| &diagram.names);
                format!("unknown diagram {}; {}", quoted(name), did_you_mean(name, known))
            }
        };
        Err(place.mistake(problem))
    }

    fn node(&mut self, place: &Place) -> Result<Node, Error> {
        if self.scenarios.nodes.len() == MOST_NODES {
            let what = "messages and blocks, with references and counted loops written out";
            return Err(place.limit(format!("the diagrams pass the limit of {MOST_NODES} {what}")));
        }
        self.scenarios.nodes.push(Vec::new());
        Ok(Node(self.scenarios.nodes.len() - 1))
    }

    fn link(&mut self, from: Node, to: Node) {
        self.scenarios.nodes[from.0].push(Edge::Empty(to));
    }

    /// A new node that follows `from`.
    fn step(&mut self, from: Node, place: &Place) -> Result<Node, Error> {
        let node = self.node(place)?;
        self.link(from, node);
        Ok(node)
    }

    /// Adds the paths through some items of a diagram, and returns the node at which they end. No
    /// edge is added that leads to `from`, so that alternatives can share it.
    fn items(&mut self, diagram: usize, items: &'a [Item], from: Node) -> Result<Node, Error> {
        items.iter().try_fold(from, |from, item| {
            if self.depth > MOST_LEVELS {
                let problem =
                    format!("blocks and references pass the limit of {MOST_LEVELS} levels");
                return Err(item.place.limit(problem));
            }
            self.depth += 1;
            let end = self.item(diagram, item, from);
            self.depth -= 1;
            end
        })
    }

    fn item(&mut self, diagram: usize, item: &'a Item, from: Node) -> Result<Node, Error> {
        let place = &item.place;
        let end = self.node(place)?;
        match &item.kind {
            &ItemKind::Message { from: sender, to, ref name, wait } => {
                let [sender, to] = [sender, to].map(|end| self.of_lifeline[diagram][end]);
                let Scenarios { messages, arrows, nodes, .. } = &mut self.scenarios;
                let message = Message { from: sender, to, name: name.clone() };
                let message = MessageId(messages.insert_full(message).0);
                let notation = self.diagrams[diagram].notation;
                nodes[from.0].push(Edge::Arrow(ArrowId(arrows.len())));
                arrows.push(Arrow { message, wait, place: place.clone(), notation, target: end });
            }
            ItemKind::Choice(branches) => {
                for branch in branches {
                    let last = match branch.is_empty() {
                        true => self.step(from, place)?,
                        false => self.items(diagram, branch, from)?,
                    };
                    self.link(last, end);
                }
            }
            ItemKind::Repetition(Count { least, most }, body) => {
                let mut at = from;
                for round in 0..if body.is_empty() { 0 } else { most.unwrap_or(*least) } {
                    if round >= *least {
                        self.link(at, end);
                    }
                    at = self.items(diagram, body, at)?;
                }
                if most.is_none() {
                    at = self.step(at, place)?;
                    let last = self.items(diagram, body, at)?;
                    self.link(last, at);
                    self.scenarios.has_cycles = true;
                }
                self.link(at, end);
            }
            ItemKind::Reference(name) => {
                let other = self.find(name, place)?;
                let last = self.items(other, &self.diagrams[other].items, from)?;
                self.link(last, end);
            }
            ItemKind::State { lifeline, name } => {
                let participant = self.of_lifeline[diagram][*lifeline];
                self.link(from, end);
                self.scenarios.states.insert(end, (participant, name.clone()));
                let hub = *self.hubs.entry((participant, name)).or_insert(end);
                if hub != end {
                    self.scenarios.nodes[end.0].push(Edge::Join(participant, hub));
                    self.scenarios.nodes[hub.0].push(Edge::Join(participant, end));
                    self.scenarios.has_cycles = true;
                }
            }
        }
        Ok(end)
    }
}
