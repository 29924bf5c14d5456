//! Each member's polynomials, and the ways to read them.

use std::ops::Index;
use std::sync::{Arc, Mutex};

use devs_core::{Error, Time};
use smallvec::SmallVec;

use super::state::State;
use super::strain::Strain;
use crate::delay::recorder::Recorder;
use crate::members::StateSource;
use crate::scan::{Finding, Scan};
use crate::side::Side;
use crate::signals::MemberId;
use crate::span::{self, Moment};
use crate::wrapper::{Share, Snapshot, Solution, lock};

/// The time over which a rate that nothing is known of is first followed.
pub(super) const FIRST_SPAN: f64 = 1e-6;

/// What is done when a member's time has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Task {
    /// Finds the copies' terms, after a transition.
    #[default]
    Start,
    /// Moves the copies, and so disturbs the readers.
    Step,
    /// Disturbs the readers of copies that were moved out of turn.
    Announce,
    /// Only evaluates the rates again.
    Refresh,
}

/// All of a track that is not a list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Plan {
    /// The time that the polynomials are counted from.
    pub(super) base: Time,
    /// The time up to which they hold.
    pub(super) next: Time,
    pub(super) task: Task,
    /// The longest time for which the rates are followed without evaluating them again.
    pub(super) span: f64,
    /// Since when it has made no step, and has had no reason to shorten the span.
    pub(super) calm_since: Time,
    /// Whether no step was in sight at the last evaluation.
    pub(super) is_asleep: bool,
    pub(super) strain: Strain,
    /// The widest window in which the guards are searched next.
    pub(super) reach: f64,
    /// How far rounding may have moved the first firing.
    pub(super) blur: f64,
    /// Whether its guards or its record depend on other members' states.
    pub(super) watches_inputs: bool,
}

impl Plan {
    /// Shortens the span, which grows again from `now`.
    pub(super) fn shorten(&mut self, span: f64, now: Time) {
        if span < self.span {
            (self.span, self.calm_since) = (span, now);
        }
    }

    /// Fits the span to the time that a step has taken.
    pub(super) fn note_step(&mut self) {
        let stride = span::between(std::mem::replace(&mut self.calm_since, self.base), self.base);
        self.span = (4.0 * stride).max(0.75 * self.span);
    }
}

/// Its short lists are inline, since a large model spends its time waiting for memory.
#[derive(Default)]
pub(super) struct Track {
    pub(super) plan: Plan,
    pub(super) states: SmallVec<[State; 1]>,
    pub(super) scan: Scan,
    /// The guards' sides before the scan's findings.
    pub(super) sides: SmallVec<[Side; 8]>,
    /// The guards that fire at the time on the clock, because they jumped.
    pub(super) jumped: Vec<usize>,
    /// If the member is a delay.
    pub(super) recorder: Option<Recorder>,
    /// Why it cannot go on from `plan.next`.
    pub(super) fault: Option<Error>,
}

impl Track {
    /// The time up to which its guards have been searched or its input recorded, if it has any.
    pub(super) fn searched(&self) -> Option<Time> {
        match &self.recorder {
            Some(recorder) => Some(recorder.frontier()),
            None => (!self.sides.is_empty()).then(|| self.scan.frontier()),
        }
    }

    pub(super) fn frontier(&self) -> Option<Time> {
        let frontier = self.searched().map_or(self.plan.next, |time| time.min(self.plan.next));
        (frontier < Time::MAX).then_some(frontier)
    }

    /// Counts the polynomials from `time`.
    #[inline]
    pub(super) fn rebase(&mut self, time: Time) {
        if self.plan.base != time {
            let gone = span::between(std::mem::replace(&mut self.plan.base, time), time);
            for state in &mut self.states {
                (state.x, state.q) = (state.x.shifted(gone), state.q.shifted(gone));
                state.wait -= gone;
            }
            self.plan.span = self.plan.span.max(2.0 * span::between(self.plan.calm_since, time));
        }
    }

    /// Takes in the changes of sides up to `time`, and hands over those that fire.
    pub(super) fn pass(&mut self, time: Time, mut fire: impl FnMut(Finding)) {
        while let Some(finding) = self.scan.take(time) {
            self.sides[finding.guard] = finding.side;
            if finding.fires {
                fire(finding);
            }
        }
    }

    fn copy_from(&mut self, other: &Self) {
        self.plan = other.plan;
        self.states.clone_from(&other.states);
        self.scan.copy_from(&other.scan);
        self.sides.clone_from(&other.sides);
        self.jumped.clone_from(&other.jumped);
        self.recorder.clone_from(&other.recorder);
        self.fault.clone_from(&other.fault);
    }
}

#[derive(Default)]
struct Entry {
    track: Track,
    /// The position of its bookmark, if it has one.
    bookmark: Option<u32>,
}

/// The tracks by member.
#[derive(Default)]
pub(super) struct Tracks {
    entries: Vec<Entry>,
    /// The tracks that have changed ahead of the clock, as they were before, and then spare ones. The
    /// same few serve again and again, and so stay in the cache.
    bookmarks: Vec<Track>,
    bookmarked: Vec<MemberId>,
}

impl Index<MemberId> for Tracks {
    type Output = Track;

    #[inline]
    fn index(&self, member: MemberId) -> &Track {
        &self.entries[member.0].track
    }
}

impl Tracks {
    /// A track, for a change at the time on the clock.
    pub(super) fn at_clock(&mut self, member: MemberId) -> &mut Track {
        if self.entries.len() <= member.0 {
            self.entries.resize_with(member.0 + 1, Entry::default);
        }
        &mut self.entries[member.0].track
    }

    /// A track, for a change ahead of the clock.
    #[inline]
    pub(super) fn ahead(&mut self, member: MemberId) -> &mut Track {
        let entry = &mut self.entries[member.0];
        if entry.bookmark.is_none() {
            let position = self.bookmarked.len();
            if position == self.bookmarks.len() {
                self.bookmarks.push(Track::default());
            }
            self.bookmarks[position].copy_from(&entry.track);
            entry.bookmark = Some(position as u32);
            self.bookmarked.push(member);
        }
        &mut entry.track
    }

    /// Makes the changes ahead of the clock final.
    pub(super) fn commit(&mut self) {
        for member in self.bookmarked.drain(..) {
            self.entries[member.0].bookmark = None;
        }
    }

    /// Undoes them, and returns the members concerned.
    pub(super) fn rewind(&mut self) -> Vec<MemberId> {
        for (member, bookmark) in self.bookmarked.iter().zip(&mut self.bookmarks) {
            let entry = &mut self.entries[member.0];
            std::mem::swap(&mut entry.track, bookmark);
            entry.bookmark = None;
        }
        std::mem::take(&mut self.bookmarked)
    }
}

/// Gives an evaluation the states themselves, and notes how long those hold.
pub(super) struct Exact<'a> {
    pub(super) tracks: &'a Tracks,
    pub(super) buffer: &'a mut Vec<f64>,
    pub(super) until: Time,
}

impl<'a> Exact<'a> {
    pub(super) fn new(tracks: &'a Tracks, buffer: &'a mut Vec<f64>) -> Self {
        Self { tracks, buffer, until: Time::MAX }
    }
}

impl StateSource for Exact<'_> {
    #[inline]
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64] {
        let Track { plan, states, .. } = &self.tracks[member];
        let time = moment.since(plan.base);
        self.until = self.until.min(plan.next);
        self.buffer.clear();
        self.buffer.extend(states.iter().map(|state| state.x.at(time)));
        self.buffer
    }
}

/// Like [`Exact`], but holds no lock while an observer may look at a model.
pub(super) struct Shared<'a> {
    pub(super) tracks: &'a Mutex<Tracks>,
    pub(super) buffer: &'a mut Vec<f64>,
}

impl StateSource for Shared<'_> {
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64] {
        Exact::new(&lock(self.tracks), self.buffer).states(member, moment);
        self.buffer
    }
}

/// A value that an evaluation takes in place of one state's copy.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub(super) state: usize,
    pub(super) value: f64,
}

/// Gives an evaluation of one member's rates the quantized copies.
pub(super) struct Copies<'a> {
    pub(super) tracks: &'a Tracks,
    pub(super) buffer: &'a mut Vec<f64>,
    pub(super) member: MemberId,
    pub(super) held: Option<Held>,
    pub(super) reads_others: bool,
}

impl StateSource for Copies<'_> {
    #[inline]
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64] {
        let Track { plan, states, .. } = &self.tracks[member];
        let time = moment.since(plan.base);
        self.buffer.clear();
        self.buffer.extend(states.iter().map(|state| state.q.at(time)));
        self.reads_others |= member != self.member;
        if let Some(Held { state, value }) = self.held.filter(|_| member == self.member) {
            self.buffer[state] = value;
        }
        self.buffer
    }
}

/// One member's track, as its model reads it.
pub(super) struct OwnTrack {
    pub(super) tracks: Arc<Mutex<Tracks>>,
    pub(super) member: MemberId,
}

impl Solution for OwnTrack {
    fn read(&self, _: &Share, Snapshot { time, states, sides }: &mut Snapshot) {
        let tracks = lock(&self.tracks);
        let entry = &tracks.entries[self.member.0];
        let track = entry.bookmark.map_or(&entry.track, |at| &tracks.bookmarks[at as usize]);
        let gone = span::between(track.plan.base, *time);
        states.iter_mut().zip(&track.states).for_each(|(value, state)| *value = state.x.at(gone));
        sides.copy_from_slice(&track.sides);
        for finding in track.scan.findings().take_while(|finding| finding.time <= *time) {
            sides[finding.guard] = finding.side;
        }
    }
}
