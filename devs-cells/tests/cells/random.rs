use devs_cells::{Grid, Neighbourhood};
use devs_core::{Simulation, Time};

use crate::models::{Custom, order, rule, run_both};

/// Each cell's n-th number.
fn numbers(shape: [usize; 2], seed: u64, n: usize) -> Grid<Custom> {
    let draw = rule(move |cell| {
        let number = || (cell.random().uniform() * 2_f64.powi(53)) as u64;
        (*cell.state() == 0).then(|| (std::iter::repeat_with(number).nth(n).unwrap(), Time::ZERO))
    });
    let mut sim =
        Simulation::new(Grid::builder(draw, shape).seed(seed).build(|_| 0).unwrap()).unwrap();
    sim.run().unwrap();
    sim.find::<Grid<Custom>>("").unwrap().clone()
}

#[test]
fn a_cells_stream_does_not_depend_on_the_size_of_the_grid() {
    let (small, large) = (numbers([3, 4], 7, 2), numbers([9, 5], 7, 2));
    assert!(small.cells().all(|(at, &number)| number == large[at]));
}

#[test]
fn a_cells_stream_goes_on_from_step_to_step_whatever_others_draw() {
    let draw = rule(|cell| {
        cell.inputs().next()?;
        Some(((cell.random().uniform() * 2_f64.powi(53)) as u64, Time::ZERO))
    });
    let grid = Grid::builder(draw, [2, 2]).neighbourhood(Neighbourhood::von_neumann(1)).seed(7);
    let script =
        (1..).zip([[1, 1], [0, 1], [0, 1], [1, 1]]).map(|(time, at)| order(time, at, 0, 0.0));
    let drawn: Vec<_> =
        run_both(grid, |_| 0, script.collect()).iter().map(|change| change.2).collect();
    let [first, second] = [0, 1].map(|n| numbers([2, 2], 7, n));
    assert_eq!(drawn, [first[[1, 1]], first[[0, 1]], second[[0, 1]], second[[1, 1]]]);
}

/// Pairs fall evenly on an 8 × 8 board. With 63 degrees of freedom, χ² lies within 27 to 120 but
/// for one time in 10,000.
#[test]
fn neighbouring_cells_seeds_and_draws_are_uniform_and_independent() {
    let list = |seed, n| numbers([100, 100], seed, n).states().copied().collect::<Vec<_>>();
    let (first, next_seed, next_draw) = (list(0, 0), list(1, 0), list(0, 1));
    for second in [&first[1..], &first[100..], &next_seed, &next_draw, &next_draw[1..]] {
        let mut counts = [0.0_f64; 64];
        first
            .iter()
            .zip(second)
            .for_each(|(a, b)| counts[(8 * (a >> 50) + (b >> 50)) as usize] += 1.0);
        let expected = second.len() as f64 / 64.0;
        let chi_squared: f64 =
            counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
        assert!((27.0..120.0).contains(&chi_squared), "{chi_squared}");
    }
}
