//! The models that several tests share.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Coupled, Inputs, Network, Outputs, Time, ports};

/// Serves jobs in order. A job's number is the tenths of a unit that it takes.
#[derive(Debug, Default)]
pub(crate) struct Server {
    pub(crate) jobs: VecDeque<u32>,
    served: Time,
    /// A fault: a job that comes just as another is done is lost.
    deaf_when_done: bool,
}
ports!(Server { in job: u32, out done: u32 });

impl Server {
    pub(crate) fn deaf_when_done() -> Self {
        Self { deaf_when_done: true, ..Self::default() }
    }
}

impl Atomic for Server {
    fn time_advance(&self) -> Time {
        self.jobs.front().map_or(Time::INFINITY, |&job| Time::new(0.1) * job - self.served)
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
    fn confluent(&mut self, input: &Inputs<Self>) {
        self.internal(input);
        if !self.deaf_when_done {
            self.external(Time::ZERO, input);
        }
    }
}

/// Passes on at once all that it gets.
#[derive(Debug, Default)]
pub(crate) struct Relay(Vec<u32>);
ports!(Relay { in job: u32, out done: u32 });

impl Atomic for Relay {
    fn time_advance(&self) -> Time {
        if self.0.is_empty() { Time::INFINITY } else { Time::ZERO }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::done, self.0.iter().copied());
    }
    fn internal(&mut self, _: &Context) {
        self.0.clear();
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0.extend(input.bag(Self::job));
    }
}

/// A relay in front of a server, which from outside is a server.
pub(crate) struct Line;
ports!(Line { in job: u32, out done: u32 });

impl Coupled for Line {
    fn build(self, net: &mut Network<Self>) {
        let relay = net.add("relay", Relay::default());
        let server = net.add("server", Server::default());
        net.connect(Self::job, relay.job);
        net.connect(relay.done, server.job);
        net.connect(server.done, Self::done);
    }
}

/// Sends what a function gives, once in each unit of time.
pub(crate) struct Ticker(pub(crate) Box<dyn Fn() -> u32 + Send>);
ports!(Ticker { out tick: u32 });

impl Ticker {
    pub(crate) fn of(value: impl Fn() -> u32 + Send + 'static) -> Self {
        Self(Box::new(value))
    }
}

impl Atomic for Ticker {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::tick, self.0());
    }
}

impl std::fmt::Debug for Ticker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Ticker")
    }
}

/// Keeps the last number that it gets, and their sum.
#[derive(Debug, Default)]
pub(crate) struct Register {
    pub(crate) last: u32,
    pub(crate) sum: u32,
}
ports!(Register { in value: u32 });

impl Atomic for Register {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for &value in input.bag(Self::value) {
            (self.last, self.sum) = (value, self.sum + value);
        }
    }
}
