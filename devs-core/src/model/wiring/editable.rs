//! The part of a wiring that a dynamic coupled model changes, indexed so that an edit touches
//! only what it concerns.

use std::collections::BTreeSet;

use compact_str::CompactString;
use foldhash::HashMap;

use super::adjacency::Adjacency;
use super::{End, Member, Wiring};
use crate::port::Direction;
use crate::table::grow_to;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stamp {
    pub(crate) generation: u32,
    pub(crate) serial: u64,
}

/// A component's port that the executive observes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Watch {
    pub(crate) end: End,
    pub(crate) direction: Direction,
}

#[derive(Clone, Default)]
pub(crate) struct Editable {
    pub(super) members: Vec<Option<Member>>,
    /// One for each place in the members, taken or not.
    pub(crate) stamps: Vec<Stamp>,
    pub(crate) vacant: Vec<u32>,
    pub(crate) names: HashMap<CompactString, u32>,
    /// The last number given out as a member's serial or a coupling's order.
    pub(crate) counter: u64,
    pub(crate) couplings: Adjacency,
    pub(crate) observed: BTreeSet<Watch>,
    /// Own ports that have been removed.
    pub(crate) absent: BTreeSet<(Direction, u32)>,
}

impl Editable {
    pub(crate) fn next_number(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }
}

impl Wiring {
    pub(crate) fn edit(&mut self) -> &mut Editable {
        self.editable.get_or_insert_default()
    }

    /// Where the couplings start that end at one member's ports from `first` to `last`.
    pub(crate) fn starts_into(&self, first: End, last: End) -> impl Iterator<Item = End> {
        let ending = self.editable.iter().flat_map(move |it| it.couplings.ending(first, last));
        ending.map(|(link, _)| link.from)
    }

    /// The place and the stamp for a new member.
    pub(crate) fn next_stamp(&mut self) -> (u32, Stamp) {
        let editable = self.edit();
        let member = editable.vacant.last().copied().unwrap_or(editable.stamps.len() as u32);
        let generation = editable.stamps.get(member as usize).map_or(0, |stamp| stamp.generation);
        (member, Stamp { generation, serial: editable.next_number() })
    }

    pub(crate) fn occupy(&mut self, member: u32, entry: Member, stamp: Stamp) {
        let editable = self.edit();
        if let Some(position) = editable.vacant.iter().rposition(|&vacant| vacant == member) {
            editable.vacant.remove(position);
        }
        editable.names.insert(entry.name.clone(), member);
        *grow_to(&mut editable.stamps, member) = stamp;
        *grow_to(&mut editable.members, member) = Some(entry);
    }

    /// Frees a member's place, and leaves its couplings to the caller.
    pub(crate) fn vacate(&mut self, member: u32) -> (Member, Stamp) {
        let entry =
            self.edit().members[member as usize].take().expect("only a resolved member is vacated");
        let editable = self.edit();
        editable.names.remove(&entry.name);
        let stamp = editable.stamps[member as usize];
        let generation = stamp.generation.wrapping_add(1);
        editable.stamps[member as usize].generation = generation;
        // A place whose generations are used up is retired, so that no stale key ever fits again.
        if generation < u32::MAX {
            editable.vacant.push(member);
        }
        (entry, stamp)
    }
}
