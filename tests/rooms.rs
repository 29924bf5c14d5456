//! The rooms example, against the closed form of a room between its switches.

#[path = "../examples/rooms/model.rs"]
mod model;

use devs::hybrid::SolverStatistics;
use devs::prelude::*;
use model::Shape;

fn solve(rooms: u32, shape: Shape) -> ((u64, f64), SolverStatistics) {
    let ode = Ode::new().tolerances(1e-8, 1e-8);
    let mut sim = Simulation::with(model::building(rooms, shape), ode).unwrap();
    sim.run_until(model::END).unwrap();
    (model::summary(&sim), SolverStatistics::of(&sim))
}

/// One room's switches and last temperature, with each switch found by bisection.
fn exact(number: u32) -> (u64, f64) {
    let tau = 15.0 + 10.0 * (0.618033989 * f64::from(number)).fract();
    let mut temperature = 19.6 + 0.8 * (0.754877666 * f64::from(number)).fract();
    let (mut start, mut switches, lag) = (0.0, 0, tau / 7.0);
    loop {
        let is_cooling = (u64::from(number) + switches) % 2 == 0;
        let (mean, level) = if is_cooling { (4.0, 19.5) } else { (32.0, 20.5) };
        let steady =
            |t: f64| mean + 2.0 * ((t / 7.0).sin() - lag * (t / 7.0).cos()) / (1.0 + lag * lag);
        let at = |t: f64| steady(t) + (temperature - steady(start)) * ((start - t) / tau).exp();
        let is_past = |t: f64| (at(t) < level) == is_cooling;
        let (mut early, mut late) = (start, 20.0);
        if !is_past(late) {
            return (switches, at(late));
        }
        for _ in 0..60 {
            let middle = f64::midpoint(early, late);
            *(if is_past(middle) { &mut late } else { &mut early }) = middle;
        }
        (start, temperature, switches) = (late, level, switches + 1);
    }
}

#[test]
fn rooms_follow_their_formula_and_a_common_weather_costs_no_step_more() {
    let rooms = Vec::from_iter((0..30).map(exact));
    let expected = rooms.iter().fold((0, 0.0), |sum, room| (sum.0 + room.0, sum.1 + room.1 / 30.0));
    let [alone, weather] = [Shape::Alone, Shape::Weather].map(|shape| solve(30, shape));
    for ((switches, mean), _) in [alone, weather] {
        assert!(switches == expected.0 && (mean - expected.1).abs() < 1e-7, "{switches} {mean}");
    }
    assert_eq!(weather.1.evaluations, alone.1.evaluations);
}

#[test]
fn rooms_that_share_walls_are_one_system() {
    assert_eq!(solve(5, Shape::Walls).1.systems, 1);
}
