//! The examples with grids.

#[path = "../examples/epidemic/model.rs"]
mod epidemic;
#[path = "../examples/fire/model.rs"]
mod fire;

use devs::cells::{Grid, Neighbourhood};
use devs::prelude::*;
use epidemic::{Authority, Disease, Epidemic, Order, Person};

fn burn(side: usize, neighbourhood: Neighbourhood) -> (u64, u64) {
    let mut sim = Simulation::new(fire::forest(side, neighbourhood).unwrap()).unwrap();
    sim.run().unwrap();
    fire::corner_and_sum(sim.find("").unwrap())
}

/// The figures are from SciPy's Dijkstra.
#[test]
fn the_fire_takes_the_shortest_paths() {
    assert_eq!(burn(1, Neighbourhood::moore(1)), (0, 0));
    assert_eq!(burn(100, Neighbourhood::von_neumann(1)), (834, 4_370_183));
    assert_eq!(burn(1000, Neighbourhood::moore(1)), (4498, 2_530_412_681));
}

/// With certain contagion, ring r of 6r hexagons is infectious from day r + 1 to day r + 6.
#[test]
fn a_perfect_lockdown_stops_the_epidemic_at_the_ring_that_it_has_reached() {
    let within = |ring: usize| 1 + 3 * ring * (ring + 1);
    let threshold = within(2);
    let model =
        Epidemic { side: 21, contagion: 1.0, contagion_in_lockdown: 0.0, threshold, seed: 0 };
    let mut sim = Simulation::new(model).unwrap();
    let orders = sim.record(Epidemic::orders).unwrap();
    sim.inject(0, Epidemic::exposure, [10, 10].into()).unwrap();
    sim.run().unwrap();

    // The order is given on day 3, and holds from day 6, when ring 5 falls ill. That recovers on day 12.
    assert_eq!(
        sim.recorded(orders),
        [(Time::new(6), Order::Lockdown), (Time::new(15), Order::Open)]
    );
    let people = sim.find::<Grid<Disease>>("town").unwrap().states();
    assert_eq!(people.filter(|&&person| person == Person::Recovered).count(), within(5));
    assert_eq!(sim.find::<Authority>("authority").unwrap().peak, within(5));
}
