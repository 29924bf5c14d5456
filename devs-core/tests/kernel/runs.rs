//! The fast engine serves a run of consecutive like components in one loop. Runs of every length,
//! with gaps and with all kinds of turn in them, must go as on the abstract simulator.

use devs_core::{Atomic, Context, Engine, Inputs, Network, Outputs, Simulation, Time, ports};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::crowds::mix;

/// Two messages without content, which the engine must keep apart.
#[derive(Clone, Debug)]
struct Left;

#[derive(Clone, Debug)]
struct Right;

/// Rowers of one crew keep the same stroke, so that they act together.
#[derive(Debug)]
struct Rower {
    crew: u64,
    strokes: u64,
    left: Time,
    /// Sums up all that has happened to it.
    digest: u64,
}

ports!(Rower {
    in hears: u64, in on_left: Left, in on_right: Right,
    out calls: u64, out lefts: Left, out rights: Right,
});

impl Rower {
    fn note(&mut self, value: u64) {
        self.digest = mix(self.digest, value);
    }

    /// Now and then one falls out of step with its crew.
    fn pause(&self) -> Time {
        let own = if self.digest.is_multiple_of(23) { self.digest } else { 0 };
        match mix(self.crew ^ own, self.strokes) % 5 {
            _ if self.strokes >= 4 => Time::INFINITY,
            0 | 1 => Time::ZERO,
            2 | 3 => Time::new(1),
            _ => Time::INFINITY,
        }
    }
}

impl Atomic for Rower {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::calls, self.digest);
        for bit in 0..2 {
            match self.digest >> bit & 1 {
                0 => out.send(Self::lefts, Left),
                _ => out.send(Self::rights, Right),
            }
        }
    }

    fn internal(&mut self, context: &Context) {
        self.note(context.now().ticks() as u64);
        self.strokes += 1;
        self.left = self.pause();
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.note(elapsed.ticks() as u64);
        input.bag(Self::hears).for_each(|&call| self.note(call));
        input.bag(Self::on_left).for_each(|Left| self.note(1));
        input.bag(Self::on_right).for_each(|Right| self.note(2));
        self.left = self.pause();
    }
}

#[derive(Clone, Copy, Debug)]
struct Crew {
    size: usize,
    /// Whether a component of another kind comes before it, which ends a column.
    is_apart: bool,
    /// Whether each rower is coupled to the next.
    is_chained: bool,
    /// Whether the crew before ends with one who calls to all of this one.
    is_called: bool,
    /// Who hears all of its own crew, and so needs a larger bag than those before it.
    listener: usize,
}

fn crew() -> impl Strategy<Value = Crew> {
    (1..70_usize, any::<[bool; 3]>(), 0..100_usize).prop_map(
        |(size, [is_apart, is_chained, is_called], listener)| Crew {
            size,
            is_apart,
            is_chained,
            is_called,
            listener,
        },
    )
}

fn regatta(crews: &[Crew], seed: u64) -> Network {
    let (mut net, mut caller) = (Network::new("regatta"), None);
    for (number, crew) in crews.iter().enumerate() {
        if crew.is_apart {
            net.add(format_args!("buoy {number}"), Network::new("buoy"));
        }
        let mut add = |seat| {
            let (crew, digest) = (mix(seed, number as u64), mix(seed, seat as u64));
            let left = Time::new(crew % 2);
            net.add(format_args!("{number}.{seat}"), Rower { crew, strokes: 0, left, digest })
        };
        let rowers: Vec<_> = (0..crew.size).map(&mut add).collect();
        for (seat, rower) in rowers.iter().enumerate() {
            if let Some(caller) = caller.filter(|_| crew.is_called) {
                net.connect(caller, rower.hears);
            }
            if let Some(next) = rowers.get(seat + 1).filter(|_| crew.is_chained) {
                net.connect(rower.lefts, next.on_left);
                net.connect(rower.rights, next.on_right);
            }
            if let Some(listener) = rowers.get(crew.listener) {
                net.connect(rower.calls, listener.hears);
            }
        }
        caller = rowers.last().map(|rower| rower.calls);
    }
    net
}

fn outcome(net: Network, engine: Engine) -> (u64, Time, Vec<u64>) {
    let mut sim = Simulation::with(net, engine).unwrap();
    sim.run().unwrap();
    (sim.steps(), sim.now(), sim.models::<Rower>().map(|rower| rower.digest).collect())
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn crews_row_as_on_the_abstract_simulator(
        crews in prop::collection::vec(crew(), 1..6),
        seed: u64,
    ) {
        let [fast, expected] =
            [Engine::Fast, Engine::Abstract].map(|it| outcome(regatta(&crews, seed), it));
        prop_assert_eq!(fast, expected);
    }
}

/// Past 3,000 atomic models, a list is served in portions.
#[test]
fn runs_that_are_cut_into_portions_row_alike() {
    let crew = |number: usize| Crew {
        size: [1200, 20, 600, 3][number % 4],
        is_apart: number.is_multiple_of(3),
        is_chained: number.is_multiple_of(2),
        is_called: true,
        listener: 550,
    };
    let crews: Vec<_> = (0..8).map(crew).collect();
    assert!(
        outcome(regatta(&crews, 1), Engine::Fast) == outcome(regatta(&crews, 1), Engine::Abstract)
    );
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Output,
    Internal,
    External,
}

/// It fails in one kind of call, by a panic or by saying so.
#[derive(Debug)]
struct Brittle {
    wait: Time,
    flaw: Option<Call>,
    panics: bool,
}

ports!(Brittle { in knock: (), out bang: () });

impl Brittle {
    fn strain(&self, call: Call, context: &Context) {
        if self.flaw == Some(call) {
            assert!(!self.panics, "broken");
            context.fail("broken");
        }
    }
}

impl Atomic for Brittle {
    fn time_advance(&self) -> Time {
        self.wait
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.strain(Call::Output, out);
        out.send(Self::bang, ());
    }

    fn internal(&mut self, context: &Context) {
        self.strain(Call::Internal, context);
        self.wait = Time::INFINITY;
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.strain(Call::External, input);
        self.wait = Time::ZERO;
    }
}

#[test]
fn a_failure_anywhere_in_a_run_names_its_component() {
    for call in [Call::Output, Call::Internal, Call::External] {
        for (culprit, panics) in
            [0, 3, 4, 5, 30, 59].into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let mut net = Network::new("top");
            let hammer = net.add("hammer", Brittle { wait: Time::new(1), flaw: None, panics });
            for number in 0..60 {
                let flaw = (number == culprit).then_some(call);
                let pane = net.add(number, Brittle { wait: Time::INFINITY, flaw, panics });
                net.connect(hammer.bang, pane.knock);
            }
            let error = Simulation::new(net).unwrap().run().unwrap_err();
            assert_eq!(error.path(), format!("top/{culprit}"), "{call:?}: {error}");
            assert!(error.to_string().contains("broken"), "{error}");
        }
    }
}
