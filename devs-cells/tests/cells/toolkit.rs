//! Grids with checks, checkpoints and dynamic structure.

use devs_cells::{Border, Change, Delay, Grid, Neighbourhood, Position};
use devs_check::Check;
use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{Formalism, Handle, Simulation, Time, ports};
use devs_dynamic::{Detached, Dynamic, Structure};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::models::{GLIDER, Life, Scramble, Stimulus, pattern, run_expanded};
use crate::specification::{HORIZON, cases, config, initial};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/grid-1.checkpoint");

fn scramble() -> devs_cells::GridBuilder<Scramble> {
    Grid::builder(Scramble { salt: 5, states: 4 }, [4, 4])
        .neighbourhood(Neighbourhood::hexagonal(1).with_self())
        .border(Border::Fixed(2))
        .delay(Delay::Hybrid)
        .seed(3)
}

fn registry() -> Registry {
    Registry::new()
        .atomic::<Grid<Scramble>>("grid")
        .message::<(Position, u8)>("input")
        .message::<Scramble>("rule")
}

/// Runs to the horizon, and gives the changes on the way.
fn changes(sim: &mut Simulation) -> Vec<(Time, Change<u8>)> {
    let changes = sim.record(Grid::<Scramble>::changes).unwrap();
    sim.run_until(HORIZON).unwrap();
    sim.take_recorded(changes)
}

#[test]
fn a_grid_is_sound_under_both_formalisms_and_equivalent_to_its_expansion() {
    let inputs = (0..4_usize, 0..4_usize, 0..3_u8).prop_map(|(x, y, input)| ([x, y].into(), input));
    let check = |formalism| {
        Check::new(|| scramble().build(initial).unwrap())
            .input(Grid::<Scramble>::input, inputs.clone())
            .formalism(formalism)
            .until(3)
            .cases(8)
    };
    check(Formalism::Parallel).soundness().unwrap();
    check(Formalism::Classic).soundness().unwrap();
    check(Formalism::Parallel).equivalence(|| scramble().expand(initial).unwrap()).unwrap();
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn a_restored_grid_goes_on_as_the_unbroken_one(
        (grid, script) in prop_oneof![cases(Border::Wrap), cases(Border::Fixed(1))],
        delay in prop::sample::select(&[Delay::Transport, Delay::Inertial, Delay::Hybrid]),
        steps in 0..10,
    ) {
        let grid = grid.delay(delay).build(initial)?;
        let mut sim = Simulation::new(grid.clone())?;
        for (time, stimulus) in script {
            match stimulus {
                Stimulus::Input(at, input) => sim.inject(time, Grid::<Scramble>::input, (at, input)),
                Stimulus::Broadcast(input) => sim.inject(time, Grid::<Scramble>::broadcast, input),
                Stimulus::NewRule(rule) => sim.inject(time, Grid::<Scramble>::new_rule, rule),
            }?;
        }
        (0..steps).try_for_each(|_| sim.step_until(HORIZON).map(drop))?;
        let mut restored = Checkpoint::capture(&sim, &registry())?.restore(grid, &registry())?;
        prop_assert_eq!(changes(&mut restored), changes(&mut sim));
        let saved = |sim: &Simulation| json!(sim.find::<Grid<Scramble>>("").unwrap());
        prop_assert_eq!(saved(&restored), saved(&sim));
    }
}

#[test]
fn the_sample_of_version_1_goes_on_as_the_specification_says() {
    let fresh = scramble().build(initial).unwrap();
    let mut sim = Checkpoint::read(SAMPLE).unwrap().restore(fresh, &registry()).unwrap();
    let steps = run_expanded(scramble().expand(initial).unwrap(), vec![], HORIZON).unwrap();
    let expected: Vec<_> = (steps.into_iter().filter(|(time, _)| *time > Time::units(2)))
        .flat_map(|(time, changes)| changes.into_iter().map(move |change| (time, change)))
        .collect();
    assert!(expected.len() > 10);
    assert_eq!(changes(&mut sim), expected);
}

#[test]
#[ignore = "writes the sample of a new format version; a released one is never replaced"]
fn write_the_sample() {
    assert!(!std::fs::exists(SAMPLE).unwrap(), "{SAMPLE} exists");
    let mut sim = Simulation::new(scramble().build(initial).unwrap()).unwrap();
    sim.run_until(2).unwrap();
    Checkpoint::capture(&sim, &registry()).unwrap().write(SAMPLE).unwrap();
}

#[test]
fn a_saved_grid_that_is_damaged_or_newer_is_refused() {
    let mut sim = Simulation::new(scramble().build(initial).unwrap()).unwrap();
    sim.run_until(2).unwrap();
    let saved = json!(sim.find::<Grid<Scramble>>("").unwrap());
    let refusal =
        |saved: Value| serde_json::from_value::<Grid<Scramble>>(saved).unwrap_err().to_string();
    for (field, value, expected) in [
        ("shape", json!([10_000, 10_000]), "its cells do not match its shape"),
        ("drawn", json!([]), "its cells do not match its shape"),
        ("waiting", json!([["9", 16, 1]]), "a waiting state has no cell or no time"),
        ("waiting", json!([["0", 1, 1]]), "a waiting state has no cell or no time"),
        ("offsets", json!([[0, 0, 9]]), "does not fit"),
    ] {
        let mut damaged = saved.clone();
        damaged["devs-grid/1"][field] = value;
        assert!(refusal(damaged).contains(expected), "{field}");
    }
    assert!(refusal(json!({"devs-grid/2": {}})).contains("`devs-grid/2`, expected `devs-grid/1`"));
}

/// Keeps a glider for 2.5 units, then away for as long, and so on.
#[derive(Debug, Default)]
pub(crate) struct Shelf {
    present: Option<Handle<Grid<Life>>>,
    away: Option<Detached<Grid<Life>>>,
}

ports!(Shelf {});

impl Dynamic for Shelf {
    fn build(&mut self, structure: &mut Structure<Self>) {
        let glider = Grid::builder(Life, [8, 8]).build(pattern(&GLIDER, 0)).unwrap();
        self.present = Some(structure.add("life", glider));
    }

    fn time_advance(&self) -> Time {
        Time::new(2.5)
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        let back = self.away.take().map(|grid| structure.attach(&grid));
        self.away = std::mem::replace(&mut self.present, back).map(|grid| structure.detach(grid));
    }
}

#[test]
fn a_detached_grid_stands_still() {
    let mut sim = Simulation::new(Shelf::default()).unwrap();
    let mut has_moved_by = |time| {
        sim.run_until(time).unwrap();
        let grid = sim.find::<Grid<Life>>("life").unwrap();
        grid.cells().all(|(at, &alive)| alive == pattern(&GLIDER, 1)(at))
    };
    assert!(!has_moved_by(6.4) && has_moved_by(6.5));
}
