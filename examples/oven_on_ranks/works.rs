//! The oven's plant in parts, with a way between the hall and the oven.

use devs::checkpoint::Registry;
use devs::distributed::{Partitioned, Ranks};
use devs::prelude::*;

use crate::kinds::{Composite, Plain};
use crate::plant::{Hall, Sink, Source};
use crate::rod::Rod;
use crate::scenario::Scenario;
use crate::stations::{Oven, Queue, Travelling};
use crate::workpiece::{Piece, Report, Stage};

/// A thin shell makes the equations stiff. The default solver is slow then, but still right.
const STIFFNESS_LIMIT: u64 = 10_000_000;

/// Whatever goes between the hall and the oven takes `travel`. A workpiece is frozen on its way.
pub(crate) fn works(
    ranks: &Ranks,
    scenario: &Scenario,
    travel: Time,
) -> (Partitioned, Handle<Office>) {
    let rod = || Rod::new(scenario.oven, scenario.hall_temperature);
    let expected = scenario.workpieces.len();

    let mut plant = Partitioned::new("plant", ranks);
    let source = plant.add("source", 0, || Source::new(scenario));
    let store = plant.add("store", 0, || Store { temperature: scenario.hall_temperature });
    let oven = plant.add("oven", 1, || Oven::new(scenario.oven.capacity, rod()));
    let sink = plant.add("sink", 2, Sink::default);
    let office =
        plant.add("office", 3, || Office { travel, expected, has_closed: false, log: Vec::new() });
    plant.link(source.piece, store.piece);
    plant.link_delayed(store.next, oven.piece, travel);
    plant.link_delayed(oven.room, store.room, travel);
    plant.link_delayed(oven.finished, sink.piece, travel);
    plant.link_delayed(store.report, office.report, travel);
    plant.link_delayed(oven.report, office.report, travel);
    plant.stop_on(office.closed, travel);

    plant.scenario(format_args!("{scenario:?}"));
    plant.registry(
        Registry::new().hybrid::<Piece<Plain>>("plain").hybrid::<Piece<Composite>>("composite"),
    );
    plant.options(Ode::new().stiffness_limit(STIFFNESS_LIMIT).with(Options::new()));
    (plant, office)
}

/// The queue with the air around it. They share a signal, so they are one part.
struct Store {
    temperature: f64,
}
ports!(Store { in piece: Travelling, in room: usize, out next: Travelling, out report: Report });

impl Coupled for Store {
    fn build(self, net: &mut Network<Self>) {
        let hall = net.add("hall", Hall { temperature: self.temperature });
        let queue = net.add("queue", Queue::default());
        net.connect(hall.air, queue.ambient);
        net.connect(Self::piece, queue.piece);
        net.connect(Self::room, queue.room);
        net.connect(queue.next, Self::next);
        net.connect(queue.report, Self::report);
    }
}

/// Keeps the workpieces' reports with the times of their sending, and closes after the last.
#[derive(Debug)]
pub(crate) struct Office {
    travel: Time,
    /// The workpieces that have yet to leave the oven.
    pub(crate) expected: usize,
    has_closed: bool,
    pub(crate) log: Vec<(Time, Report)>,
}
ports!(Office { in report: Report, out closed: () });

impl Atomic for Office {
    fn time_advance(&self) -> Time {
        if self.expected == 0 && !self.has_closed { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::closed, ());
    }

    fn internal(&mut self, _: &Context) {
        self.has_closed = true;
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for report in input.bag(Self::report) {
            self.expected -= usize::from(report.stage == Stage::Done);
            self.log.push((input.now() - self.travel, report.clone()));
        }
    }
}
