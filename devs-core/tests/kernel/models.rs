//! Small models that many tests share.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Handle, Inputs, IntoTime, Network, Outputs, Time, ports};

/// Sends given numbers at given times, and ignores its input without losing time.
#[derive(Clone, Debug)]
pub(crate) struct Script {
    now: Time,
    steps: VecDeque<(Time, Vec<i64>)>,
}

ports!(Script { in input: i64, out output: i64 });

pub(crate) fn script<T: IntoTime + Copy>(steps: &[(T, &[i64])]) -> Script {
    let steps = steps.iter().map(|(time, bag)| (Time::new(*time), bag.to_vec())).collect();
    Script { now: Time::ZERO, steps }
}

impl Atomic for Script {
    fn time_advance(&self) -> Time {
        self.steps.front().map_or(Time::INFINITY, |(time, _)| *time - self.now)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.steps[0].1.clone());
    }

    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        self.steps.pop_front();
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>) {
        self.now += elapsed;
    }
}

/// Sends its count of ticks, once a period.
#[derive(Clone, Debug)]
pub(crate) struct Ticker {
    pub(crate) period: Time,
    pub(crate) ticks: i64,
}

ports!(Ticker { out output: i64 });

pub(crate) fn ticker(period: impl IntoTime) -> Ticker {
    Ticker { period: Time::new(period), ticks: 0 }
}

impl Atomic for Ticker {
    fn time_advance(&self) -> Time {
        self.period
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, self.ticks);
    }

    fn internal(&mut self, _: &Context) {
        self.ticks += 1;
    }
}

/// Passes on what it gets, after zero time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relay(Vec<i64>);

ports!(Relay { in input: i64, out output: i64 });

impl Atomic for Relay {
    fn time_advance(&self) -> Time {
        if self.0.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.0.iter().copied());
    }

    fn internal(&mut self, _: &Context) {
        self.0.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0.extend(input.bag(Self::input));
    }
}

/// Keeps each bag with its time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sink(pub(crate) Vec<(Time, Vec<i64>)>);

ports!(Sink { in input: i64 });

impl Atomic for Sink {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0.push((input.now(), input.bag(Self::input).copied().collect()));
    }
}

pub(crate) fn bags<T: IntoTime + Copy>(bags: &[(T, &[i64])]) -> Vec<(Time, Vec<i64>)> {
    script(bags).steps.into()
}

/// A network with one input and one output, around a relay.
pub(crate) fn pipe() -> (Network, devs_core::Input<i64>, devs_core::Output<i64>) {
    let mut net = Network::new("pipe");
    let (input, output) = (net.input("in"), net.output("out"));
    let relay = net.add("relay", Relay::default());
    net.connect(input, relay.input);
    net.connect(relay.output, output);
    (net, input, output)
}

/// So many sources send their numbers at time 1, through one port, to as many sinks. They are coupled in `order`.
pub(crate) fn bottleneck(
    size: i64,
    order: impl Iterator<Item = i64>,
) -> (Network, Vec<Handle<Sink>>) {
    let mut inner = Network::new("inner");
    let input = inner.input::<i64>("in");
    let sinks: Vec<_> = (0..size).map(|n| inner.add(n, Sink::default())).collect();
    sinks.iter().for_each(|sink| inner.connect(input, sink.input));
    let mut net = Network::new("top");
    let sources: Vec<_> = (0..size).map(|n| net.add(n, script(&[(1, &[n])]))).collect();
    let inner = net.add("inner", inner);
    order.for_each(|n| net.connect(sources[n as usize].output, inner.port(input)));
    (net, sinks)
}
