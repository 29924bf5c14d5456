//! The part of a wiring that a dynamic coupled model changes, indexed so that an edit touches
//! only what it concerns.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;
use foldhash::HashMap;

use super::{Coupling, End, Link, Mapping, Member, Wiring};
use crate::Direction;
use crate::editor::place;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seat {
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
    /// One for each place in the wiring's members, taken or not.
    pub(crate) seats: Vec<Seat>,
    pub(crate) vacant: Vec<u32>,
    pub(crate) names: HashMap<CompactString, u32>,
    /// The last number given out as a member's serial or a coupling's order.
    pub(crate) counter: u64,
    /// Keyed by start, end and order.
    by_start: BTreeMap<(End, End, u64), Option<Mapping>>,
    /// Keyed by end, start and order.
    by_end: BTreeSet<(End, End, u64)>,
    pub(crate) observed: BTreeSet<Watch>,
    /// Own ports that have been removed.
    pub(crate) absent: BTreeSet<(Direction, u32)>,
}

const FIRST: End = End { member: 0, port: 0 };
const LAST: End = End { member: u32::MAX, port: u32::MAX };

impl Editable {
    pub(crate) fn next_number(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    pub(crate) fn insert(&mut self, link: Link, order: u64, mapping: Option<Mapping>) {
        self.by_start.insert((link.from, link.to, order), mapping);
        self.by_end.insert((link.to, link.from, order));
    }

    pub(crate) fn remove(&mut self, link: Link, order: u64) -> Option<Mapping> {
        self.by_end.remove(&(link.to, link.from, order));
        self.by_start.remove(&(link.from, link.to, order)).flatten()
    }

    fn range(&self, first: Link, last: Link) -> impl Iterator<Item = Coupling<'_>> {
        let found = self.by_start.range((first.from, first.to, 0)..=(last.from, last.to, u64::MAX));
        found.map(|(&(from, to, order), mapping)| Coupling {
            link: Link { from, to },
            order,
            mapping: mapping.as_ref(),
        })
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Coupling<'_>> {
        self.starting(FIRST, LAST)
    }

    pub(crate) fn along(&self, link: Link) -> impl Iterator<Item = Coupling<'_>> {
        self.range(link, link)
    }

    /// The couplings that start at any port from `first` to `last`.
    pub(crate) fn starting(&self, first: End, last: End) -> impl Iterator<Item = Coupling<'_>> {
        self.range(Link { from: first, to: FIRST }, Link { from: last, to: LAST })
    }

    /// The couplings, with their orders, that end at any port from `first` to `last`.
    pub(crate) fn ending(&self, first: End, last: End) -> impl Iterator<Item = (Link, u64)> {
        let found = self.by_end.range((first, FIRST, 0)..=(last, LAST, u64::MAX));
        found.map(|&(to, from, order)| (Link { from, to }, order))
    }
}

impl Wiring {
    pub(crate) fn edit(&mut self) -> &mut Editable {
        self.editable.get_or_insert_default()
    }

    /// The place and the seat for a new member.
    pub(crate) fn next_seat(&mut self) -> (u32, Seat) {
        let editable = self.edit();
        let member = editable.vacant.last().copied().unwrap_or(editable.seats.len() as u32);
        let generation = editable.seats.get(member as usize).map_or(0, |seat| seat.generation);
        (member, Seat { generation, serial: editable.next_number() })
    }

    pub(crate) fn occupy(&mut self, member: u32, entry: Member, seat: Seat) {
        let editable = self.edit();
        if let Some(position) = editable.vacant.iter().rposition(|&vacant| vacant == member) {
            editable.vacant.remove(position);
        }
        editable.names.insert(entry.name.clone(), member);
        *place(&mut editable.seats, member) = seat;
        *place(&mut self.members, member) = Some(entry);
    }

    /// Frees a member's place, and leaves its couplings to the caller.
    pub(crate) fn vacate(&mut self, member: u32) -> (Member, Seat) {
        let entry =
            self.members[member as usize].take().expect("only a resolved member is vacated");
        let editable = self.edit();
        editable.names.remove(&entry.name);
        let seat = editable.seats[member as usize];
        let generation = seat.generation.wrapping_add(1);
        editable.seats[member as usize].generation = generation;
        // A place whose generations are used up is retired, so that no stale key ever fits again.
        if generation < u32::MAX {
            editable.vacant.push(member);
        }
        (entry, seat)
    }
}
