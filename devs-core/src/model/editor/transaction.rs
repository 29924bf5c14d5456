//! Makes the edits of one transition all or nothing.

use super::{Departure, Editor, Members, Transit};
use crate::error::{Context, Error, catch_panic};
use crate::mail::{Mapping, Messages, ObservedMessage, RawInputs};
use crate::model::behaviour::{Behaviour, DriverFactory, Transition};
use crate::model::part::{Part, Rules};
use crate::model::wiring::{Link, Member, Select, Stamp, Watch, Wiring};
use crate::port::{ComponentId, ComponentKey, Direction, PortMessage};
use crate::time::{PastTime, Time};

/// What the edits of one transition amount to.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) any: bool,
    pub(crate) select: bool,
    /// Members that are new and still there.
    pub(crate) added: Vec<u32>,
    /// Components that were there before the transition and are gone.
    pub(crate) removed: Vec<Departure>,
    pub(crate) driver: Option<DriverFactory>,
    /// The last id given to a component so far.
    pub(crate) last_id: Option<ComponentId>,
}

#[derive(Default)]
pub(super) struct UndoLog {
    pub(super) undo: Vec<Undo>,
    pub(super) driver: Option<DriverFactory>,
}

/// Where a part came from or went to.
pub(super) enum Holder {
    Log(Part),
    Transit(Transit),
}

/// One elementary edit, with what it takes to reverse it.
pub(super) enum Undo {
    Added { key: ComponentKey, from: Option<Transit> },
    Removed { key: ComponentKey, entry: Member, stamp: Stamp, id: ComponentId, holder: Holder },
    Connected(Link, u64),
    Disconnected(Link, u64, Option<Mapping>),
    Watched(Watch),
    Port(Direction, u32),
    Select(Select),
}

pub(crate) struct Transaction<'a> {
    wiring: &'a mut Wiring,
    members: &'a mut dyn Members,
    rules: Rules,
    building: bool,
    last_id: Option<&'a mut ComponentId>,
}

impl<'a> Transaction<'a> {
    /// `rules` are those for the model's components.
    pub(crate) fn new(
        wiring: &'a mut Wiring,
        members: &'a mut dyn Members,
        rules: Rules,
        last_id: Option<&'a mut ComponentId>,
    ) -> Self {
        Self { wiring, members, rules, building: false, last_id }
    }

    pub(crate) fn building(
        wiring: &'a mut Wiring,
        members: &'a mut dyn Members,
        rules: Rules,
    ) -> Self {
        Self { wiring, members, rules, building: true, last_id: None }
    }

    /// Makes an executive's transition, and returns the time of its next internal one.
    pub(crate) fn transition(
        self,
        executive: &mut dyn Behaviour,
        (kind, last): (Transition, PastTime),
        own: &[PortMessage],
        observed: &[ObservedMessage],
    ) -> Result<(Time, Changes), Error> {
        let interface = std::sync::Arc::clone(&self.wiring.interface);
        self.run(|context, editor| {
            let inputs = RawInputs {
                interface: &interface,
                context,
                messages: Messages::Listed(own, observed),
            };
            let elapsed = last.elapsed(context.now());
            let advance = match kind {
                Transition::External => executive.transition(kind, elapsed, &inputs),
                _ => executive.restructure(kind, elapsed, &inputs, editor),
            };
            context.now() + advance
        })
    }

    pub(crate) fn run<R>(
        mut self,
        code: impl FnOnce(&Context, Editor<'_>) -> R,
    ) -> Result<(R, Changes), Error> {
        let mut log = UndoLog::default();
        let result = Context::call(self.rules.now, |context| {
            let editor = Editor {
                wiring: self.wiring,
                members: self.members,
                context,
                rules: self.rules,
                building: self.building,
                last_id: self.last_id.as_deref_mut(),
                log: &mut log,
            };
            code(context, editor)
        });
        match result {
            // Removed components are dropped here, which runs their own code.
            Ok(value) => Ok((value, catch_panic(|| self.commit(log))?)),
            Err(error) => {
                log.undo.into_iter().rev().for_each(|undo| self.reverse(undo));
                Err(error)
            }
        }
    }

    fn commit(&self, log: UndoLog) -> Changes {
        let mut changes =
            Changes { any: !log.undo.is_empty(), driver: log.driver, ..Changes::default() };
        changes.last_id = self.last_id.as_deref().copied();
        let mut passing = std::collections::BTreeSet::new();
        for undo in log.undo {
            match undo {
                Undo::Added { key, .. } if self.wiring.key(key.member) == key => {
                    changes.added.push(key.member)
                }
                Undo::Added { key, .. } => drop(passing.insert(key)),
                Undo::Removed { key, entry, id, holder, .. } if !passing.contains(&key) => {
                    let detached = matches!(holder, Holder::Transit(_));
                    changes.removed.push(Departure { id, name: entry.name, detached });
                }
                Undo::Select(_) => changes.select = true,
                _ => {}
            }
        }
        changes
    }

    fn reverse(&mut self, undo: Undo) {
        match undo {
            Undo::Added { key, from } => {
                self.wiring.vacate(key.member);
                let part = self.members.take(key.member);
                if let Some(transit) = from {
                    *transit.lock() = Some(part);
                }
            }
            Undo::Removed { key, entry, stamp, holder, .. } => {
                let part = match holder {
                    Holder::Log(part) => Some(part),
                    Holder::Transit(transit) => transit.lock().take(),
                };
                if let Some(part) = part {
                    self.wiring.occupy(key.member, entry, stamp);
                    self.members.insert(key.member, part);
                }
            }
            Undo::Connected(link, order) => drop(self.wiring.edit().couplings.remove(link, order)),
            Undo::Disconnected(link, order, mapping) => {
                self.wiring.edit().couplings.insert(link, order, mapping)
            }
            Undo::Watched(watch) => toggle(&mut self.wiring.edit().observed, watch),
            Undo::Port(direction, port) => {
                toggle(&mut self.wiring.edit().absent, (direction, port))
            }
            Undo::Select(select) => self.wiring.select = select,
        }
    }
}

pub(super) fn toggle<T: Ord>(set: &mut std::collections::BTreeSet<T>, item: T) {
    if !set.remove(&item) {
        set.insert(item);
    }
}
