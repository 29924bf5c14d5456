//! The structure of a coupled model as plain data.

use foldhash::HashMap;

use crate::error::Error;
use crate::model::{End, Function, OWN, Role, Wiring};
use crate::port::{Direction, Scope};

/// A port: the slot of its component, or `None` for the coupled model's own, and its index.
pub type LayoutEnd = (Option<u32>, u32);

/// The inside of a coupled model. A component's slot is what its handles know it by.
pub struct Layout {
    /// The scope of its handles.
    pub scope: Scope,
    /// The components' slots and names, in the order of adding.
    pub members: Vec<(u32, String)>,
    /// The couplings, in the order of making.
    pub couplings: Vec<(LayoutEnd, LayoutEnd, Option<Function>)>,
    /// The slots in the list of `select`, with `None` for the model itself.
    pub priority: Vec<Option<u32>>,
    /// The function of `select`.
    pub select: Option<Function>,
    /// What only a dynamic model has.
    pub edits: Option<Edits>,
}

/// The marks that edits leave on a dynamic model.
pub struct Edits {
    /// For each slot, how often it has been vacated.
    pub generations: Vec<u32>,
    /// The free slots, of which the last is used first.
    pub vacant: Vec<u32>,
    /// The components' ports that the model observes.
    pub observed: Vec<(Direction, LayoutEnd)>,
    /// Its own ports that it has removed.
    pub absent: Vec<(Direction, u32)>,
}

fn slot(member: u32) -> Option<u32> {
    (member != OWN).then_some(member)
}

fn end(end: End) -> LayoutEnd {
    (slot(end.member), end.port)
}

impl Layout {
    pub(super) fn of(wiring: &Wiring) -> Result<Self, Error> {
        if let Some(mistake) = &wiring.mistake {
            return Err(wiring.explain((**mistake).clone(), |_| None));
        }
        let members = wiring.members_in_order().into_iter();
        let couplings = wiring.couplings().map(|coupling| {
            let function = coupling.mapping.cloned().map(Role::Coupling).map(Function);
            (end(coupling.link.from), end(coupling.link.to), function)
        });
        let edits = wiring.editable.as_ref().map(|editable| Edits {
            generations: editable.stamps.iter().map(|stamp| stamp.generation).collect(),
            vacant: editable.vacant.clone(),
            observed: editable.observed.iter().map(|it| (it.direction, end(it.end))).collect(),
            absent: editable.absent.iter().copied().collect(),
        });
        Ok(Self {
            scope: wiring.scope,
            members: members.map(|member| (member, wiring.name(member).to_owned())).collect(),
            couplings: couplings.collect(),
            priority: priority(wiring),
            select: wiring.select.function.clone().map(Role::Select).map(Function),
            edits,
        })
    }
}

/// The list may still name members that are gone, and those are left out.
fn priority(wiring: &Wiring) -> Vec<Option<u32>> {
    let listed: &HashMap<u64, u64> = &wiring.select.priority;
    let is_listed = |&member: &u32| listed.contains_key(&wiring.serial(member));
    let mut members: Vec<_> = wiring.members().chain([OWN]).filter(is_listed).collect();
    members.sort_by_key(|&member| wiring.rank(member));
    members.into_iter().map(slot).collect()
}
