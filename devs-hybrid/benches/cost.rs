//! What continuous parts cost, as ratios from one run: `cargo bench -p devs-hybrid`.

use std::time::{Duration, Instant};

use devs_core::{Atomic, Error, Network, Simulation, Time, ports};
use devs_hybrid::{Guards, Hybrid, Rates, Signals, SolverStatistics, States};

const ROUNDS: usize = 9;

/// x″ = −stiffness · x − gravity, and a bounce where x falls to the floor.
#[derive(Debug)]
struct Mass {
    position: f64,
    velocity: f64,
    stiffness: f64,
    gravity: f64,
    floor: f64,
}
ports!(Mass {});

impl Hybrid for Mass {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("position", &mut self.position);
        states.add("velocity", &mut self.velocity);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([self.velocity, -self.stiffness * self.position - self.gravity]);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.falling((), self.position, self.floor);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        self.velocity = -self.velocity;
    }
}

#[derive(Debug)]
struct Clock(Time);
ports!(Clock {});

impl Atomic for Clock {
    fn time_advance(&self) -> Time {
        self.0
    }
}

/// Balls from heights between 4 and 6, so that each lands at times of its own.
fn balls(count: u32) -> Network {
    let mut room = Network::new("room");
    for number in 0..count {
        let position = 4.0 + 2.0 * (f64::from(number) + 0.5) / f64::from(count);
        room.add(
            number,
            Mass { position, velocity: 0.0, stiffness: 0.0, gravity: 10.0, floor: 0.0 },
        );
    }
    room
}

/// An oscillator whose guard is watched but never fires, beside a clock.
fn oscillator(period: Time) -> Network {
    let mut room = Network::new("room");
    room.add(
        "oscillator",
        Mass { position: 1.0, velocity: 0.0, stiffness: 4.0, gravity: 0.0, floor: -2.0 },
    );
    room.add("clock", Clock(period));
    room
}

/// Builds and runs two models in turn, and prints their median times and the solver's work.
fn compare(cases: [(&str, &dyn Fn() -> Network); 2]) -> Result<(), Error> {
    let mut results = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for ((_, build), results) in cases.iter().zip(&mut results) {
            let start = Instant::now();
            let mut sim = Simulation::new(build())?;
            sim.run_until(100)?;
            results.push((start.elapsed(), sim.steps(), SolverStatistics::of(&sim)));
        }
    }
    let mut medians = [Duration::ZERO; 2];
    for (((name, _), results), median) in cases.iter().zip(&mut results).zip(&mut medians) {
        results.sort_by_key(|(time, ..)| *time);
        let (time, events, SolverStatistics { starts, evaluations, .. }) = results[ROUNDS / 2];
        println!(
            "{name:28}{:>10.1}{events:>10}{starts:>10}{evaluations:>13}",
            time.as_secs_f64() * 1e3
        );
        *median = time;
    }
    println!("{:28}{:>10.2}\n", "ratio", medians[1].div_duration_f64(medians[0]));
    Ok(())
}

fn main() -> Result<(), Error> {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    println!("{:28}{:>10}{:>10}{:>10}{:>13}", "", "ms", "events", "starts", "evaluations");
    compare([("100 balls", &|| balls(100)), ("1,000 balls", &|| balls(1000))])?;
    compare([
        ("oscillator alone", &|| oscillator(Time::INFINITY)),
        ("with unrelated events", &|| oscillator(Time::new(0.001))),
    ])
}
