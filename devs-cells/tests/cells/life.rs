//! With a delay of 1, generation g is published at time g. The figures are a plain Life program's.

use devs_cells::{Border, Delay, Grid};
use devs_core::{Formalism, Simulation};

use crate::models::{GLIDER, Life, pattern};

fn grid(sim: &Simulation) -> &Grid<Life> {
    sim.find("").unwrap()
}

#[test]
fn a_glider_on_a_wrapped_grid_of_8_first_returns_at_32() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for delay in [Delay::Transport, Delay::Inertial, Delay::Hybrid] {
            let start = Grid::builder(Life, [8, 8]).border(Border::Wrap).delay(delay);
            let start = start.build(pattern(&GLIDER, 0)).unwrap();
            let mut sim = Simulation::with(start.clone(), formalism).unwrap();
            let returns = (1..=64).filter(|&time| {
                sim.run_until(time).unwrap();
                grid(&sim).states().eq(start.states())
            });
            assert_eq!(returns.collect::<Vec<_>>(), [32, 64]);
        }
    }
}

#[test]
fn the_r_pentomino_settles_at_116_cells() {
    let pentomino = pattern(&[[1, 0], [2, 0], [0, 1], [1, 1], [1, 2]], 300);
    let mut sim =
        Simulation::new(Grid::builder(Life, [600, 600]).build(pentomino).unwrap()).unwrap();
    for (time, alive) in [(100, 121), (500, 174), (1103, 116)] {
        sim.run_until(time).unwrap();
        assert_eq!(grid(&sim).states().filter(|&&alive| alive).count(), alive);
    }
    assert_eq!(grid(&sim).change_count(), 125_997);
}
