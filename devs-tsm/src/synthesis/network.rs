//! From projections without findings to minimal machines, and their network.

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::Time;
use indexmap::IndexMap;

use super::projection::{Local, Move, Projection};
use super::scenarios::{Message, Scenarios};
use crate::equivalence::refine;
use crate::machine::{Row, Setting, Tables};
use crate::names::{Names, Unique};
use crate::{Definition, Error, Lifetime, Machine, State, TsmNetwork};

pub(super) fn build(
    scenarios: &Scenarios,
    projections: &[Projection],
) -> Result<TsmNetwork, Error> {
    let machines =
        (0..projections.len()).filter(|&number| !scenarios.participants[number].is_actor);
    let ports = ports(scenarios);
    Assembler { scenarios, projections, ports }.network(&machines.collect::<Vec<_>>(), 0)
}

/// What a message is called on its way. All are different.
struct Ports {
    output: String,
    input: String,
    /// At the edge of a box or of the whole network.
    boundary: String,
}

/// A message crosses a boundary under its own name, unless others share that.
fn ports(scenarios: &Scenarios) -> Vec<Ports> {
    let name = |participant: usize| &scenarios.participants[participant].name;
    let is_external = |message: &Message| {
        let [from, to] = message.ends().map(|end| scenarios.participants[end].is_actor);
        (from != to).then_some(from)
    };
    let mut uses = HashMap::<_, usize>::new();
    for message in &scenarios.messages {
        *uses.entry((&message.name, is_external(message))).or_default() += 1;
    }
    let mut taken = HashMap::<_, Unique>::new();
    let mut unique = |scope, wish: &str| taken.entry(scope).or_default().name(wish);
    let ports = |message: &Message| {
        let (event, [from, to]) = (&message.name, message.ends().map(name));
        let side = is_external(message);
        let whole = match side.is_some() && uses[&(event, side)] == 1 {
            true => event.clone(),
            false => format!("{event} from {from} to {to}"),
        };
        Ports {
            output: unique(Scope::Outputs(message.from), &format!("{event} to {to}")),
            input: unique(Scope::Inputs(message.to), &format!("{event} from {from}")),
            boundary: unique(Scope::Boundary(side), &whole),
        }
    };
    scenarios.messages.iter().map(ports).collect()
}

/// Where two ports cannot have one name.
#[derive(PartialEq, Eq, Hash)]
enum Scope {
    Outputs(usize),
    Inputs(usize),
    /// The network's inputs, its outputs, or the messages between machines.
    Boundary(Option<bool>),
}

struct Assembler<'a> {
    scenarios: &'a Scenarios,
    projections: &'a [Projection],
    ports: Vec<Ports>,
}

impl Assembler<'_> {
    /// The network of some machines, which share their first `depth` boxes.
    fn network(&self, machines: &[usize], depth: usize) -> Result<TsmNetwork, Error> {
        let participants = &self.scenarios.participants;
        let boxed = |machine: usize| participants[machine].boxes.get(depth);
        let name = depth.checked_sub(1).map(|level| &participants[machines[0]].boxes[level]);
        let mut network = TsmNetwork::builder(name.unwrap_or(&self.scenarios.name));
        let (mut unique, mut components, mut component_of) =
            (Unique::default(), Vec::new(), HashMap::new());
        for members in
            machines.chunk_by(|&one, &next| boxed(one).is_some() && boxed(one) == boxed(next))
        {
            let part: Definition = match boxed(members[0]) {
                Some(_) => self.network(members, depth + 1)?.into(),
                None => self.machine(members[0])?.into(),
            };
            let name = unique.name(part.name());
            component_of.extend(members.iter().map(|&member| (member, components.len())));
            network = network.component(&name, part);
            components.push(name);
        }
        for (message, ports) in self.scenarios.messages.iter().zip(&self.ports) {
            let [from, to] = message.ends().map(|end| component_of.get(&end));
            if from == to {
                continue;
            }
            let boundary = &ports.boundary;
            let end = |component: Option<&usize>, machine, port| match component {
                Some(&at) if boxed(machine).is_some() => format!("{}.{boundary}", components[at]),
                Some(&at) => format!("{}.{port}", components[at]),
                None => boundary.clone(),
            };
            network = network
                .inputs(from.is_none().then_some(boundary))
                .outputs(to.is_none().then_some(boundary))
                .connect(end(from, message.from, &ports.output), end(to, message.to, &ports.input));
        }
        network.select(components).build()
    }

    fn machine(&self, number: usize) -> Result<Machine, Error> {
        let (locals, messages) = (&self.projections[number], &self.scenarios.messages);
        let is_silent = |send: &Move| messages[send.message.0].to == number;
        let classes = classes(locals, is_silent);
        let mut leaders = IndexMap::<_, &Local>::new();
        for (local, class) in locals.iter().zip(&classes) {
            let leader = leaders.entry(class).or_insert(local);
            if leader.name.is_none() && local.name.is_some() {
                *leader = local;
            }
        }
        let mut unique = Unique::default();
        let names: HashMap<_, _> = leaders
            .iter()
            .map(|(&&class, local)| (class, unique.name(&self.name(local))))
            .collect();
        let port = |end: usize| {
            let own = move |(message, _): &(&Message, _)| {
                message.from != message.to && message.ends()[end] == number
            };
            messages.iter().zip(&self.ports).filter(own).map(|(_, ports)| ports)
        };
        let mut machine = Machine::builder(&self.scenarios.participants[number].name)
            .outputs(port(0).map(|ports| &ports.output))
            .inputs(port(1).map(|ports| &ports.input));
        for (class, local) in leaders {
            let name = |state: usize| &names[&classes[state]];
            let mut state = State::steady();
            if let Some(send) = local.sends.first() {
                state = State::transitory(send.wait, name(send.target));
                if !is_silent(send) {
                    state = state.output(&self.ports[send.message.0].output);
                }
            }
            for own in &local.receptions {
                state = state.on(&self.ports[own.message.0].input, name(own.target));
            }
            machine = machine.state(&names[class], state);
        }
        machine.build()
    }

    fn name(&self, local: &Local) -> String {
        let message = |own: &Move| &self.scenarios.messages[own.message.0];
        match (&local.name, local.sends.first().map(message), &local.receptions[..]) {
            (Some(name), ..) => name.clone(),
            (_, Some(send), _) if send.from == send.to => send.name.clone(),
            (_, Some(send), _) => format!("sends {}", send.name),
            (_, None, []) => "done".to_owned(),
            (_, None, [only]) => format!("awaits {}", message(only).name),
            (_, None, [one, other]) => {
                format!("awaits {} or {}", message(one).name, message(other).name)
            }
            (_, None, [one, ..]) => format!("awaits {} or others", message(one).name),
        }
    }
}

/// The classes of states whose rows agree.
///
/// `TsmNetwork::minimize` would also merge a steady state that takes an input with one that ignores
/// it, and a strict run would then fail. With a lifetime of infinity, every transition counts.
fn classes(locals: &[Local], is_silent: impl Fn(&Move) -> bool) -> Vec<usize> {
    let row = |local: &Local| {
        let send = local.sends.first();
        Row {
            lifetime: Lifetime::Fixed(send.map_or(Time::INFINITY, |send| send.wait)),
            next: send.map(|send| send.target),
            output: send.filter(|send| !is_silent(send)).map(|send| send.message.0),
            on: local.receptions.iter().map(|own| (own.message.0, own.target)).collect(),
        }
    };
    let [inputs, outputs, states] = [(); 3].map(|()| Names::trusted("", Vec::new()));
    let rows = locals.iter().map(row).collect();
    let tables = Tables { name: String::new(), inputs, outputs, states, rows, initial: 0 };
    refine(&Machine(Arc::new(tables)), Setting::Coupled)
}
