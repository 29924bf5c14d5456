//! A model with one of everything. The sample checkpoint holds it at time 5, so it must not change.

use devs::checkpoint::Registry;
use devs::experiment::blocks::{Breakdowns, Delay, Queue, Router, Server, Sink, Source, feed};
use devs::experiment::{Dist, Streams};
use devs::prelude::*;
use devs::{Input, Output};
use serde::{Deserialize, Serialize};

use super::hybrids::{self, Cellar};

/// Rings once, 5 after it starts or is set, with its number.
#[derive(Debug, Serialize, Deserialize)]
struct Alarm(Option<u32>);
ports!(Alarm { in set: u32, out ring: u32 });

impl Atomic for Alarm {
    fn time_advance(&self) -> Time {
        self.0.map_or(Time::INFINITY, |_| Time::new(5))
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::ring, self.0);
    }
    fn internal(&mut self, _: &Context) {
        self.0 = None;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 = input.first(Self::set).copied();
    }
}

fn double(number: &u32) -> u32 {
    2 * number
}

struct Parcel;
ports!(Parcel { out ring: u32 });

impl Coupled for Parcel {
    fn build(self, net: &mut Network<Self>) {
        let alarm = net.add("alarm", Alarm(Some(21)));
        net.connect_map(alarm.ring, Self::ring, double);
    }
}

/// Adds a parcel at 2, takes it out at 4 and puts it back at 6, so that it rings at 9. At 8 it
/// couples a network that it made at 2, which has rung unheard at 7, and sets it to ring at 15.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Depot {
    turn: u32,
    parcel: Option<Handle<Parcel>>,
    shelf: Vec<Detached<Parcel>>,
    annex: Option<(Handle<Network>, Input<u32>, Output<u32>)>,
}
ports!(Depot { out ring: u32 });

impl Dynamic for Depot {
    fn time_advance(&self) -> Time {
        if self.turn < 5 { Time::new(2) } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        if let Some((annex, set, _)) = self.annex.filter(|_| self.turn == 4) {
            out.send_to(annex.port(set), 7);
        }
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.turn += 1;
        match (self.turn, self.parcel, self.annex) {
            (1, ..) => {
                self.parcel = Some(structure.add("parcel", Parcel));
                let mut net = Network::new("annex");
                let alarm = net.add("alarm", Alarm(Some(0)));
                let (set, ring) = (net.input("set"), net.output("ring"));
                net.connect(set, alarm.set);
                net.connect(alarm.ring, ring);
                self.annex = Some((structure.add("annex", net), set, ring));
            }
            (2, Some(parcel), _) => self.shelf = vec![structure.detach(parcel); 2],
            (3, Some(old), _) => {
                assert!(!structure.contains(old));
                let parcel = structure.attach(&self.shelf[1]);
                structure.connect(parcel.ring, Self::ring);
            }
            (4, _, Some((annex, _, ring))) => structure.connect(annex.port(ring), Self::ring),
            _ => {}
        }
    }
}

pub(super) struct Plant {
    pub(super) net: Network,
    pub(super) set: Input<u32>,
    pub(super) ring: Output<u32>,
    pub(super) sink: Handle<Sink>,
}

pub(super) fn plant() -> Plant {
    let mut net = Network::new("plant");
    let (set, ring) = (net.input("set"), net.output("ring"));
    let (alarm, depot) = (net.add("alarm", Alarm(None)), net.add("depot", Depot::default()));
    let offset = 100;
    net.connect_map(set, alarm.set, move |number| number + offset);
    net.connect(alarm.ring, ring);
    net.connect(depot.ring, ring);
    net.add("cellar", Cellar::default());

    let streams = Streams::new(1, 0);
    let times = |purpose, mean| streams.times(purpose, Dist::exponential(mean).unwrap());
    let source = net.add("source", Source::new(times("arrivals", 0.3)));
    let queue = net.add("queue", Queue::unbounded());
    let breakdowns = Breakdowns::after_clock_time(times("up", 3.0), times("repair", 0.5));
    let server = net.add("server", Server::new(2, times("service", 0.6)).breakdowns(breakdowns));
    let delay = net.add("delay", Delay::new(times("delay", 1.0)));
    let router = net.add("router", Router::random(&[0.8, 0.2], streams.get("rework")).unwrap());
    let sink = net.add("sink", Sink::new());
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    net.connect(server.output, delay.input);
    net.connect(delay.output, router.input);
    net.connect(router.output.at(0), sink.input);
    net.connect(router.output.at(1), queue.input);
    Plant { net, set, ring, sink }
}

/// A new run up to time 5, with an input waiting that makes the alarm ring 101 at 12.
pub(super) fn first_half() -> Simulation {
    let Plant { net, set, .. } = plant();
    let mut sim = Simulation::new(net).unwrap();
    sim.inject(7, set, 1).unwrap();
    sim.run_until(5).unwrap();
    sim
}

/// The trace from now to time 20, without the hybrid part, whose times agree only within tolerance.
pub(super) fn second_half(sim: &mut Simulation) -> String {
    let trace = sim.observe(TextTrace::new(Vec::new())).unwrap();
    sim.run_until(20).unwrap();
    let lines = str::from_utf8(sim.observer(trace).writer()).unwrap().split_inclusive('\n');
    lines.filter(|line| !line.contains("plant/cellar")).collect()
}

pub(super) fn registry() -> Registry {
    hybrids::registry()
        .atomic::<Alarm>("alarm")
        .coupled::<Parcel>("parcel")
        .dynamic::<Depot>("depot")
        .map("double", double)
        .atomic::<Source>("source")
        .atomic::<Queue>("queue")
        .atomic::<Server>("server")
        .atomic::<Delay>("delay")
        .atomic::<Router>("router")
        .atomic::<Sink>("sink")
}
