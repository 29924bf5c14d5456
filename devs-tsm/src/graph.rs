//! The properties that follow from a machine's transition graph.

use devs_core::Time;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use crate::Machine;
use crate::machine::{Row, Setting};

/// An elementary autonomous cycle: states that follow one another for ever if no input comes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle<'a> {
    /// The states in the order in which they occur, each once.
    pub states: Vec<&'a str>,
    /// The time that one round takes, or infinity if that is past [`Time::MAX`]. If it is zero, the
    /// cycle is a zero-time loop.
    pub period: Time,
}

impl Machine {
    /// Whether every state has a transition for every input.
    pub fn is_completely_specified(&self) -> bool {
        self.0.rows.iter().all(|row| row.on.len() == self.inputs().len())
    }

    /// The states and inputs without a transition, where the input is ignored.
    pub fn unspecified(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.rows.iter().zip(self.states()).flat_map(|(row, state)| {
            let missing =
                self.inputs().iter().enumerate().filter(|&(at, _)| row.target(at).is_none());
            missing.map(|(_, input)| (state.as_str(), input.as_str()))
        })
    }

    /// Whether some execution leads from every state to every other.
    pub fn is_strongly_connected(&self) -> bool {
        kosaraju_scc(&self.graph(|row| row.successors(Setting::Alone))).len() == 1
    }

    /// The states to which no execution leads from the initial one.
    pub fn unreachable_states(&self) -> Vec<&str> {
        let states = self.states().iter().zip(self.reachable(Setting::Alone));
        states.filter(|(_, reached)| !reached).map(|(state, _)| state.as_str()).collect()
    }

    /// The elementary autonomous cycles. Every other autonomous cycle repeats one of them.
    pub fn autonomous_cycles(&self) -> Vec<Cycle<'_>> {
        let rows = &self.0.rows;
        // A state has one next state at most, so each cycle is a component of its own.
        let mut cycles: Vec<_> = kosaraju_scc(&self.graph(|row| row.next.into_iter()))
            .iter()
            .filter_map(|component| Some((component.iter().min()?.index(), component.len())))
            .filter(|&(first, length)| length > 1 || rows[first].next == Some(first))
            .collect();
        cycles.sort_unstable();
        let cycle = |(first, length): (usize, usize)| {
            let states = std::iter::successors(Some(first), |&state| rows[state].next).take(length);
            let mut lifetimes = states.clone().filter_map(|state| rows[state].lifetime.timer());
            let period =
                lifetimes.try_fold(Time::ZERO, Time::checked_add).unwrap_or(Time::INFINITY);
            Cycle { states: states.map(|state| &self.0.states[state]).collect(), period }
        };
        cycles.into_iter().map(cycle).collect()
    }

    pub(crate) fn reachable(&self, setting: Setting) -> Vec<bool> {
        let graph = self.graph(|row| row.successors(setting));
        let mut reached = vec![false; self.0.rows.len()];
        for state in Dfs::new(&graph, NodeIndex::new(self.0.initial)).iter(&graph) {
            reached[state.index()] = true;
        }
        reached
    }

    pub(crate) fn graph<'a, Targets: Iterator<Item = usize>>(
        &'a self,
        targets: impl Fn(&'a Row) -> Targets,
    ) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        let nodes: Vec<_> = self.0.rows.iter().map(|_| graph.add_node(())).collect();
        for (row, &node) in self.0.rows.iter().zip(&nodes) {
            graph.extend_with_edges(targets(row).map(|target| (node, nodes[target])));
        }
        graph
    }
}
