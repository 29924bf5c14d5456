//! Work and memory, counted and not timed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use devs_cells::{Delay, Grid, Neighbourhood};
use devs_core::{Simulation, Time};

use crate::models::{Custom, obedient, rule};

#[test]
fn after_the_start_the_rule_is_applied_only_where_something_happens() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let counting = rule(move |cell| {
        counter.fetch_add(1, Ordering::Relaxed);
        cell.inputs().next().copied()
    });
    let mut sim =
        Simulation::new(Grid::builder(counting, [200, 200]).build(|_| 0).unwrap()).unwrap();
    for x in [50, 51] {
        sim.inject(1, Grid::<Custom>::input, ([x, 50].into(), (1, Time::units(1)))).unwrap();
    }
    sim.run().unwrap();
    // The two cells get input, and are then heard by a block of 4 × 3.
    assert_eq!(calls.load(Ordering::Relaxed), 200 * 200 + 2 + 12);
}

#[test]
fn a_cell_takes_two_states_and_a_byte_and_more_only_for_what_it_uses() {
    let bytes = |grid: devs_cells::GridBuilder<Custom>| {
        allocation_counter::measure(|| drop(grid.build(|_| 0))).bytes_max / 10_000
    };
    let grid = Grid::builder(obedient(), [100, 100]);
    assert_eq!(bytes(grid.clone()), 2 * 8 + 1);
    assert_eq!(bytes(grid.seed(1).delay(Delay::Inertial)), 2 * 8 + 1 + 8 + 4);
}

#[test]
fn states_that_are_replaced_or_dropped_do_not_pile_up() {
    // Cell 0 ticks, and cell 1 answers each tick with a new state for one distant time.
    let restless = rule(|cell| {
        let far = Time::units(1_000_000) - cell.now();
        Some((cell.state() + 1, if cell.position().x == 0 { Time::units(1) } else { far }))
    });
    for delay in [Delay::Transport, Delay::Inertial, Delay::Hybrid] {
        let grid = Grid::builder(restless.clone(), [3]).delay(delay);
        let grid = grid.neighbourhood(Neighbourhood::offsets([[-1], [0]])).build(|_| 0);
        let mut sim = Simulation::new(grid.unwrap()).unwrap();
        let peak = allocation_counter::measure(|| _ = sim.run_until(20_000).unwrap()).bytes_max;
        assert!(peak < 150_000, "{peak} bytes under {delay:?}");
    }
}
