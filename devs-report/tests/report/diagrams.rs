use devs_core::Engine;
use devs_report::dot;

use crate::models::{line, town};

fn edges(diagram: &str) -> Vec<&str> {
    diagram.lines().filter(|line| line.contains(" -> ")).map(str::trim).collect()
}

#[test]
fn a_coupling_runs_from_port_to_port_through_the_hierarchy() {
    let sim = line(false);
    let [ticker, cell, worker] =
        ["ticker", "cell", "cell/worker"].map(|path| sim.top().find(path).unwrap().id().get());
    let inner = format!("c{cell}_i0:e -> c{worker}:i0:w");
    assert_eq!(
        edges(&dot(sim.top()).unwrap()),
        [&format!("c{ticker}:o0:e -> c{cell}_i0:w"), &inner]
    );
    assert_eq!(edges(&dot(sim.top().find("cell").unwrap()).unwrap()), [&inner]);
}

#[test]
fn a_diagram_shows_the_structure_of_its_moment() {
    let mut sim = town(Engine::Fast);
    for (time, in_west) in [(2, false), (3, true), (6, false)] {
        sim.run_until(time).unwrap();
        let diagram = dot(sim.top()).unwrap();
        assert_eq!(diagram.find("guest").unwrap() > diagram.find("west").unwrap(), in_west);
    }
}

#[test]
fn only_the_coupling_that_closes_a_cycle_leaves_the_order_alone() {
    let sim = town(Engine::Fast);
    let [east, west] = ["east", "west"].map(|path| sim.top().find(path).unwrap().id().get());
    let diagram = dot(sim.top()).unwrap();
    let loose: Vec<_> =
        edges(&diagram).into_iter().filter(|edge| edge.contains("constraint")).collect();
    assert_eq!(loose, [format!("c{west}_o0:e -> c{east}_i0:w [constraint=false]")]);
}
