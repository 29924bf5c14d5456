//! The edits of one transition: to undo them, or to tell what they amount to.

use std::collections::{BTreeMap, BTreeSet};

use super::Transit;
use crate::mail::Mapping;
use crate::model::behaviour::DriverFactory;
use crate::model::part::Part;
use crate::model::wiring::{End, Link, Member, OrderedLink, Select, Stamp, Watch, Wiring};
use crate::port::{ComponentId, ComponentKey, Direction, Interface};

#[derive(Default)]
pub(crate) struct EditLog {
    pub(super) undo: Vec<Undo>,
    pub(super) driver: Option<DriverFactory>,
    /// Couplings with a higher order were made in this transition.
    last_old_order: u64,
}

/// Where a part went to.
pub(super) enum Holder {
    Log(Part),
    Transit(Transit),
}

/// One elementary edit. Once the edits hold, it lets go of the parts and functions in it.
pub(super) enum Undo {
    Added {
        key: ComponentKey,
        from: Option<Transit>,
    },
    Removed {
        key: ComponentKey,
        entry: Member,
        stamp: Stamp,
        id: ComponentId,
        holder: Option<Holder>,
    },
    Connected(Link, u64),
    Disconnected(Link, u64, Option<Mapping>),
    Watched(Watch),
    Port(Direction, u32),
    Select(Select),
}

impl EditLog {
    pub(super) fn after(last_old_order: u64) -> Self {
        Self { last_old_order, ..Self::default() }
    }

    /// For each member's number that was vacated, the component that had it first.
    pub(crate) fn former_members(&self) -> BTreeMap<u32, (ComponentId, &Interface)> {
        let mut former = BTreeMap::new();
        for undo in &self.undo {
            if let Undo::Removed { key, entry, id, .. } = undo {
                former.entry(key.member).or_insert((*id, &*entry.interface));
            }
        }
        former
    }

    /// The old couplings that a component took over from one that it replaced.
    fn inherited(&self, wiring: &Wiring) -> BTreeMap<u64, Link> {
        let mut found = BTreeMap::new();
        let Some(editable) = &wiring.editable else { return found };
        for member in self.former_members().into_keys() {
            let (first, last) = (End { member, port: 0 }, End { member, port: u32::MAX });
            let starting = editable.couplings.starting(first, last).map(|it| (it.link, it.order));
            let all = starting.chain(editable.couplings.ending(first, last));
            found.extend(
                all.filter(|it| it.1 <= self.last_old_order).map(|(link, order)| (order, link)),
            );
        }
        found
    }

    /// The old couplings that are gone or inherited, by their order.
    pub(crate) fn cut(&self, wiring: &Wiring) -> BTreeMap<u64, Link> {
        let mut cut = self.inherited(wiring);
        cut.extend(self.undo.iter().filter_map(|undo| match *undo {
            Undo::Disconnected(link, order, _) if order <= self.last_old_order => {
                Some((order, link))
            }
            _ => None,
        }));
        cut
    }

    /// The couplings that are new or inherited, and still there, by rising order.
    pub(crate) fn made<'a>(
        &self,
        wiring: &'a Wiring,
    ) -> impl Iterator<Item = OrderedLink<'a>> + use<'a> {
        let mut made = self.inherited(wiring);
        made.extend(self.undo.iter().filter_map(|undo| match *undo {
            Undo::Connected(link, order) => Some((order, link)),
            _ => None,
        }));
        made.into_iter().filter_map(|(order, link)| {
            wiring.editable.as_ref()?.couplings.along(link).find(|it| it.order == order)
        })
    }

    /// The ports of present members that the executive has begun or ceased to observe.
    pub(crate) fn toggled_watches(&self, wiring: &Wiring) -> Vec<Watch> {
        let (mut toggled, mut vacated) = (Vec::new(), BTreeSet::new());
        for undo in self.undo.iter().rev() {
            match *undo {
                Undo::Removed { key, .. } => _ = vacated.insert(key.member),
                Undo::Watched(watch)
                    if !vacated.contains(&watch.end.member) || wiring.observes(watch) =>
                {
                    toggled.push(watch)
                }
                _ => {}
            }
        }
        toggled
    }

    /// Visits the ports at which a coupling was made or cut, or whose messages the executive began or
    /// ceased to observe. They may be gone, and come more than once.
    pub(crate) fn each_changed_start(&self, wiring: &Wiring, mut visit: impl FnMut(End)) {
        for undo in &self.undo {
            match *undo {
                Undo::Connected(link, _) | Undo::Disconnected(link, ..) => visit(link.from),
                Undo::Watched(Watch { end, direction: Direction::Output }) => visit(end),
                Undo::Watched(Watch { end, .. }) => {
                    wiring.starts_into(end, end).for_each(&mut visit)
                }
                _ => {}
            }
        }
    }

    pub(crate) fn switches_ports(&self) -> bool {
        self.undo.iter().any(|undo| matches!(undo, Undo::Port(..)))
    }
}
