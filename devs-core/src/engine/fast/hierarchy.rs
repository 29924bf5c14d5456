//! Takes parts into the engine's tables, and out again.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::mem::take;
use std::sync::Arc;

use super::routes::Survey;
use super::{CoupledRow, Fast, ModelRow, TreeRow, group, group_mut};
use crate::error::Error;
use crate::mail::{Inbox, Island, Outlets};
use crate::model::{Members, Part, PartRef, Parts, StepRow, Timing};
use crate::table::{Index, NONE, grow_to, put};
use crate::time::{PastTime, Time};

/// An island while its components are installed.
#[derive(Default)]
struct Landing {
    island: u32,
    outlets: u32,
    vertices: u32,
    groups: Vec<Index>,
    dynamic: Vec<Index>,
    /// Static coupled models whose components are still to come.
    open: VecDeque<(Index, Parts)>,
}

impl Fast {
    /// Starts a prepared part as a member of a dynamic model, or at the top.
    pub(super) fn install(&mut self, part: Part, parent: Index, member: u32) {
        let mut beyond = Vec::new();
        self.install_island(part, parent, member, &mut beyond);
        while let Some((parent, mut parts)) = beyond.pop() {
            for (member, part) in (0..).zip(take(&mut parts.0)) {
                if let Some(part) = part {
                    self.install_island(part, parent, member, &mut beyond);
                }
            }
        }
    }

    /// Leaves the components of the island's dynamic models in `beyond`.
    fn install_island(
        &mut self,
        part: Part,
        parent: Index,
        member: u32,
        beyond: &mut Vec<(Index, Parts)>,
    ) {
        let island =
            self.agenda.post.vacant_islands.pop().unwrap_or(self.agenda.post.islands.len() as u32);
        let mut landing = Landing { island, outlets: part.interface.inputs, ..Landing::default() };
        let root = self.install_one(part, parent, member, &mut landing, beyond);
        while let Some((parent, mut parts)) = landing.open.pop_front() {
            for (member, part) in (0..).zip(take(&mut parts.0).into_iter().flatten()) {
                self.install_one(part, parent, member, &mut landing, beyond);
            }
        }
        let Landing { outlets, vertices, groups, mut dynamic, .. } = landing;
        dynamic.sort_unstable();
        let (slots, entries, stateless) = (&self.slots, &self.entries, &self.stateless);
        let survey = Survey {
            slots,
            entries,
            stateless,
            root,
            groups: &groups,
            dynamic: &dynamic,
            outlets,
            vertices,
        };
        put(&mut self.agenda.post.islands, island, survey.compile());
        if let Some(choice) = &mut self.choice {
            choice.enrol(entries, root);
        }
    }

    #[inline]
    fn install_one(
        &mut self,
        part: Part,
        parent: Index,
        member: u32,
        landing: &mut Landing,
        beyond: &mut Vec<(Index, Parts)>,
    ) -> Index {
        let index = self.vacant.pop().unwrap_or(self.slots.len() as Index);
        let (id, timer) = (part.id, part.timer);
        let (interface, model, inside) = part.into_contents();
        let (counter, ports, (last, next)) = match model {
            Some(_) => (&mut landing.outlets, interface.outputs, timer.times(self.rules.now)),
            None => (
                &mut landing.vertices,
                interface.inputs + interface.outputs,
                (PastTime::default(), Time::INFINITY),
            ),
        };
        self.timers += usize::from(model.is_some());
        self.agenda.queue.expect(self.timers);
        let outlets = std::mem::replace(counter, *counter + ports);
        let group = inside.map(|(wiring, parts)| {
            self.owners.insert((wiring.scope, id), index);
            let children = Vec::with_capacity(parts.0.len());
            if model.is_some() {
                self.dynamic_models += 1;
                landing.dynamic.push(index);
                beyond.push((index, parts));
            } else {
                landing.groups.push(index);
                landing.open.push_back((index, parts));
            }
            let depth = if parent == NONE { 0 } else { group(&self.entries, parent).depth + 1 };
            Box::new(CoupledRow { wiring, children, depth, mail: Vec::new(), imminent: false })
        });
        let outlets = Outlets { island: landing.island, first: outlets };
        put(&mut self.stateless, index, model.is_none());
        put(
            &mut self.slots,
            index,
            ModelRow { model, station: StepRow { interface, last, next, outlets } },
        );
        put(&mut self.entries, index, TreeRow { id, parent, member, group });
        put(&mut self.agenda.post.inboxes, index, Inbox::default());
        if parent != NONE {
            *grow_to(&mut group_mut(&mut self.entries, parent).children, member) = index;
        }
        self.enqueue(index, next);
        index
    }

    pub(super) fn enqueue(&mut self, index: Index, next: Time) {
        if next == self.rules.now {
            self.agenda.ready.push(index);
        } else if next.is_finite() {
            self.agenda.queue.push(next, index);
        }
    }

    fn timer(&self, index: Index) -> Timing {
        let slot = &self.slots[index as usize];
        slot.model.as_ref().map_or(Timing::UNSET, |_| {
            Timing::at(self.rules.now, slot.station.last, slot.station.next)
        })
    }

    fn children(&self, index: Index) -> Vec<(u32, Index)> {
        let Some(group) = &self.entries[index as usize].group else { return Vec::new() };
        group.wiring.members().map(|member| (member, group.children[member as usize])).collect()
    }

    pub(super) fn contents(&self, index: Index) -> PartRef<'_> {
        let slot = &self.slots[index as usize];
        let wiring = self.entries[index as usize].group.as_ref().map(|group| &group.wiring);
        PartRef { interface: &slot.station.interface, behaviour: slot.model.as_deref(), wiring }
    }

    /// Frees a component's place, and returns it without its children.
    fn evict(&mut self, index: Index) -> Part {
        let timer = self.timer(index);
        let (slot, entry) = (&mut self.slots[index as usize], &mut self.entries[index as usize]);
        let (model, wiring) = (slot.model.take(), entry.group.take().map(|group| group.wiring));
        slot.station.next = Time::INFINITY;
        self.timers -= usize::from(model.is_some());
        if let Some(wiring) = &wiring {
            self.owners.remove(&(wiring.scope, entry.id));
            self.dynamic_models -= usize::from(model.is_some());
        }
        if let Some(choice) = &mut self.choice {
            choice.dismiss(index, wiring.is_some());
        }
        let island = &mut self.agenda.post.islands[slot.station.outlets.island as usize];
        if island.root == index {
            *island = Island::default();
            self.agenda.post.vacant_islands.push(slot.station.outlets.island);
        }
        self.vacant.push(index);
        self.ready_needs_check = true;
        Part {
            id: entry.id,
            timer,
            ..Part::from_contents(Arc::clone(&slot.station.interface), model, wiring)
        }
    }
}

/// The components of one dynamic model, while it edits them.
pub(super) struct Hosted<'a> {
    pub(super) engine: &'a mut Fast,
    pub(super) host: Index,
}

impl Hosted<'_> {
    fn index(&self, member: u32) -> Index {
        group(&self.engine.entries, self.host).children[member as usize]
    }
}

impl Members for Hosted<'_> {
    fn insert(&mut self, member: u32, part: Part) {
        self.engine.install(part, self.host, member);
    }

    fn take(&mut self, member: u32) -> Part {
        let Ok(part) = Part::assemble(self.index(member), |index| {
            let children = self.engine.children(index);
            Ok::<_, Infallible>((self.engine.evict(index), children))
        });
        part
    }

    fn duplicate(&self, member: u32) -> Result<Part, Error> {
        let engine = &*self.engine;
        Part::assemble(self.index(member), |index| {
            Ok((engine.contents(index).duplicate(engine.timer(index))?, engine.children(index)))
        })
    }
}
