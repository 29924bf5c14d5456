//! The order in which the members need attention, and whom a change concerns.

use std::collections::BTreeSet;

use devs_core::Time;

use super::track::Track;
use crate::heap::Heap;
use crate::members::Members;
use crate::signals::MemberId;

#[derive(Default)]
pub(super) struct Agenda {
    pub(super) frontiers: Heap,
    /// By the first firing that each member's search has found. One past a frontier may yet vanish.
    pub(super) firings: Heap,
    pub(super) guarded: BTreeSet<MemberId>,
    /// The number of members that watch their inputs, or more.
    pub(super) watchers: usize,
}

impl Agenda {
    /// It must follow every change to a track's frontier or firings.
    #[inline]
    pub(super) fn update(&mut self, member: MemberId, track: &Track) {
        self.frontiers.set(member.0, track.frontier());
        if track.jumped.is_empty() {
            self.firings.set(member.0, track.scan.first_firing());
        }
    }

    pub(super) fn remove(&mut self, member: MemberId) {
        self.frontiers.set(member.0, None);
        self.firings.set(member.0, None);
        self.guarded.remove(&member);
    }

    /// The first firing that no step can come before.
    pub(super) fn first_firing(&self) -> Option<(Time, MemberId)> {
        let frontier = self.frontiers.first().map_or(Time::MAX, |(time, _)| time);
        self.firings
            .first()
            .filter(|&(time, _)| time <= frontier)
            .map(|(time, id)| (time, MemberId(id)))
    }
}

/// A list of members in which each stands once.
#[derive(Default)]
pub(super) struct Roll {
    pub(super) members: Vec<MemberId>,
    marks: Vec<Mark>,
    waiting: Vec<MemberId>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    is_listed: bool,
    has_readers_listed: bool,
}

impl Roll {
    pub(super) fn clear(&mut self) {
        for member in self.members.drain(..) {
            self.marks[member.0] = Mark::default();
        }
    }

    #[inline]
    pub(super) fn add(&mut self, member: MemberId) {
        if self.marks.len() <= member.0 {
            self.marks.resize(member.0 + 1, Mark::default());
        }
        if !std::mem::replace(&mut self.marks[member.0].is_listed, true) {
            self.members.push(member);
        }
    }

    /// Adds a member and those that its states reach with no other state in between.
    pub(super) fn add_with_readers(&mut self, member: MemberId, members: &Members) {
        self.add(member);
        let mut next = Some(member);
        while let Some(source) = next.take().or_else(|| self.waiting.pop()) {
            if std::mem::replace(&mut self.marks[source.0].has_readers_listed, true) {
                continue;
            }
            for &reader in &members[source].readers {
                self.add(reader);
                self.waiting.extend(members[reader].is_direct.then_some(reader));
            }
        }
    }
}
