use std::sync::atomic::{AtomicUsize, Ordering};

use devs_core::{Atomic, Event, Formalism, Inputs, Network, Outputs, Simulation, Time, ports};

use crate::engines;
use crate::models::{Relay, Sink, bottleneck, script, ticker};

#[derive(Debug)]
struct Total(i64);

ports!(Total { in input: i64 });

impl Atomic for Total {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 += input.bag(Self::input).sum::<i64>();
    }
}

#[test]
fn a_static_model_in_steady_state_allocates_nothing() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let mut net = Network::new("top");
        let total = net.add("total", Total(0));
        for n in 0..100 {
            let source = net.add(n, ticker(1 + n % 5));
            let relay = net.add(format_args!("relay{n}"), Relay::default());
            net.connect(source.output, relay.input);
            net.connect_map(relay.output, total.input, |_| 1);
        }
        let mut sim = Simulation::with(net, formalism).unwrap();
        sim.run_until(600).unwrap();
        let allocations = allocation_counter::measure(|| {
            sim.run_until(900).unwrap();
            while sim.step_until(1200).unwrap().is_some() {}
        });
        assert_eq!(allocations.count_total, 0);
        assert_eq!(sim[total].0, 20 * (1200 + 600 + 400 + 300 + 240));
    }
}

#[test]
fn an_observer_and_a_condition_cause_no_allocation() {
    let mut net = Network::new("top");
    let total = net.add("total", Total(0));
    for n in 1..=30 {
        let source = net.add(n, ticker(1 + n % 5));
        net.connect_map(source.output, total.input, |_| 1);
    }
    let mut sim = Simulation::new(net).unwrap();
    sim.observe(|_, _: &Event| {}).unwrap();
    sim.run_until(840).unwrap();
    let allocations = allocation_counter::measure(|| {
        sim.run_until_condition(1680, |sim| sim.now() > Time::new(2000)).unwrap();
    });
    assert_eq!(allocations.count_total, 0);
    assert_eq!(sim[total].0, 6 * (1680 + 840 + 560 + 420 + 336));
}

#[test]
fn senders_and_receivers_that_meet_at_one_port_take_linear_memory() {
    let build = |size| Simulation::new(bottleneck(size, 0..size).0).unwrap();
    let bytes = |size| allocation_counter::measure(|| drop(build(size))).bytes_max;
    assert!(bytes(1024) < 3 * bytes(512));

    let mut sim = build(30);
    sim.run().unwrap();
    let all = vec![(Time::new(1), Vec::from_iter(0..30))];
    assert_eq!(sim.models::<Sink>().filter(|sink| sink.0 == all).count(), 30);
}

static ALIVE: AtomicUsize = AtomicUsize::new(0);

/// Has no content, but something to do when it is dropped.
#[derive(Debug)]
struct Permit;

impl Drop for Permit {
    fn drop(&mut self) {
        ALIVE.fetch_sub(1, Ordering::Relaxed);
    }
}

#[derive(Debug)]
struct Office;

ports!(Office { out permit: Permit });

impl Atomic for Office {
    fn time_advance(&self) -> Time {
        Time::new(2)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        ALIVE.fetch_add(1, Ordering::Relaxed);
        out.send(Self::permit, Permit);
    }
}

#[test]
fn a_message_is_dropped_by_the_next_step() {
    for options in engines() {
        let mut net = Network::new("top");
        let (office, exit) = (net.add("office", Office), net.output("exit"));
        net.connect(office.permit, exit);
        net.add("others", script(&[(3, &[]), (5, &[])]));
        let mut sim = Simulation::with(net, options).unwrap();
        for alive in [1, 0, 1, 0] {
            sim.step().unwrap();
            assert_eq!(ALIVE.load(Ordering::Relaxed), alive);
        }
    }
}

/// Every input puts its timer off.
#[derive(Debug)]
struct Watchdog;

ports!(Watchdog { in kick: i64 });

impl Atomic for Watchdog {
    fn time_advance(&self) -> Time {
        Time::new(1_000_000)
    }
}

#[test]
fn timers_that_are_put_off_do_not_pile_up_in_a_small_or_a_large_model() {
    for bystanders in [0, 5000] {
        let mut net = Network::new("top");
        let (clock, watchdog) = (net.add("clock", ticker(1)), net.add("watchdog", Watchdog));
        net.connect(clock.output, watchdog.kick);
        (0..bystanders).for_each(|number| _ = net.add(number, Total(0)));
        let mut sim = Simulation::new(net).unwrap();
        // The first stretch reaches the size at which stale timers are shed.
        let [first, later] = [100_000, 500_000]
            .map(|end| allocation_counter::measure(|| _ = sim.run_until(end).unwrap()).bytes_max);
        assert!(later <= first.max(1000), "{first} and {later} more bytes among {bystanders}");
        assert_eq!(sim.steps(), 500_000);
    }
}
