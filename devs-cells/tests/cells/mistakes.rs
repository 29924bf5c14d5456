use devs_cells::{Border, Grid, GridBuilder, Neighbourhood};
use devs_core::{ErrorKind, Formalism, Simulation, Time};

use crate::models::{Custom, Life, Script, obedient, order, rule, run_expanded, run_flat};

#[track_caller]
fn assert_refused(grid: GridBuilder<Life>, expected: &str) {
    let never = |_| unreachable!("a grid is checked before it is filled");
    for error in [grid.clone().build(never).unwrap_err(), grid.expand(never).unwrap_err()] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_wrong_shape_is_refused() {
    assert_refused(Grid::builder(Life, []), "one to three dimensions, but this has 0");
    assert_refused(Grid::builder(Life, [2; 4]), "one to three dimensions, but this has 4");
    assert_refused(Grid::builder(Life, [usize::MAX, 2, 0]), "× 2 × 0 has no cells");
    assert_refused(Grid::builder(Life, [10_001, 10_000]), "past the limit of 100000000 cells");
    assert_refused(Grid::builder(Life, [usize::MAX / 2 + 1; 3]), "past the limit");
    let error = Grid::builder(Life, [2000, 1000]).expand(|_| false).unwrap_err();
    assert!(error.to_string().contains("2000 × 1000 with 8 neighbours is too large to expand"));
}

#[test]
fn a_neighbourhood_that_does_not_fit_is_refused() {
    let open = |neighbourhood| Grid::builder(Life, [4, 5]).neighbourhood(neighbourhood);
    assert_refused(open(Neighbourhood::moore(0)), "the neighbourhood is empty");
    assert_refused(open(Neighbourhood::moore(5)), "a grid of 4 × 5: it reaches 5 cells along x");
    assert_refused(open(Neighbourhood::offsets([[0, isize::MIN]])), "cells along y");
    assert_refused(open(Neighbourhood::offsets([[1, 0], [1, 0]])), "the offset [1, 0] twice");
    assert_refused(
        open(Neighbourhood::offsets([[1, 0, 0]])),
        "for 3 dimensions, but the grid is 4 × 5",
    );
    for huge in [Neighbourhood::moore(50), Neighbourhood::von_neumann(usize::MAX)] {
        assert_refused(open(huge), "past the limit of 10000 cells");
    }
    assert_refused(open(Neighbourhood::offsets((0..).map(|x| [x, 0]))), "past the limit");
    let line = Grid::builder(Life, [9]).neighbourhood(Neighbourhood::hexagonal(1));
    assert_refused(line, "for 2 dimensions, but the grid is 9");

    let wrapped = |neighbourhood| open(neighbourhood).border(Border::Wrap);
    assert_refused(wrapped(Neighbourhood::moore(2)), "[-2, -2] and [2, -2] lead to the same cell");
    assert_refused(wrapped(Neighbourhood::offsets([[4, 0]])), "[0, 0] and [4, 0] lead to the same");
    assert_refused(wrapped(Neighbourhood::hexagonal(1)), "an even number of rows, but this has 5");
}

#[track_caller]
fn assert_stopped(rule: Custom, script: Script<Custom>, expected: &str) {
    let grid = Grid::builder(rule, [3, 2]);
    let flat = run_flat(grid.clone().build(|_| 0).unwrap(), script.clone(), 9).unwrap_err();
    for error in [flat, run_expanded(grid.expand(|_| 0).unwrap(), script, 9).unwrap_err()] {
        assert!(error.to_string().contains(expected), "{error}");
        assert!(error.cause::<devs_cells::Error>().is_some());
    }
}

#[test]
fn a_mistake_in_a_run_names_the_cell_and_the_time() {
    let outside = "at time 4: there is no cell at (3, 0) in a grid of 3 × 2";
    assert_stopped(obedient(), vec![order(4, [3, 0], 1, 1.0)], outside);
    assert_stopped(obedient(), vec![order(4, [0, 0, 1], 1, 1.0)], "no cell at (0, 0, 1)");

    let on_input = |act: fn(&devs_cells::Cell<Custom>), expected| {
        let rule = rule(move |cell| {
            cell.inputs().for_each(|_| act(cell));
            None
        });
        assert_stopped(
            rule,
            vec![order(4, [2, 1], 1, 1.0)],
            &format!("at time 4: cell (2, 1): {expected}"),
        );
    };
    on_input(|cell| cell.fail("too hot"), "too hot");
    on_input(
        |cell| _ = cell.random(),
        "the rule draws a random number, but the grid has no `seed`",
    );
    on_input(
        |cell| _ = cell.neighbour([2, 0]),
        "the rule asks for the offset [2, 0], which is not",
    );
}

#[test]
fn a_panic_or_an_invalid_delay_keeps_its_kind_and_names_the_cell() {
    let delays: [(fn() -> Time, _); 3] = [
        (|| Time::MAX, ErrorKind::InvalidTime),
        (|| Time::new(-1), ErrorKind::InvalidTime),
        (|| panic!("no delay"), ErrorKind::Panic),
    ];
    for (delay, kind) in delays {
        let grid =
            Grid::builder(rule(move |cell| cell.inputs().next().map(|_| (1, delay()))), [3, 2]);
        let script = vec![order(4, [2, 1], 0, 0.0)];
        let flat = run_flat(grid.clone().build(|_| 0).unwrap(), script.clone(), 9).unwrap_err();
        for error in [flat, run_expanded(grid.expand(|_| 0).unwrap(), script, 9).unwrap_err()] {
            assert_eq!(error.kind(), kind);
            assert!(error.to_string().contains("/(2, 1) at time 4: "), "{error}");
        }
    }
}

#[test]
fn a_zero_time_loop_among_cells_is_stopped_but_the_same_work_over_time_is_not() {
    let flicker = |delay| {
        let grid = Grid::builder(rule(move |cell| Some((1 - cell.state(), delay))), [10, 10]);
        run_flat(grid.cascade_limit(1000).build(|_| 0).unwrap(), vec![], 50)
    };
    let error = flicker(Time::ZERO).unwrap_err().to_string();
    assert!(
        error.contains("such as (0, 0) have published 1100 states without time passing"),
        "{error}"
    );
    assert_eq!(flicker(Time::units(1)).unwrap().len(), 51);
}

#[test]
fn an_expansion_refuses_classic_devs() {
    let cells = Grid::builder(Life, [3, 3]).expand(|at| at.y == 1).unwrap();
    let error = Simulation::with(cells, Formalism::Classic).unwrap().run_until(1).unwrap_err();
    assert!(error.to_string().contains("needs Parallel DEVS"), "{error}");
}
