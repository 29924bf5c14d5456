//! Coupled machines.

mod builder;
mod flat;

use std::collections::HashMap;
use std::sync::Arc;

use crate::Definition;
use crate::names::Names;
pub use builder::TsmNetworkBuilder;
pub(crate) use flat::{Effect, Flat, Slot, Timer, enter};

/// The definition of a network of machines and further networks, under Classic DEVS.
///
/// It never changes, and a clone shares it. [`TsmNetwork::start`] makes a model of it.
///
/// ```
/// use devs_tsm::{Machine, State, TsmNetwork};
///
/// let delay = Machine::builder("delay")
///     .inputs(["in"])
///     .outputs(["out"])
///     .state("idle", State::steady().on("in", "busy"))
///     .state("busy", State::transitory(2, "idle").output("out"))
///     .build()?;
/// let line = TsmNetwork::builder("line")
///     .inputs(["start"])
///     .outputs(["end"])
///     .component("first", &delay)
///     .component("second", &delay)
///     .connect("start", "first.in")
///     .connect("first.out", "second.in")
///     .connect("second.out", "end")
///     .build()?;
/// assert_eq!(line.close(100)?.states().len(), 3);
/// # Ok::<(), devs_tsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TsmNetwork(pub(crate) Arc<Structure>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Structure {
    pub(crate) name: String,
    pub(crate) inputs: Names,
    pub(crate) outputs: Names,
    pub(crate) names: Names,
    pub(crate) components: Vec<Definition>,
    pub(crate) couplings: Vec<(End, End)>,
    /// Where the couplings that start at each end lead.
    routes: HashMap<End, Vec<End>>,
    /// The components that `select` lists.
    pub(crate) select: Vec<usize>,
    pub(crate) size: Size,
}

/// An event of a component, or without one of the network itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub(crate) component: Option<usize>,
    pub(crate) event: usize,
}

/// What a definition expands to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub(crate) depth: usize,
    pub(crate) components: usize,
    /// Ports and couplings.
    pub(crate) connections: usize,
}

impl TsmNetwork {
    /// How many networks can be nested in one another.
    pub const MAX_DEPTH: usize = 200;
    /// How many components a network can expand to, at all levels.
    pub const MAX_COMPONENTS: usize = 1_000_000;
    /// How many ports and couplings a network can expand to, at all levels.
    pub const MAX_CONNECTIONS: usize = 20_000_000;

    /// Starts the definition of a network.
    pub fn builder(name: impl Into<String>) -> TsmNetworkBuilder {
        TsmNetworkBuilder::new(name.into())
    }

    /// The network's name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The input events. A network without any is closed.
    pub fn inputs(&self) -> &[String] {
        &self.0.inputs.list
    }

    /// The output events.
    pub fn outputs(&self) -> &[String] {
        &self.0.outputs.list
    }

    /// The components and their names.
    pub fn components(&self) -> impl ExactSizeIterator<Item = (&str, &Definition)> {
        self.0.names.list.iter().map(String::as_str).zip(&self.0.components)
    }

    /// The number of components at all levels.
    pub fn size(&self) -> usize {
        self.0.size.components
    }

    /// The number of levels, which is 1 if all components are machines.
    pub fn depth(&self) -> usize {
        self.0.size.depth
    }
}

impl Structure {
    fn targets(&self, from: End) -> &[End] {
        self.routes.get(&from).map_or(&[], Vec::as_slice)
    }

    /// All components, by falling priority.
    fn priority(&self) -> Vec<usize> {
        let mut listed = vec![false; self.components.len()];
        self.select.iter().for_each(|&component| listed[component] = true);
        let others = (0..listed.len()).filter(|&component| !listed[component]);
        self.select.iter().copied().chain(others).collect()
    }

    /// The names of the events at the two ends of a coupling.
    pub(crate) fn events(&self, (from, to): (End, End)) -> [&str; 2] {
        let sent = from.component.map_or(&self.inputs, |at| self.components[at].output_names());
        let received = to.component.map_or(&self.outputs, |at| self.components[at].input_names());
        [&sent[from.event], &received[to.event]]
    }

    /// The two ends of a coupling as a file writes them.
    pub(crate) fn spell(&self, (from, to): (End, End)) -> [String; 2] {
        let [sent, received] = self.events((from, to));
        [(from, sent), (to, received)].map(|(end, event)| match end.component {
            Some(component) => format!("{}.{event}", &self.names[component]),
            None => event.to_owned(),
        })
    }
}
