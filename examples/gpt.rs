//! A processor in an experimental frame: the first model of the DEVS textbooks.
//!
//! ```text
//! ┌─ frame ───────────────────────┐
//! │ generator ──┬─────────────────┼─ job ──▶ processor
//! │     ▲       ▼                 │              │
//! │     └─ transducer ◀───────────┼─ done ◀──────┘
//! └───────────────────────────────┘
//! ```

mod console;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use console::{Console, Outcome};
use devs::prelude::*;

#[derive(Clone, Copy, Debug)]
struct Job {
    created: Time,
}

/// Makes a job every period, until it is told to stop.
#[derive(Debug)]
struct Generator {
    period: Time,
}

ports!(Generator { in stop: (), out job: Job });

impl Atomic for Generator {
    fn time_advance(&self) -> Time {
        self.period
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::job, Job { created: out.now() });
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.period = Time::INFINITY;
    }
}

/// Serves one job at a time, and turns away those that arrive meanwhile.
#[derive(Debug)]
struct Processor {
    service: Time,
    job: Option<Job>,
    left: Time,
}

ports!(Processor { in job: Job, out done: Job });

impl Atomic for Processor {
    fn time_advance(&self) -> Time {
        self.job.map_or(Time::INFINITY, |_| self.left)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::done, self.job);
    }

    fn internal(&mut self, _: &Context) {
        self.job = None;
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.left = self.job.map_or(self.service, |_| self.left - elapsed);
        self.job = self.job.or(input.first(Self::job).copied());
    }
}

/// Counts the jobs that arrive and are solved, up to and including the end of its observation.
#[derive(Debug, Default)]
struct Transducer {
    left: Time,
    arrived: u64,
    solved: u64,
    total_turnaround: Time,
}

ports!(Transducer { in arrival: Job, in done: Job, out stop: () });

impl Atomic for Transducer {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::stop, ());
    }

    fn internal(&mut self, _: &Context) {
        self.left = Time::INFINITY;
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if self.left.is_finite() {
            self.left -= elapsed;
            self.arrived += input.bag(Self::arrival).len() as u64;
            for job in input.bag(Self::done) {
                self.solved += 1;
                self.total_turnaround += input.now() - job.created;
            }
        }
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        self.external(self.left, input);
        self.internal(input);
    }
}

/// The experimental frame: what is done to the processor, and what is measured.
struct Frame {
    period: Time,
    observation: Time,
}

ports!(Frame { in done: Job, out job: Job });

impl Coupled for Frame {
    fn build(self, net: &mut Network<Self>) {
        let generator = net.add("generator", Generator { period: self.period });
        let transducer =
            net.add("transducer", Transducer { left: self.observation, ..Transducer::default() });
        net.connect(generator.job, Self::job);
        net.connect(generator.job, transducer.arrival);
        net.connect(Self::done, transducer.done);
        net.connect(transducer.stop, generator.stop);
    }
}

fn main() -> ExitCode {
    console::run(run)
}

fn run(out: &mut Console) -> Outcome {
    let Args { period, service, observation, trace } = Args::parse();

    let mut net = Network::new("gpt");
    let frame = net.add("frame", Frame { period, observation });
    let processor = net.add("processor", Processor { service, job: None, left: service });
    net.connect(frame.job, processor.job);
    net.connect(processor.done, frame.done);

    let mut sim = Simulation::new(net)?;
    trace.record(&mut sim, |sim| sim.run())?;

    let Transducer { arrived, solved, total_turnaround, .. } = *sim.find("frame/transducer")?;
    writeln!(out, "observation time  {observation}")?;
    writeln!(out, "jobs arrived      {arrived}")?;
    writeln!(out, "jobs solved       {solved}")?;
    writeln!(out, "throughput        {:.4}", solved as f64 / observation.as_f64())?;
    if solved > 0 {
        writeln!(out, "mean turnaround   {:.4}", total_turnaround.as_f64() / solved as f64)?;
    }
    Ok(())
}

/// Runs a generator, a processor and a transducer, and prints the transducer's statistics.
#[derive(Parser)]
struct Args {
    /// The time between two jobs
    #[arg(long, default_value = "2", value_parser = duration)]
    period: Time,
    /// The time that the processor needs for a job
    #[arg(long, default_value = "3", value_parser = duration)]
    service: Time,
    /// How long the transducer observes
    #[arg(long, default_value = "100", value_parser = duration)]
    observation: Time,
    #[command(flatten)]
    trace: devs::report::TraceArgs,
}

fn duration(text: &str) -> Result<Time, devs::BoxError> {
    match text.parse()? {
        Time::ZERO | Time::INFINITY => Err("it must be positive and finite".into()),
        time => Ok(time),
    }
}
