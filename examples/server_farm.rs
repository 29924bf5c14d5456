//! A farm that adds servers as its queue grows, and retires those that have been idle for a while.
//!
//! ```text
//!                 ┌─ farm: queue, and a timer for each idle server ─┐
//! clients ─ job ─▶│ ┄▶ server 1 ─┬──────────────────────────────────┼─ done ─▶
//!                 │ ┄▶ server 2 ─┤   (the farm observes each `done`) │
//!                 │ ┄▶ …        ─┘                                   │
//!                 └──────────────────────────────────────────────────┘
//! ```

mod console;

use std::collections::VecDeque;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;

const SERVICE: Time = Time::units(4);
const PATIENCE: Time = Time::units(10);

/// One more server is added when more jobs than this are waiting.
const BACKLOG: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Job(u32);

#[derive(Debug)]
enum Server {
    Idle,
    Busy(Job),
}

ports!(Server { in job: Job, out done: Job });

impl Atomic for Server {
    fn time_advance(&self) -> Time {
        if let Self::Busy(_) = self { SERVICE } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if let Self::Busy(job) = self {
            out.send(Self::done, *job);
        }
    }

    fn internal(&mut self, _: &Context) {
        *self = Self::Idle;
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for job in input.bag(Self::job) {
            match self {
                Self::Idle => *self = Self::Busy(*job),
                Self::Busy(_) => input.fail("a job came while the server was busy"),
            }
        }
    }
}

#[derive(Debug, Default)]
struct Farm {
    now: Time,
    queue: VecDeque<Job>,
    /// Each with its time of retirement, the earliest first.
    idle: VecDeque<(Handle<Server>, Time)>,
    servers: usize,
    hired: u32,
}

ports!(Farm { in job: Job, out done: Job });

impl Farm {
    fn can_dispatch(&self) -> bool {
        !self.queue.is_empty() && !self.idle.is_empty()
    }

    fn is_short(&self) -> bool {
        self.idle.is_empty() && self.queue.len() > if self.servers == 0 { 0 } else { BACKLOG }
    }
}

impl Dynamic for Farm {
    fn time_advance(&self) -> Time {
        if self.can_dispatch() || self.is_short() {
            return Time::ZERO;
        }
        self.idle.front().map_or(Time::INFINITY, |(_, retirement)| *retirement - self.now)
    }

    /// The server that became idle last gets the job, so that the others can retire.
    fn output(&self, out: &mut Outputs<Self>) {
        if let (Some(job), Some((server, _))) = (self.queue.front(), self.idle.back()) {
            out.send_to(server.job, *job);
        }
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.now = structure.now();
        if self.can_dispatch() {
            self.queue.pop_front();
            self.idle.pop_back();
        } else if self.is_short() {
            self.hired += 1;
            let server = structure.add(format!("server {}", self.hired), Server::Idle);
            structure.connect(server.done, Self::done);
            structure.observe(server.done);
            self.idle.push_back((server, self.now + PATIENCE));
        } else if let Some((server, _)) = self.idle.pop_front() {
            structure.remove(server);
        }
        self.servers = structure.len();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.now = input.now();
        self.queue.extend(input.bag(Self::job));
        for (server, _) in input.observed_from(Server::done) {
            self.idle.push_back((server, self.now + PATIENCE));
        }
    }
}

/// Sends numbered jobs: slowly, then in a rush, then slowly again.
#[derive(Debug)]
struct Clients {
    sent: u32,
}

ports!(Clients { out job: Job });

impl Atomic for Clients {
    fn time_advance(&self) -> Time {
        match self.sent {
            0..12 | 132..144 => Time::new(5),
            12..132 => Time::new(0.5),
            _ => Time::INFINITY,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::job, Job(self.sent));
    }

    fn internal(&mut self, _: &Context) {
        self.sent += 1;
    }
}

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let args = Args::parse();
    let mut net = Network::new("site");
    let exit = net.output("done");
    let clients = net.add("clients", Clients { sent: 0 });
    let farm = net.add("farm", Farm::default());
    net.connect(clients.job, farm.job);
    net.connect(farm.done, exit);

    let mut sim =
        Simulation::with(net, if args.classic { Formalism::Classic } else { Formalism::Parallel })?;
    let finished = sim.record(exit)?;
    writeln!(out, " time  sent  done  waiting  servers")?;
    args.trace.record(&mut sim, |sim| {
        while sim.next_time().is_finite() {
            sim.run_until(sim.now() + Time::new(10))?;
            let (now, sent, done) = (sim.now(), sim[clients].sent, sim.recorded(finished).len());
            let Farm { queue, servers, .. } = &sim[farm];
            let row = format!(
                "{now:5} {sent:5} {done:5} {:8} {servers:8}  {}",
                queue.len(),
                "█".repeat(*servers)
            );
            writeln!(out, "{}", row.trim_end())?;
        }
        Outcome::Ok(())
    })?;

    let mut jobs: Vec<_> = sim.recorded(finished).iter().map(|(_, job)| *job).collect();
    jobs.sort();
    if !jobs.iter().copied().eq((0..sim[clients].sent).map(Job)) {
        return Err("a job was lost or done twice".into());
    }
    writeln!(
        out,
        "All {} jobs were done once each, by {} servers in all.",
        jobs.len(),
        sim[farm].hired
    )?;
    Ok(())
}

/// Runs a server farm that grows and shrinks with its load.
#[derive(Parser)]
struct Args {
    /// Run as Classic DEVS instead of Parallel DEVS
    #[arg(long)]
    classic: bool,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}
