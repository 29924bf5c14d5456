//! Makes a component from plain data, which is checked as the engines would not.

use std::any::TypeId;
use std::sync::Arc;

use super::layout::{Edits, Layout, LayoutEnd};
use crate::model::{
    Behaviour, Composite, End, Function, Link, Member, Members, OWN, Part, Parts, Role, Stamp,
    Timing, Watch, Wiring,
};
use crate::port::{ComponentId, Direction, Interface};
use crate::time::Time;

/// What is wrong with the data.
type Flaw = &'static str;

/// A component's own contents, as a [`PartView`](super::PartView) shows them.
pub struct PartData {
    /// Its id, if it has started.
    pub id: Option<u64>,
    /// The time since its last transition, and the time to its next.
    pub timer: Option<(Time, Time)>,
    /// Its ports.
    pub interface: Arc<Interface>,
    /// The compiler's name for its type.
    pub type_name: &'static str,
    /// Its erased model.
    pub behaviour: Option<Box<dyn Behaviour>>,
    /// Its structure, and a part for each member of that.
    pub inside: Option<(Layout, Vec<Part>)>,
}

impl PartData {
    /// Puts the component together, or says why the contents do not fit.
    pub fn into_part(self) -> Result<Part, Flaw> {
        let part = match (self.behaviour, self.inside) {
            (Some(model), None) => Part::atomic(self.interface, model),
            (executive, Some((layout, parts))) if executive.is_some() == layout.edits.is_some() => {
                let mut wiring = Wiring::fixed(layout.scope, self.type_name, self.interface);
                let parts = lay_out(&mut wiring, layout, parts)?;
                Part::coupled(Composite { wiring, executive, parts })
            }
            _ => return Err("its state and its structure are not of one kind of model"),
        };
        if self.timer.is_some_and(|(elapsed, _)| !elapsed.is_finite()) {
            return Err("its elapsed time is infinite");
        }
        let timer = self.timer.map(|(elapsed, remaining)| Timing { elapsed, remaining });
        let id = self.id.map_or(ComponentId::UNSET, ComponentId);
        Ok(Part { id, timer: timer.unwrap_or(Timing::UNSET), ..part })
    }
}

fn lay_out(wiring: &mut Wiring, layout: Layout, members: Vec<Part>) -> Result<Parts, Flaw> {
    let mut parts = Parts::default();
    if let Some(edits) = &layout.edits {
        let stamp = |&generation| Stamp { generation, serial: 0 };
        wiring.edit().stamps = edits.generations.iter().map(stamp).collect();
    }
    for ((slot, name), part) in layout.members.into_iter().zip(members) {
        add_member(
            wiring,
            slot,
            Member { name: name.into(), interface: Arc::clone(&part.interface) },
        )?;
        parts.insert(slot, part);
    }
    for (from, to, function) in layout.couplings {
        couple(wiring, from, to, function)?;
    }
    for (position, slot) in (0..).zip(layout.priority) {
        let serial = wiring.serial(member(wiring, slot)?);
        if wiring.select.priority.insert(serial, position).is_some() {
            return Err("its select lists a component twice");
        }
    }
    wiring.select.function = match layout.select {
        Some(Function(Role::Select(select))) => Some(select),
        Some(_) => return Err("its select has the function of a coupling"),
        None => None,
    };
    layout.edits.map_or(Ok(()), |edits| mark(wiring, edits))?;
    Ok(parts)
}

fn add_member(wiring: &mut Wiring, slot: u32, entry: Member) -> Result<(), Flaw> {
    const FLAW: Flaw = "its components' places or names clash";
    if wiring.editable.is_none() {
        let key = wiring.push(&entry.name, &entry.interface);
        return if key.member == slot { Ok(()) } else { Err(FLAW) };
    }
    let is_taken = member(wiring, Some(slot)).is_ok();
    let editable = wiring.edit();
    let generation = editable.stamps.get(slot as usize).ok_or(FLAW)?.generation;
    if is_taken || editable.names.contains_key(&entry.name) {
        return Err(FLAW);
    }
    let serial = editable.next_number();
    wiring.occupy(slot, entry, Stamp { generation, serial });
    Ok(())
}

fn member(wiring: &Wiring, slot: Option<u32>) -> Result<u32, Flaw> {
    let Some(slot) = slot else { return Ok(OWN) };
    wiring.resolve(wiring.key(slot)).map_err(|_| "it refers to a component that it does not have")
}

fn end(wiring: &Wiring, (slot, port): LayoutEnd) -> Result<End, Flaw> {
    Ok(End { member: member(wiring, slot)?, port })
}

/// The type that a port carries.
fn message(wiring: &Wiring, end: End, direction: Direction) -> Result<TypeId, Flaw> {
    let message = wiring.interface_of(end.member).message_type(direction, end.port);
    message.ok_or("it refers to a port that does not exist")
}

fn couple(
    wiring: &mut Wiring,
    from: LayoutEnd,
    to: LayoutEnd,
    function: Option<Function>,
) -> Result<(), Flaw> {
    let link = Link { from: end(wiring, from)?, to: end(wiring, to)? };
    let [start, finish] = link.directions();
    let types = [message(wiring, link.from, start)?, message(wiring, link.to, finish)?];
    let mapping = match function.map(|function| function.0) {
        None if types[0] == types[1] => None,
        Some(Role::Coupling(mapping)) if mapping.signature().messages == Some(types) => {
            Some(mapping)
        }
        _ => return Err("the types of a coupling's ports and function do not agree"),
    };
    if link.from.member == OWN && link.to.member == OWN {
        return Err("one of its inputs leads straight to an output");
    }
    match &mut wiring.editable {
        Some(editable) => {
            let order = editable.next_number();
            editable.couplings.insert(link, order, mapping);
        }
        None => {
            wiring.mappings.extend(mapping.map(|mapping| (wiring.links.len(), mapping)));
            wiring.links.push(link);
        }
    }
    Ok(())
}

fn mark(wiring: &mut Wiring, edits: Edits) -> Result<(), Flaw> {
    let mut is_listed = vec![false; edits.generations.len()];
    for &slot in &edits.vacant {
        let is_new =
            is_listed.get_mut(slot as usize).is_some_and(|it| !std::mem::replace(it, true));
        if !is_new || member(wiring, Some(slot)).is_ok() {
            return Err("a place that it lists as free is not");
        }
    }
    for (direction, port) in edits.observed {
        let end = end(wiring, port)?;
        message(wiring, end, direction)?;
        if end.member == OWN {
            return Err("it observes a port of its own");
        }
        wiring.edit().observed.insert(Watch { end, direction });
    }
    wiring.edit().vacant = edits.vacant;
    wiring.edit().absent = edits.absent.into_iter().collect();
    Ok(())
}
