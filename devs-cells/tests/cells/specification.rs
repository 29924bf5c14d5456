//! The flat grid makes the same steps as its expansion, with the same bags in the same order.

use devs_cells::{Border, Delay, Grid, GridBuilder, Neighbourhood, Position};
use devs_core::Time;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::models::{Scramble, Script, Stimulus, run_expanded, run_flat};

pub(crate) const HORIZON: u32 = 5;

pub(crate) fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(21);
    }
    config
}

fn rules() -> impl Strategy<Value = Scramble> {
    (any::<u64>(), 2..5_u8).prop_map(|(salt, states)| Scramble { salt, states })
}

pub(crate) fn initial(at: Position) -> u8 {
    u8::from((at.x + 2 * at.y + at.z).is_multiple_of(3))
}

fn neighbourhoods<const D: usize>() -> impl Strategy<Value = Neighbourhood> {
    let offset = prop::array::uniform::<_, D>(-2..=2_isize);
    let kinds = prop_oneof![
        (1..3_usize).prop_map(|radius| Neighbourhood::moore(if D == 3 { 1 } else { radius })),
        (1..3_usize).prop_map(Neighbourhood::von_neumann),
        (1..3_usize).prop_map(if D == 2 {
            Neighbourhood::hexagonal
        } else {
            Neighbourhood::von_neumann
        }),
        prop::collection::btree_set(offset, 1..4).prop_map(Neighbourhood::offsets),
    ];
    (kinds, any::<bool>()).prop_map(|(kind, own)| if own { kind.with_self() } else { kind })
}

fn cases_in<const D: usize>(
    largest: usize,
) -> impl Strategy<Value = (GridBuilder<Scramble>, Script<Scramble>)> {
    let stimulus = (0..2 * HORIZON, 0..8_u8, any::<[usize; 3]>(), 0..3_u8, rules());
    let shape = prop::array::uniform::<_, D>(1..=largest);
    let script = prop::collection::vec(stimulus, 0..12);
    (shape, neighbourhoods::<D>(), rules(), any::<u64>(), script).prop_map(
        |(shape, neighbourhood, rule, seed, script)| {
            let timed = |(halves, kind, at, input, rule): (u32, u8, [usize; 3], _, _)| {
                let at = [0, 1, 2].map(|axis| at[axis] % shape.get(axis).unwrap_or(&1));
                let stimulus = match kind {
                    0 => Stimulus::NewRule(rule),
                    1 => Stimulus::Broadcast(input),
                    2 | 3 => Stimulus::Input(Position::default(), input),
                    _ => Stimulus::Input(at.into(), input),
                };
                (Time::new(0.5) * halves, stimulus)
            };
            let grid = Grid::builder(rule, shape).neighbourhood(neighbourhood).seed(seed);
            (grid, script.into_iter().map(timed).collect())
        },
    )
}

/// Grids whose neighbourhoods fit them with this border, and input for them.
pub(crate) fn cases(
    border: Border<u8>,
) -> impl Strategy<Value = (GridBuilder<Scramble>, Script<Scramble>)> {
    prop_oneof![cases_in::<1>(9), cases_in::<2>(7), cases_in::<2>(7), cases_in::<3>(4)]
        .prop_map(move |(grid, script)| (grid.border(border), script))
        .prop_filter("the neighbourhood fits", |(grid, _)| grid.clone().build(initial).is_ok())
}

fn hold_to_the_expansion(delay: Delay) {
    for border in [Border::Open, Border::Wrap, Border::Fixed(1)] {
        let (runs, changes) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
        proptest!(config(24), |((grid, script) in cases(border))| {
            let grid = grid.delay(delay);
            let flat = run_flat(grid.clone().build(initial)?, script.clone(), HORIZON)?;
            prop_assert_eq!(&flat, &run_expanded(grid.expand(initial)?, script, HORIZON)?);
            runs.set(runs.get() + 1);
            changes.set(changes.get() + flat.iter().map(|step| step.1.len()).sum::<usize>());
        });
        assert!(runs.get() < 20 || changes.get() > 5 * runs.get(), "too little happens");
    }
}

#[test]
fn transport_delays_meet_the_specification_at_every_border() {
    hold_to_the_expansion(Delay::Transport);
}

#[test]
fn inertial_delays_meet_the_specification_at_every_border() {
    hold_to_the_expansion(Delay::Inertial);
}

#[test]
fn hybrid_delays_meet_the_specification_at_every_border() {
    hold_to_the_expansion(Delay::Hybrid);
}
