//! Compiles the couplings of an island into routes from sender to receiver.
//!
//! The ports of the island's static coupled models are the *vertices* of an acyclic graph, and its
//! couplings the edges. A route is a whole path through that graph. Routes to one port are ranked
//! by their couplings, read from the receiver backward, which is the order of its bag.

use super::{CoupledRow, Tree};
use crate::engine::component::ComponentKind;
use crate::mail::{PackedRoute, Route, RouteFunction, Routes, Spot};
use crate::model::{End, OWN, StepRow};
use crate::port::Interface;
use crate::table::{Index, NONE};

/// A vertex with more sources than this, and more receivers, gets an outlet. Otherwise n
/// senders and m receivers that meet at one port would take n × m routes.
const FAN: u32 = 8;

#[derive(Clone, Copy)]
enum Feed {
    Outlet(u32),
    Vertex(u32),
}

#[derive(Clone, Copy)]
enum Drain {
    /// The end of a route, without its rank.
    Target(PackedRoute),
    Vertex(u32),
}

#[derive(Clone, Default)]
struct Vertex {
    /// What leads here, in bag order, with vertices that merge nothing skipped.
    feeds: Vec<Feed>,
    /// How many routes arrive here, and how many leave.
    sources: u32,
    receivers: u32,
    /// How many of those that leave pass no other vertex.
    adjacent: u32,
}

/// The components of an island, as they were installed.
pub(super) struct Survey<'a> {
    pub(super) rows: &'a [StepRow],
    pub(super) tree: &'a Tree,
    pub(super) kinds: &'a [ComponentKind],
    pub(super) root: Index,
    /// The static coupled models, parents first. The `outlets` of each one's row is its first vertex.
    pub(super) statics: &'a [Index],
    /// The first are those of the root's outputs, and then of its inputs.
    pub(super) outlets: u32,
    pub(super) vertices: u32,
}

impl Survey<'_> {
    pub(super) fn compile(&self) -> Routes {
        let mappings = self.statics.iter().flat_map(|&owner| {
            self.tree.coupled(owner).wiring.mappings.values().map(move |it| (it.clone(), owner))
        });
        let function = |((mapping, owner), outlet)| Some(RouteFunction { mapping, owner, outlet });
        let functions: Vec<_> = mappings.zip(self.outlets..).map(function).collect();
        let mut graph = Graph {
            vertices: vec![Vertex::default(); self.vertices as usize],
            crowded: Vec::new(),
        };

        // A counting sort by outlet. The end of each outlet's range is first its length, and then
        // grows as the range is filled.
        let mut outlets = vec![PackedRoute::default(); self.outlets as usize + functions.len()];
        let inner = graph.survey(self, |outlet| outlets[outlet as usize].lengthen(1));
        graph.link(inner, || {
            outlets.push(PackedRoute::default());
            outlets.len() as u32 - 1
        });
        graph.count_routes(|outlet, routes| outlets[outlet as usize].lengthen(routes));
        let mut total = 0;
        for outlet in &mut outlets {
            match outlet.spot.rank() {
                1 => outlet.target = 0,
                length => {
                    *outlet = Route::Many { start: total, end: total }.pack();
                    total += length;
                }
            }
        }
        let mut fan_outs = vec![PackedRoute::default(); total as usize];
        graph.each_route(self, |outlet, route| {
            let outlet = &mut outlets[outlet as usize];
            match outlet.fan_outs() {
                Some(filled) => {
                    fan_outs[filled.end as usize] = route;
                    outlet.lengthen(1);
                }
                None => *outlet = route,
            }
        });
        Routes { outlets: outlets.into(), fan_outs: fan_outs.into(), functions: functions.into() }
    }

    /// Visits the edges so that all into a vertex come before any out of it, and those into one port
    /// in the order of their couplings: first up through the outputs, then down through the inputs.
    #[inline]
    fn each_edge(&self, mut visit: impl FnMut(Feed, Drain)) {
        let mut mapped: u32 = self.statics.iter().map(|&index| self.mappings(index)).sum();
        for &index in self.statics.iter().rev() {
            mapped -= self.mappings(index);
            self.each_edge_in(index, mapped, true, &mut visit);
        }
        let interface = self.interface(self.root);
        for port in 0..interface.outputs {
            let exit = match self.tree.rows[self.root as usize].parent {
                NONE => Route::Out(Spot::new(port, 0)),
                _ => Route::Onward { outlet: port, rank: 0 },
            };
            visit(self.output(self.root, port), Drain::Target(exit.pack()));
        }
        for port in 0..interface.inputs {
            visit(Feed::Outlet(interface.outputs + port), self.input(self.root, port));
        }
        for &index in self.statics {
            self.each_edge_in(index, mapped, false, &mut visit);
            mapped += self.mappings(index);
        }
    }

    fn interface(&self, coupled_model: Index) -> &Interface {
        &self.tree.coupled(coupled_model).wiring.interface
    }

    fn mappings(&self, index: Index) -> u32 {
        self.tree.coupled(index).wiring.mappings.len() as u32
    }

    /// `mapped` counts the couplings with a function in the statics before this one.
    #[inline(always)]
    fn each_edge_in(
        &self,
        index: Index,
        mapped: u32,
        upward: bool,
        visit: &mut impl FnMut(Feed, Drain),
    ) {
        let CoupledRow { wiring, children, .. } = self.tree.coupled(index);
        if upward && wiring.interface.outputs == 0 {
            return;
        }
        let first_vertex = self.rows[index as usize].outlets;
        let mut mappings = wiring.mappings.keys().copied().zip(mapped..);
        let mut next_mapping = || mappings.next().unwrap_or((usize::MAX, 0));
        let (mut mapped_at, mut number) = next_mapping();
        for (position, link) in wiring.links.leaving(upward) {
            while mapped_at < position {
                (mapped_at, number) = next_mapping();
            }
            let from = match link.from {
                End { member: OWN, port } => Feed::Vertex(first_vertex + port),
                End { member, port } => self.output(children.at(member), port),
            };
            let to = match link.to {
                End { member: OWN, port } => {
                    Drain::Vertex(first_vertex + wiring.interface.inputs + port)
                }
                End { member, port } => self.input(children.at(member), port),
            };
            if mapped_at == position {
                visit(from, Drain::Target(Route::Through { function: number, rank: 0 }.pack()));
                visit(Feed::Outlet(self.outlets + number), to);
            } else {
                visit(from, to);
            }
        }
    }

    #[inline]
    fn output(&self, index: Index, port: u32) -> Feed {
        let step = &self.rows[index as usize];
        match self.kinds[index as usize] {
            ComponentKind::Coupled => {
                Feed::Vertex(step.outlets + self.interface(index).inputs + port)
            }
            _ => Feed::Outlet(step.outlets + port),
        }
    }

    #[inline]
    fn input(&self, index: Index, port: u32) -> Drain {
        let step = &self.rows[index as usize];
        match self.kinds[index as usize] {
            ComponentKind::Atomic => Drain::Target(Route::To(index, Spot::new(port, 0)).pack()),
            ComponentKind::Coupled => Drain::Vertex(step.outlets + port),
            ComponentKind::Dynamic => {
                let outlet = step.outlets + self.interface(index).outputs + port;
                Drain::Target(Route::Onward { outlet, rank: 0 }.pack())
            }
        }
    }
}

struct Graph {
    vertices: Vec<Vertex>,
    /// What fed each vertex that got an outlet, and that outlet.
    crowded: Vec<(Vec<Feed>, u32)>,
}

impl Graph {
    /// Returns the edges into vertices. `direct` gets the outlet of each route that passes no vertex.
    #[inline]
    fn survey(&mut self, survey: &Survey, mut direct: impl FnMut(u32)) -> Vec<(Feed, u32)> {
        let mut inner = Vec::new();
        survey.each_edge(|from, to| match (from, to) {
            (_, Drain::Vertex(to)) => inner.push((from, to)),
            (Feed::Vertex(from), _) => self.vertices[from as usize].adjacent += 1,
            (Feed::Outlet(outlet), _) => direct(outlet),
        });
        inner
    }

    /// Finds what feeds each vertex.
    fn link(&mut self, inner: Vec<(Feed, u32)>, mut new_outlet: impl FnMut() -> u32) {
        self.vertices.iter_mut().for_each(|vertex| vertex.receivers = vertex.adjacent);
        for &(from, to) in inner.iter().rev() {
            if let Feed::Vertex(from) = from {
                let onward = self.vertices[to as usize].receivers;
                let receivers = &mut self.vertices[from as usize].receivers;
                *receivers = receivers.saturating_add(onward);
            }
        }
        for (from, to) in inner {
            let (feed, sources) = match from {
                Feed::Outlet(_) => (from, 1),
                Feed::Vertex(vertex) => {
                    self.relieve(vertex, &mut new_outlet);
                    let Vertex { feeds, sources, .. } = &self.vertices[vertex as usize];
                    (if let [only] = feeds[..] { only } else { from }, *sources)
                }
            };
            if sources > 0 {
                let to = &mut self.vertices[to as usize];
                to.feeds.push(feed);
                to.sources = to.sources.saturating_add(sources);
            }
        }
        (0..self.vertices.len() as u32).for_each(|vertex| self.relieve(vertex, &mut new_outlet));
    }

    fn relieve(&mut self, vertex: u32, new_outlet: &mut impl FnMut() -> u32) {
        let vertex = &mut self.vertices[vertex as usize];
        if vertex.sources > FAN && vertex.receivers > FAN {
            let outlet = new_outlet();
            self.crowded
                .push((std::mem::replace(&mut vertex.feeds, vec![Feed::Outlet(outlet)]), outlet));
            vertex.sources = 1;
        }
    }

    /// Visits the outlets that lead to a feed, in bag order. `waiting` is empty before and after.
    #[inline(always)]
    fn each_source(&self, mut feed: Feed, waiting: &mut Vec<Feed>, mut visit: impl FnMut(u32)) {
        loop {
            match feed {
                Feed::Outlet(outlet) => visit(outlet),
                Feed::Vertex(vertex) => match &self.vertices[vertex as usize].feeds[..] {
                    &[Feed::Outlet(only)] => visit(only),
                    feeds => waiting.extend(feeds.iter().rev()),
                },
            }
            let Some(next) = waiting.pop() else { break };
            feed = next;
        }
    }

    /// Reports, in portions, how many routes from each outlet pass a vertex.
    fn count_routes(&self, mut add: impl FnMut(u32, u32)) {
        let ending = (0..).zip(&self.vertices).map(|(at, it)| (Feed::Vertex(at), it.adjacent));
        let crowded = self.crowded.iter().flat_map(|(feeds, _)| feeds).map(|&feed| (feed, 1));
        let mut waiting = Vec::new();
        for (feed, routes) in ending.filter(|&(_, routes)| routes > 0).chain(crowded) {
            self.each_source(feed, &mut waiting, |outlet| add(outlet, routes));
        }
    }

    #[inline]
    fn each_route(&self, survey: &Survey, mut visit: impl FnMut(u32, PackedRoute)) {
        let (mut rank, mut waiting) = (0, Vec::new());
        let mut expand = |feed, route: PackedRoute| {
            self.each_source(feed, &mut waiting, |outlet| {
                visit(outlet, route.ranked(rank));
                rank += 1;
            });
        };
        survey.each_edge(|from, to| {
            if let Drain::Target(route) = to {
                expand(from, route);
            }
        });
        for &(ref feeds, outlet) in &self.crowded {
            feeds.iter().for_each(|&feed| expand(feed, Route::Onward { outlet, rank: 0 }.pack()));
        }
    }
}
