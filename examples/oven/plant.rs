//! The whole plant, and its simple parts.

use std::collections::VecDeque;

use devs::Output;
use devs::prelude::*;

use crate::rod::Rod;
use crate::scenario::Scenario;
use crate::stations::{Oven, Queue, Travelling};
use crate::workpiece::Report;

/// The plant, and the port on which the workpieces' reports leave it.
pub(crate) fn plant(scenario: &Scenario) -> (Network, Output<Report>) {
    let rod = Rod::new(scenario.oven, scenario.hall_temperature);

    let mut plant = Network::new("plant");
    let log = plant.output("log");
    let source = plant.add("source", Source::new(scenario));
    let hall = plant.add("hall", Hall { temperature: scenario.hall_temperature });
    let queue = plant.add("queue", Queue::default());
    let oven = plant.add("oven", Oven::new(scenario.oven.capacity, rod));
    let sink = plant.add("sink", Sink::default());
    plant.connect(source.piece, queue.piece);
    plant.connect(hall.air, queue.ambient);
    plant.connect(queue.next, oven.piece);
    plant.connect(oven.room, queue.room);
    plant.connect(oven.finished, sink.piece);
    plant.connect(queue.report, log);
    plant.connect(oven.report, log);
    (plant, log)
}

/// Sends each workpiece at its time of arrival.
#[derive(Debug)]
pub(crate) struct Source {
    now: Time,
    to_come: VecDeque<(Time, Travelling)>,
}
ports!(Source { out piece: Travelling });

impl Source {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let mut pieces =
            Vec::from_iter(scenario.workpieces.iter().map(|data| (data.arrival, data.build())));
        pieces.sort_by_key(|(arrival, _)| *arrival);
        Self { now: Time::ZERO, to_come: pieces.into() }
    }
}

impl Atomic for Source {
    fn time_advance(&self) -> Time {
        self.to_come.front().map_or(Time::INFINITY, |(arrival, _)| *arrival - self.now)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let due = self.to_come.iter().take_while(|(arrival, _)| *arrival == out.now());
        let pieces: Vec<_> = due.map(|(_, piece)| piece.clone()).collect();
        out.send_all(Self::piece, pieces);
    }

    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        self.to_come.drain(..self.to_come.partition_point(|(arrival, _)| *arrival <= self.now));
    }
}

/// The air around the queue.
#[derive(Debug)]
pub(crate) struct Hall {
    pub(crate) temperature: f64,
}
ports!(Hall { out air: Signal });

impl Hybrid for Hall {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::air, self.temperature);
    }
}

/// Keeps the finished workpieces, frozen as they left the oven.
#[derive(Debug, Default)]
pub(crate) struct Sink {
    pub(crate) pieces: Vec<Travelling>,
}
ports!(Sink { in piece: Travelling });

impl Atomic for Sink {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.pieces.extend(input.bag(Self::piece).cloned());
    }
}
