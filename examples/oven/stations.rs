//! The queue and the oven: coupled models whose components come and go.
//!
//! Only an internal transition may change the structure, and only an output function may send. So
//! each notes what is to be done, and does it after a time advance of zero.

use std::collections::VecDeque;

use devs::prelude::*;

use crate::rod::{self, Rod};
use crate::workpiece::{Report, Stage, Workpiece};

/// A workpiece on its way from one model to the next.
pub(crate) type Travelling = Detached<Workpiece>;

/// Holds workpieces in the open hall, first in, first out, until the oven has room.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    /// Free places in the oven.
    room: usize,
    arriving: Vec<Travelling>,
    waiting: VecDeque<Handle<Workpiece>>,
    leaving: Vec<Travelling>,
}

ports!(Queue {
    in piece: Travelling,
    in room: usize,
    in ambient: Signal,
    out next: Travelling,
    out report: Report,
});

impl Dynamic for Queue {
    fn time_advance(&self) -> Time {
        let can_release = self.room > 0 && !self.waiting.is_empty();
        let is_idle = self.arriving.is_empty() && self.leaving.is_empty() && !can_release;
        if is_idle { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::next, self.leaving.iter().cloned());
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        for piece in self.arriving.drain(..) {
            let piece = structure.attach(&piece);
            structure.connect(Self::ambient, piece.ambient);
            structure.connect(piece.report, Self::report);
            structure.observe(piece.report);
        }
        let released = self.waiting.drain(..self.room.min(self.waiting.len()));
        self.leaving = released.map(|piece| structure.detach(piece)).collect();
        self.room -= self.leaving.len();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arriving.extend(input.bag(Self::piece).cloned());
        self.room += input.bag(Self::room).sum::<usize>();
        // A piece takes its place in the line once it has reported its arrival.
        self.waiting.extend(input.observed_from(Workpiece::report).map(|(piece, _)| piece));
    }
}

/// Couples each workpiece to the heating rod, and lets it go when it says that it is done.
#[derive(Debug)]
pub(crate) struct Oven {
    /// Free places that the queue has not been told of.
    room: usize,
    arriving: Vec<Travelling>,
    starting: Vec<Handle<Workpiece>>,
    done: Vec<Handle<Workpiece>>,
    leaving: Vec<Travelling>,
    rod: Installed,
}

#[derive(Debug)]
enum Installed {
    NotYet(Rod),
    As(Handle<Rod>),
}

ports!(Oven { in piece: Travelling, out room: usize, out finished: Travelling, out report: Report });

impl Oven {
    pub(crate) fn new(capacity: usize, rod: Rod) -> Self {
        let (arriving, starting, done, leaving) = Default::default();
        Self { room: capacity, arriving, starting, done, leaving, rod: Installed::NotYet(rod) }
    }

    fn rod(&mut self, structure: &mut Structure<Self>) -> Handle<Rod> {
        let handle = match &self.rod {
            Installed::NotYet(model) => structure.add(rod::NAME, model.clone()),
            Installed::As(handle) => *handle,
        };
        self.rod = Installed::As(handle);
        handle
    }
}

impl Dynamic for Oven {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.rod(structure);
    }

    fn time_advance(&self) -> Time {
        let is_idle = self.arriving.is_empty() && self.starting.is_empty() && self.done.is_empty();
        if is_idle && self.room == 0 { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.starting.iter().for_each(|piece| out.send_to(piece.start, ()));
        out.send_all(Self::finished, self.leaving.iter().cloned());
        out.send_all(Self::room, (self.room > 0).then_some(self.room));
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.leaving = self.done.drain(..).map(|piece| structure.detach(piece)).collect();
        self.room = self.leaving.len();
        self.starting.clear();
        let rod = self.rod(structure);
        for piece in self.arriving.drain(..) {
            let piece = structure.attach(&piece);
            structure.connect(rod.chamber, piece.ambient);
            structure.connect(piece.heat_flow, rod.load);
            structure.connect(piece.report, Self::report);
            structure.observe(piece.report);
            self.starting.push(piece);
        }
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arriving.extend(input.bag(Self::piece).cloned());
        let reports = input.observed_from(Workpiece::report);
        self.done.extend(
            reports.filter(|(_, report)| report.stage == Stage::Done).map(|(piece, _)| piece),
        );
    }
}
