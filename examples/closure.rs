//! Finds a planted bug with property tests, and shrinks the input that shows it.
//!
//! ```text
//!          ┌─ Station ───────────────────────────┐
//!          │  ┌────────┐  next   ┌─────────┐     │
//!   job ───┼─►│ buffer ├────────►│ machine ├──┬──┼──► done
//!          │  └────────┘         └─────────┘  │  │
//!          │       ▲ ready                    │  │
//!          │       └──────────────────────────┘  │
//!          └─────────────────────────────────────┘
//! ```
//!
//! The station should behave as one first-in, first-out queue. Its buffer has a bug that random
//! arrival times would never show, because it takes a job that comes exactly as another is done.
//!
//! Run it with `cargo run --example closure`.

mod console;

use std::collections::VecDeque;
use std::io::Write;
use std::process::ExitCode;

use console::{Console, Outcome};
use devs::check::Check;
use devs::prelude::*;
use devs::resultant;

const SERVICE: Time = Time::units(3);

#[derive(Debug, Default)]
struct Buffer {
    jobs: VecDeque<u32>,
    busy: bool,
    buggy: bool,
}
ports!(Buffer { in job: u32, in ready: u32, out next: u32 });

impl Atomic for Buffer {
    fn time_advance(&self) -> Time {
        if self.busy || self.jobs.is_empty() { Time::INFINITY } else { Time::ZERO }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::next, self.jobs.front().copied());
    }
    fn internal(&mut self, _: &Context) {
        self.jobs.pop_front();
        self.busy = true;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        if input.has(Self::ready) {
            self.busy = false;
            if self.buggy {
                return; // The planted bug: it takes for granted that one port has input at a time.
            }
        }
        self.jobs.extend(input.bag(Self::job));
    }
}

#[derive(Debug)]
struct Machine(Option<u32>);
ports!(Machine { in job: u32, out done: u32 });

impl Atomic for Machine {
    fn time_advance(&self) -> Time {
        self.0.map_or(Time::INFINITY, |_| SERVICE)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::done, self.0);
    }
    fn internal(&mut self, _: &Context) {
        self.0 = None;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 = input.first(Self::job).copied();
    }
}

struct Station {
    buggy: bool,
}
ports!(Station { in job: u32, out done: u32 });

impl Coupled for Station {
    fn build(self, net: &mut Network<Self>) {
        let buffer = net.add("buffer", Buffer { buggy: self.buggy, ..Buffer::default() });
        let machine = net.add("machine", Machine(None));
        net.connect(Self::job, buffer.job);
        net.connect(buffer.next, machine.job);
        net.connect(machine.done, buffer.ready);
        net.connect(machine.done, Self::done);
    }
}

/// What the station should do, as one atomic model.
#[derive(Debug, Default)]
struct Queue {
    jobs: VecDeque<u32>,
    served: Time,
}
ports!(Queue { in job: u32, out done: u32 });

impl Atomic for Queue {
    fn time_advance(&self) -> Time {
        if self.jobs.is_empty() { Time::INFINITY } else { SERVICE - self.served }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::done, self.jobs.front().copied());
    }
    fn internal(&mut self, _: &Context) {
        self.jobs.pop_front();
        self.served = Time::ZERO;
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if !self.jobs.is_empty() {
            self.served += elapsed;
        }
        self.jobs.extend(input.bag(Self::job));
    }
}

fn demonstrate(out: &mut Console) -> Outcome {
    let check =
        |buggy| Check::new(move || Station { buggy }).input(Station::job, 1..100_u32).until(60);

    let atomic = resultant(Station { buggy: true }, Formalism::Parallel)?;
    writeln!(out, "1. The station as one atomic model, its resultant:\n\n{atomic:?}\n")?;

    let coverage = check(true).closure()?;
    writeln!(out, "2. The station and its resultant agree, bug and all:\n\n{coverage}\n")?;

    let failure = check(true).equivalence(Queue::default).err().ok_or("the bug was not found")?;
    writeln!(out, "3. But the station is not the queue that it should be:\n\n{failure}\n")?;

    let coverage = check(false).equivalence(Queue::default)?;
    writeln!(out, "4. Without the bug it is:\n\n{coverage}")?;
    Ok(())
}

fn main() -> ExitCode {
    console::run(demonstrate)
}
