//! Takes parts into the engine's tables, and out again.
//!
//! An atomic model has an outlet for each output. A dynamic model and the root of an island have
//! those, and after them one for each input.

use std::collections::VecDeque;
use std::mem::take;
use std::sync::Arc;

use super::island::Survey;
use super::{CoupledRow, Fast, TreeRow};
use crate::engine::component::ComponentKind;
use crate::mail::{Inbox, Island, LiveRow, Route, Spot};
use crate::model::{Body, LikeModels, Part, PartRef, Parts, StepRow, Timing};
use crate::port::{ComponentId, Interface};
use crate::table::{Index, IndexList, NONE, put};
use crate::time::{PastTime, Time};

/// Coupled models whose components are still to come.
type Unfilled = VecDeque<(Index, Parts)>;

impl Fast {
    /// Starts a prepared part as a member of a dynamic model, or at the top.
    pub(super) fn install(&mut self, part: Part, parent: Index, member: u32) {
        let mut hosts = Unfilled::new();
        self.install_root(part, parent, member, &mut hosts);
        while let Some((host, parts)) = hosts.pop_front() {
            for (member, part) in parts.into_members() {
                self.install_root(part, host, member, &mut hosts);
            }
        }
    }

    /// Installs all of a part but the components of its dynamic models, which it leaves in `hosts`.
    fn install_root(&mut self, part: Part, parent: Index, member: u32, hosts: &mut Unfilled) {
        let (root, parts) = self.install_one(part, parent, member);
        if self.kinds[root as usize] == ComponentKind::Coupled {
            self.install_island(root, parts.unwrap_or_default(), hosts);
        } else {
            let outlets = self.agenda.post.routes.outlets.allocate(self.own_outlets(root));
            self.rows[root as usize].outlets = outlets.start;
            if let Some(parts) = parts {
                self.open_inputs(root);
                hosts.push_back((root, parts));
            }
        }
        let (first, outputs) = (self.rows[root as usize].outlets, self.interface(root).outputs);
        let routes = self.agenda.post.routes.outlets.slice_mut(first..first + outputs);
        for (port, route) in (0..).zip(routes) {
            let leaving = match parent {
                NONE => Route::Out(Spot::new(port, 0)),
                _ => Route::Uncompiled { sender: root, port },
            };
            *route = leaving.pack();
        }
        if let Some(choice) = &mut self.choice {
            choice.enrol(&self.tree, root);
        }
    }

    fn install_island(&mut self, root: Index, parts: Parts, hosts: &mut Unfilled) {
        let (first_host, mut statics) = (hosts.len(), vec![root]);
        let (mut outlets, mut vertices) = (self.own_outlets(root), self.own_outlets(root));
        let mut open = Unfilled::from([(root, parts)]);
        while let Some((parent, parts)) = open.pop_front() {
            for (member, part) in parts.into_members() {
                if let Body::Like(like) = part.body {
                    let first = TreeRow { id: part.id, parent, member };
                    self.install_like(*like, part.interface, first, &mut outlets);
                    continue;
                }
                let (index, parts) = self.install_one(part, parent, member);
                let is_static = self.kinds[index as usize] == ComponentKind::Coupled;
                let counter = if is_static { &mut vertices } else { &mut outlets };
                self.rows[index as usize].outlets = *counter;
                *counter += self.own_outlets(index);
                match parts {
                    Some(parts) if is_static => {
                        statics.push(index);
                        open.push_back((index, parts));
                    }
                    Some(parts) => hosts.push_back((index, parts)),
                    None => {}
                }
            }
        }
        let (rows, tree, kinds) = (&self.rows, &self.tree, &self.kinds);
        let routes =
            Survey { rows, tree, kinds, root, statics: &statics, outlets, vertices }.compile();
        if tree.rows[root as usize].parent == NONE {
            self.agenda.post.routes = routes;
        } else {
            let island = self.agenda.post.routes.adopt(routes);
            let members = |&index| {
                let children = &tree.coupled(index).children;
                (0..children.len()).map(|member| children.at(member))
            };
            for index in statics.iter().flat_map(members).chain([root]) {
                self.rows[index as usize].outlets += island.outlets.start;
            }
            self.tree.coupled_mut(root).island = island;
        }
        hosts.range(first_host..).for_each(|&(host, _)| self.open_inputs(host));
    }

    /// How many outlets a component has or, inside an island, how many vertices.
    #[inline]
    fn own_outlets(&self, index: Index) -> u32 {
        let interface = self.interface(index);
        let is_atomic = self.kinds[index as usize] == ComponentKind::Atomic;
        interface.outputs + if is_atomic { 0 } else { interface.inputs }
    }

    fn open_inputs(&mut self, host: Index) {
        let interface = &self.tree.coupled(host).wiring.interface;
        let first = self.rows[host as usize].outlets + interface.outputs;
        let routes = self.agenda.post.routes.outlets.slice_mut(first..first + interface.inputs);
        (0..).zip(routes).for_each(|(port, route)| *route = Route::Into { host, port }.pack());
    }

    /// Gives a part its rows, and returns its components if it is coupled.
    #[inline(always)]
    fn install_one(&mut self, part: Part, parent: Index, member: u32) -> (Index, Option<Parts>) {
        let index = self.vacant.pop().unwrap_or(self.rows.len() as Index);
        let (id, timer) = (part.id, part.timer);
        let (interface, mut model, inside) = part.into_contents();
        let (last, next) = match model {
            Some(_) => timer.times(self.rules.now),
            None => (PastTime::default(), Time::INFINITY),
        };
        let (mut kind, mut components) = (ComponentKind::Atomic, None);
        if let Some((wiring, parts)) = inside {
            self.owners.insert((wiring.scope, id), index);
            self.dynamic_models += usize::from(model.is_some());
            kind = if model.is_some() { ComponentKind::Dynamic } else { ComponentKind::Coupled };
            let inside = CoupledRow {
                wiring,
                children: IndexList::default(),
                depth: if parent == NONE { 0 } else { self.tree.coupled(parent).depth + 1 },
                island: Island::default(),
                executive: model.take(),
                mail: Vec::new(),
                imminent: false,
                has_compiled: Vec::new(),
            };
            self.tree.put_inside(index, inside);
            components = Some(parts);
        }
        put(&mut self.kinds, index, kind);
        let (column, slot) =
            model.map_or((NONE, 0), |model| self.columns.insert(model, interface, index));
        put(&mut self.rows, index, StepRow { column, slot, outlets: 0 });
        put(&mut self.agenda.post.live, index, LiveRow::new((last, next)));
        put(&mut self.tree.rows, index, TreeRow { id, parent, member });
        if parent != NONE {
            self.tree.coupled_mut(parent).children.set(member, index..index + 1);
        }
        self.agenda.queue.expect(self.rows.len());
        self.enqueue(index, next);
        (index, components)
    }

    /// Gives like models their rows. They come only at the start, when no place is vacant.
    fn install_like(
        &mut self,
        like: LikeModels,
        interface: Arc<Interface>,
        TreeRow { id, parent, member }: TreeRow,
        outlets: &mut u32,
    ) {
        let (first, count, outputs) =
            (self.rows.len() as Index, like.models.len(), interface.outputs);
        let end = (first + count) as usize;
        let (column, first_slot) = self.columns.insert_many(like.models, interface, first);
        self.kinds.resize(end, ComponentKind::Atomic);
        self.tree.coupled_mut(parent).children.set(member, first..first + count);
        self.tree.rows.extend((0..count).map(|at| TreeRow {
            id: ComponentId(id.0 + u64::from(at)),
            parent,
            member: member + at,
        }));
        self.agenda.queue.expect(end);
        let first_outlet = *outlets;
        *outlets += count * outputs;
        self.rows.extend((0..count).map(|at| StepRow {
            column,
            slot: first_slot + at,
            outlets: first_outlet + at * outputs,
        }));
        for (index, timer) in (first..).zip(like.timers.listed()) {
            let (last, next) = timer.times(self.rules.now);
            self.agenda.post.live.push(LiveRow::new((last, next)));
            self.enqueue(index, next);
        }
        let passive = Timing::PASSIVE.times(self.rules.now);
        self.agenda.post.live.resize_with(end, || LiveRow::new(passive));
    }

    #[inline]
    pub(super) fn enqueue(&mut self, index: Index, next: Time) {
        if next == self.rules.now {
            self.agenda.post.live[index as usize].inbox.set(Inbox::EXPECTING);
            self.agenda.ready.push(index);
        } else if next.is_finite() {
            self.agenda.queue.push(next, index);
        }
    }

    pub(super) fn timing(&self, index: Index) -> Timing {
        let times = &self.agenda.post.live[index as usize];
        match self.kinds[index as usize] {
            ComponentKind::Coupled => Timing::UNSET,
            _ => Timing::at(self.rules.now, times.last.get(), times.next.get()),
        }
    }

    pub(super) fn children(&self, index: Index) -> Vec<(u32, Index)> {
        let Some(own) = self.tree.inside(index) else { return Vec::new() };
        own.wiring.members().map(|member| (member, own.children.at(member))).collect()
    }

    #[inline]
    pub(super) fn part(&self, index: Index) -> PartRef<'_> {
        let (interface, row) = (self.interface(index), &self.rows[index as usize]);
        match self.columns.rows.get(row.column as usize) {
            Some(it) => {
                PartRef { interface, behaviour: Some(it.models.get(row.slot)), wiring: None }
            }
            None => {
                let CoupledRow { wiring, executive, .. } = self.tree.coupled(index);
                PartRef { interface, behaviour: executive.as_deref(), wiring: Some(wiring) }
            }
        }
    }

    /// Frees a component's place, and returns it without its children. A root is a component of a
    /// dynamic model.
    pub(super) fn evict(&mut self, index: Index, is_root: bool) -> Part {
        let (timer, own_outlets) = (self.timing(index), self.own_outlets(index));
        let interface = Arc::clone(self.interface(index));
        let (row, routes) = (&mut self.rows[index as usize], &mut self.agenda.post.routes);
        let id = std::mem::replace(&mut self.tree.rows[index as usize].id, ComponentId::UNSET);
        let (mut own, first) = (self.tree.take_inside(index), row.outlets);
        self.agenda.post.live[index as usize].next.set(Time::INFINITY);
        if is_root {
            (first..first + interface.outputs).for_each(|outlet| routes.set(outlet, &[]));
            match own.as_mut().filter(|own| own.executive.is_none()) {
                Some(own) => routes.release(take(&mut own.island)),
                None => routes.outlets.release(first..first + own_outlets),
            }
        }
        if let Some(choice) = &mut self.choice {
            choice.dismiss(index, own.is_some());
        }
        let (model, wiring) = match own {
            Some(own) => {
                self.owners.remove(&(own.wiring.scope, id));
                self.dynamic_models -= usize::from(own.executive.is_some());
                (own.executive, Some(own.wiring))
            }
            None => {
                let (column, slot) = (std::mem::replace(&mut row.column, NONE), row.slot);
                let (model, moved) = self.columns.remove(column, slot);
                moved.into_iter().for_each(|moved| self.rows[moved as usize].slot = slot);
                (Some(model), None)
            }
        };
        self.vacant.push(index);
        self.ready_needs_check = true;
        Part { id, timer, ..Part::from_contents(interface, model, wiring) }
    }
}
