use devs_cells::{Delay, Grid, Neighbourhood};
use devs_core::Time;

use crate::models::{Stimulus, obedient, order, rule, run_both};

/// What one cell publishes if it is given these states and delays at times 1, 2, and so on.
fn published(delay: Delay, orders: &[(u64, f64)]) -> Vec<(f64, u64)> {
    let script = (1..).zip(orders).map(|(time, &(state, delay))| order(time, [0], state, delay));
    let changes = run_both(Grid::builder(obedient(), [1]).delay(delay), |_| 0, script.collect());
    changes.into_iter().map(|(time, _, state)| (time, state)).collect()
}

#[test]
fn each_kind_of_delay_keeps_what_its_definition_says() {
    // They are due at 11, 21, 31 and 21.
    let orders = [(1, 10.0), (2, 19.0), (3, 28.0), (4, 17.0)];
    assert_eq!(published(Delay::Transport, &orders), [(11.0, 1), (21.0, 4), (31.0, 3)]);
    assert_eq!(published(Delay::Hybrid, &orders), [(11.0, 1), (21.0, 4)]);
    assert_eq!(published(Delay::Inertial, &orders), [(21.0, 4)]);
}

#[test]
fn a_state_that_was_replaced_and_then_dropped_leaves_no_step_behind() {
    let orders = [(1, 10.0), (2, 9.0), (3, 8.0), (4, 2.0), (5, 20.0)];
    assert_eq!(published(Delay::Hybrid, &orders), [(6.0, 4), (25.0, 5)]);
}

#[test]
fn an_inertial_delay_swallows_a_short_pulse() {
    let pulse = [(1, 5.0), (0, 5.0)];
    assert_eq!(published(Delay::Transport, &pulse), [(6.0, 1), (7.0, 0)]);
    assert_eq!(published(Delay::Inertial, &pulse), []);
}

#[test]
fn a_state_that_is_due_is_published_before_input_at_that_time_can_drop_it() {
    assert_eq!(published(Delay::Inertial, &[(1, 1.0), (2, 1.0)]), [(2.0, 1), (3.0, 2)]);
}

#[test]
fn the_same_state_again_does_not_restart_the_delay() {
    assert_eq!(published(Delay::Inertial, &[(1, 5.0), (1, 5.0)]), [(6.0, 1)]);
}

#[test]
fn a_state_with_an_infinite_delay_is_never_published() {
    let orders = [(1, 5.0), (2, f64::INFINITY)];
    assert_eq!(published(Delay::Transport, &orders), [(6.0, 1)]);
    assert_eq!(published(Delay::Hybrid, &orders), [(6.0, 1)]);
    assert_eq!(published(Delay::Inertial, &orders), []);
}

#[test]
fn a_cell_hears_itself_only_if_it_is_listed() {
    let counted = |neighbourhood| {
        let count = rule(|cell| Some(((cell.state() + 1).min(3), Time::TICK)));
        let grid = Grid::builder(count, [1]).neighbourhood(neighbourhood);
        run_both(grid, |_| 0, vec![]).iter().map(|change| (change.0, change.2)).collect::<Vec<_>>()
    };
    assert_eq!(counted(Neighbourhood::moore(1)), [(1e-15, 1)]);
    assert_eq!(counted(Neighbourhood::moore(1).with_self()), [(1e-15, 1), (2e-15, 2), (3e-15, 3)]);
}

#[test]
fn a_cell_gets_its_own_input_before_a_broadcast_and_applies_the_new_rule_once() {
    let digits = rule(|cell| {
        let number = cell.inputs().fold(cell.state() * 10, |number, input| number * 10 + input.0);
        Some((number, Time::units(1)))
    });
    let at_one = |stimulus| (Time::units(1), stimulus);
    let script = vec![
        at_one(Stimulus::Broadcast((3, Time::ZERO))),
        order(1, [1], 1, 0.0),
        at_one(Stimulus::NewRule(digits)),
        order(1, [1], 2, 0.0),
        (Time::units(2), Stimulus::NewRule(obedient())),
    ];
    let changes = run_both(Grid::builder(obedient(), [2]), |_| 0, script);
    assert_eq!(changes, [(2.0, [0].into(), 3), (2.0, [1].into(), 123)]);
}

/// This makes the log for time 100 long enough to be tidied on the way.
#[test]
fn many_cells_that_keep_changing_their_minds_publish_their_last_word() {
    for delay in [Delay::Transport, Delay::Inertial, Delay::Hybrid] {
        let broadcast = |time: u32| {
            (Time::units(time), Stimulus::Broadcast((time.into(), Time::units(100 - time))))
        };
        let grid = Grid::builder(obedient(), [300]).delay(delay);
        let expected: Vec<_> = (0..300).map(|x| (100.0, [x].into(), 30)).collect();
        assert_eq!(run_both(grid, |_| 0, (1..=30).map(broadcast).collect()), expected);
    }
}
