//! The structure of one coupled model: its components' names and ports, its couplings and its `select`.
//!
//! It holds no component's state, so every engine shares it and keeps the states in its own way.

mod adjacency;
mod check;
mod editable;
mod exchange;
mod select;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;

pub(crate) use check::Mistake;
pub(crate) use editable::{Editable, Stamp, Watch};
pub(crate) use exchange::{Received, Sent};
pub use select::Candidate;
pub(crate) use select::{Chooser, Select};

use crate::error::{Error, ErrorKind};
use crate::mail::Mapping;
use crate::port::{Address, ComponentKey, Direction, Interface, Scope};

/// Stands for the coupled model itself where a member's number is expected.
pub(crate) const OWN: u32 = u32::MAX;

/// A checked end of a coupling. Whether the port is an input follows from which end it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct End {
    pub(crate) member: u32,
    pub(crate) port: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) from: End,
    pub(crate) to: End,
}

#[derive(Clone, Copy)]
pub(crate) struct OrderedLink<'a> {
    pub(crate) link: Link,
    /// Rises in the order in which couplings were made, from one; zero is the executive's turn.
    pub(crate) order: u64,
    pub(crate) mapping: Option<&'a Mapping>,
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) name: CompactString,
    pub(crate) interface: Arc<Interface>,
}

#[derive(Clone)]
pub(crate) struct Wiring {
    pub(crate) scope: Scope,
    pub(crate) type_name: &'static str,
    pub(crate) interface: Arc<Interface>,
    pub(crate) members: Vec<Option<Member>>,
    /// The latest members of a static model that share one interface. OrderedLink them at random needs
    /// no look at each, which in a large model would miss the cache.
    alike: Range<u32>,
    pub(crate) select: Select,
    /// The couplings of a static model, in the order of making, and their functions by position.
    pub(crate) links: Vec<Link>,
    pub(crate) mappings: BTreeMap<usize, Mapping>,
    /// Positions in `links`, sorted by where they start. The fast engine never needs it.
    by_start: OnceLock<Vec<usize>>,
    /// The couplings of a dynamic model, with all else that only such a model has.
    pub(crate) editable: Option<Box<Editable>>,
    /// The first mistake made in building, kept until the model's path is known.
    pub(crate) mistake: Option<Box<Mistake>>,
}

impl Wiring {
    pub(crate) fn fixed(scope: Scope, type_name: &'static str, interface: Arc<Interface>) -> Self {
        let (members, select, links, mappings, by_start, editable, mistake) = Default::default();
        Self {
            scope,
            type_name,
            interface,
            members,
            alike: 0..0,
            select,
            links,
            mappings,
            by_start,
            editable,
            mistake,
        }
    }

    pub(crate) fn dynamic(type_name: &'static str, interface: Arc<Interface>) -> Self {
        Self { editable: Some(Box::default()), ..Self::fixed(Scope::new(), type_name, interface) }
    }

    /// Adds a member to a static model.
    #[inline]
    pub(crate) fn push(&mut self, name: CompactString, interface: Arc<Interface>) -> ComponentKey {
        let member = self.members.len() as u32;
        if !matches!(self.members.last(), Some(Some(last)) if Arc::ptr_eq(&last.interface, &interface))
        {
            self.alike = member..member;
        }
        self.alike.end = member + 1;
        self.members.push(Some(Member { name, interface }));
        ComponentKey { member, generation: 0, scope: self.scope }
    }

    /// Adds a coupling to a static model.
    #[inline]
    pub(crate) fn couple(&mut self, from: Address, to: Address, mapping: Option<Mapping>) {
        match self.link(from, to) {
            Ok(link) => {
                if let Some(mapping) = mapping {
                    self.mappings.insert(self.links.len(), mapping);
                }
                self.links.push(link);
            }
            Err(error) => self.note(Mistake { error, ends: Some([from, to]) }),
        }
    }

    pub(crate) fn refuse(&mut self, error: Error) {
        self.note(error.into());
    }

    fn note(&mut self, mistake: Mistake) {
        self.mistake.get_or_insert_with(|| Box::new(mistake));
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = u32> + '_ {
        (0..).zip(&self.members).filter(|(_, member)| member.is_some()).map(|(number, _)| number)
    }

    /// The members in the order in which they were added.
    pub(crate) fn members_in_order(&self) -> Vec<u32> {
        let mut members: Vec<_> = self.members().collect();
        members.sort_by_key(|&member| self.serial(member));
        members
    }

    #[inline]
    fn member(&self, member: u32) -> Option<&Member> {
        self.members.get(member as usize)?.as_ref()
    }

    pub(crate) fn has_member(&self, member: u32) -> bool {
        self.member(member).is_some()
    }

    /// The name of a member; the coupled model itself has none.
    pub(crate) fn name(&self, member: u32) -> &str {
        self.member(member).map_or("", |member| &member.name)
    }

    #[inline]
    pub(crate) fn interface_of(&self, member: u32) -> &Interface {
        let member = if self.alike.contains(&member) { self.alike.start } else { member };
        self.member(member).map_or(&self.interface, |member| &member.interface)
    }

    #[inline]
    fn stamp(&self, member: u32) -> Stamp {
        let stamp =
            self.editable.as_ref().and_then(|editable| editable.stamps.get(member as usize));
        stamp.copied().unwrap_or(Stamp { generation: 0, serial: member.wrapping_add(1).into() })
    }

    /// Rises in the order in which members were added, from one; the coupled model itself has zero.
    pub(crate) fn serial(&self, member: u32) -> u64 {
        self.stamp(member).serial
    }

    #[inline]
    pub(crate) fn key(&self, member: u32) -> ComponentKey {
        ComponentKey { member, generation: self.stamp(member).generation, scope: self.scope }
    }

    /// The member that a key stands for.
    #[inline]
    pub(crate) fn resolve(&self, key: ComponentKey) -> Result<u32, Error> {
        if self.key(key.member) == key
            && (self.alike.contains(&key.member) || self.member(key.member).is_some())
        {
            return Ok(key.member);
        }
        Err(self.unresolved(key))
    }

    #[cold]
    fn unresolved(&self, key: ComponentKey) -> Error {
        let message = if key.scope == self.scope {
            "the handle is stale: its component was removed, replaced or detached"
        } else {
            "the handle belongs to another coupled model"
        };
        Error::new(ErrorKind::NoSuchComponent, message)
    }

    /// The port that an address stands for, and its direction.
    #[inline]
    pub(crate) fn end(&self, address: Address) -> Result<(End, Direction), Error> {
        let member = address.component.map_or(Ok(OWN), |key| self.resolve(key))?;
        let (declaration, port) = self.interface_of(member).resolve(address.key)?;
        Ok((End { member, port }, declaration.direction))
    }

    #[inline]
    pub(crate) fn link(&self, from: Address, to: Address) -> Result<Link, Error> {
        let link = Link { from: self.end(from)?.0, to: self.end(to)?.0 };
        if link.from.member == OWN && link.to.member == OWN {
            let message =
                "an input cannot lead straight to an output; put a component between them";
            return Err(Error::new(ErrorKind::Coupling, message));
        }
        Ok(link)
    }

    /// Whether one of the model's own ports exists at present.
    pub(crate) fn has_port(&self, direction: Direction, port: u32) -> bool {
        self.editable.as_ref().is_none_or(|editable| !editable.absent.contains(&(direction, port)))
    }

    fn fixed_coupling(&self, position: usize) -> OrderedLink<'_> {
        let mapping = self.mappings.get(&position);
        OrderedLink { link: self.links[position], order: position as u64 + 1, mapping }
    }

    /// All couplings, in the order in which they were made.
    pub(crate) fn couplings(&self) -> impl Iterator<Item = OrderedLink<'_>> {
        let mut edited: Vec<_> =
            self.editable.iter().flat_map(|editable| editable.couplings.all()).collect();
        edited.sort_by_key(|coupling| coupling.order);
        (0..self.links.len()).map(|position| self.fixed_coupling(position)).chain(edited)
    }

    /// The couplings that start at a port.
    pub(crate) fn couplings_from(&self, from: End) -> impl Iterator<Item = OrderedLink<'_>> {
        let start = |position: &usize| self.links[*position].from;
        let sorted = self.by_start.get_or_init(|| {
            let mut positions: Vec<_> = (0..self.links.len()).collect();
            positions.sort_by_key(start);
            positions
        });
        let fixed = sorted[sorted.partition_point(|position| start(position) < from)..].iter();
        fixed
            .take_while(move |position| start(position) == from)
            .map(|&position| self.fixed_coupling(position))
            .chain(
                self.editable
                    .iter()
                    .flat_map(move |editable| editable.couplings.starting(from, from)),
            )
    }
}

impl Link {
    /// The directions of the two ports: an own input starts a coupling, and an own output ends one.
    pub(crate) fn directions(self) -> [Direction; 2] {
        let from = if self.from.member == OWN { Direction::Input } else { Direction::Output };
        let to = if self.to.member == OWN { Direction::Output } else { Direction::Input };
        [from, to]
    }
}
