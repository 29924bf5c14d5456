use crate::{Desk, assert_has};

#[test]
fn check_reports_each_property() {
    let desk = Desk::new();
    let barrel = desk.devs("check barrel.json", 0).out;
    for line in [
        "states: 10 (5 steady, 5 transitory)",
        "completely specified: no",
        "strongly connected: yes",
        "autonomous cycles: none",
        "minimal: no",
        "equivalent states: init = waiting4",
    ] {
        assert_has(&barrel, line);
    }
    // One round trip is 50 + 120 + 50 + 100.
    assert_has(&desk.devs("check cranes.json", 0).out, "4 states (period 320)");
}

#[test]
fn a_minimized_file_is_equivalent_and_runs_alike() {
    let desk = Desk::new();
    for name in ["cranes", "barrel"] {
        desk.write("small.json", desk.devs(&format!("minimize {name}.json"), 0).out);
        assert_eq!(desk.devs(&format!("equiv {name}.json small.json"), 0).out, "equivalent\n");
        let outputs = desk.devs(&format!("run small.json -i {name}.input.csv -u 1000"), 0).out;
        assert_eq!(outputs, desk.read(&format!("{name}.expected.csv")));
    }
    assert_has(&desk.devs("check small.json", 0).out, "states: 9 ");
    desk.devs("equiv barrel.json small.json --all-states", 0);
}

#[test]
fn a_difference_can_be_replayed_as_it_is_printed() {
    let desk = Desk::new();
    desk.write("slower.json", desk.read("barrel.json").replace("35", "36"));
    let answer = desk.devs("equiv barrel.json slower.json", 1);
    // Three inputs lead to the valve: after 50 of running and 8 of stopping, filling takes 35.
    assert_has(&answer.out, "at time 93 A sends barrel-full and B sends nothing");
    desk.write("witness.csv", answer.out);
    let [a, b] = ["barrel", "slower"]
        .map(|name| desk.devs(&format!("run {name}.json -i witness.csv -u 93"), 0).out);
    assert_eq!(a, b + "93,barrel-full\n");
    desk.devs("equiv barrel.json slower.json -k 2", 0);
    desk.devs("equiv barrel.json slower.json -k 3", 1);
    desk.devs("equiv barrel.json --states init waiting4", 0);
}

#[test]
fn quasi_equivalence_goes_one_way() {
    let desk = Desk::new();
    desk.machine("ignores.json", r#""s": {"lifetime": 5, "output": "x", "next": "s"}"#);
    desk.machine(
        "restarts.json",
        r#""s": {"lifetime": 5, "output": "x", "next": "s", "on": {"a": "s"}}"#,
    );
    desk.devs("equiv ignores.json restarts.json", 1);
    desk.devs("equiv ignores.json restarts.json --quasi", 0);
    desk.devs("equiv restarts.json ignores.json --quasi", 1);
}

#[test]
fn what_cannot_be_decided_has_an_exit_code_of_its_own() {
    let desk = Desk::new();
    desk.machine("late.json", r#""s": {"lifetime": 1000, "output": "x", "next": "s"}"#);
    desk.machine("never.json", r#""s": {"lifetime": 1, "next": "s"}"#);
    assert_eq!(desk.devs("equiv late.json never.json --limit 10", 3).out, "undecided\n");
    assert_has(&desk.devs("close cranes.json --max-states 2", 3).err, "limit of 2 states");
}

#[test]
fn a_closed_network_is_equivalent_for_slow_inputs_only() {
    let desk = Desk::new();
    let closed = desk.devs("close cranes.json", 0);
    assert_has(&closed.err, "slow inputs only");
    desk.write("closed.json", closed.out);
    desk.devs("equiv cranes.json closed.json --slow", 0);
    assert_has(&desk.devs("equiv cranes.json closed.json", 1).err, "--slow");
}

#[test]
fn table_and_diagram_show_every_machine() {
    let desk = Desk::new();
    let table = desk.devs("table cranes.json", 0).out;
    assert_eq!(table.lines().count(), (2 + 2) + 1 + (2 + 10));
    let diagram = desk.devs("dot barrel.json", 0).out;
    // The arrow to the initial state, six external transitions and five internal ones.
    assert_eq!(diagram.matches(" -> ").count(), 1 + 6 + 5);
}
