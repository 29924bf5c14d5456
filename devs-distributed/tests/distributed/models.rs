//! Small parts that many tests use.

use devs_checkpoint::Registry;
use devs_core::{Atomic, Context, Handle, Inputs, Outputs, Time, ports};
use devs_distributed::{LinkMessage, Run};
use serde::{Deserialize, Serialize};

/// Sends each message at its time.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Script<T> {
    now: Time,
    to_come: Vec<(Time, T)>,
}
ports!(Script<T: LinkMessage> { out output: T });

impl<T> Script<T> {
    pub(crate) fn new(messages: impl IntoIterator<Item = (u32, T)>) -> Self {
        let to_come = messages.into_iter().map(|(time, it)| (Time::new(time), it)).collect();
        Self { now: Time::ZERO, to_come }
    }
}

impl<T: LinkMessage> Atomic for Script<T> {
    fn time_advance(&self) -> Time {
        self.to_come.first().map_or(Time::INFINITY, |(time, _)| *time - self.now)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        let now = out.now();
        let due = self.to_come.iter().filter(|(time, _)| *time == now);
        out.send_all(Self::output, due.map(|(_, message)| message.clone()));
    }
    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        self.to_come.retain(|(time, _)| *time > self.now);
    }
}

/// Keeps each message with its time.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Log<T>(pub(crate) Vec<(Time, T)>);
ports!(Log<T: LinkMessage> { in input: T });

impl<T> Log<T> {
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }
}

impl<T: LinkMessage> Atomic for Log<T> {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0.extend(input.bag(Self::input).map(|message| (input.now(), message.clone())));
    }
}

/// What a log holds, with whole times.
pub(crate) fn logged<T: LinkMessage>(run: &Run, log: Handle<Log<T>>) -> Vec<(u32, T)> {
    let entries = run.read(log, |log| log.0.clone()).unwrap();
    entries.into_iter().map(|(time, it)| (time.to_string().parse().unwrap(), it)).collect()
}

/// Passes a number on at once, less one. It fails at zero.
#[derive(Debug, Default)]
pub(crate) struct Countdown(pub(crate) Option<u64>);
ports!(Countdown { in input: u64, out output: u64 });

impl Atomic for Countdown {
    fn time_advance(&self) -> Time {
        self.0.map_or(Time::INFINITY, |_| Time::ZERO)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.0);
    }
    fn internal(&mut self, _: &Context) {
        self.0 = None;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 = input.first(Self::input).and_then(|number| number.checked_sub(1));
        if self.0.is_none() {
            input.fail("it has run out");
        }
    }
}

/// Ticks for ever.
#[derive(Debug)]
pub(crate) struct Metronome;
ports!(Metronome { out tick: () });

impl Atomic for Metronome {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::tick, ());
    }
}

pub(crate) fn registry() -> Registry {
    Registry::new().atomic::<Script<u64>>("script").atomic::<Log<u64>>("log")
}
