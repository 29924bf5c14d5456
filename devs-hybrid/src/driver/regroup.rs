//! Keeping the groups in step with the model's structure.

use std::collections::BTreeSet;
use std::mem;
use std::sync::Arc;

use devs_core::seam::World;
use devs_core::{ComponentId, Error};
use petgraph::unionfind::UnionFind;

use super::groups::GroupId;
use super::{Membership, OdeWrapper};
use crate::group::Group;

impl OdeWrapper {
    /// Forms new groups wherever a component or one of its sources has changed, and nowhere else.
    pub(super) fn regroup(&mut self, world: &mut World) -> Result<(), Error> {
        let mut suspects = self.circuit.refresh(world)?;
        suspects.append(&mut self.untraced);
        for id in suspects {
            let Some(member) = self.members.get_mut(&id) else { continue };
            let inlets = self.circuit.trace(world, id)?;
            if member.group.is_none() || !inlets.same_as(&member.inlets) {
                member.inlets = Arc::new(inlets);
                self.loose.insert(id);
            }
        }

        // A loose component breaks up its own group and those of its sources.
        let mut waiting = Vec::from_iter(mem::take(&mut self.loose));
        let mut loose = BTreeSet::new();
        while let Some(id) = waiting.pop() {
            let Some(member) = self.members.get(&id).filter(|_| loose.insert(id)) else { continue };
            waiting.extend(member.inlets.feeds().map(|feed| feed.source));
            if let Some(group) = member.group {
                self.bring_up_to_date(world, group)?;
                waiting.extend(self.dissolve(group));
            }
        }
        for ids in self.connected(Vec::from_iter(loose)) {
            self.form(world, &ids)?;
        }
        Ok(())
    }

    /// Ends a group whose models are up to date, and returns its members.
    pub(super) fn dissolve(&mut self, id: GroupId) -> Vec<ComponentId> {
        let Some(group) = self.groups.remove(id) else { return Vec::new() };
        self.count(group.work());
        for member in group.members() {
            self.members.entry(member).and_modify(|member| {
                (member.group, member.strain) = (None, group.strain());
            });
        }
        group.members().collect()
    }

    /// Splits a sorted list into the sets that are joined by signals.
    fn connected(&self, ids: Vec<ComponentId>) -> impl Iterator<Item = Vec<ComponentId>> + use<> {
        let mut sets = UnionFind::<usize>::new(ids.len());
        for (position, id) in ids.iter().enumerate() {
            let sources =
                self.members[id].inlets.feeds().map(|feed| ids.binary_search(&feed.source));
            sources.flatten().for_each(|source| _ = sets.union(position, source));
        }
        let mut parts = vec![Vec::new(); ids.len()];
        for (id, label) in ids.into_iter().zip(sets.into_labeling()) {
            parts[label].push(id);
        }
        parts.into_iter().filter(|part| !part.is_empty())
    }

    fn form(&mut self, world: &mut World, ids: &[ComponentId]) -> Result<(), Error> {
        let strain = ids.iter().map(|id| self.members[id].strain).fold(0.0, f64::max);
        let component =
            |id: &ComponentId| (self.circuit.place(*id), Arc::clone(&self.members[id].inlets));
        let group =
            Group::new(world, self.ode.settings(), ids.iter().map(component).collect(), strain)?;
        let group = self.groups.insert(group);
        self.note_start(group);
        for id in ids {
            self.members.entry(*id).and_modify(|member| member.group = Some(group));
        }
        Ok(())
    }

    pub(super) fn admit(&mut self, ids: Vec<ComponentId>) {
        self.members.extend(ids.iter().map(|&id| (id, Membership::default())));
        self.untraced.extend(ids);
    }

    /// The groups of these components have been brought up to date before they left.
    pub(super) fn dismiss(&mut self, ids: Vec<ComponentId>) {
        for id in ids {
            if let Some(group) = self.members.remove(&id).and_then(|member| member.group) {
                let remaining = self.dissolve(group);
                self.loose.extend(remaining);
            }
        }
    }
}
