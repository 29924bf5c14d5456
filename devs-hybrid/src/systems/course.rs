//! A system's future from its last restart, if no event intervenes.

use std::sync::Mutex;

use devs_core::{Error, Time};

use crate::delay::recorder::Recorder;
use crate::scan::{Finding, Scan};
use crate::side::Side;
use crate::trajectory::Trajectory;
use crate::wrapper::{Share, Snapshot, Solution, lock};

#[derive(Clone)]
pub(super) struct Course {
    pub(super) trajectory: Trajectory,
    pub(super) scan: Scan,
    /// The guards' sides before the scan's findings.
    pub(super) sides: Vec<Side>,
    /// The guards that fire at the start, because they jumped.
    pub(super) jumped: Vec<usize>,
    /// If it has delays.
    pub(super) recorder: Option<Recorder>,
    /// Whether it has any states, guards or delays.
    pub(super) is_moving: bool,
}

impl Course {
    pub(super) fn new(strain: f64) -> Self {
        let (scan, sides, jumped, recorder, is_moving) = Default::default();
        Self { trajectory: Trajectory::new(strain), scan, sides, jumped, recorder, is_moving }
    }

    /// How far its future is known, unless there is no more to know.
    pub(super) fn frontier(&self) -> Option<Time> {
        let is_open = self.scan.frontier() < self.trajectory.until() || self.is_stuck();
        (self.is_moving && is_open).then(|| self.scan.frontier())
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.scan.obstacle().is_some()
            || self.trajectory.failure().is_some_and(|it| it.time <= self.scan.frontier())
    }

    pub(super) fn first_firing(&self) -> Option<Time> {
        if self.jumped.is_empty() {
            self.scan.first_firing()
        } else {
            Some(self.trajectory.start())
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
}

pub(super) struct Record {
    pub(super) course: Course,
    /// The course as it was while it still held the time on the clock.
    pub(super) bookmark: Option<Box<Course>>,
    /// Why the latest evaluation of the rates that failed did so.
    pub(super) fault: Option<Error>,
}

/// What a system shares with its members' models.
pub(super) struct Track(pub(super) Mutex<Record>);

impl Solution for Track {
    fn read(&self, share: &Share, Snapshot { time, states, sides }: &mut Snapshot) {
        let record = lock(&self.0);
        let course = record.bookmark.as_deref().unwrap_or(&record.course);
        course.trajectory.states_at((*time).into(), share.states.start, states);
        sides.copy_from_slice(&course.sides[share.guards.clone()]);
        let passed = course.scan.findings().take_while(|finding| finding.time <= *time);
        for finding in passed.filter(|finding| share.guards.contains(&finding.guard)) {
            sides[finding.guard - share.guards.start] = finding.side;
        }
    }
}
