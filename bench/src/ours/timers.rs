//! Components that only keep time, to measure the queue, `select` and the threads.

use std::hint::black_box;
use std::time::{Duration, Instant};

use devs::prelude::*;

use super::run;
use crate::measure::{Outcome, measure};
use crate::tokens::SplitMix;

/// How the delays between a timer's events are distributed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spread {
    Uniform,
    /// All timers are due together.
    Equal,
    /// Uniform in the logarithm, over twelve powers of ten.
    Skewed,
    /// Uniform, but one delay in a thousand is a billion times as long.
    FarApart,
}

#[derive(Debug)]
struct Timer {
    random: SplitMix,
    spread: Spread,
    ticks: u128,
    /// The rounds of arithmetic in each transition.
    work: u64,
    fired: u64,
}

ports!(Timer {});

impl Timer {
    fn draw(&mut self) {
        let draw = self.random.next();
        let uniform = u128::from(draw >> 14) + 1;
        self.ticks = match self.spread {
            Spread::Equal => 1_000_000_000_000_000,
            Spread::Skewed => (uniform >> (draw % 40)) + 1,
            Spread::FarApart if draw.is_multiple_of(1000) => uniform * 1_000_000_000,
            Spread::Uniform | Spread::FarApart => uniform,
        };
    }
}

fn compute(rounds: u64) {
    (0..rounds).fold(black_box(1), |value, _| black_box(SplitMix(value).next()));
}

impl Atomic for Timer {
    fn time_advance(&self) -> Time {
        Time::from_ticks(self.ticks).unwrap_or(Time::INFINITY)
    }

    fn internal(&mut self, _: &Context) {
        self.fired += 1;
        compute(self.work);
        self.draw();
    }
}

fn network(n: u64, spread: Spread, work: u64) -> Network {
    let mut net = Network::new("timers");
    for index in 0..n {
        let mut timer = Timer { random: SplitMix(index), spread, ticks: 0, work, fired: 0 };
        timer.draw();
        net.add(index, timer);
    }
    net
}

fn fired(sim: &Simulation) -> Vec<u64> {
    vec![sim.models::<Timer>().map(|timer| timer.fired).sum()]
}

/// Runs 100,000 timers for some five million events.
pub(crate) fn timers(spread: Spread) -> Outcome {
    let horizon = match spread {
        Spread::Equal => 50.0,
        Spread::Skewed => 1.3,
        Spread::Uniform | Spread::FarApart => 28.0,
    };
    run(|| network(100_000, spread, 0), Options::new(), Time::new(horizon), fired)
}

/// Runs `n` timers that are always imminent together, under Classic DEVS, for two million events.
pub(crate) fn ties(n: u64) -> Outcome {
    run(|| network(n, Spread::Equal, 0), Formalism::Classic, Time::new(2_000_000 / n), fired)
}

/// Runs 500 timers whose transitions take about 20 µs, for 100 steps.
pub(crate) fn work(threads: usize) -> Outcome {
    // The best of many tries is steady enough for all runs to get the same amount of work.
    const PROBE: u64 = 100_000;
    let took = |_| {
        let start = Instant::now();
        compute(PROBE);
        start.elapsed()
    };
    let best = (0..100).map(took).min().unwrap_or_default();
    let rounds = (PROBE as f64 * Duration::from_micros(20).div_duration_f64(best)) as u64;
    measure(
        || {
            Ok(Simulation::with(
                network(500, Spread::Equal, rounds),
                Options::new().threads(threads),
            )?)
        },
        |sim| Ok(sim.run_until(100).map(drop)?),
        |sim| fired(&sim),
    )
}
