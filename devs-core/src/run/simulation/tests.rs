//! What the engines tell the clock, which shows outside only in a loop of many million transitions.

use crate::engine::Goal;
use crate::mail::Outputs;
use crate::model::{Atomic, Network};
use crate::ports;
use crate::run::simulation::{Engine, Simulation};
use crate::time::Time;

#[derive(Debug)]
struct Beat(Time);

ports!(Beat { in input: (), out output: () });

impl Atomic for Beat {
    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, ());
    }
}

/// So many components that beat once a unit, for three that listen.
fn band(players: u64, engine: Engine) -> Simulation {
    let mut net = Network::new("band");
    let listeners = ["a", "b", "c"].map(|name| net.add(name, Beat(Time::INFINITY)));
    for number in 0..players {
        let player = net.add(number, Beat(Time::new(1)));
        listeners.iter().for_each(|listener| net.connect(player.output, listener.input));
    }
    Simulation::with(net, engine).unwrap()
}

#[test]
fn both_engines_count_their_components_and_transitions() {
    for (players, engine) in [(1, Engine::Fast), (2, Engine::Fast), (2, Engine::Abstract)] {
        let mut sim = band(players, engine);
        sim.run_until(3).unwrap();
        assert_eq!(sim.engine.size() as u64, 1 + players + 3);
        assert_eq!(sim.clock.cascade_transitions(), players + 3);
    }
}

#[test]
fn one_sprint_of_a_static_model_reaches_the_horizon() {
    for players in [1, 2] {
        let mut sim = band(players, Engine::Fast);
        let goal = Goal {
            horizon: Time::new(100),
            one_step: false,
            is_recorded: true,
            is_observed: false,
        };
        sim.engine.sprint(&mut sim.clock, &goal).unwrap();
        assert_eq!((sim.steps(), sim.now()), (100, Time::new(100)));
    }
}
