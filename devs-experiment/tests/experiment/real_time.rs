use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use devs_core::{Atomic, Handle, Input, Inputs, Network, Outputs, Simulation, Stop, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use devs_experiment::blocks::{Delay, Source};
use devs_experiment::real_time::{Alarm, Clock, RealTime};
use devs_hybrid::{Guards, Hybrid, Rates, Signals, States};

use crate::{assert_near, assert_refused};

type Action = Box<dyn FnOnce() + Send>;

/// Jumps to each deadline, or to the next action of a script if that comes first.
#[derive(Clone, Default)]
struct Scripted {
    now: Arc<Mutex<Duration>>,
    script: Arc<Mutex<VecDeque<(Duration, Action)>>>,
}

impl Scripted {
    fn pace(speed: f64) -> (Self, RealTime) {
        let clock = Self::default();
        (clock.clone(), RealTime::with_clock(speed, clock).unwrap())
    }

    fn at(&self, seconds: f64, action: impl FnOnce() + Send + 'static) {
        self.script.lock().unwrap().push_back((Duration::from_secs_f64(seconds), Box::new(action)));
    }

    fn spend(&self, seconds: f64) {
        *self.now.lock().unwrap() += Duration::from_secs_f64(seconds);
    }

    fn seconds(&self) -> f64 {
        self.now().as_secs_f64()
    }
}

impl Clock for Scripted {
    fn now(&self) -> Duration {
        *self.now.lock().unwrap()
    }

    fn wait(&self, deadline: Option<Duration>, _: &Alarm) {
        let first = |(at, _): &mut (Duration, Action)| deadline.is_none_or(|end| *at <= end);
        let action = self.script.lock().unwrap().pop_front_if(first);
        let (time, action) = action
            .unwrap_or_else(|| (deadline.expect("the run would wait for ever"), Box::new(|| ())));
        *self.now.lock().unwrap() = time;
        action();
    }
}

/// Has a step at 0, and then one at each whole time.
fn metronome() -> Simulation {
    Simulation::new(Source::new(1)).unwrap()
}

/// Gives each input back 2 later.
fn echo() -> (Simulation, Input<u32>, devs_core::Recording<u32>) {
    let mut net = Network::new("echo");
    let (input, output) = (net.input("input"), net.output("output"));
    let delay = net.add("delay", Delay::new(2));
    net.connect(input, delay.input);
    net.connect(delay.output, output);
    let mut sim = Simulation::new(net).unwrap();
    let heard = sim.record(output).unwrap();
    (sim, input, heard)
}

#[test]
fn steps_come_at_their_scaled_times_and_the_run_lasts_to_its_horizon() {
    for speed in [0.001, 1.0, 4.0, 1e6] {
        let ((clock, mut pace), mut seen) = (Scripted::pace(speed), Vec::new());
        let stop = pace.run_until_condition(&mut metronome(), 3.5, |_, _| {
            seen.push(clock.seconds());
            false
        });
        assert_eq!(seen, [0.0, 1.0, 2.0, 3.0].map(|time| time / speed));
        assert_eq!((stop.unwrap(), clock.seconds()), (Stop::Horizon, 3.5 / speed));
        assert_eq!(pace.lateness().max(), 0.0);
    }
}

#[test]
fn a_slow_step_makes_others_late_until_the_run_has_caught_up() {
    let ((clock, mut pace), mut lateness) = (Scripted::pace(1.0), Vec::new());
    let slow_at_one = |sim: &Simulation, late: Duration| {
        lateness.push(late.as_secs_f64());
        clock.spend(if sim.now() == Time::new(1) { 2.5 } else { 0.25 });
        false
    };
    pace.run_until_condition(&mut metronome(), 5, slow_at_one).unwrap();
    assert_eq!(lateness, [0.0, 0.0, 1.5, 0.75, 0.0, 0.0]);
    assert_eq!((pace.lateness().count(), pace.lateness().max()), (6, 1.5));
}

#[test]
fn input_arrives_when_it_was_sent_and_the_run_ends_with_its_last_sender() {
    let ((clock, mut pace), (mut sim, input, heard)) = (Scripted::pace(2.0), echo());
    for (seconds, message) in [(0.5, 1), (0.75, 2), (10.0, 3)] {
        let sender = pace.sender(input);
        clock.at(seconds, move || sender.send(message).unwrap());
    }
    assert_eq!(pace.run(&mut sim).unwrap(), Stop::NothingLeft);
    assert_eq!(
        sim.recorded(heard),
        [(3.0, 1), (3.5, 2), (22.0, 3)].map(|(t, m)| (Time::new(t), m))
    );
    assert_eq!(clock.seconds(), 11.0);
}

#[test]
fn input_keeps_its_time_while_the_run_is_behind() {
    let ((clock, mut pace), (mut sim, input, heard)) = (Scripted::pace(1.0), echo());
    let sender = pace.sender(input);
    sender.send(1).unwrap();
    pace.run_until(&mut sim, 0).unwrap();
    clock.spend(1.0);
    sender.send(2).unwrap();
    clock.spend(8.0);
    pace.run_until(&mut sim, 10).unwrap();
    assert_eq!(sim.recorded(heard), [(Time::new(2), 1), (Time::new(3), 2)]);
    drop(pace);
    assert_refused(sender.send(3), "run is over");
}

#[test]
fn a_run_can_be_stopped_and_go_on_at_another_speed_or_after_a_pause() {
    let ((clock, mut pace), mut sim) = (Scripted::pace(1.0), metronome());
    let stopper = pace.stopper();
    clock.at(2.5, move || stopper.stop());
    assert_eq!((pace.run(&mut sim).unwrap(), sim.now()), (Stop::ConditionMet, Time::new(2.5)));
    pace.set_speed(10.0).unwrap();
    pace.run_until(&mut sim, 12.5).unwrap();
    assert_eq!(clock.seconds(), 3.5);
    clock.spend(100.0);
    pace.resynchronise();
    pace.run_until(&mut sim, 22.5).unwrap();
    assert_eq!((clock.seconds(), pace.lateness().max()), (104.5, 0.0));
}

#[derive(Debug)]
struct Timer;
ports!(Timer { out ring: () });

impl Atomic for Timer {
    fn time_advance(&self) -> Time {
        Time::new(5)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::ring, ());
    }
}

#[derive(Debug, Default)]
struct Kitchen {
    timer: Option<Handle<Timer>>,
    cancelled: bool,
}
ports!(Kitchen { in cancel: (), out ring: () });

impl Dynamic for Kitchen {
    fn build(&mut self, structure: &mut Structure<Self>) {
        let timer = *self.timer.insert(structure.add("timer", Timer));
        structure.connect(timer.ring, Self::ring);
    }
    fn time_advance(&self) -> Time {
        if self.cancelled && self.timer.is_some() { Time::ZERO } else { Time::INFINITY }
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        structure.remove(self.timer.take().unwrap());
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.cancelled = true;
    }
}

#[test]
fn a_timer_due_at_5_that_is_removed_at_3_neither_fires_nor_is_waited_for() {
    for (removal, rings) in [(3.0, 0), (6.0, 1)] {
        let (clock, mut pace) = Scripted::pace(1.0);
        let mut sim = Simulation::new(Kitchen::default()).unwrap();
        let (heard, cancel) = (sim.record(Kitchen::ring).unwrap(), pace.sender(Kitchen::cancel));
        clock.at(removal, move || cancel.send(()).unwrap());
        assert_eq!(pace.run(&mut sim).unwrap(), Stop::NothingLeft);
        assert_eq!((sim.recorded(heard).len(), clock.seconds()), (rings, removal));
    }
}

#[derive(Debug)]
struct Tank(f64);
ports!(Tank {});

/// Fills at the rate 1, and empties at once when it holds 1.1.
impl Hybrid for Tank {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("level", &mut self.0);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([1.0]);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), self.0, 1.1);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        self.0 = 0.0;
    }
}

#[test]
fn a_state_event_is_never_early_and_late_by_at_most_the_resolution() {
    let ((clock, pace), mut seen) = (Scripted::pace(1.0), Vec::new());
    let mut pace = pace.resolution(Duration::from_millis(250));
    let mut sim = Simulation::new(Tank(0.0)).unwrap();
    let stop = pace.run_until_condition(&mut sim, 3, |sim, late| {
        seen.push((sim.now().as_f64(), clock.seconds(), late.as_secs_f64()));
        false
    });
    assert_eq!((stop.unwrap(), clock.seconds(), seen.len()), (Stop::Horizon, 3.0, 2));
    for ((time, wall, late), exact) in seen.into_iter().zip([1.1, 2.2]) {
        assert_near(time, exact, 1e-9);
        assert!((time..=time + 0.25).contains(&wall));
        assert_near(late, wall - time, 1e-8);
    }
    assert_near(sim.find::<Tank>("Tank").unwrap().0, 0.8, 1e-9);
}

#[test]
fn other_threads_wake_a_run_on_the_system_clock_and_lose_no_message() {
    let (mut sim, input, heard) = echo();
    let mut pace = RealTime::new(1000.0).unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let sender = pace.sender(input);
            scope.spawn(move || (0..250).for_each(|n| sender.send(250 * thread + n).unwrap()));
        }
        assert_eq!(pace.run(&mut sim).unwrap(), Stop::NothingLeft);
    });
    let mut heard: Vec<u32> = sim.recorded(heard).iter().map(|&(_, message)| message).collect();
    heard.sort_by_key(|message| message / 250);
    assert_eq!(heard, (0..1000).collect::<Vec<_>>());
}

#[test]
fn a_stopper_wakes_a_run_whose_next_event_is_beyond_any_clock() {
    let mut pace = RealTime::new(1e-300).unwrap();
    let stopper = pace.stopper();
    let stop = pace.run_until_condition(&mut metronome(), 2, |_, _| {
        let stopper = stopper.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(5));
            stopper.stop();
        });
        false
    });
    assert_eq!(stop.unwrap(), Stop::ConditionMet);
}

#[test]
fn mistakes_are_refused_without_waiting() {
    assert_refused(RealTime::new(0.0), "the speed must be positive");
    let ((clock, mut pace), (mut sim, input, heard)) = (Scripted::pace(1.0), echo());
    assert_refused(pace.run_until(&mut sim, -1), "negative");

    pace.sender(Kitchen::cancel).send(()).unwrap();
    let sender = pace.sender(input);
    sender.send(1).unwrap();
    assert_refused(pace.run(&mut sim), "port");
    let mut broken = Simulation::new(Source::new(-1)).unwrap();
    assert_refused(broken.run(), "negative");
    assert_refused(pace.run(&mut broken), "negative");
    assert_eq!(clock.seconds(), 0.0);

    pace.run_until(&mut sim, 2).unwrap();
    assert_eq!(sim.recorded(heard).len(), 1);
    assert_refused(pace.run_until(&mut sim, 1), "past");
}
