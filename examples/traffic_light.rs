//! A traffic light, and a policeman who takes over just as it is due to change.
//!
//! ```text
//! policeman ── command ──▶ light ── shows ──▶
//! ```
//!
//! At time 110 the light is due to turn yellow, and the policeman interrupts it. Under Parallel
//! DEVS both act in one step: the light shows yellow, and its confluent transition then takes the
//! command. Under Classic DEVS `select` lets the policeman go first, so the command cancels the
//! light's timer and yellow is never shown.

mod console;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;

#[derive(Clone, Copy, Debug)]
enum Command {
    TakeOver,
    HandBack,
}

#[derive(Clone, Copy, Debug)]
enum Colour {
    Red,
    Green,
    Yellow,
    Blinking,
}

#[derive(Debug)]
enum Light {
    Showing(Colour),
    /// It shows the colour at once, because only an internal event can give output.
    SwitchingTo(Colour),
}

ports!(Light { in command: Command, out shows: Colour });

impl Light {
    fn next_colour(&self) -> Colour {
        match self {
            Self::SwitchingTo(colour) => *colour,
            Self::Showing(Colour::Red) => Colour::Green,
            Self::Showing(Colour::Green) => Colour::Yellow,
            Self::Showing(Colour::Yellow | Colour::Blinking) => Colour::Red,
        }
    }
}

impl Atomic for Light {
    fn time_advance(&self) -> Time {
        match self {
            Self::SwitchingTo(_) => Time::ZERO,
            Self::Showing(Colour::Red) => Time::new(60),
            Self::Showing(Colour::Green) => Time::new(50),
            Self::Showing(Colour::Yellow) => Time::new(10),
            Self::Showing(Colour::Blinking) => Time::INFINITY,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::shows, self.next_colour());
    }

    fn internal(&mut self, _: &Context) {
        *self = Self::Showing(self.next_colour());
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for command in input.bag(Self::command) {
            *self = Self::SwitchingTo(match command {
                Command::TakeOver => Colour::Blinking,
                Command::HandBack => Colour::Red,
            });
        }
    }
}

#[derive(Debug)]
enum Policeman {
    Idle,
    Directing,
    Gone,
}

ports!(Policeman { out command: Command });

impl Atomic for Policeman {
    fn time_advance(&self) -> Time {
        match self {
            Self::Idle => Time::new(110),
            Self::Directing => Time::new(40),
            Self::Gone => Time::INFINITY,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let idle = matches!(self, Self::Idle);
        out.send(Self::command, if idle { Command::TakeOver } else { Command::HandBack });
    }

    fn internal(&mut self, _: &Context) {
        *self = if matches!(self, Self::Idle) { Self::Directing } else { Self::Gone };
    }
}

struct Crossing;

ports!(Crossing { out shows: Colour });

impl Coupled for Crossing {
    fn build(self, net: &mut Network<Self>) {
        let light = net.add("light", Light::SwitchingTo(Colour::Red));
        let policeman = net.add("policeman", Policeman::Idle);
        net.connect(policeman.command, light.command);
        net.connect(light.shows, Self::shows);
        net.select([policeman.key(), light.key()]);
    }
}

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let args = Args::parse();
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let mut sim = Simulation::with(Crossing, formalism)?;
        let shown = sim.record(Crossing::shows)?;
        if args.trace_classic == (formalism == Formalism::Classic) {
            args.trace.record(&mut sim, |sim| sim.run_until(280))?;
        } else {
            sim.run_until(280)?;
        }
        writeln!(out, "{formalism:?} DEVS")?;
        for (time, colour) in sim.recorded(shown) {
            writeln!(out, "{time:>6}  {colour:?}")?;
        }
    }
    writeln!(
        out,
        "At 110 only Parallel DEVS shows yellow: under Classic the policeman is selected first."
    )?;
    Ok(())
}

/// Runs a traffic light and a policeman under Parallel and under Classic DEVS.
#[derive(Parser)]
struct Args {
    /// Trace the Classic run instead of the Parallel one
    #[arg(long)]
    trace_classic: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}
