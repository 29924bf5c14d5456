//! The solver does no work that an event does not call for. These tests count; the benchmark times.

use devs_core::{Network, Options};
use devs_hybrid::SolverStatistics;

use crate::models::{Ball, Hold, Script, System, run, setups};
use crate::structure::Workshop;

#[test]
fn an_event_that_touches_no_continuous_part_restarts_nothing() {
    for options in setups() {
        let work = |ticks: u32| {
            let mut net = Network::new("net");
            net.add("oscillator", System::cosine());
            net.add("clock", Script::new((1..=ticks).map(|tick| (0.01 * f64::from(tick), 0.0))));
            SolverStatistics::of(&run(net, options.clone(), 3.0))
        };
        assert_eq!(work(0).starts, 1);
        assert_eq!(work(250), work(0));
    }
}

#[test]
fn an_edit_restarts_only_what_it_touches() {
    let shop = Workshop::new(
        (),
        &[
            |(), s| _ = s.add("oscillator", System::cosine()),
            |(), s| _ = s.add("hold", Hold(1.0)),
            |_, _| (),
        ],
    );
    assert_eq!(SolverStatistics::of(&run(shop, Options::new(), 4.0)).starts, 2);
}

#[test]
fn independent_balls_cost_together_what_they_cost_alone() {
    let work = |numbers: &[u32]| {
        let mut net = Network::new("room");
        for &number in numbers {
            net.add(number, Ball::new(1.0 + f64::from(number), 0.9));
        }
        SolverStatistics::of(&run(net, Options::new(), 5.0))
    };
    let numbers = Vec::from_iter(0..10);
    let alone: u64 = numbers.chunks(1).map(|one| work(one).evaluations).sum();
    assert_eq!((work(&numbers).systems, work(&numbers).evaluations), (10, alone));
}
