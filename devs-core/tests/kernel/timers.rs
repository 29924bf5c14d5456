//! Timers, and the division of times.

use std::panic::catch_unwind;

use devs_core::{
    Atomic, Context, Formalism, Inputs, Outputs, Simulation, Time, TimerId, Timers, ports,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, contextualize_config};

#[derive(Clone, Copy, Debug)]
enum Order {
    Set { delay: u32 },
    Cancel { number: usize },
}

/// Rings with the number of each alarm.
#[derive(Debug, Default)]
struct Alarms {
    timers: Timers<usize>,
    ids: Vec<TimerId>,
}
ports!(Alarms { in order: Order, out ring: usize });

impl Atomic for Alarms {
    fn time_advance(&self) -> Time {
        self.timers.time_advance()
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::ring, self.timers.due().copied());
    }
    fn internal(&mut self, _: &Context) {
        let due: Vec<_> = self.timers.due().copied().collect();
        assert_eq!(self.timers.take_due(), due);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.timers.advance(elapsed);
        for order in input.bag(Self::order) {
            match *order {
                Order::Set { delay } => self.ids.push(self.timers.set(delay, self.ids.len())),
                Order::Cancel { number } => {
                    self.ids.get(number).and_then(|&id| self.timers.cancel(id));
                }
            }
        }
    }
}

fn order() -> impl Strategy<Value = Order> {
    prop_oneof![
        2 => (1..8_u32).prop_map(|delay| Order::Set { delay }),
        1 => (0..12_usize).prop_map(|number| Order::Cancel { number }),
    ]
}

proptest! {
    #![proptest_config(contextualize_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }))]

    #[test]
    fn a_timer_rings_after_its_delay_unless_it_is_cancelled_before(
        orders in prop::collection::vec((0..3_u32, order()), 0..30),
    ) {
        let mut sim = Simulation::new(Alarms::default())?;
        let rings = sim.record(Alarms::ring)?;
        let (mut now, mut deadlines) = (0, Vec::new());
        for (gap, order) in orders {
            now += gap;
            sim.inject(now, Alarms::order, order)?;
            match order {
                Order::Set { delay } => deadlines.push(Some(now + delay)),
                Order::Cancel { number } => {
                    deadlines.get_mut(number).map(|slot| slot.take_if(|due| *due > now));
                }
            }
        }
        sim.run()?;
        let rung = deadlines.iter().enumerate();
        let mut expected: Vec<_> = rung.filter_map(|(n, due)| Some((Time::new((*due)?), n))).collect();
        expected.sort();
        prop_assert_eq!(sim.recorded(rings), expected);
    }
}

#[test]
fn under_classic_devs_a_timer_that_input_meets_still_rings() -> Result<(), devs_core::Error> {
    let alarms = Alarms { timers: Timers::from([(2, 7)]), ids: Vec::new() };
    let mut sim = Simulation::with(alarms, Formalism::Classic)?;
    let rings = sim.record(Alarms::ring)?;
    sim.inject(2, Alarms::order, Order::Set { delay: 1 })?;
    sim.run()?;
    assert_eq!(sim.recorded(rings), [(Time::new(2), 7), (Time::new(3), 0)]);
    Ok(())
}

#[test]
fn timers_go_on_from_json_where_they_were() {
    let mut timers = Timers::from([(Time::new(0.3), 'a'), (Time::INFINITY, 'b')]);
    timers.advance(Time::new(0.1));
    let id = timers.set(0.2, 'c');
    let mut copy: Timers<char> =
        serde_json::from_str(&serde_json::to_string(&timers).unwrap()).unwrap();
    assert_eq!((copy.remaining(id), copy.len()), (Some(Time::new(0.2)), 3));
    assert_eq!(copy.take_due(), ['a', 'c']);
    assert_eq!((copy.remaining(id), copy.cancel(id)), (None, None));
    assert_eq!(
        (copy.time_advance(), copy.due().count(), copy.take_due()),
        (Time::INFINITY, 0, vec![])
    );
    copy.retain(|&value| value != 'b');
    assert!(copy.is_empty());
}

#[test]
fn moving_past_a_timer_is_refused() {
    assert!(catch_unwind(|| Timers::from([(1, ())]).advance(Time::new(2))).is_err());
}

#[test]
fn quotients_and_remainders_are_those_of_the_decimals() {
    let time = |text: &str| Time::new(text);
    assert_eq!(time("49.5") % 24, time("1.5"));
    assert_eq!(time("0.3") % 0.1, Time::ZERO);
    assert_eq!(Time::MAX % Time::INFINITY, Time::MAX);
    assert_eq!(time("0.3") / time("0.1"), 3.0);
    assert_eq!(time("1") / time("8"), 0.125);
    assert_eq!((time("1") / Time::INFINITY, Time::INFINITY / time("1")), (0.0, f64::INFINITY));
    assert_eq!(time("70000000000000.000000000000002") / 2, time("35000000000000.000000000000001"));
    assert_eq!(time("2") / 3, time("0.666666666666667"));
    assert_eq!(time("0.3") / 0.1, time("3"));
    assert_eq!(
        [Time::ZERO / 3, Time::TICK / 3, Time::INFINITY / 3],
        [Time::ZERO, Time::TICK, Time::INFINITY]
    );
}

#[test]
fn a_quotient_that_is_no_time_is_refused() {
    let mistakes: [fn(Time) -> String; 8] = [
        |time| (time / 0).to_string(),
        |time| (time / 0.0).to_string(),
        |time| (time / Time::ZERO).to_string(),
        |time| (time % 0).to_string(),
        |time| (time / -2).to_string(),
        |time| (time / 1e-320).to_string(),
        |time| (Time::INFINITY % time).to_string(),
        |time| ((Time::INFINITY + time) / Time::INFINITY).to_string(),
    ];
    for mistake in mistakes {
        assert!(catch_unwind(|| mistake(Time::new(5))).is_err());
    }
}
