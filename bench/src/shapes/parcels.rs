//! The tokens model with tokens that have content and wait in line, run in four ways.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use devs::prelude::*;
use devs::{BoxError, Event, Observer};

use crate::measure::{Outcome, measure};
use crate::tokens::{SplitMix, wiring};

#[derive(Clone, Copy, Debug)]
struct Parcel([u64; 4]);

/// A station's own logic, the same with and without the toolkit.
#[derive(Debug)]
struct Desk {
    random: SplitMix,
    line: VecDeque<Parcel>,
    exit: u8,
    served: u64,
}

impl Desk {
    fn new(index: usize) -> Self {
        let line = [Parcel([index as u64; 4])].into();
        Self { random: SplitMix(index as u64), line, exit: 0, served: 0 }
    }

    /// Returns the length of the service.
    fn start(&mut self) -> u64 {
        let draw = self.random.next();
        self.exit = (draw & 3) as u8;
        (draw >> 40) + 1
    }
}

/// The services, and a sum that depends on where each parcel has got to.
fn counts<'a>(desks: impl Iterator<Item = &'a Desk>) -> Vec<u64> {
    (1..).zip(desks).fold(vec![0, 0], |sums, (position, desk)| {
        let held: u64 = desk.line.iter().map(|parcel| parcel.0.iter().sum::<u64>()).sum();
        vec![sums[0] + desk.served, sums[1] + position * held]
    })
}

pub(crate) fn plain(n: usize, horizon: u64) -> Outcome {
    let build = || {
        let mut stations: Vec<_> = (0..n).map(|index| (Desk::new(index), [0_u32; 4])).collect();
        wiring(n).for_each(|(sender, exit, receiver)| stations[sender].1[exit] = receiver as u32);
        let first = (0..).zip(&mut stations).map(|(at, (desk, _))| Reverse((desk.start(), at)));
        let queue: BinaryHeap<Reverse<(u64, u32)>> = first.collect();
        Ok((stations, queue))
    };
    measure(
        build,
        |(stations, queue)| {
            while let Some(Reverse((now, sender))) = queue.pop().filter(|next| next.0.0 < horizon) {
                let (desk, receivers) = &mut stations[sender as usize];
                let receiver = receivers[usize::from(desk.exit)];
                let parcel = desk.line.pop_front().ok_or("a service without a parcel")?;
                desk.served += 1;
                if !desk.line.is_empty() {
                    queue.push(Reverse((now + desk.start(), sender)));
                }
                let desk = &mut stations[receiver as usize].0;
                desk.line.push_back(parcel);
                if desk.line.len() == 1 {
                    queue.push(Reverse((now + desk.start(), receiver)));
                }
            }
            Ok(())
        },
        |(stations, _)| counts(stations.iter().map(|(desk, _)| desk)),
    )
}

#[derive(Debug)]
struct Station {
    desk: Desk,
    left: Time,
}

ports!(Station { in parcel: Parcel, out exits[4]: Parcel });

impl Station {
    fn new(index: usize) -> Self {
        let mut desk = Desk::new(index);
        Self { left: Time::new(desk.start()), desk }
    }
}

impl Atomic for Station {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::exits.at(self.desk.exit.into()), self.desk.line[0]);
    }

    fn internal(&mut self, _: &Context) {
        self.desk.served += 1;
        self.desk.line.pop_front();
        self.left =
            if self.desk.line.is_empty() { Time::INFINITY } else { Time::new(self.desk.start()) };
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if self.desk.line.is_empty() {
            self.left = Time::new(self.desk.start());
        } else {
            self.left -= elapsed;
        }
        self.desk.line.extend(input.bag(Self::parcel));
    }
}

fn network(n: usize) -> Network {
    let mut net = Network::new("parcels");
    let stations: Vec<_> = (0..n).map(|i| net.add(i, Station::new(i))).collect();
    for (sender, exit, receiver) in wiring(n) {
        net.connect(stations[sender].exits.at(exit), stations[receiver].parcel);
    }
    net
}

/// Holds so many stations, and never edits.
#[derive(Debug)]
struct Depot(usize);

ports!(Depot {});

impl Dynamic for Depot {
    fn build(&mut self, structure: &mut Structure<Self>) {
        let stations: Vec<_> = (0..self.0).map(|i| structure.add(i, Station::new(i))).collect();
        for (sender, exit, receiver) in wiring(self.0) {
            structure.connect(stations[sender].exits.at(exit), stations[receiver].parcel);
        }
    }
}

struct Counter(u64);

impl Observer for Counter {
    fn event(&mut self, _: Time, _: &Event<'_>) -> Result<(), BoxError> {
        self.0 += 1;
        Ok(())
    }
}

/// How the stations are held and run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Static,
    /// With a condition that is tested after each step, and never holds.
    UntilCondition,
    Dynamic,
    /// With an observer that counts the events.
    Observed,
}

pub(crate) fn ours(n: usize, horizon: u64, way: Way) -> Outcome {
    let build = || {
        let mut sim = match way {
            Way::Dynamic => Simulation::new(Depot(n))?,
            _ => Simulation::new(network(n))?,
        };
        if way == Way::Observed {
            sim.observe(Counter(0))?;
        }
        Ok(sim)
    };
    let last = Time::new(horizon - 1);
    measure(
        build,
        |sim| {
            match way {
                Way::UntilCondition => sim.run_until_condition(last, |sim| sim.now() > last)?,
                _ => sim.run_until(last)?,
            };
            Ok(())
        },
        |sim| counts(sim.models::<Station>().map(|station| &station.desk)),
    )
}
