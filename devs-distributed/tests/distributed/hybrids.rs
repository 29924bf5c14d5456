//! Hybrid parts under windows.

use devs_core::{Handle, Inputs, Outputs, Simulation, Stop, Time, ports};
use devs_distributed::{Partitioned, Ranks};
use devs_hybrid::{Guards, Hybrid, Rates, Signals, States};

use crate::models::{Log, Script};
use crate::{assert_refused, on_ranks, on_several_ranks};

/// Its level goes toward `supply` with a time constant of 1. At 1 it tips out all that it holds.
#[derive(Debug)]
struct Bucket {
    level: f64,
    supply: f64,
    is_tipping: bool,
}
ports!(Bucket { in splash: f64, out tipped: f64 });

fn bucket(level: f64, supply: f64) -> Bucket {
    Bucket { level, supply, is_tipping: false }
}

impl Hybrid for Bucket {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("level", &mut self.level);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add(self.supply - self.level);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.at_least((), self.level, 1.0);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        (self.level, self.is_tipping) = (0.0, true);
    }
    fn time_advance(&self) -> Time {
        if self.is_tipping { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send(Self::tipped, 0.1 * self.supply);
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.is_tipping = false;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.level += input.bag(Self::splash).sum::<f64>();
    }
}

/// Two buckets splash each other. One is full from the start.
fn fountain(ranks: &Ranks, delay: f64) -> (Partitioned, [Handle<Bucket>; 2], Handle<Log<f64>>) {
    let mut model = Partitioned::new("top", ranks);
    let buckets = [model.add("a", 0, || bucket(1.0, 2.0)), model.add("b", 1, || bucket(0.0, 1.3))];
    let log = model.add("log", 3, Log::new);
    for (from, to) in [(0, 1), (1, 0)] {
        model.link_delayed(buckets[from].tipped, buckets[to].splash, delay);
        model.link_delayed(buckets[from].tipped, log.input, delay);
    }
    (model, buckets, log)
}

#[test]
fn coupled_hybrid_parts_match_one_process_bit_for_bit() {
    on_ranks(|ranks| {
        for delay in [0.07, 3.0] {
            let (model, buckets, log) = fountain(&Ranks::alone(), delay);
            let mut plain = Simulation::new(model.into_network().unwrap()).unwrap();
            plain.run_until(12).unwrap();
            let expected = (buckets.map(|it| plain[it].level), &plain[log].0);
            // Bucket a tips at 0, and untouched again at ln 2.
            assert_eq!(expected.1[0].0, Time::new(delay));
            assert!((expected.1[1].0.as_f64() - delay - 2_f64.ln()).abs() < 1e-7);

            let (model, buckets, log) = fountain(ranks, delay);
            let mut run = model.start().unwrap();
            assert_eq!(run.run_until(12).unwrap(), Stop::Horizon);
            let levels = buckets.map(|it| run.read(it, |it| it.level).unwrap());
            assert_eq!((levels, &run.read(log, |it| it.0.clone()).unwrap()), expected);
        }
    });
}

#[test]
fn a_state_event_can_stop_a_run_without_a_horizon() {
    on_ranks(|ranks| {
        let mut model = Partitioned::new("top", ranks);
        let slow = model.add("slow", 1, || bucket(0.0, 2.0));
        model.add("fast", 0, || bucket(0.0, 20.0));
        model.stop_on(slow.tipped, 0.25);
        let mut run = model.start().unwrap();
        assert_eq!(run.run().unwrap(), Stop::ConditionMet);
        assert!((run.now().as_f64() - 2_f64.ln() - 0.25).abs() < 1e-7);
    });
}

#[test]
fn a_hybrid_part_in_lockstep_is_refused_with_the_link_that_forces_it() {
    on_several_ranks(|ranks| {
        let mut model = Partitioned::new("top", ranks);
        let (tap, bucket) = (
            model.add("tap", 0, || Script::new([(1, 0.5)])),
            model.add("bucket", 1, || bucket(0.0, 2.0)),
        );
        model.link(tap.output, bucket.splash);
        assert_refused(
            model.start(),
            "rank 1: a hybrid part cannot run beside link 0 (tap.output to bucket.splash)",
        );
    });
}
