//! How state events meet timers, input and output.

use devs_core::{Formalism, Inputs, Network, Outputs, Simulation, Time, ports};
use devs_hybrid::{Guards, Hybrid, Ode, Rates, Signal, Signals, States};

use crate::models::{Hold, Integrator, Script, System, assert_near, run, setups, the};

#[test]
fn solver_steps_do_not_shorten_the_elapsed_time() {
    for options in setups() {
        let mut sim =
            Simulation::with(System::cosine(), Ode::new().max_step(0.1).with(options)).unwrap();
        sim.inject(2.55, System::poke, ()).unwrap();
        sim.run_until(5).unwrap();
        assert_eq!(the::<System>(&sim).inputs, [Time::new(2.55)]);
        assert_eq!(sim.steps(), 1);
    }
}

/// Has a timer and a guard on the time, and logs its transitions with their elapsed times.
#[derive(Debug)]
struct Diary {
    left: Time,
    alarm: f64,
    log: Vec<String>,
}
ports!(Diary { in note: f64, out rang: () });

impl Diary {
    fn new(timer: f64, alarm: f64) -> Self {
        Self { left: Time::new(timer), alarm, log: Vec::new() }
    }
}

impl Hybrid for Diary {
    type Event = ();

    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<()>) {
        guards.rising((), if signals.now() < Time::new(self.alarm) { -1.0 } else { 1.0 }, 0.0);
    }
    fn state_event(&mut self, (): (), elapsed: Time, _: &Signals<Self>) {
        self.left -= elapsed;
        self.log.push(format!("state {elapsed}"));
    }
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send(Self::rang, ());
    }
    fn internal(&mut self, signals: &Signals<Self>) {
        self.left = Time::INFINITY;
        self.log.push(format!("internal at {}", signals.now()));
    }
    fn external(&mut self, elapsed: Time, _: &Inputs<Self>, _: &Signals<Self>) {
        self.left -= elapsed;
        self.log.push(format!("external {elapsed}"));
    }
}

#[test]
fn a_state_event_takes_its_turn_among_the_other_transitions() {
    // The timer, the alarm and the input; then the log under Parallel, and under Classic with the sender first.
    let cases = [
        (
            [5.0, 2.0, 3.0],
            "state 2, external 1, internal at 5",
            "state 2, external 1, internal at 5",
        ),
        (
            [2.0, 2.0, 3.0],
            "internal at 2, state 0, external 1",
            "internal at 2, state 0, external 1",
        ),
        (
            [5.0, 2.0, 2.0],
            "state 2, external 0, internal at 5",
            "external 2, state 0, internal at 5",
        ),
        (
            [2.0, 2.0, 2.0],
            "internal at 2, external 0, state 0",
            "external 2, internal at 2, state 0",
        ),
    ];
    for ([timer, alarm, input], parallel, classic) in cases {
        for options in setups() {
            let mut net = Network::new("net");
            let script = net.add("script", Script::new([(input, 0.0)]));
            let diary = net.add("diary", Diary::new(timer, alarm));
            let counter = net.add("counter", System::ramp());
            net.connect(script.value, diary.note);
            net.connect(diary.rang, counter.poke);
            let sim = run(net, options, 10.0);
            let expected = if sim.formalism() == Formalism::Parallel { parallel } else { classic };
            assert_eq!(sim[diary].log.join(", "), expected);
            assert_eq!(sim[counter].inputs, [Time::new(timer)], "only the timer causes output");
        }
    }
}

/// Every 0.5, sends the negative of its continuous input.
#[derive(Debug)]
struct Controller;
ports!(Controller { in measured: Signal, out command: f64 });

impl Hybrid for Controller {
    type Event = ();

    fn time_advance(&self) -> Time {
        Time::new(0.5)
    }
    fn output(&self, out: &mut Outputs<Self>, signals: &Signals<Self>) {
        out.send(Self::command, -signals.get(Self::measured));
    }
}

#[test]
fn a_sampled_control_loop_halves_its_state_each_period() {
    for options in setups() {
        let mut net = Network::new("loop");
        let plant = net.add("plant", Integrator::new(8.0));
        let controller = net.add("controller", Controller);
        let hold = net.add("hold", Hold(-8.0));
        net.connect(plant.value, controller.measured);
        net.connect(controller.command, hold.set);
        net.connect(hold.value, plant.rate);
        assert_near(&[run(net, options, 2.0)[plant].x], &[0.5], 1e-12);
    }
}

/// Each unit of time, starts one more state that grows from zero.
#[derive(Debug, Default)]
struct Garden {
    plants: Vec<f64>,
    cut: Vec<(usize, f64)>,
    left: Time,
}
ports!(Garden {});

impl Hybrid for Garden {
    type Event = usize;

    fn states(&mut self, states: &mut States) {
        states.add_all("plant", &mut self.plants);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all(self.plants.iter().map(|_| 1.0));
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<usize>) {
        // The newest comes first, so every guard changes its place in the list.
        for (plant, &height) in self.plants.iter().enumerate().rev() {
            guards.at_least(plant, height, 1.25);
        }
    }
    fn state_event(&mut self, plant: usize, elapsed: Time, signals: &Signals<Self>) {
        self.left -= elapsed;
        self.cut.push((plant, (signals.time() * 1e9).round() / 1e9));
    }
    fn time_advance(&self) -> Time {
        self.left
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.plants.push(0.0);
        self.left = Time::new(1);
    }
}

#[test]
fn a_transition_may_change_the_lists_of_states_and_guards() {
    for options in setups() {
        let sim = run(Garden::default(), options, 3.5);
        assert_near(&the::<Garden>(&sim).plants, &[3.5, 2.5, 1.5, 0.5], 1e-12);
        assert_eq!(the::<Garden>(&sim).cut, [(0, 1.25), (1, 2.25), (2, 3.25)]);
    }
}
