//! Both forms share the geometry, so it is held to formulas here.

use devs_cells::{Border, Grid, Neighbourhood, Position};
use devs_core::Time;

use crate::models::{order, rule, run_both};

/// Holds a wave from `source` to a distance: a cell is reached after as many hops as that says.
fn assert_wave<const D: usize>(
    shape: [usize; D],
    neighbourhood: Neighbourhood,
    border: Border<u64>,
    source: [usize; D],
    hops: impl Fn(Position) -> usize,
) where
    Position: From<[usize; D]>,
{
    let wave = rule(|cell| {
        let reached = cell.neighbours().any(|&state| state == 1).then_some((1, Time::units(1)));
        cell.inputs().next().copied().or(reached)
    });
    let grid = Grid::builder(wave, shape).neighbourhood(neighbourhood).border(border);
    let changes = run_both(grid, |_| 0, vec![order(0, source, 1, 0.0)]);
    assert_eq!(changes.len(), shape.iter().product::<usize>());
    for (time, at, _) in changes {
        assert_eq!(time, hops(at) as f64, "at {at}");
    }
}

#[test]
fn moore_and_von_neumann_waves_follow_their_distances_in_space() {
    let (shape, source) = ([7, 6, 5], [1, 4, 0]);
    for (border, wraps) in [(Border::Open, false), (Border::Fixed(0), false), (Border::Wrap, true)]
    {
        let apart = |Position { x, y, z }| {
            [(0, x), (1, y), (2, z)].map(|(axis, at): (usize, usize)| {
                let straight = at.abs_diff(source[axis]);
                if wraps { straight.min(shape[axis] - straight) } else { straight }
            })
        };
        for radius in [1, 2] {
            let largest = |at| apart(at).into_iter().max().unwrap().div_ceil(radius);
            assert_wave(shape, Neighbourhood::moore(radius), border, source, largest);
            let sum = |at| apart(at).into_iter().sum::<usize>().div_ceil(radius);
            assert_wave(shape, Neighbourhood::von_neumann(radius), border, source, sum);
        }
    }
}

/// The distance between hexagons, from their rows and their places in half cells.
fn hexagons_apart([x, y]: [isize; 2], [other_x, other_y]: [isize; 2]) -> usize {
    let halves = (2 * x + y.rem_euclid(2)).abs_diff(2 * other_x + other_y.rem_euclid(2));
    let rows = y.abs_diff(other_y);
    rows + halves.saturating_sub(rows) / 2
}

#[test]
fn a_hexagonal_wave_follows_its_distance_from_even_and_odd_rows() {
    for (source, radius) in [([4, 4], 1), ([0, 7], 1), ([8, 3], 2), ([1, 0], 3)] {
        let apart = |at: Position, [x, y]: [isize; 2]| {
            hexagons_apart([at.x as isize + x, at.y as isize + y], source.map(|at| at as isize))
        };
        let open = |at| apart(at, [0, 0]).div_ceil(radius);
        assert_wave([9, 8], Neighbourhood::hexagonal(radius), Border::Open, source, open);
        let copies = || [-9, 0, 9].into_iter().flat_map(|x| [-8, 0, 8].map(|y| [x, y]));
        let wrapped = |at| copies().map(|copy| apart(at, copy)).min().unwrap().div_ceil(radius);
        assert_wave([9, 8], Neighbourhood::hexagonal(radius), Border::Wrap, source, wrapped);
    }
}

#[test]
fn a_one_sided_neighbourhood_carries_a_wave_one_way() {
    assert_wave([6], Neighbourhood::offsets([[-1]]), Border::Wrap, [4], |at| (at.x + 2) % 6);
}

#[test]
fn an_offset_among_hexagons_means_one_direction_in_every_row() {
    let follow = rule(|cell| Some((*cell.neighbour([0, -1])?.max(cell.state()), Time::units(1))));
    let grid = Grid::builder(follow, [5, 5]).neighbourhood(Neighbourhood::hexagonal(1));
    let changes = run_both(grid, |at| u64::from(at == [1, 0].into()), vec![]);
    let path: Vec<_> = changes.iter().map(|(_, at, _)| [at.x, at.y]).collect();
    assert_eq!(path, [[1, 1], [2, 2], [2, 3], [3, 4]]);
}

#[test]
fn each_border_gives_a_cell_at_the_edge_its_own_neighbours() {
    let seen = |border| {
        let digits = rule(|cell| {
            let number = cell.neighbours().fold(0, |number, state| number * 10 + state);
            (cell.now() == Time::ZERO).then_some((number, Time::units(1)))
        });
        let changes =
            run_both(Grid::builder(digits, [3]).border(border), |at| at.x as u64 + 1, vec![]);
        changes.iter().map(|change| change.2).collect::<Vec<_>>()
    };
    assert_eq!(seen(Border::Open), [2, 13, 2]);
    assert_eq!(seen(Border::Wrap), [32, 13, 21]);
    assert_eq!(seen(Border::Fixed(9)), [92, 13, 29]);
}

#[test]
fn cells_are_listed_and_found_by_position() {
    let code = |Position { x, y, z }| (100 * x + 10 * y + z) as u64;
    let grid = Grid::builder(rule(|_| None), [2, 3, 2]).build(code).unwrap();
    assert!(grid.states().eq(&[0, 100, 10, 110, 20, 120, 1, 101, 11, 111, 21, 121]));
    assert!(grid.cells().all(|(at, &state)| state == code(at) && grid[at] == state));
    assert_eq!((grid.shape(), grid.get([2, 0, 0])), (&[2, 3, 2][..], None));
}
