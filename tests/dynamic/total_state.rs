//! Models that start with time elapsed, where the closure tests do not reach.

use devs::checkpoint::{Checkpoint, Registry};
use devs::prelude::*;
use devs::{Engine, ErrorKind, resultant};
use serde::{Deserialize, Serialize};

/// Notes when it makes a transition, and the elapsed time that it is told.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Press {
    advance: Time,
    head_start: Time,
    log: Vec<(Time, Option<Time>)>,
}

ports!(Press { in poke: () });

fn press(advance: &str, head_start: &str) -> Press {
    Press { advance: Time::new(advance), head_start: Time::new(head_start), log: Vec::new() }
}

impl Atomic for Press {
    fn time_advance(&self) -> Time {
        self.advance
    }

    fn initial_elapsed(&self) -> Time {
        self.head_start
    }

    fn internal(&mut self, context: &Context) {
        self.log.push((context.now(), None));
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.log.push((input.now(), Some(elapsed)));
    }
}

/// Is 7 into a wait of 9. Then it adds a press, clones one and moves one, and reports the elapsed
/// time of each poke.
#[derive(Debug, Default)]
struct Shop {
    old: Option<Handle<Press>>,
    edited: bool,
    told: Option<Time>,
}

ports!(Shop { in poke: (), out elapsed: Time });

impl Dynamic for Shop {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.old = Some(structure.add("old", press("100", "90")));
    }

    fn time_advance(&self) -> Time {
        match self.told {
            Some(_) => Time::ZERO,
            None if self.edited => Time::INFINITY,
            None => Time::new(9),
        }
    }

    fn initial_elapsed(&self) -> Time {
        Time::new(7)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::elapsed, self.told);
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        (self.edited, self.told) = (true, None);
        let Some(old) = self.old.take() else { return };
        structure.add("new", press("30", "25"));
        structure.add_clone("clone", old);
        let moved = structure.detach(old);
        let moved = structure.attach_as("moved", &moved);
        structure.connect(Self::poke, moved.poke);
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>) {
        self.told = Some(elapsed);
    }
}

const ENGINES: [Engine; 2] = [Engine::Fast, Engine::Abstract];

#[test]
fn a_component_that_is_added_cloned_or_moved_keeps_its_elapsed_time() {
    for engine in ENGINES {
        let mut sim = Simulation::with(Shop::default(), engine).unwrap();
        sim.inject(3, Shop::poke, ()).unwrap();
        sim.run_until(10).unwrap();
        let log = |name| sim.find::<Press>(name).unwrap().log.clone();
        assert_eq!(log("new"), [(Time::new(2 + 30 - 25), None)]);
        assert_eq!(log("clone"), [(Time::new(100 - 90), None)]);
        assert_eq!(log("moved"), [(Time::new(3), Some(Time::new(93)))]);
    }
}

#[test]
fn a_dynamic_model_counts_its_own_elapsed_time_on_both_engines_and_in_a_resultant() {
    let whole = Simulation::new(resultant(Shop::default(), Formalism::Parallel).unwrap());
    let runs = ENGINES.map(|engine| Simulation::with(Shop::default(), engine));
    for mut sim in runs.into_iter().chain([whole]).map(Result::unwrap) {
        assert_eq!((sim.top().last_time(), sim.next_time()), (Time::ZERO, Time::new(2)));
        let told = sim.record(Shop::elapsed).unwrap();
        sim.inject(1, Shop::poke, ()).unwrap();
        sim.run_until(1).unwrap();
        assert_eq!(sim.recorded(told), [(Time::new(1), Time::new(8))]);
    }
}

#[test]
fn an_elapsed_time_may_reach_the_time_advance_but_not_pass_it() {
    let net = |advance, head_start| {
        let mut net = Network::new("top");
        net.add("press", press(advance, head_start));
        net
    };
    for engine in ENGINES {
        assert_eq!(
            Simulation::with(net("5", "5"), engine).unwrap().step().unwrap(),
            Some(Time::ZERO)
        );
        for (advance, head_start, fault) in [
            ("5", "5.000000000000001", "5.000000000000001, is past its time advance of 5"),
            ("inf", "inf", "inf, must be finite"),
        ] {
            let whole = resultant(net(advance, head_start), Formalism::Parallel).unwrap_err();
            for error in [Simulation::with(net(advance, head_start), engine).unwrap_err(), whole] {
                assert_eq!(error.kind(), ErrorKind::InvalidTime);
                assert_eq!(
                    error.to_string(),
                    format!("top/press: its elapsed time at the start, {fault}")
                );
            }
        }
    }
}

#[test]
fn an_elapsed_time_that_outgrows_the_largest_time_is_an_error() {
    for engine in ENGINES {
        let mut sim = Simulation::with(press("inf", "5e13"), engine).unwrap();
        sim.inject("5e13", Press::poke, ()).unwrap();
        assert_eq!(sim.run().unwrap_err().kind(), ErrorKind::InvalidTime);
    }
}

#[test]
fn an_elapsed_time_longer_than_the_run_so_far_survives_a_checkpoint() {
    let registry = Registry::new().atomic::<Press>("press");
    for engine in ENGINES {
        let mut sim = Simulation::new(press("50", "40")).unwrap();
        sim.run_until(1).unwrap();
        let saved = Checkpoint::capture(&sim, &registry).unwrap();
        let mut sim = saved.restore_with(press("50", "40"), &registry, engine).unwrap();
        assert_eq!(sim.next_time(), Time::new(10));
        sim.inject(2, Press::poke, ()).unwrap();
        sim.run_until(2).unwrap();
        assert_eq!(sim.find::<Press>("").unwrap().log, [(Time::new(2), Some(Time::new(42)))]);
    }
}
