//! Makes the edits of one transition all or nothing.

use std::mem::take;

use super::log::{EditLog, Holder, Undo};
use super::{Departure, Editor, Members};
use crate::error::{Context, Error, catch_panic};
use crate::mail::{ObservedMessage, RawInputs};
use crate::model::behaviour::{Behaviour, DriverFactory, Transition};
use crate::model::part::Rules;
use crate::model::wiring::Wiring;
use crate::port::{ComponentId, PortMessage};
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
    pub(crate) log: EditLog,
    pub(crate) driver: Option<DriverFactory>,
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
            let inputs = RawInputs::observing(&interface, context, own, observed);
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
        let mut log = EditLog::after(self.wiring.edit().counter);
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

    fn commit(&self, mut log: EditLog) -> Changes {
        let mut changes =
            Changes { any: !log.undo.is_empty(), driver: log.driver, ..Changes::default() };
        let mut passing = std::collections::BTreeSet::new();
        for undo in &mut log.undo {
            match undo {
                Undo::Added { key, from } => {
                    *from = None;
                    if self.wiring.key(key.member) == *key {
                        changes.added.push(key.member);
                    } else {
                        passing.insert(*key);
                    }
                }
                Undo::Removed { key, entry, id, holder, .. } => {
                    let detached = matches!(holder.take(), Some(Holder::Transit(_)));
                    if !passing.contains(key) {
                        changes.removed.push(Departure {
                            id: *id,
                            name: take(&mut entry.name),
                            detached,
                        });
                    }
                }
                Undo::Disconnected(_, _, mapping) => *mapping = None,
                Undo::Select(select) => (*select, changes.select) = (Default::default(), true),
                _ => {}
            }
        }
        Changes { log, ..changes }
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
                let part = holder.and_then(|holder| match holder {
                    Holder::Log(part) => Some(part),
                    Holder::Transit(transit) => transit.lock().take(),
                });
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
