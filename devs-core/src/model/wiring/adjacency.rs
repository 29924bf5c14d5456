//! The couplings of a dynamic model, kept with the members that they join.
//!
//! Most members have few couplings, which then lie together in memory, so that an edit or a message
//! finds them at once in a model of any size. A member with more gets a tree of its own.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::{End, Link, OWN, OrderedLink};
use crate::mail::Mapping;
use crate::table::grow_to;

/// So many couplings start, and so many end, at a member before it needs a tree.
const FEW: usize = 3;

const FIRST: End = End { member: 0, port: 0 };
const LAST: End = End { member: u32::MAX, port: u32::MAX };

/// A coupling as one of its two members sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Strand {
    port: u32,
    other: End,
    order: u64,
}

/// A sorted set.
#[derive(Clone)]
enum Strands {
    Few(u8, [Strand; FEW]),
    Many(BTreeSet<Strand>),
}

impl Default for Strands {
    fn default() -> Self {
        Self::Few(0, [Strand { port: 0, other: FIRST, order: 0 }; FEW])
    }
}

impl Strands {
    fn insert(&mut self, strand: Strand) {
        match self {
            Self::Few(len, few) if usize::from(*len) < FEW => {
                few[usize::from(*len)] = strand;
                *len += 1;
                few[..usize::from(*len)].sort_unstable();
            }
            Self::Few(_, few) => *self = Self::Many(few.iter().copied().chain([strand]).collect()),
            Self::Many(many) => _ = many.insert(strand),
        }
    }

    fn remove(&mut self, strand: Strand) {
        match self {
            Self::Few(len, few) => {
                if let Some(at) = few[..usize::from(*len)].iter().position(|it| *it == strand) {
                    few.copy_within(at + 1.., at);
                    *len -= 1;
                }
            }
            Self::Many(many) => {
                many.remove(&strand);
                if many.is_empty() {
                    *self = Self::default();
                }
            }
        }
    }

    /// Those from one pair of an own port and another end to a second such pair.
    fn between(&self, first: (u32, End), last: (u32, End)) -> impl Iterator<Item = Strand> {
        let range = Strand { port: first.0, other: first.1, order: 0 }..=Strand {
            port: last.0,
            other: last.1,
            order: u64::MAX,
        };
        let (few, many) = match self {
            Self::Few(len, few) => (&few[..usize::from(*len)], None),
            Self::Many(many) => (&[][..], Some(many.range(range.clone()))),
        };
        few.iter().filter(move |it| range.contains(it)).chain(many.into_iter().flatten()).copied()
    }
}

#[derive(Clone, Default)]
struct Sides {
    starting: Strands,
    ending: Strands,
}

#[derive(Clone, Default)]
pub(crate) struct Adjacency {
    /// The coupled model itself, and then its members.
    members: Vec<Sides>,
    /// The couplings' functions, by order.
    mappings: HashMap<u64, Mapping>,
}

fn position(member: u32) -> u32 {
    if member == OWN { 0 } else { member + 1 }
}

fn strands(Link { from, to }: Link, order: u64) -> [Strand; 2] {
    [(from, to), (to, from)].map(|(here, other)| Strand { port: here.port, other, order })
}

impl Adjacency {
    pub(crate) fn insert(&mut self, link: Link, order: u64, mapping: Option<Mapping>) {
        let [start, end] = strands(link, order);
        grow_to(&mut self.members, position(link.from.member)).starting.insert(start);
        grow_to(&mut self.members, position(link.to.member)).ending.insert(end);
        self.mappings.extend(mapping.map(|mapping| (order, mapping)));
    }

    pub(crate) fn remove(&mut self, link: Link, order: u64) -> Option<Mapping> {
        let [start, end] = strands(link, order);
        grow_to(&mut self.members, position(link.from.member)).starting.remove(start);
        grow_to(&mut self.members, position(link.to.member)).ending.remove(end);
        self.mappings.remove(&order)
    }

    fn sides(&self, member: u32) -> impl Iterator<Item = &Sides> {
        self.members.get(position(member) as usize).into_iter()
    }

    fn leaving(
        &self,
        member: u32,
        first: (u32, End),
        last: (u32, End),
    ) -> impl Iterator<Item = OrderedLink<'_>> {
        let found = self.sides(member).flat_map(move |sides| sides.starting.between(first, last));
        found.map(move |Strand { port, other, order }| OrderedLink {
            link: Link { from: End { member, port }, to: other },
            order,
            mapping: self.mappings.get(&order),
        })
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = OrderedLink<'_>> {
        let members = (0..self.members.len() as u32).chain([OWN]);
        members.flat_map(|member| self.leaving(member, (0, FIRST), (u32::MAX, LAST)))
    }

    pub(crate) fn along(&self, Link { from, to }: Link) -> impl Iterator<Item = OrderedLink<'_>> {
        self.leaving(from.member, (from.port, to), (from.port, to))
    }

    /// The couplings that start at one member's ports from `first` to `last`.
    pub(crate) fn starting(&self, first: End, last: End) -> impl Iterator<Item = OrderedLink<'_>> {
        self.leaving(first.member, (first.port, FIRST), (last.port, LAST))
    }

    /// The couplings, with their orders, that end at one member's ports from `first` to `last`.
    pub(crate) fn ending(&self, first: End, last: End) -> impl Iterator<Item = (Link, u64)> {
        self.sides(first.member)
            .flat_map(move |sides| sides.ending.between((first.port, FIRST), (last.port, LAST)))
            .map(move |it| (Link { from: it.other, to: End { port: it.port, ..first } }, it.order))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn end() -> impl Strategy<Value = End> {
        (prop_oneof![0..2_u32, Just(OWN)], 0..2_u32).prop_map(|(member, port)| End { member, port })
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1995),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn it_answers_as_a_plain_list_does(
            script in proptest::collection::vec((end(), end(), any::<Option<u8>>()), 0..40),
        ) {
            let (mut adjacency, mut list) = (Adjacency::default(), Vec::new());
            let pair = |coupling: OrderedLink| (coupling.link, coupling.order);
            for (order, (from, to, cut)) in (1..).zip(script) {
                let link = Link { from, to };
                adjacency.insert(link, order, None);
                list.push((link, order));
                if let Some(cut) = cut {
                    let (link, order) = list.remove(usize::from(cut) % list.len());
                    adjacency.remove(link, order);
                }
                list.sort_unstable();
                let such = |test: &dyn Fn(Link) -> bool| {
                    Vec::from_iter(list.iter().copied().filter(|it| test(it.0)))
                };
                prop_assert_eq!(&Vec::from_iter(adjacency.all().map(pair)), &list);
                prop_assert_eq!(Vec::from_iter(adjacency.along(link).map(pair)), such(&|it| it == link));
                let starting = adjacency.starting(from, from).map(pair);
                prop_assert_eq!(Vec::from_iter(starting), such(&|it| it.from == from));
                prop_assert_eq!(Vec::from_iter(adjacency.ending(to, to)), such(&|it| it.to == to));
            }
        }
    }
}
