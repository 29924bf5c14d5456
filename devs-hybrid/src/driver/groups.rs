//! The groups, and the order in which they need attention.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::Time;

use crate::group::Group;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GroupId(u64);

/// Every change to a group goes through here, so that the queues stay true.
#[derive(Default)]
pub(super) struct Groups {
    all: BTreeMap<GroupId, Group>,
    made: u64,
    frontiers: BTreeSet<(Time, GroupId)>,
    firings: BTreeSet<(Time, GroupId)>,
    guarded: BTreeSet<GroupId>,
}

/// A group's places in the queues.
#[derive(Clone, Copy, Default)]
struct Entries {
    frontier: Option<Time>,
    firing: Option<Time>,
    is_guarded: bool,
}

impl Entries {
    fn of(group: &Group) -> Self {
        Self {
            frontier: group.frontier(),
            firing: group.first_firing(),
            is_guarded: group.has_guards(),
        }
    }
}

impl Groups {
    pub(super) fn insert(&mut self, group: Group) -> GroupId {
        self.made += 1;
        let id = GroupId(self.made);
        self.requeue(id, Entries::default(), Entries::of(&group));
        self.all.insert(id, group);
        id
    }

    pub(super) fn remove(&mut self, id: GroupId) -> Option<Group> {
        let group = self.all.remove(&id)?;
        self.requeue(id, Entries::of(&group), Entries::default());
        Some(group)
    }

    pub(super) fn change<R>(&mut self, id: GroupId, change: impl FnOnce(&mut Group) -> R) -> R {
        let group = self.all.get_mut(&id).expect("an id is dropped with its group");
        let before = Entries::of(group);
        let result = change(group);
        let after = Entries::of(group);
        self.requeue(id, before, after);
        result
    }

    fn requeue(&mut self, id: GroupId, before: Entries, after: Entries) {
        for (queue, old, new) in [
            (&mut self.frontiers, before.frontier, after.frontier),
            (&mut self.firings, before.firing, after.firing),
        ] {
            if old != new {
                old.map(|time| queue.remove(&(time, id)));
                queue.extend(new.map(|time| (time, id)));
            }
        }
        match (before.is_guarded, after.is_guarded) {
            (false, true) => _ = self.guarded.insert(id),
            (true, false) => _ = self.guarded.remove(&id),
            _ => {}
        }
    }

    pub(super) fn get(&self, id: GroupId) -> Option<&Group> {
        self.all.get(&id)
    }

    pub(super) fn ids(&self) -> Vec<GroupId> {
        self.all.keys().copied().collect()
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &Group> {
        self.all.values()
    }

    /// The group whose future is least known.
    pub(super) fn hindmost(&self) -> Option<(Time, GroupId)> {
        self.frontiers.first().copied()
    }

    pub(super) fn first_firing(&self) -> Option<Time> {
        self.firings.first().map(|&(time, _)| time)
    }

    pub(super) fn firing_by(&self, limit: Time) -> impl Iterator<Item = (GroupId, &Group)> {
        let due = self.firings.iter().take_while(move |(time, _)| *time <= limit);
        due.map(|(_, id)| (*id, &self.all[id]))
    }

    pub(super) fn first_guarded(&self) -> Option<&Group> {
        self.get(*self.guarded.first()?)
    }
}
