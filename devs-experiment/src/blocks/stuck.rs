//! Items that will never move again.
//!
//! A component is live if it has an event to come, or if a port that it waits on is reached from one
//! that is live. A full queue waits only on its requests, and a blocked server only on being
//! accepted, so a circle of them is found even while the rest of the model runs on.

use std::collections::HashMap;
use std::fmt;

use devs_core::Simulation;
use devs_core::seam::outline_of;

use super::block::Awaits;
use super::graph::Graph;

/// An item that can never leave its block, from [`stuck`]. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stuck {
    /// The item, as `Debug` prints it.
    pub item: String,
    /// The path, below the top model, of the block that holds it.
    pub block: String,
    /// The components that would have to act first, ten at most.
    pub waits_for: Vec<String>,
}

impl fmt::Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is stuck in {}", self.item, self.block)?;
        match &self.waits_for[..] {
            [] => Ok(()),
            others => write!(f, ", and waits for {}", others.join(" or ")),
        }
    }
}

/// The items that will never move again, because what they wait for has ended or waits for them.
///
/// Once nothing is left to happen, these are all that are still inside. Before that, only blocks
/// that have come to a complete stop are found. Input to the top model is taken to be still to come.
#[doc(alias = "deadlock")]
pub fn stuck(simulation: &Simulation) -> Vec<Stuck> {
    let outline = outline_of(simulation.top());
    let graph = Graph::whole(&outline);
    let is_scheduled: Vec<_> =
        simulation.top().descendants().map(|it| it.next_time().is_finite()).collect();
    let is_continuous = simulation.expects_state_events();
    let is_running = is_continuous || is_scheduled.contains(&true);
    let awaits: Vec<_> = (0..is_scheduled.len())
        .map(|at| graph.block(at).map_or(Awaits::AnyInput, |block| block.awaits()))
        .collect();

    let mut live = vec![0];
    for (at, awaits) in awaits.iter().enumerate() {
        let may_act = is_scheduled[at] || (is_continuous && graph.block(at).is_none());
        let may_be_sent_to = is_running && graph.is_editable(at);
        if may_be_sent_to || (may_act && matches!(awaits, Awaits::AnyInput)) {
            live.push(at);
        }
    }
    let mut followers = HashMap::<usize, Vec<usize>>::new();
    let mut awaited = HashMap::<usize, Vec<usize>>::new();
    for port in graph.coupled_inputs() {
        let at = port.component;
        if matches!(awaits[at], Awaits::Ports(ports) if !ports.contains(&port.name)) {
            continue;
        }
        let sources = graph.sources(at, port.name, port.element);
        // A block that has stopped still turns items away.
        if is_running && (sources.is_open || sources.iter().any(|it| it.port == "rejected")) {
            live.push(at);
        }
        for source in sources.iter() {
            followers.entry(source.component).or_default().push(at);
            awaited.entry(at).or_default().push(source.component);
        }
    }
    let mut is_live = vec![false; awaits.len()];
    while let Some(at) = live.pop() {
        if !std::mem::replace(&mut is_live[at], true) {
            live.extend(followers.remove(&at).into_iter().flatten());
        }
    }

    let mut found = Vec::new();
    for (at, block) in graph.blocks().filter(|&(at, _)| !is_live[at]) {
        let mut others = awaited.remove(&at).unwrap_or_default();
        others.sort_unstable();
        others.dedup();
        let others: Vec<_> = others.into_iter().take(10).map(|it| graph.name(it)).collect();
        for waiting in block.waiting() {
            let senders = waiting.sender.map(|sender| graph.targets(at, "accepted", sender));
            let (block, waits_for) = match senders.and_then(|it| it.iter().next()) {
                Some(sender) => (graph.name(sender.component), vec![graph.name(at)]),
                None => (graph.name(at), others.clone()),
            };
            found.push(Stuck { item: format!("{:?}", waiting.item), block, waits_for });
        }
    }
    found
}
