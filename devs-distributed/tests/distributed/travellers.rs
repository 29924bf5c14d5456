//! Components that cross ranks alive. The property tests have the simple ones.

use devs_checkpoint::Registry;
use devs_core::{Atomic, Context, Coupled, Handle, Inputs, Network, Outputs, Time, ports};
use devs_distributed::{Partitioned, Ranks};
use devs_dynamic::{Detached, Dynamic, Structure};
use serde::{Deserialize, Serialize};

use crate::models::{Log, Script, logged, registry};
use crate::{Scratch, assert_refused, on_ranks, on_several_ranks};

/// Rings with 42 once it has been attached for 10 in all.
struct Clock;
ports!(Clock { out ring: u64 });

fn double(number: &u64) -> u64 {
    2 * number
}

impl Coupled for Clock {
    fn build(self, net: &mut Network<Self>) {
        let bell = net.add("bell", Bell(Some(21)));
        net.connect_map(bell.output, Self::ring, double);
    }
}

/// Keeps each clock that comes for 3, and then sends it on.
#[derive(Debug, Default)]
struct Shop {
    coming: Option<Detached<Clock>>,
    present: Option<Handle<Clock>>,
    leaving: Option<Detached<Clock>>,
}
ports!(Shop { in enter: Detached<Clock>, out leave: Detached<Clock>, out ring: u64 });

impl Dynamic for Shop {
    fn time_advance(&self) -> Time {
        match (&self.coming, self.present, &self.leaving) {
            (None, None, None) => Time::INFINITY,
            (None, Some(_), None) => Time::new(3),
            _ => Time::ZERO,
        }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::leave, self.leaving.clone());
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.leaving = self.present.map(|clock| structure.detach(clock));
        self.present = self.coming.take().map(|clock| structure.attach(&clock));
        self.present.iter().for_each(|clock| structure.connect(clock.ring, Self::ring));
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.coming = input.first(Self::enter).cloned();
    }
}

fn full_registry() -> Registry {
    registry().coupled::<Clock>("clock").atomic::<Bell>("bell").map("double", double)
}

#[derive(Debug, Serialize, Deserialize)]
struct Bell(Option<u64>);
ports!(Bell { out output: u64 });

impl Atomic for Bell {
    fn time_advance(&self) -> Time {
        self.0.map_or(Time::INFINITY, |_| Time::new(10))
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.0);
    }
    fn internal(&mut self, _: &Context) {
        self.0 = None;
    }
}

/// A new clock goes to the first of three shops at time 0, and then round them.
fn tour(ranks: &Ranks, delay: u32) -> (Partitioned, [Handle<Shop>; 3], Handle<Log<u64>>) {
    let mut model = Partitioned::new("top", ranks);
    let maker = model.add("maker", 0, || Script::new([(0, Detached::new("clock", Clock))]));
    let shops = [1, 2, 3].map(|rank| model.add(format!("shop {rank}"), rank, Shop::default));
    let log = model.add("log", 1, Log::new);
    model.link_delayed(maker.output, shops[0].enter, delay);
    (0..3).for_each(|at| model.link_delayed(shops[at].leave, shops[(at + 1) % 3].enter, delay));
    model.link(shops[0].ring, log.input);
    model.registry(full_registry());
    (model, shops, log)
}

#[test]
fn a_coupled_traveller_keeps_its_structure_and_the_rest_of_its_timer() {
    on_ranks(|ranks| {
        for delay in [0, 5] {
            let (model, _, log) = tour(ranks, delay);
            let mut run = model.start().unwrap();
            run.run_until(100).unwrap();
            // It is frozen on each of four journeys.
            assert_eq!(logged(&run, log), [(10 + 4 * delay, 42)]);
        }
    });
}

#[test]
fn a_traveller_that_is_not_registered_is_an_error_that_says_what_to_add() {
    on_several_ranks(|ranks| {
        let (mut model, ..) = tour(ranks, 5);
        model.registry(Registry::new().map("double", double));
        let error = model.start().unwrap().run_until(100).unwrap_err();
        assert!(
            error
                .message()
                .starts_with("link 0 (maker.output to shop 1.enter) at time 0: cannot send")
        );
        assert_refused(Err::<(), _>(error), "the registry needs .coupled::<");
    });
}

#[test]
fn a_traveller_that_crosses_ranks_has_one_receiver() {
    on_several_ranks(|ranks| {
        for (delay, rank) in [(0, 0), (0, 1), (5, 0), (5, 1)] {
            let (mut model, shops, _) = tour(ranks, delay);
            let second = model.add("second", rank, Log::new);
            model.link_delayed(shops[0].leave, second.input, delay);
            assert_refused(
                model.start().unwrap().run_until(100),
                "clock crosses to another rank, so it must have only one receiver",
            );
        }
        let mut model = Partitioned::new("top", ranks);
        let clock = Detached::new("clock", Clock);
        let maker = model.add("maker", 0, || Script::new([(0, clock.clone()), (9, clock)]));
        let log = model.add("log", 1, Log::new);
        model.link_delayed(maker.output, log.input, 1);
        model.registry(full_registry());
        assert_refused(model.start().unwrap().run(), "clock has left for another rank already");
    });
}

#[test]
fn a_handle_that_is_sent_to_another_rank_stays_the_same() {
    on_ranks(|ranks| {
        let handle = Network::new("aside").add("bell", Bell(None));
        let mut model = Partitioned::new("top", ranks);
        let (script, log) =
            (model.add("a", 0, || Script::new([(1, handle)])), model.add("b", 1, Log::new));
        model.link_delayed(script.output, log.input, 1);
        let mut run = model.start().unwrap();
        run.run().unwrap();
        assert_eq!(logged(&run, log), [(2, ranks.gather(&handle).unwrap()[0])]);
    });
}

#[test]
fn a_handle_that_is_sent_before_a_checkpoint_equals_one_that_is_sent_after_it() {
    on_ranks(|ranks| {
        let describe = || {
            let [one, other] = ["one", "other"].map(|it| Network::new(it).add("bell", Bell(None)));
            let sends = [(1, one), (2, other), (11, one), (21, other), (22, one)];
            let mut model = Partitioned::new("top", ranks);
            let (script, log) =
                (model.add("a", 0, || Script::new(sends)), model.add("b", 1, Log::new));
            model.link_delayed(script.output, log.input, 1);
            let registry = Registry::new().atomic::<Script<Handle<Bell>>>("script");
            model.registry(registry.atomic::<Log<Handle<Bell>>>("log"));
            (model, log)
        };
        let (folder, (model, mut log)) = (Scratch::new(ranks), describe());
        let mut run = model.start().unwrap();
        for time in [2, 5, 15] {
            run.run_until(time).unwrap();
            run.save(&folder.path).unwrap();
            let (model, again) = describe();
            (run, log) = (model.restore(&folder.path).unwrap(), again);
        }
        run.run().unwrap();
        let are_first = |log: &Log<_>| Vec::from_iter(log.0.iter().map(|it| it.1 == log.0[0].1));
        assert_eq!(run.read(log, are_first).unwrap(), [true, false, true, false, true]);
        assert!(run.read(log, |log| log.0[1].1 == log.0[3].1).unwrap());
    });
}
