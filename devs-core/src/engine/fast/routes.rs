//! Compiles the couplings of an island into routes from sender to receiver.
//!
//! The ports of the island's static coupled models are the *vertices* of an acyclic graph, and its
//! couplings the edges. A route is a whole path through that graph. Routes to one port are ranked
//! by their couplings, read from the receiver backward, which is the order of its bag.

use super::{CoupledRow, ModelRow, TreeRow, group};
use crate::mail::{FAN_OUT, Island, JUNCTION, Junction, Route, Spot};
use crate::model::{End, OWN};
use crate::table::Index;

/// A vertex with more sources than this, and more receivers, becomes a junction. Otherwise n
/// senders and m receivers that meet at one port would take n × m routes.
const FAN: u32 = 8;

#[derive(Clone, Copy)]
enum Feed {
    Outlet(u32),
    Vertex(u32),
}

#[derive(Clone, Copy)]
enum Drain {
    Target { target: u32, port: u32 },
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
    pub(super) slots: &'a [ModelRow],
    pub(super) entries: &'a [TreeRow],
    pub(super) stateless: &'a [bool],
    pub(super) root: Index,
    /// The static coupled models, parents first. The `outlets` of each one's slot is its first vertex.
    pub(super) groups: &'a [Index],
    /// The dynamic models, sorted.
    pub(super) dynamic: &'a [Index],
    pub(super) outlets: u32,
    pub(super) vertices: u32,
}

impl Survey<'_> {
    pub(super) fn compile(&self) -> Island {
        let mut junctions = vec![Junction::Exit];
        junctions.extend(self.dynamic.iter().map(|&index| Junction::Dynamic(index)));
        let mut outlets = self.outlets;
        for &index in self.groups.iter() {
            for mapping in group(self.entries, index).wiring.mappings.values() {
                junctions.push(Junction::Onward {
                    outlet: outlets,
                    mapping: Some((mapping.clone(), index)),
                });
                outlets += 1;
            }
        }
        let mut graph = Graph {
            vertices: vec![Vertex::default(); self.vertices as usize],
            crowded: Vec::new(),
        };

        // A counting sort by outlet. Each outlet's range is first its length, and then grows as it is filled.
        let empty = Route { target: FAN_OUT, spot: Spot::default() };
        let mut outlets = vec![empty; outlets as usize];
        let inner = graph.survey(self, |outlet| outlets[outlet as usize].spot.rank += 1);
        graph.link(inner, || {
            let outlet = outlets.len() as u32;
            outlets.push(empty);
            junctions.push(Junction::Onward { outlet, mapping: None });
            (junctions.len() as u32 - 1, outlet)
        });
        graph.count_routes(|outlet, routes| outlets[outlet as usize].spot.rank += routes);
        let mut total = 0;
        for outlet in &mut outlets {
            match outlet.spot.rank {
                1 => outlet.target = 0,
                length => {
                    outlet.spot = Spot { port: total, rank: total };
                    total += length;
                }
            }
        }
        let mut fan_outs = vec![Route::default(); total as usize];
        graph.each_route(self, |outlet, route| match &mut outlets[outlet as usize] {
            Route { target: FAN_OUT, spot: Spot { rank: end, .. } } => {
                fan_outs[*end as usize] = route;
                *end += 1;
            }
            only => *only = route,
        });
        Island { root: self.root, outlets, fan_outs, junctions }
    }

    /// Visits the edges so that all into a vertex come before any out of it, and those into one port
    /// in the order of their couplings: first up through the outputs, then down through the inputs.
    #[inline]
    fn each_edge(&self, mut visit: impl FnMut(Feed, Drain)) {
        let mut mapped: u32 = self.groups.iter().map(|&index| self.mappings(index)).sum();
        for &index in self.groups.iter().rev() {
            mapped -= self.mappings(index);
            self.each_edge_in(index, mapped, true, &mut visit);
        }
        let interface = &self.slots[self.root as usize].station.interface;
        for port in 0..interface.outputs {
            visit(self.output(self.root, port), Drain::Target { target: JUNCTION, port });
        }
        for port in 0..interface.inputs {
            visit(Feed::Outlet(port), self.input(self.root, port));
        }
        for &index in self.groups {
            self.each_edge_in(index, mapped, false, &mut visit);
            mapped += self.mappings(index);
        }
    }

    fn mappings(&self, index: Index) -> u32 {
        group(self.entries, index).wiring.mappings.len() as u32
    }

    /// `mapped` counts the couplings with a function in the groups before this one.
    #[inline(always)]
    fn each_edge_in(
        &self,
        index: Index,
        mapped: u32,
        upward: bool,
        visit: &mut impl FnMut(Feed, Drain),
    ) {
        let CoupledRow { wiring, children, .. } = group(self.entries, index);
        if upward && wiring.interface.outputs == 0 {
            return;
        }
        let first_vertex = self.slots[index as usize].station.outlets.first;
        let mut mappings = wiring.mappings.keys().copied().zip(mapped..);
        let mut next_mapping = mappings.next();
        for (position, link) in wiring.links.iter().enumerate() {
            let mapping = next_mapping.filter(|&(at, _)| at == position).map(|(_, number)| number);
            if mapping.is_some() {
                next_mapping = mappings.next();
            }
            if upward != (link.to.member == OWN) {
                continue;
            }
            let from = match link.from {
                End { member: OWN, port } => Feed::Vertex(first_vertex + port),
                End { member, port } => self.output(children[member as usize], port),
            };
            let to = match link.to {
                End { member: OWN, port } => {
                    Drain::Vertex(first_vertex + wiring.interface.inputs + port)
                }
                End { member, port } => self.input(children[member as usize], port),
            };
            match mapping {
                None => visit(from, to),
                Some(number) => {
                    let junction = 1 + self.dynamic.len() as u32 + number;
                    visit(from, Drain::Target { target: JUNCTION | junction, port: 0 });
                    visit(Feed::Outlet(self.outlets + number), to);
                }
            }
        }
    }

    #[inline]
    fn output(&self, index: Index, port: u32) -> Feed {
        let slot = &self.slots[index as usize];
        match slot.model {
            Some(_) => Feed::Outlet(slot.station.outlets.first + port),
            None => Feed::Vertex(slot.station.outlets.first + slot.station.interface.inputs + port),
        }
    }

    #[inline]
    fn input(&self, index: Index, port: u32) -> Drain {
        if self.stateless[index as usize] {
            return Drain::Vertex(self.slots[index as usize].station.outlets.first + port);
        }
        let junction = |position| JUNCTION | (1 + position as u32);
        Drain::Target { target: self.dynamic.binary_search(&index).map_or(index, junction), port }
    }
}

struct Graph {
    vertices: Vec<Vertex>,
    /// What fed each vertex that became a junction, and that junction.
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

    /// Finds what feeds each vertex. `new_junction` returns a junction's number and outlet.
    fn link(&mut self, inner: Vec<(Feed, u32)>, mut new_junction: impl FnMut() -> (u32, u32)) {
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
                    self.relieve(vertex, &mut new_junction);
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
        (0..self.vertices.len() as u32).for_each(|vertex| self.relieve(vertex, &mut new_junction));
    }

    fn relieve(&mut self, vertex: u32, new_junction: &mut impl FnMut() -> (u32, u32)) {
        let vertex = &mut self.vertices[vertex as usize];
        if vertex.sources > FAN && vertex.receivers > FAN {
            let (junction, outlet) = new_junction();
            self.crowded
                .push((std::mem::replace(&mut vertex.feeds, vec![Feed::Outlet(outlet)]), junction));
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
    fn each_route(&self, survey: &Survey, mut visit: impl FnMut(u32, Route)) {
        let (mut rank, mut waiting) = (0, Vec::new());
        let mut expand = |feed, target, port| {
            self.each_source(feed, &mut waiting, |outlet| {
                visit(outlet, Route { target, spot: Spot { port, rank } });
                rank += 1;
            });
        };
        survey.each_edge(|from, to| {
            if let Drain::Target { target, port } = to {
                expand(from, target, port);
            }
        });
        for (feeds, junction) in &self.crowded {
            feeds.iter().for_each(|&feed| expand(feed, JUNCTION | junction, 0));
        }
    }
}
