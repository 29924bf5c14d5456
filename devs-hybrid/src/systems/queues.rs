//! The order in which the systems need attention.

use std::collections::BTreeSet;

use super::SystemId;
use super::course::Course;
use crate::heap::Heap;

#[derive(Default)]
pub(super) struct Queues {
    pub(super) frontiers: Heap,
    pub(super) firings: Heap,
    pub(super) guarded: BTreeSet<SystemId>,
}

impl Queues {
    /// It must follow every change to a course's frontier or firings.
    #[inline]
    pub(super) fn update(&mut self, system: SystemId, course: &Course) {
        self.frontiers.set(system.0, course.frontier());
        self.firings.set(system.0, course.first_firing());
    }

    pub(super) fn remove(&mut self, system: SystemId) {
        self.frontiers.set(system.0, None);
        self.firings.set(system.0, None);
        self.guarded.remove(&system);
    }
}
