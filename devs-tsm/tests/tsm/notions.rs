use devs_core::Time;
use devs_tsm::{Cause, ErrorKind, Event, Machine, State};
use proptest::prelude::*;

use crate::random::{Life, config, name, twins};
use crate::{machine, model, sample};

#[test]
fn the_barrel_execution_has_the_expected_trace() {
    let file = model("barrel");
    let inputs = file.top().read_inputs(&sample("barrel.input.csv")).unwrap();
    let execution = machine(file.top()).start().execute(&inputs, 1000).unwrap();
    let trace = execution.trace();
    let rows: Vec<_> = trace.outputs.iter().map(Event::to_string).collect();
    assert_eq!(rows, sample("barrel.expected.csv").as_str().lines().skip(1).collect::<Vec<_>>());
    assert_eq!((trace.inputs, trace.duration), (inputs.clone(), Time::new(1000)));
    assert_eq!((execution.first_state(), execution.last_state()), ("init", "waiting1"));
    assert!(execution.steps().any(|step| step.cause == Cause::Ignored("run-conveyor")));

    // The input at 50 meets the end of a lifetime, and is slow; the one at 70 is not.
    let is_slow =
        |count| machine(file.top()).start().execute(&inputs[..count], 1000).unwrap().is_slow();
    assert_eq!((is_slow(3), is_slow(4)), (true, false));
}

#[test]
fn the_barrel_machine_is_strongly_connected_incomplete_and_never_cycles_alone() {
    let barrel = machine(model("barrel").top());
    assert!(barrel.is_strongly_connected() && !barrel.is_completely_specified());
    assert_eq!(barrel.unspecified().count(), 10 * 4 - 6);
    assert_eq!(barrel.autonomous_cycles(), []);
}

fn blinker(on: f64, off: f64) -> Machine {
    Machine::builder("blinker")
        .inputs(["halt"])
        .outputs(["flash"])
        .state("on", State::transitory(on, "off").output("flash").on("halt", "dark"))
        .state("off", State::transitory(off, "on"))
        .state("dark", State::steady())
        .build()
        .unwrap()
}

#[test]
fn a_cycle_is_elementary_for_one_round_only() {
    let blinker = blinker(0.1, 0.2);
    let [cycle] = &blinker.autonomous_cycles()[..] else { panic!() };
    assert_eq!((&cycle.states[..], cycle.period), (&["on", "off"][..], Time::new(0.3)));
    let kind = |until: f64| {
        let execution = blinker.start().execute(&[], until).unwrap();
        (execution.is_autonomous_cycle(), execution.is_elementary_cycle())
    };
    assert_eq!(
        [0.0, 0.2, 0.3, 0.6].map(kind),
        [(false, false), (false, false), (true, true), (true, false)]
    );
}

#[test]
fn an_execution_that_cannot_be_made_says_why() {
    let kind =
        |machine: Machine, inputs: &[Event]| machine.start().execute(inputs, 1).unwrap_err().kind();
    assert_eq!(kind(blinker(0.0, 0.0), &[]), ErrorKind::ZeroTimeLoop);
    assert_eq!(kind(blinker(1e-9, 1e-9), &[]), ErrorKind::Limit);
    assert_eq!(kind(blinker(1.0, 1.0), &[Event::new(0, "stop")]), ErrorKind::Invalid);
    assert_eq!(
        kind(blinker(1.0, 1.0), &[Event::new(1, "halt"), Event::new(0, "halt")]),
        ErrorKind::Invalid
    );
}

#[test]
fn two_transitions_on_one_input_are_refused() {
    let state = State::steady().on("a", "s").on("a", "s");
    let error = Machine::builder("m").inputs(["a"]).state("s", state).build().unwrap_err();
    assert!(error.to_string().starts_with("m.states.s.on.a: two transitions"));
}

#[test]
fn the_table_has_a_row_for_each_state() {
    let expected = [
        "   state  lifetime  output  next  on halt",
        "-> on     0.1       flash   off   dark",
        "   off    2         -       on    -",
        "   dark   inf       -       -     -",
    ];
    assert_eq!(
        blinker(0.1, 2.0).transition_table().to_string().lines().collect::<Vec<_>>(),
        expected
    );
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn graph_properties_are_those_of_the_transitive_closure(sketch in twins()) {
        let (machine, states) = (sketch.machine(), 0..sketch.rows.len());
        let closure = |inputs: bool| {
            let mut leads = vec![vec![false; states.end]; states.end];
            for (row, leads) in sketch.rows.iter().zip(&mut leads) {
                leads[row.next] = row.life != Life::Steady;
                for &to in row.on.iter().flatten().filter(|_| inputs && row.life != Life::Fixed(0)) {
                    leads[to] = true;
                }
            }
            for via in states.clone() {
                for (from, to) in states.clone().flat_map(|from| states.clone().map(move |to| (from, to))) {
                    leads[from][to] |= leads[from][via] && leads[via][to];
                }
            }
            leads
        };
        let (leads, drifts) = (closure(true), closure(false));
        prop_assert_eq!(machine.is_strongly_connected(), leads.concat().iter().all(|&leads| leads));
        let unreachable: Vec<_> = states.clone().skip(1).filter(|&to| !leads[0][to]).map(name).collect();
        prop_assert_eq!(machine.unreachable_states(), unreachable);
        let mut cycling: Vec<_> = machine.autonomous_cycles().into_iter().flat_map(|cycle| cycle.states).collect();
        cycling.sort_unstable();
        prop_assert_eq!(cycling, states.filter(|&state| drifts[state][state]).map(name).collect::<Vec<_>>());
        let complete = sketch.rows.iter().all(|row| row.on.iter().all(Option::is_some));
        prop_assert_eq!(machine.is_completely_specified(), complete);
    }
}
