//! Writing a network, and the rules that it must keep.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{End, Size, Structure, TsmNetwork};
use crate::error::Within;
use crate::names::{LONGEST_NAME, Names, strings};
use crate::{Definition, Error, ErrorKind};

/// A [`TsmNetwork`] under construction. Every mistake is reported by [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct TsmNetworkBuilder {
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    components: Vec<(String, Definition)>,
    couplings: Vec<(String, String)>,
    select: Vec<String>,
}

impl TsmNetworkBuilder {
    pub(super) fn new(name: String) -> Self {
        let (inputs, outputs, components, couplings, select) = Default::default();
        Self { name, inputs, outputs, components, couplings, select }
    }

    /// Declares input events.
    pub fn inputs(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.inputs.extend(strings(events));
        self
    }

    /// Declares output events.
    pub fn outputs(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.outputs.extend(strings(events));
        self
    }

    /// Adds a machine or a network.
    pub fn component(mut self, name: impl Into<String>, part: impl Into<Definition>) -> Self {
        self.components.push((name.into(), part.into()));
        self
    }

    /// Couples two ends, each `component.event` or one of the network's own events.
    pub fn connect(mut self, from: impl Into<String>, to: impl Into<String>) -> Self {
        self.couplings.push((from.into(), to.into()));
        self
    }

    /// Lists components by falling priority. Those left out follow in the order of adding.
    pub fn select(mut self, components: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.select = strings(components);
        self
    }

    /// Checks the definition, in time linear in its own size.
    pub fn build(self) -> Result<TsmNetwork, Error> {
        let name = self.name.clone();
        self.structure().map(|structure| TsmNetwork(Arc::new(structure))).within(name)
    }

    fn structure(self) -> Result<Structure, Error> {
        let (names, components): (Vec<_>, Vec<_>) = self.components.into_iter().unzip();
        let own_connections = self.inputs.len() + self.outputs.len() + self.couplings.len();
        let mut network = Structure {
            name: self.name,
            size: measure(&components, own_connections).within("components")?,
            inputs: Names::events("input", self.inputs).within("inputs")?,
            outputs: Names::events("output", self.outputs).within("outputs")?,
            names: Names::keys("component", names).within("components")?,
            components,
            couplings: Vec::with_capacity(self.couplings.len()),
            routes: HashMap::new(),
            select: Vec::new(),
        };
        let mut reached = HashSet::with_capacity(self.couplings.len());
        for (position, (from, to)) in self.couplings.iter().enumerate() {
            network.connect(from, to, &mut reached).within(position).within("couplings")?;
        }
        network.select = network.ranking(&self.select).within("select")?;
        Ok(network)
    }
}

fn measure(components: &[Definition], connections: usize) -> Result<Size, Error> {
    let mut size = Size { depth: 1, components: components.len(), connections };
    for part in components.iter().map(Definition::size) {
        size.depth = size.depth.max(part.depth + 1);
        size.components = size.components.saturating_add(part.components);
        size.connections = size.connections.saturating_add(part.connections);
    }
    let limits = [
        (size.depth, TsmNetwork::MAX_DEPTH, "levels of nesting; make it shallower"),
        (size.components, TsmNetwork::MAX_COMPONENTS, "components; make it smaller"),
        (size.connections, TsmNetwork::MAX_CONNECTIONS, "ports and couplings; make it smaller"),
    ];
    match limits.into_iter().find(|(count, limit, _)| count > limit) {
        Some((_, limit, what)) => Err(Error::new(
            ErrorKind::Limit,
            format!("the network expands past the limit of {limit} {what}"),
        )),
        None => Ok(size),
    }
}

#[derive(Clone, Copy)]
enum Role {
    Start,
    Finish,
}

impl Structure {
    fn connect(
        &mut self,
        from: &str,
        to: &str,
        reached: &mut HashSet<(End, Option<usize>)>,
    ) -> Result<(), Error> {
        let start = self.end(from, Role::Start).within(0)?;
        let finish = self.end(to, Role::Finish).within(1)?;
        let problem = match (start.component, finish.component) {
            (None, None) => {
                "an input cannot lead straight to an output; put a machine between them".to_owned()
            }
            (Some(sender), Some(receiver)) if sender == receiver => {
                format!("{:?} cannot feed itself; put a machine in the loop", &self.names[sender])
            }
            (_, receiver) if !reached.insert((start, receiver)) => {
                let receiver = receiver.map(|receiver| format!("{:?}", &self.names[receiver]));
                let receiver = receiver.as_deref().unwrap_or("the network's outputs");
                format!("{from:?} reaches {receiver} by two couplings; remove one")
            }
            _ => {
                self.couplings.push((start, finish));
                self.routes.entry(start).or_default().push(finish);
                return Ok(());
            }
        };
        Err(Error::invalid(problem))
    }

    /// The events of a component, or of the network, that can play a role in a coupling.
    fn candidates(&self, component: Option<usize>, role: Role) -> &Names {
        match (component, role) {
            (None, Role::Start) => &self.inputs,
            (None, Role::Finish) => &self.outputs,
            (Some(component), Role::Start) => self.components[component].output_names(),
            (Some(component), Role::Finish) => self.components[component].input_names(),
        }
    }

    /// The ways to split an end into a component and an event, since both may have dots.
    fn readings<'a>(&self, text: &'a str) -> impl Iterator<Item = (Option<usize>, &'a str)> {
        let dots =
            text.match_indices('.').map(|(dot, _)| dot).take_while(|&dot| dot <= LONGEST_NAME);
        let splits =
            dots.filter_map(|dot| Some((Some(self.names.get(&text[..dot])?), &text[dot + 1..])));
        splits.chain([(None, text)])
    }

    fn ends(&self, text: &str, role: Role) -> impl Iterator<Item = End> {
        self.readings(text).filter_map(move |(component, event)| {
            Some(End { component, event: self.candidates(component, role).get(event)? })
        })
    }

    fn end(&self, text: &str, role: Role) -> Result<End, Error> {
        let mut ends = self.ends(text, role);
        let (other_role, rule) = match role {
            Role::Start => (Role::Finish, "starts at a component's output or the network's input"),
            Role::Finish => (Role::Start, "ends at a component's input or the network's output"),
        };
        match (ends.next(), ends.next()) {
            (Some(end), None) => return Ok(end),
            (Some(_), Some(_)) => {
                return Err(Error::invalid(format!("{text:?} names two events; rename one")));
            }
            _ if self.ends(text, other_role).next().is_some() => {
                let message = format!("{text:?} points the wrong way: a coupling {rule}");
                return Err(Error::invalid(format!("{message}; swap the ends?")));
            }
            _ => {}
        }
        let (component, event) = self.readings(text).next().unwrap_or((None, text));
        if let (None, Some((unknown, _))) = (component, text.split_once('.')) {
            self.names.find(unknown)?;
        }
        if self.names.get(text).is_some() {
            let message = format!("{text:?} is a component; add its event, as in \"{text}.event\"");
            return Err(Error::invalid(message));
        }
        Ok(End { component, event: self.candidates(component, role).find(event)? })
    }

    fn ranking(&self, select: &[String]) -> Result<Vec<usize>, Error> {
        let mut listed = HashSet::new();
        let mut rank = |name: &String| match self.names.find(name)? {
            component if listed.insert(component) => Ok(component),
            _ => Err(Error::invalid(format!("{name:?} is listed twice; remove one"))),
        };
        select.iter().enumerate().map(|(position, name)| rank(name).within(position)).collect()
    }
}
