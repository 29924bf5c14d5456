//! Starting, stopping and failing together.

use devs_core::{Formalism, Options, Simulation, Stop, Time};
use devs_distributed::{ErrorKind, Partitioned, Ranks, Synchronisation};
use serde::{Deserialize, Serialize};

use crate::models::{Countdown, Log, Metronome, Script, logged};
use crate::{assert_refused, on_ranks, on_several_ranks};

#[test]
fn a_rank_builds_only_its_own_parts() {
    on_ranks(|ranks| {
        let (mut model, mut built) = (Partitioned::new("top", ranks), Vec::new());
        for part in 0..8 {
            model.add(part, part, || {
                built.push(part);
                Metronome
            });
        }
        assert_eq!(built, Vec::from_iter((ranks.rank()..8).step_by(ranks.count())));
        assert_eq!(model.start().unwrap().local().top().children().len(), 8 / ranks.count());
    });
}

#[test]
fn the_run_names_the_link_that_sets_its_pace_and_skips_empty_windows() {
    on_several_ranks(|ranks| {
        for (delay, words, rounds) in [
            (3, "windows of 3, the delay of link 1 (b.output to log.input)", 5),
            (0, "lockstep, because link 1 (b.output to log.input) has no delay", 5),
        ] {
            let mut model = Partitioned::new("top", ranks);
            let a = model.add("a", 0, || Script::new([(1, 1)]));
            let b = model.add("b", 0, || Script::new([(2, 2), (3, 3), (1000, 4)]));
            let log = model.add("log", 1, Log::new);
            model.link_delayed(a.output, log.input, 8);
            model.link_delayed(b.output, log.input, delay);
            let mut run = model.start().unwrap();
            assert_eq!(
                (run.run().unwrap(), run.now()),
                (Stop::NothingLeft, Time::new(1000 + delay))
            );
            // The windows start at 1, 5, 9, 1000 and 1003. The steps are at 1, 2, 3, 9 and 1000.
            assert_eq!((&*run.synchronisation().to_string(), run.rounds()), (words, rounds));
        }
    });
}

#[test]
fn times_at_both_ends_of_the_range_and_long_messages_cross() {
    on_ranks(|ranks| {
        for delay in [Time::TICK, Time::MAX - 7] {
            let text = "long ".repeat(100_000);
            let mut model = Partitioned::new("top", ranks);
            let script =
                model.add("script", 1, || Script::new([(0, String::new()), (7, text.clone())]));
            let log = model.add("log", 0, Log::new);
            model.link_delayed(script.output, log.input, delay);
            let mut run = model.start().unwrap();
            run.run().unwrap();
            assert_eq!(
                run.read(log, |log| log.0.clone()).unwrap(),
                [(delay, String::new()), (delay + 7, text)]
            );
        }
    });
}

#[test]
fn a_request_stops_all_ranks_at_its_arrival_and_the_run_can_go_on() {
    on_ranks(|ranks| {
        for (delay, link_delay) in [(0, 0), (0, 10), (3, 0), (3, 10)] {
            let mut model = Partitioned::new("top", ranks);
            let (clock, log) = (model.add("clock", 0, || Metronome), model.add("log", 2, Log::new));
            let judge = model.add("judge", 1, || {
                Script::new([(20, "enough".to_owned()), (21, "really".to_owned())])
            });
            model.link_delayed(clock.tick, log.input, link_delay);
            model.stop_on(judge.output, delay);
            let mut run = model.start().unwrap();
            assert_eq!(run.run_until(19).unwrap(), Stop::Horizon);
            for time in [20 + delay, 21 + delay] {
                assert_eq!((run.run().unwrap(), run.now()), (Stop::ConditionMet, Time::new(time)));
                assert_eq!(logged(&run, log).len() as u32, time - link_delay);
            }
            assert_eq!((run.run_until(40).unwrap(), run.now()), (Stop::Horizon, Time::new(40)));
        }
    });
}

#[test]
fn an_error_ends_ranks_that_would_run_for_ever() {
    on_ranks(|ranks| {
        let mut model = Partitioned::new("top", ranks);
        model.add("clock", 0, || Metronome);
        let (script, victim) = (
            model.add("script", 1, || Script::new([(5, 0)])),
            model.add("victim", 1, Countdown::default),
        );
        model.link(script.output, victim.input);
        let mut run = model.start().unwrap();
        assert_eq!(*run.synchronisation(), Synchronisation::Independent);
        for error in [run.run().unwrap_err(), run.run_until(9).unwrap_err()] {
            assert_eq!(error.message(), "top/victim at time 5: it has run out");
            assert_eq!(
                (error.kind(), error.rank()),
                (ErrorKind::Model, (ranks.count() > 1).then_some(1))
            );
        }
    });
}

fn ring(ranks: &Ranks, count: u64, limit: u64) -> Partitioned {
    let mut model = Partitioned::new("top", ranks);
    let nodes =
        [0, 1, 2, 3].map(|rank| model.add(rank, rank, || Countdown((rank == 0).then_some(count))));
    (0..4).for_each(|rank| model.link(nodes[rank].output, nodes[(rank + 1) % 4].input));
    model.options(Options::new().cascade_limit(limit));
    model
}

#[test]
fn a_zero_time_loop_across_ranks_is_an_error_but_a_long_chain_is_none() {
    on_ranks(|ranks| {
        let mut run = ring(ranks, u64::MAX, 200).start().unwrap();
        let error = run.run().unwrap_err();
        assert_eq!((error.kind(), error.time()), (ErrorKind::ZeroTimeLoop, Some(Time::ZERO)));
        assert_refused(Err::<(), _>(error), "zero-time loop through top/");
        assert!(run.rounds() < 200 + 4 * 101 + 4);
        assert_refused(ring(ranks, 500, 1000).start().unwrap().run(), "it has run out");

        let mut model = Partitioned::new("top", ranks);
        let chain = Vec::from_iter(
            (0..600).map(|at| model.add(at, at, || Countdown((at == 0).then_some(600)))),
        );
        chain.windows(2).for_each(|pair| model.link(pair[0].output, pair[1].input));
        model.options(Options::new().cascade_limit(10));
        assert_eq!(model.start().unwrap().run().unwrap(), Stop::NothingLeft);
    });
}

#[test]
fn ranks_whose_descriptions_differ_do_not_start() {
    on_several_ranks(|ranks| {
        let aspects = [
            "its scenario is \"1\", not \"0\"",
            "other names",
            "on other ranks",
            "other ports",
            "other delays",
            "2 links, not 1",
            "3 parts, not 2",
            "other types",
        ];
        for (aspect, words) in aspects.into_iter().enumerate() {
            let odd = |this| usize::from(aspect == this && ranks.rank() == 1);
            let mut model = Partitioned::new("top", ranks);
            model.scenario(odd(0));
            let nodes = [
                model.add(odd(1), odd(2), Countdown::default),
                model.add("b", 1, Countdown::default),
            ];
            model.link_delayed(nodes[0].output, nodes[odd(3)].input, 1 + odd(4));
            (0..odd(5)).for_each(|_| model.link(nodes[1].output, nodes[0].input));
            match (aspect, ranks.rank()) {
                (6 | 7, 1) => _ = model.add("c", 0, || Metronome),
                (7, _) => _ = model.add("c", 0, Countdown::default),
                _ => {}
            }
            let error = model.start().unwrap_err();
            assert!(
                error
                    .message()
                    .starts_with("the description on rank 1 differs from that on rank 0")
            );
            assert_refused(Err::<(), _>(error), words);
        }
    });
}

#[test]
fn a_mistake_in_a_description_is_refused_on_any_placement() {
    on_ranks(|ranks| {
        let attempt = |mistake: &dyn Fn(&mut Partitioned, [devs_core::Handle<Countdown>; 2])| {
            let mut model = Partitioned::new("top", ranks);
            let nodes =
                [model.add("a", 0, || Countdown(Some(9))), model.add("b", 1, Countdown::default)];
            mistake(&mut model, nodes);
            model.start()?.run()
        };
        let stranger = Partitioned::new("other", ranks).add("a", 0, Countdown::default);
        assert_refused(
            attempt(&|model, _| _ = model.add("a", 1, || Metronome)),
            "already a part named a",
        );
        assert_refused(
            attempt(&|model, [a, b]| (0..2).for_each(|_| model.link(a.output, b.input))),
            "exists already",
        );
        assert_refused(
            attempt(&|model, [a, _]| model.link(a.output, stranger.input)),
            "belongs to no part",
        );
        assert_refused(
            attempt(&|model, [a, b]| model.link_delayed(a.output, b.input, -1)),
            "bad delay for link 0",
        );
        assert_refused(
            attempt(&|model, [a, b]| model.link_delayed(a.output, b.input, Time::INFINITY)),
            "never arrive",
        );
        assert_refused(
            attempt(&|model, [a, b]| model.link_delayed_by(a.output, b.input, 0, |_| Time::TICK)),
            "must be positive",
        );
        assert_refused(
            attempt(&|model, _| model.options(Formalism::Classic)),
            "Parallel DEVS only",
        );
        let broken = || -> Metronome { std::panic::resume_unwind(Box::new("no data")) };
        assert_refused(
            attempt(&|model, _| _ = model.add("c", 1, broken)),
            "cannot build c: panicked: no data",
        );
        assert_refused(
            attempt(&|model, [a, b]| {
                model.link_delayed_by(a.output, b.input, 10, |&it| Time::new(it))
            }),
            "top/link 0 (a.output to b.input) at time 0: the delay of 9 is 9, but must be finite and at least 10",
        );
    });
}

#[test]
fn a_message_that_does_not_survive_serde_is_an_error() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    enum Fragile {
        #[serde(skip_serializing)]
        Unwritable,
        #[serde(skip_deserializing)]
        Unreadable,
    }
    on_several_ranks(|ranks| {
        for (message, words) in
            [(Fragile::Unwritable, "cannot send"), (Fragile::Unreadable, "cannot receive")]
        {
            for delay in [0, 4] {
                let mut model = Partitioned::new("top", ranks);
                let (script, log) = (
                    model.add("a", 0, || Script::new([(1, message.clone())])),
                    model.add("b", 1, Log::new),
                );
                model.link_delayed(script.output, log.input, delay);
                assert_refused(model.start().unwrap().run_until(2), words);
            }
        }
    });
}

#[test]
fn a_bad_horizon_is_refused_and_changes_nothing() {
    on_several_ranks(|ranks| {
        let mut model = Partitioned::new("top", ranks);
        model.add("clock", 1, || Metronome);
        let mut run = model.start().unwrap();
        assert_refused(
            run.run_until(5 + ranks.rank()),
            "rank 0 is to run until 5, and rank 1 until 6",
        );
        run.run_until(3).unwrap();
        assert_refused(run.run_until(2), "lies before the clock");
        assert_refused(run.run_until(f64::NAN), "bad time");
        assert_eq!((run.run_until(4).unwrap(), run.now()), (Stop::Horizon, Time::new(4)));
    });
}

#[test]
fn a_rank_that_returns_early_gives_the_others_an_error() {
    on_several_ranks(|ranks| {
        let mut run = ring(ranks, 9, 100).start().unwrap();
        if ranks.rank() != 1 {
            assert_refused(run.run(), "rank 1 has left the job, while rank 0 runs a model");
            assert_refused(ranks.gather(&1), "rank 1 has left the job");
        }
    });
}

#[test]
fn ranks_that_make_different_calls_get_an_error() {
    on_several_ranks(|ranks| {
        let outcome = if ranks.is_first() {
            ranks.gather(&()).map(drop)
        } else {
            ring(ranks, 9, 100).start().map(drop)
        };
        assert_refused(outcome, "rank 0 gathers a value, while rank 1 starts a model");
    });
}

#[test]
fn a_rank_that_panics_gives_the_others_an_error() {
    let outcomes = Ranks::in_process(3, |ranks| {
        assert_ne!(ranks.rank(), 2, "on purpose");
        ranks.gather(&()).unwrap_err().to_string()
    });
    assert!(outcomes[..2].iter().all(|it| it.as_ref().unwrap().starts_with("rank 2 has panicked")));
}

#[test]
fn a_description_for_one_rank_is_an_ordinary_network() {
    let mut model = Partitioned::new("top", &Ranks::alone());
    let (script, log) =
        (model.add("a", 0, || Script::new([(1, 'x')])), model.add("b", 1, Log::new));
    model.link_delayed(script.output, log.input, 0.5);
    let mut simulation = Simulation::new(model.into_network().unwrap()).unwrap();
    simulation.run().unwrap();
    assert_eq!(simulation[log].0, [(Time::new(1.5), 'x')]);
}
