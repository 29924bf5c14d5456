//! The structure of one coupled model: its components' names and ports, its couplings and its `select`.
//!
//! It holds no component's state, so every engine shares it and keeps the states in its own way.

mod adjacency;
mod check;
mod editable;
mod exchange;
mod fixed;
mod select;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;

pub(crate) use check::Mistake;
pub(crate) use editable::{Editable, Stamp, Watch};
pub(crate) use exchange::{Received, Sent};
use fixed::{FixedMembers, Links};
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

/// A component as a dynamic model knows it.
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
    /// The members of a static model.
    fixed: FixedMembers,
    pub(crate) select: Select,
    /// The couplings of a static model, in the order of making, and their functions by position.
    pub(crate) links: Links,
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
        let (fixed, select, links, mappings, by_start, editable, mistake) = Default::default();
        Self {
            scope,
            type_name,
            interface,
            fixed,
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
    pub(crate) fn push(&mut self, name: &str, interface: &Arc<Interface>) -> ComponentKey {
        let member = self.fixed.len();
        if !self.fixed.push(name, interface) {
            self.refuse(Error::new(
                ErrorKind::Limit,
                "the names of its components take more than 4 GiB",
            ));
        }
        ComponentKey { member, generation: 0, scope: self.scope }
    }

    /// Adds a plain coupling to a static model.
    #[inline(always)]
    pub(crate) fn couple(&mut self, from: Address, to: Address) {
        match (self.fixed_end(from), self.fixed_end(to)) {
            (Some(from), Some(to)) if from.member != OWN || to.member != OWN => {
                self.links.push(Link { from, to })
            }
            _ => self.couple_with(from, to, None),
        }
    }

    /// A quicker [`Self::end`] for a static model, which does not say what is wrong.
    #[inline(always)]
    fn fixed_end(&self, Address { component, key }: Address) -> Option<End> {
        let (member, interface) = match component {
            None => (OWN, &self.interface),
            Some(ComponentKey { member, generation: 0, scope }) if scope == self.scope => {
                (member, self.fixed.interface(member)?)
            }
            Some(_) => return None,
        };
        let declaration = interface.declaration(key).filter(|it| key.element < it.len)?;
        Some(End { member, port: declaration.first + key.element })
    }

    /// Adds any coupling to a static model, or notes what is wrong with it.
    #[inline(never)]
    pub(crate) fn couple_with(&mut self, from: Address, to: Address, mapping: Option<Mapping>) {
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

    /// For a static model that is complete.
    pub(crate) fn trim(&mut self) {
        self.fixed.trim();
        self.links.trim();
    }

    pub(crate) fn refuse(&mut self, error: Error) {
        self.note(error.into());
    }

    fn note(&mut self, mistake: Mistake) {
        self.mistake.get_or_insert_with(|| Box::new(mistake));
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = u32> + '_ {
        let places = self.editable.as_ref().map_or(self.fixed.len(), |it| it.members.len() as u32);
        (0..places).filter(|&member| self.has_member(member))
    }

    /// The number of members of a static model, and zero for a dynamic one.
    pub(crate) fn fixed_members(&self) -> u32 {
        self.fixed.len()
    }

    /// The members in the order in which they were added.
    pub(crate) fn members_in_order(&self) -> Vec<u32> {
        let mut members: Vec<_> = self.members().collect();
        if self.editable.is_some() {
            members.sort_by_key(|&member| self.serial(member));
        }
        members
    }

    #[inline]
    fn edited_member(&self, member: u32) -> Option<&Member> {
        self.editable.as_ref()?.members.get(member as usize)?.as_ref()
    }

    #[inline]
    pub(crate) fn has_member(&self, member: u32) -> bool {
        member < self.fixed.len() || self.edited_member(member).is_some()
    }

    /// The name of a member; the coupled model itself has none.
    pub(crate) fn name(&self, member: u32) -> &str {
        self.fixed.name(member).or_else(|| Some(&self.edited_member(member)?.name)).unwrap_or("")
    }

    #[inline]
    pub(crate) fn interface_of(&self, member: u32) -> &Interface {
        let edited = || Some(&self.edited_member(member)?.interface);
        self.fixed.interface(member).or_else(edited).unwrap_or(&self.interface)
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
        if self.key(key.member) == key && self.has_member(key.member) {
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
        OrderedLink { link: self.links.get(position), order: position as u64 + 1, mapping }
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
        let start = |position: &usize| self.links.get(*position).from;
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
