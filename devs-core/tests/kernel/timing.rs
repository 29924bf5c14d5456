use devs_core::{Atomic, Context, Inputs, Network, Outputs, Simulation, Time, ports};

use crate::engines;
use crate::models::{Sink, bags, script, ticker};

#[derive(Debug, Default)]
struct Coincidences {
    alone: u64,
    together: u64,
}

ports!(Coincidences { in a: i64, in b: i64 });

impl Atomic for Coincidences {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        match (input.first(Self::a), input.has(Self::b)) {
            (Some(tick), true) if tick % 3 == 2 => self.together += 1,
            (Some(_), false) => self.alone += 1,
            _ => input.fail("the two have drifted apart"),
        }
    }
}

#[test]
fn periods_of_one_and_three_tenths_still_coincide_after_a_million_events() {
    for options in engines() {
        let mut net = Network::new("top");
        let (a, b) = (net.add("a", ticker(0.1)), net.add("b", ticker(0.3)));
        let count = net.add("count", Coincidences::default());
        net.connect(a.output, count.a);
        net.connect(b.output, count.b);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run_until(100_000.2).unwrap();
        assert_eq!((sim[count].together, sim[count].alone), (333_334, 666_668));
    }
}

#[test]
fn timers_that_differ_in_the_seventh_place_take_two_steps() {
    for options in engines() {
        let mut net = Network::new("top");
        net.add("a", script(&[(1, &[])]));
        net.add("b", script(&[(1.000_000_4, &[])]));
        let mut sim = Simulation::with(net, options).unwrap();
        let times: Vec<_> = std::iter::from_fn(|| sim.step().unwrap()).collect();
        assert_eq!(times, [Time::new(1), Time::new(1.000_000_4)]);
    }
}

/// Keeps its own clock by summing time advances and elapsed times.
#[derive(Debug, Default)]
struct Server {
    clock: Time,
    job: Option<i64>,
    confluent_at: Vec<Time>,
}

ports!(Server { in job: i64, out done: i64 });

impl Atomic for Server {
    fn time_advance(&self) -> Time {
        self.job.map_or(Time::INFINITY, |_| Time::new(2))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::done, self.job);
    }

    fn internal(&mut self, _: &Context) {
        self.clock += self.time_advance();
        self.job = None;
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.clock += elapsed;
        self.job = input.first(Self::job).copied();
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        self.internal(input);
        self.external(Time::ZERO, input);
        self.confluent_at.push(self.clock);
    }
}

#[test]
fn a_job_that_arrives_as_service_ends_makes_one_confluent_transition() {
    for options in engines() {
        let mut net = Network::new("top");
        let jobs = net.add("jobs", script(&[(0, &[1]), (2, &[2])]));
        let (server, sink) =
            (net.add("server", Server::default()), net.add("sink", Sink::default()));
        net.connect(jobs.output, server.job);
        net.connect(server.done, sink.input);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim[server].confluent_at, [Time::new(2)]);
        assert_eq!(sim[server].clock, Time::new(4));
        assert_eq!(sim[sink].0, bags(&[(2, &[1]), (4, &[2])]));
    }
}

#[derive(Debug)]
struct Counter(i64);

ports!(Counter { in increment: i64, out count: i64 });

impl Atomic for Counter {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::count, self.0);
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.0 += 1;
    }
}

#[test]
fn all_outputs_of_a_step_come_before_its_transitions() {
    #[cfg(feature = "threads")]
    let threaded = [2, 3, 8]
        .map(|n| devs_core::Options::new().threads(n).thread_grain(std::time::Duration::ZERO));
    #[cfg(not(feature = "threads"))]
    let threaded = [];
    for options in engines().into_iter().chain(threaded) {
        let mut net = Network::new("top");
        let (a, b, sink) =
            (net.add("a", ticker(1)), net.add("b", Counter(0)), net.add("sink", Sink::default()));
        net.connect(a.output, b.increment);
        net.connect(b.count, sink.input);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run_until(200).unwrap();
        let expected: Vec<_> = (0..200).map(|count| (Time::new(count + 1), vec![count])).collect();
        assert_eq!(sim[sink].0, expected);
    }
}

/// Fires unless it is fed within its patience.
#[derive(Debug)]
struct Watchdog(Option<Time>);

ports!(Watchdog { in feed: i64 });

impl Atomic for Watchdog {
    fn time_advance(&self) -> Time {
        self.0.map_or(Time::new(1_000_000), |_| Time::INFINITY)
    }

    fn internal(&mut self, context: &Context) {
        self.0 = Some(context.now());
    }
}

#[test]
fn a_timer_that_is_reset_again_and_again_fires_once_after_the_last_time() {
    let mut net = Network::new("top");
    let food: Vec<_> = (1..=100_000).map(|time| (time, &[0_i64][..])).collect();
    let (feeder, dog) = (net.add("feeder", script(&food)), net.add("dog", Watchdog(None)));
    let hungry = net.add("hungry", Watchdog(None));
    net.connect(feeder.output, dog.feed);
    let mut sim = Simulation::new(net).unwrap();
    sim.run().unwrap();
    assert_eq!(
        (sim[dog].0, sim[hungry].0),
        (Some(Time::new(1_100_000)), Some(Time::new(1_000_000)))
    );
    assert_eq!(sim.steps(), 100_002);
}

#[test]
fn timers_of_every_magnitude_fire_in_order() {
    let mut ticks: Vec<u128> =
        (0..95).flat_map(|bit| (0..40).map(move |k| (1 << bit) + k * k * bit)).collect();
    let mut net = Network::new("top");
    for (name, &time) in ticks.iter().enumerate().rev() {
        net.add(name, script(&[(Time::from_ticks(time).unwrap(), &[])]));
    }
    let mut sim = Simulation::new(net).unwrap();
    let times: Vec<_> = std::iter::from_fn(|| sim.step().unwrap()).map(Time::ticks).collect();
    ticks.sort_unstable();
    ticks.dedup();
    assert_eq!(times, ticks);
}
