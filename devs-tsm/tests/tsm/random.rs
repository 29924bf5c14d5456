//! Random machines, as plain data that the oracle can read too.

use devs_core::Time;
use devs_tsm::{Definition, Event, Machine, State, TsmNetwork};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, option};

pub(crate) const INPUTS: [&str; 2] = ["a", "b"];
pub(crate) const OUTPUTS: [&str; 2] = ["x", "y"];

pub(crate) fn config(cases: u32) -> Config {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2009);
    }
    config
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Life {
    Steady,
    Fixed(u32),
    Remaining,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) life: Life,
    pub(crate) next: usize,
    pub(crate) output: Option<usize>,
    pub(crate) on: [Option<usize>; 2],
}

/// A machine whose lifetimes are whole numbers of `grid`. State 0 is the initial one.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    pub(crate) rows: Vec<Row>,
    pub(crate) grid: Time,
}

pub(crate) fn name(state: usize) -> String {
    format!("s{state}")
}

impl Sketch {
    pub(crate) fn machine(&self) -> Machine {
        let mut builder = Machine::builder("random").inputs(INPUTS).outputs(OUTPUTS);
        for (number, row) in self.rows.iter().enumerate() {
            let mut state = match row.life {
                Life::Steady => State::steady(),
                Life::Fixed(steps) => State::transitory(self.grid * steps, name(row.next)),
                Life::Remaining => State::remaining(name(row.next)),
            };
            if let Some(output) = row.output.filter(|_| row.life != Life::Steady) {
                state = state.output(OUTPUTS[output]);
            }
            for (input, target) in INPUTS.iter().zip(row.on) {
                state = target.into_iter().fold(state, |state, to| state.on(*input, name(to)));
            }
            builder = builder.state(name(number), state);
        }
        builder.build().unwrap()
    }

    /// Makes the machine wait for input, and return to waiting, so that slow inputs exist.
    fn resting(mut self) -> Self {
        let last = self.rows.len() - 1;
        (self.rows[0].life, self.rows[0].on[0]) = (Life::Steady, Some(last));
        for (state, row) in self.rows.iter_mut().enumerate() {
            row.next %= state.max(1);
        }
        self.mended()
    }

    /// Brings targets into range, and away from "remaining" states where no timer runs.
    fn mended(mut self) -> Self {
        if self.rows[0].life == Life::Remaining {
            self.rows[0].life = Life::Steady;
        }
        let lives: Vec<_> = self.rows.iter().map(|row| row.life).collect();
        let own_timer = |to: usize| if lives[to % lives.len()] == Life::Remaining { 0 } else { to };
        for row in &mut self.rows {
            row.next = own_timer(row.next) % lives.len();
            for to in row.on.iter_mut().flatten() {
                *to = if row.life == Life::Steady { own_timer(*to) } else { *to } % lives.len();
            }
        }
        self
    }
}

fn row(plain: bool, scale: u32) -> impl Strategy<Value = Row> {
    let life = prop_oneof![
        3 => Just(Life::Steady),
        1 => Just(Life::Fixed(0)),
        5 => (1..=3_u32).prop_map(move |units| Life::Fixed(units * scale)),
        2 => Just(if plain { Life::Fixed(scale) } else { Life::Remaining }),
    ];
    let output = prop_oneof![3 => Just(Some(0)), 1 => Just(Some(1)), 3 => Just(plain.then_some(0))];
    let on = [option::of(0..60_usize), option::weighted(0.3, 0..60_usize)];
    (life, 0..60_usize, output, on).prop_map(|(life, next, output, on)| Row {
        life,
        next,
        output,
        on,
    })
}

/// A machine with lifetimes of whole units, on a grid of quarters.
pub(crate) fn sketch() -> impl Strategy<Value = Sketch> {
    let rows = collection::vec(row(false, 4), 1..=4);
    rows.prop_map(|rows| Sketch { rows, grid: Time::new(0.25) }.mended())
}

/// A machine with near copies of its states, so that both verdicts are common.
///
/// On a grid of ticks the oracle tries every time there is. On one of quarters, it tries those
/// between the lifetimes.
pub(crate) fn twins() -> impl Strategy<Value = Sketch> {
    let grids = prop_oneof![Just((Time::TICK, 1)), Just((Time::new(0.25), 4))];
    (any::<bool>(), grids).prop_flat_map(|(plain, (grid, scale))| {
        let rows = collection::vec(row(plain, scale), 2..=4);
        (rows, any::<u32>(), row(plain, scale), 0..4).prop_map(
            move |(rows, mut bits, odd, change)| {
                let half = Sketch { rows, grid }.mended().rows;
                let mut rows = [&half[..], &half].concat();
                for row in &mut rows {
                    for to in row.on.iter_mut().flatten().chain([&mut row.next]) {
                        *to += half.len() * (bits & 1) as usize;
                        bits >>= 1;
                    }
                }
                let last = rows.last_mut().unwrap();
                match change {
                    0 => *last = odd,
                    1 => last.on[0] = odd.on[0],
                    _ => {}
                }
                Sketch { rows, grid }.mended()
            },
        )
    })
}

/// Networks up to three deep, with feedback, fan-in, fan-out, ties and a `select`.
pub(crate) fn network() -> impl Strategy<Value = TsmNetwork> {
    let machine = prop_oneof![1 => sketch(), 6 => sketch().prop_map(Sketch::resting)];
    let machine = machine.prop_map(|sketch| Definition::from(sketch.machine()));
    let part = machine.prop_recursive(2, 4, 2, |part| network_of(part).prop_map(Definition::from));
    network_of(part)
}

fn network_of(part: impl Strategy<Value = Definition>) -> impl Strategy<Value = TsmNetwork> {
    let choices = collection::vec(0..3_usize, 32);
    let select = Just(vec![0, 1, 2]).prop_shuffle();
    (collection::vec(part, 1..=3), choices, select, 0..=3_usize).prop_map(
        |(parts, choices, select, listed)| {
            let mut builder = TsmNetwork::builder("net").inputs(INPUTS).outputs(OUTPUTS);
            for (number, part) in parts.iter().enumerate() {
                builder = builder.component(name(number), part);
            }
            let end = |place: Option<usize>, inner: &str, own: &str| {
                place.map_or(own.to_owned(), |component| format!("{}.{inner}", name(component)))
            };
            let places = || (0..parts.len()).map(Some).chain([None]);
            let mut choices = choices.into_iter();
            for (sender, event) in places().flat_map(|sender| [(sender, 0), (sender, 1)]) {
                for receiver in places().filter(|&receiver| receiver != sender) {
                    if let Some(to @ 0..2) = choices.next() {
                        let from = end(sender, OUTPUTS[event], INPUTS[event]);
                        builder = builder.connect(from, end(receiver, INPUTS[to], OUTPUTS[to]));
                    }
                }
            }
            let select = select.into_iter().filter(|&component| component < parts.len());
            builder.select(select.take(listed).map(name)).build().unwrap()
        },
    )
}

/// Inputs that often meet internal events, and each other.
pub(crate) fn inputs() -> impl Strategy<Value = Vec<Event>> {
    let time = prop_oneof![3 => (0..12_u32).prop_map(f64::from), 1 => (0..120_u32).prop_map(|tenths| f64::from(tenths) / 10.0)];
    collection::vec((time, 0..2_usize), 0..8).prop_map(|inputs| {
        let mut events: Vec<_> =
            inputs.into_iter().map(|(time, input)| Event::new(time, INPUTS[input])).collect();
        events.sort_by_key(|event| event.time);
        events
    })
}
