//! The workloads on our own engine.

mod edits;
mod timers;

use devs::prelude::*;
pub(crate) use edits::{Victim, edits};
pub(crate) use timers::{Spread, ties, timers, work};

use crate::devstone::{self, Counts, Shape};
use crate::measure::{Outcome, measure};
use crate::tokens::{self, Station, Token};

fn run<K, M: devs::Model<K>>(
    build: impl FnOnce() -> M,
    options: impl Into<Options>,
    horizon: Time,
    count: impl FnOnce(&Simulation) -> Vec<u64>,
) -> Outcome {
    measure(
        || Ok(Simulation::with(build(), options)?),
        |sim| Ok(sim.run_until(horizon).map(drop)?),
        |sim| count(&sim),
    )
}

fn served(sim: &Simulation) -> Vec<u64> {
    vec![sim.models::<Station>().map(|station| station.served).sum()]
}

pub(crate) fn tokens(n: usize, horizon: u64) -> Outcome {
    run(|| tokens::network(n), Options::new(), Time::new(horizon - 1), served)
}

/// A station inside so many coupled models.
struct Wrapped {
    station: Station,
    levels: usize,
}

ports!(Wrapped { in token: Token, out exits[4]: Token });

impl Coupled for Wrapped {
    fn build(self, net: &mut Network<Self>) {
        let (token, exits) = if self.levels > 1 {
            let inner = net.add("inner", Self { levels: self.levels - 1, ..self });
            (inner.token, inner.exits)
        } else {
            let station = net.add("station", self.station);
            (station.token, station.exits)
        };
        net.connect(Self::token, token);
        (0..4).for_each(|exit| net.connect(exits.at(exit), Self::exits.at(exit)));
    }
}

pub(crate) fn wrapped_tokens(n: usize, horizon: u64, levels: usize) -> Outcome {
    let build = || {
        let mut net = Network::new("tokens");
        let stations: Vec<_> =
            (0..n).map(|i| net.add(i, Wrapped { station: Station::new(i), levels })).collect();
        for (sender, exit, receiver) in tokens::wiring(n) {
            net.connect(stations[sender].exits.at(exit), stations[receiver].token);
        }
        net
    };
    run(build, Options::new(), Time::new(horizon - 1), served)
}

pub(crate) fn devstone(shape: Shape, width: usize, depth: usize, options: Options) -> Outcome {
    run(
        || devstone::network(shape, width, depth),
        options,
        Time::INFINITY,
        |sim| {
            let Counts { atomics, internal, external, messages } = Counts::of(sim);
            vec![internal, external, messages, atomics]
        },
    )
}

pub(crate) fn threaded_tokens(n: usize, horizon: u64, threads: usize) -> Outcome {
    run(|| tokens::network(n), Options::new().threads(threads), Time::new(horizon - 1), served)
}
