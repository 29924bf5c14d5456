//! The members and couplings of a static model, packed tightly, since there can be millions.

use std::sync::Arc;

use foldhash::{HashSet, HashSetExt};

use super::{End, Link, OWN};
use crate::port::Interface;
use crate::table::{grow_to, trim};

/// A new member shares an entry if its interface is among so many of the latest.
const RECENT: usize = 8;

#[derive(Clone, Default)]
pub(super) struct FixedMembers {
    /// All names, one after another.
    names: String,
    /// For each member, where its name ends.
    name_ends: Vec<u32>,
    interfaces: Vec<Arc<Interface>>,
    /// Which of those each member has. It ends at the last member that has not the first.
    choices: Vec<u32>,
}

impl FixedMembers {
    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.name_ends.len() as u32
    }

    /// Returns false, and keeps no name, if the names together would pass 4 GiB.
    #[inline]
    pub(super) fn push(&mut self, name: &str, interface: &Arc<Interface>) -> bool {
        let mut recent = self.interfaces.iter().enumerate().rev().take(RECENT);
        let known = recent.find(|(_, known)| Arc::ptr_eq(known, interface)).map(|(at, _)| at);
        let position = known.unwrap_or_else(|| {
            self.interfaces.push(Arc::clone(interface));
            self.interfaces.len() - 1
        });
        let fits = u32::try_from(self.names.len() + name.len()).is_ok();
        if fits {
            self.names.push_str(name);
        }
        if position > 0 {
            *grow_to(&mut self.choices, self.name_ends.len() as u32) = position as u32;
        }
        self.name_ends.push(self.names.len() as u32);
        fits
    }

    pub(super) fn trim(&mut self) {
        trim(&mut self.name_ends);
        self.names.shrink_to(256);
    }

    #[inline]
    pub(super) fn name(&self, member: u32) -> Option<&str> {
        let end = *self.name_ends.get(member as usize)?;
        let start = member.checked_sub(1).map_or(0, |before| self.name_ends[before as usize]);
        Some(&self.names[start as usize..end as usize])
    }

    /// The first name that an earlier member has too.
    pub(super) fn repeated_name(&self) -> Option<&str> {
        let (mut seen, mut start) = (HashSet::with_capacity(self.name_ends.len()), 0);
        let twin = self.name_ends.iter().position(|&end| {
            let start = std::mem::replace(&mut start, end);
            !seen.insert(&self.names.as_bytes()[start as usize..end as usize])
        })?;
        self.name(twin as u32)
    }

    #[inline]
    pub(super) fn interface(&self, member: u32) -> Option<&Arc<Interface>> {
        let choice = self.choices.get(member as usize).copied().unwrap_or(0);
        self.interfaces.get(choice as usize).filter(|_| member < self.len())
    }
}

/// An end takes one word if its port is below 2^8, and its member is the model itself or below
/// 2^23 − 1. Otherwise the word has its top bit set, and the position of the end in a list.
const PORT_BITS: u32 = 8;
const PACKED_OWN: u32 = (1 << 23) - 1;
const WIDE: u32 = 1 << 31;

/// Couplings in the order of making.
#[derive(Clone, Default)]
pub(crate) struct Links {
    /// The start in the upper half, and the end in the lower.
    packed: Vec<u64>,
    wide: Vec<End>,
}

impl Links {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.packed.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, Link { from, to }: Link) {
        let packed = u64::from(self.pack(from)) << 32 | u64::from(self.pack(to));
        self.packed.push(packed);
    }

    pub(super) fn trim(&mut self) {
        trim(&mut self.packed);
    }

    #[inline]
    fn pack(&mut self, end: End) -> u32 {
        if end.port >> PORT_BITS == 0 && end.member.wrapping_add(1) <= PACKED_OWN {
            return (end.member & PACKED_OWN) << PORT_BITS | end.port;
        }
        self.wide.push(end);
        WIDE | (self.wide.len() as u32 - 1)
    }

    #[inline(always)]
    fn end(&self, word: u32) -> End {
        match (word >> PORT_BITS, word % (1 << PORT_BITS)) {
            (member @ ..PACKED_OWN, port) => End { member, port },
            (PACKED_OWN, port) => End { member: OWN, port },
            _ => self.wide[(word - WIDE) as usize],
        }
    }

    #[inline(always)]
    fn unpack(&self, packed: u64) -> Link {
        Link { from: self.end((packed >> 32) as u32), to: self.end(packed as u32) }
    }

    #[inline]
    pub(crate) fn get(&self, position: usize) -> Link {
        self.unpack(self.packed[position])
    }

    /// Those that end at the model's own outputs, or else the others, with their positions.
    #[inline(always)]
    pub(crate) fn leaving(&self, leave: bool) -> impl Iterator<Item = (usize, Link)> {
        let chosen =
            move |&(_, &packed): &(usize, &u64)| (self.end(packed as u32).member == OWN) == leave;
        self.packed.iter().enumerate().filter(chosen).map(|(at, &packed)| (at, self.unpack(packed)))
    }

    /// The least link that is there twice, among the positions that count.
    pub(super) fn repeated(&self, counts: impl Fn(usize) -> bool) -> Option<Link> {
        let counted =
            self.packed.iter().enumerate().filter(|&(at, _)| counts(at)).map(|(_, &it)| it);
        if !self.wide.is_empty() {
            least_twin(counted.map(|packed| self.unpack(packed)).collect())
        } else if self.packed.is_sorted_by(|earlier, later| earlier < later) {
            None
        } else {
            least_twin(counted.collect()).map(|packed| self.unpack(packed))
        }
    }
}

fn least_twin<T: Copy + Ord>(mut items: Vec<T>) -> Option<T> {
    // This sort is quick on the long ordered runs that loops of `connect` leave.
    items.sort();
    items.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_on_both_sides_of_each_limit_come_back_and_are_found_twice() {
        let members = [0, PACKED_OWN - 1, PACKED_OWN, PACKED_OWN + 1, OWN - 1, OWN];
        let ends =
            members.into_iter().flat_map(|member| [0, 255, 256].map(|port| End { member, port }));
        for from in ends.clone() {
            for to in ends.clone() {
                let (mut links, link) = (Links::default(), Link { from, to });
                (0..2).for_each(|_| links.push(link));
                assert_eq!(Vec::from_iter(links.leaving(to.member == OWN)), [(0, link), (1, link)]);
                assert_eq!(links.leaving(to.member != OWN).count(), 0);
                assert_eq!(
                    [links.repeated(|_| true), links.repeated(|at| at == 0)],
                    [Some(link), None]
                );
            }
        }
    }
}
