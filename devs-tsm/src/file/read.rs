//! From a model file to definitions.

use devs_input::Text;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{FORMAT, ModelFile, VERSION, schema};
use crate::error::Within;
use crate::names::Names;
use crate::{Definition, Error, Lifetime, Machine, State, TsmNetwork};

/// A message names this many networks of a cycle.
const MOST_NAMED: usize = 10;

pub(super) fn read(text: &Text) -> Result<ModelFile, devs_input::Error> {
    let schema::Preamble { format } = text.json()?;
    check_format(format.as_deref()).map_err(|message| text.error_at(["format"], message))?;
    resolve(text.name(), text.json()?).map_err(|error| text.error_at(&error.path, &error.message))
}

fn check_format(format: Option<&str>) -> Result<(), String> {
    let known = format!("{FORMAT}/{VERSION}");
    let Some(format) = format else {
        return Err(format!("\"format\" is missing; a model file has \"format\": {known:?}"));
    };
    let version = format.strip_prefix(FORMAT).and_then(|rest| rest.strip_prefix('/'));
    match version.and_then(|version| version.parse::<f64>().ok()) {
        _ if format == known => Ok(()),
        Some(version) if version > VERSION as f64 => Err(format!(
            "the format \"{format:.60}\" is newer than {known:?}, which this version reads; upgrade devs"
        )),
        _ => Err(format!("unknown format {:?}; expected {known:?}", format!("{format:.60}"))),
    }
}

fn resolve(file_name: &str, file: schema::File) -> Result<ModelFile, Error> {
    let (machines, networks) = (file.machines.0, file.networks.0);
    let mut names: Vec<_> = machines.iter().map(|(name, _)| name.clone()).collect();
    Names::keys("machine", names.clone()).within("machines")?;
    names.extend(networks.iter().map(|(name, _)| name.clone()));
    let names = Names::keys("machine or network", names).within("networks")?;
    let top = names.find(&file.top).within("top")?;

    let mut definitions = Vec::new();
    for (name, machine) in machines {
        definitions.push(Some(build_machine(name, machine).within("machines")?.into()));
    }
    let first_network = definitions.len();
    definitions.resize(names.list.len(), None);
    for number in building_order(&names, &networks).within("networks")? {
        let Some(position) = number.checked_sub(first_network) else { continue };
        let (name, network) = &networks[position];
        let built = |part: &str| definitions[names.get(part)?].clone();
        definitions[number] = Some(build_network(name, network, built).within("networks")?.into());
    }
    let definitions = definitions.into_iter().flatten().collect();
    Ok(ModelFile { file: file_name.to_owned(), names, definitions, top })
}

fn build_machine(name: String, machine: schema::Machine) -> Result<Machine, Error> {
    let mut builder = Machine::builder(name).inputs(machine.inputs).outputs(machine.outputs);
    for (name, schema::State { lifetime, next, output, on }) in machine.states.0 {
        let lifetime = Ok(lifetime.map_or(Lifetime::Steady, |lifetime| lifetime.0));
        builder = builder.state(name, State { lifetime, next, output, on: on.0 });
    }
    builder.initial(machine.initial).build()
}

fn build_network(
    name: &str,
    network: &schema::Network,
    built: impl Fn(&str) -> Option<Definition>,
) -> Result<TsmNetwork, Error> {
    let mut builder = TsmNetwork::builder(name).inputs(&network.inputs).outputs(&network.outputs);
    for (component, part) in &network.components.0 {
        builder = builder.component(component, built(part).expect("parts are built first"));
    }
    for (from, to) in &network.couplings {
        builder = builder.connect(from, to);
    }
    builder.select(&network.select).build()
}

/// The numbers of all definitions, each after its parts.
fn building_order(
    names: &Names,
    networks: &[(String, schema::Network)],
) -> Result<Vec<usize>, Error> {
    let mut contains = DiGraph::<(), &str>::new();
    let nodes: Vec<_> = names.list.iter().map(|_| contains.add_node(())).collect();
    for ((name, network), &node) in networks.iter().zip(&nodes[nodes.len() - networks.len()..]) {
        for (component, part) in &network.components.0 {
            let part = names.find(part).within(component).within("components").within(name)?;
            contains.add_edge(node, nodes[part], component);
        }
    }
    let groups = kosaraju_scc(&contains);
    let mut group_of = vec![0; nodes.len()];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|node| group_of[node.index()] = number);
    }
    let group = |node: NodeIndex| group_of[node.index()];
    let Some(edge) =
        contains.raw_edges().iter().find(|edge| group(edge.source()) == group(edge.target()))
    else {
        return Ok(groups.concat().into_iter().map(NodeIndex::index).collect());
    };
    let way_back =
        astar(&contains, edge.target(), |node| node == edge.source(), |_| 1_usize, |_| 0);
    let way_back = way_back.map(|(_, path)| path).unwrap_or_default();
    let name = &names[edge.source().index()];
    let mut cycle = vec![name];
    cycle.extend(way_back.iter().take(MOST_NAMED).map(|node| &names[node.index()]));
    cycle.extend((way_back.len() > MOST_NAMED).then_some("…"));
    let cycle = cycle.join(" -> ");
    let message = format!(
        "the network {name:?} contains itself ({}); remove a component",
        cycle.escape_debug()
    );
    Err(Error::invalid(message).within(edge.weight).within("components").within(name))
}
