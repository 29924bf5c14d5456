//! A ball that bounces until it comes to rest: the smallest hybrid model.
//!
//! ```text
//!  o
//!   \    .-.
//!    \  /   \  .-.
//!  ___\/_____\/___\/\.__
//! ```

mod console;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;
use devs::report::TraceArgs;

/// In m/s².
const GRAVITY: f64 = 9.81;

#[derive(Debug)]
struct Ball {
    phase: Phase,
    height: f64,
    velocity: f64,
    restitution: f64,
    /// It stays down if it would rebound more slowly than this.
    least_speed: f64,
}
ports!(Ball { out rebound: f64 });

#[derive(Debug, PartialEq)]
enum Phase {
    Flying,
    Bouncing,
    Resting,
}

#[derive(Clone, Debug, PartialEq)]
struct Impact;

impl Hybrid for Ball {
    type Event = Impact;

    fn states(&mut self, states: &mut States) {
        states.add("height", &mut self.height);
        states.add("velocity", &mut self.velocity);
    }

    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add(self.velocity);
        rates.add(if self.phase == Phase::Resting { 0.0 } else { -GRAVITY });
    }

    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Impact>) {
        guards.falling(Impact, self.height, 0.0);
    }

    fn state_event(&mut self, _: Impact, _: Time, _: &Signals<Self>) {
        let speed = -self.restitution * self.velocity;
        self.velocity = if speed < self.least_speed { 0.0 } else { speed };
        self.phase = Phase::Bouncing;
    }

    fn time_advance(&self) -> Time {
        if self.phase == Phase::Bouncing { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send(Self::rebound, self.velocity);
    }

    fn internal(&mut self, _: &Signals<Self>) {
        self.phase = if self.velocity > 0.0 { Phase::Flying } else { Phase::Resting };
    }
}

/// Drops a ball, and prints each impact.
#[derive(Parser)]
#[command(name = "bouncing_ball", allow_negative_numbers = true)]
struct Args {
    /// The height of the drop, in m
    #[arg(long, default_value_t = 5.0, value_parser = within(1e-6, 1e6))]
    height: f64,
    /// The part of its speed that the ball keeps in an impact
    #[arg(long, default_value_t = 0.7, value_parser = within(0.0, 1.0))]
    restitution: f64,
    /// The slowest rebound, in m/s; try 0 to see how Zeno behaviour is reported
    #[arg(long, default_value_t = 0.1, value_parser = within(0.0, 1e6))]
    least_speed: f64,
    /// The length of the run, in s
    #[arg(long, default_value_t = 6.0, value_parser = within(1e-6, 1e6))]
    until: f64,
    #[command(flatten)]
    trace: TraceArgs,
}

fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

fn main() -> ExitCode {
    console::run(|out| drop_ball(&Args::parse(), out))
}

fn drop_ball(args: &Args, out: &mut Console) -> Outcome {
    let &Args { height, restitution, least_speed, until, .. } = args;
    let ball = Ball { phase: Phase::Flying, height, velocity: 0.0, restitution, least_speed };
    // Samples are taken only if a trace or a report is there to receive them.
    let mut sim = Simulation::with(ball, Ode::new().sample_every(until / 600.0).sample_events())?;
    let rebounds = sim.record(Ball::rebound)?;
    let outcome = args.trace.record(&mut sim, |sim| sim.run_until(until));

    writeln!(out, "{:>14}  {:>13}", "impact (s)", "rebound (m/s)")?;
    for (time, speed) in sim.recorded(rebounds) {
        writeln!(out, "{:>14.9}  {speed:>13.6}", time.as_f64())?;
    }
    Ok(outcome.map(drop)?)
}
