//! Gives the same cells and routes another hierarchy.

use super::plan::{Coupling, End, Function, Group, Plan};

/// Puts all cells in one group, with a coupling for each route, in the order that keeps every bag.
pub(crate) fn flatten(group: &Group) -> Group {
    let mut flat = Group { inputs: group.inputs, outputs: group.outputs, ..Group::default() };
    let inners: Vec<_> = group.members.iter().map(flat_inside).collect();
    let mut firsts = Vec::new();
    for inner in &inners {
        firsts.push(flat.members.len());
        flat.members.extend(inner.members.iter().cloned());
    }
    let shifted = |at: usize, (member, port): End| (member.map(|inner| firsts[at] + inner), port);
    // The routes that lead to a port of this group's level, each from a cell or from an input.
    let arriving = |to: End| -> Vec<(End, Vec<Function>)> {
        let through = |outer: &Coupling| match outer.from {
            (None, _) => vec![(outer.from, outer.functions.clone())],
            (Some(at), port) => {
                Vec::from_iter(inners[at].couplings_to((None, port)).map(|inner| {
                    (shifted(at, inner.from), [&inner.functions[..], &outer.functions].concat())
                }))
            }
        };
        group.couplings_to(to).flat_map(through).collect()
    };
    for (at, inner) in inners.iter().enumerate() {
        for coupling in inner.couplings.iter().filter(|coupling| coupling.to.0.is_some()) {
            let routes = match coupling.from {
                (None, port) => arriving((Some(at), port)),
                from => vec![(shifted(at, from), Vec::new())],
            };
            for (from, before) in routes {
                let functions = [&before[..], &coupling.functions].concat();
                add(&mut flat, Coupling { from, to: shifted(at, coupling.to), functions });
            }
        }
    }
    for to in (0..group.outputs).map(|port| (None, port)) {
        for (from, functions) in arriving(to) {
            add(&mut flat, Coupling { from, to, functions });
        }
    }
    flat
}

/// A member as a group of cells.
fn flat_inside(member: &Plan) -> Group {
    let (inputs, outputs) = member.ports();
    if let Plan::Group(group) = member {
        return flatten(group);
    }
    let inward = (0..inputs).map(|port| Coupling::plain((None, port), (Some(0), port)));
    let outward = (0..outputs).map(|port| Coupling::plain((Some(0), port), (None, port)));
    let couplings = inward.chain(outward).collect();
    Group { inputs, outputs, members: vec![member.clone()], couplings, ..Group::default() }
}

/// A second route between two ports needs a function, since the same coupling twice is refused.
fn add(group: &mut Group, mut coupling: Coupling) {
    if coupling.functions.is_empty() && group.couplings.contains(&coupling) {
        coupling.functions.push(Function::Add(0));
    }
    group.couplings.push(coupling);
}

/// Moves the members whose bit is set into a new group, which becomes the first member.
///
/// Each of their ports that is coupled to the rest gets one port of the new group, so messages from
/// outside it come together in a bag.
pub(crate) fn gather(group: &Group, chosen: u64) -> Group {
    let mut inner = Group::default();
    let mut outer = Group { inputs: group.inputs, outputs: group.outputs, ..Group::default() };
    let is_inside = |(at, _): End| at.is_some_and(|at| chosen >> (at % 64) & 1 == 1);
    let mut places = Vec::new();
    for (at, member) in group.members.iter().enumerate() {
        let inside = is_inside((Some(at), 0));
        let home = if inside { &mut inner.members } else { &mut outer.members };
        places.push(home.len() + usize::from(!inside));
        home.push(member.clone());
    }
    let moved = |(at, port): End| (at.map(|at| places[at]), port);
    let (mut entries, mut exits) = (Vec::new(), Vec::new());
    let port_for = |known: &mut Vec<End>, end| {
        let position = known.iter().position(|&other| other == end).unwrap_or(known.len());
        known.extend((position == known.len()).then_some(end));
        (Some(0), position)
    };
    for coupling in &group.couplings {
        let (from, to) = (moved(coupling.from), moved(coupling.to));
        let (home, from, to) = match (is_inside(coupling.from), is_inside(coupling.to)) {
            (true, true) => (&mut inner, from, to),
            (true, false) => (&mut outer, port_for(&mut exits, from), to),
            (false, true) => (&mut outer, from, port_for(&mut entries, to)),
            (false, false) => (&mut outer, from, to),
        };
        home.couplings.push(Coupling { from, to, ..coupling.clone() });
    }
    (inner.inputs, inner.outputs) = (entries.len(), exits.len());
    inner.couplings.extend((0..).zip(entries).map(|(port, to)| Coupling::plain((None, port), to)));
    inner
        .couplings
        .extend((0..).zip(exits).map(|(port, from)| Coupling::plain(from, (None, port))));
    outer.members.insert(0, Plan::Group(inner));
    outer
}
