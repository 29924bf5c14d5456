//! Machines from sequence diagrams.

mod findings;
mod mutations;
mod properties;
mod reading;

use devs_core::Time;
use devs_input::Text;
use devs_tsm::synthesis::Synthesis;
use devs_tsm::{Definition, Error, Event, ModelFile, Run, TsmNetwork};

const LOGIN: &str = include_str!("../../../examples/data/diagrams/login.puml");

fn synthesize(text: &str) -> Result<Synthesis, Error> {
    Synthesis::new([Text::new("d", text)])
}

/// A PlantUML diagram in which `U` and `V` are actors. Statement n, up to a `;`, is on line n + 3.
fn plantuml(statements: &str) -> String {
    format!("@startuml\nactor U\nactor V\n{}\n@enduml\n", statements.replace("; ", "\n"))
}

#[track_caller]
fn network(text: &str) -> TsmNetwork {
    synthesize(text).unwrap().network().unwrap().clone()
}

/// The outputs of a strict run, as `time,event` rows.
#[track_caller]
fn outputs(network: &TsmNetwork, inputs: &[(u32, &str)]) -> Vec<String> {
    let inputs = inputs.iter().map(|&(time, name)| Event::new(time, name));
    let outputs = Run::new(network).strict(true).inputs(inputs).outputs_until(Time::MAX).unwrap();
    outputs.iter().map(Event::to_string).collect()
}

#[test]
fn the_login_has_the_machines_of_the_prototype() {
    let synthesis = synthesize(LOGIN).unwrap();
    assert_eq!((synthesis.warnings(), synthesis.notes()), (&[][..], &[][..]));
    let login = synthesis.network().unwrap();
    let sizes = login.components().map(|(name, part)| {
        let machine = crate::machine(part);
        let states = machine.states();
        let sends = states.iter().filter(|state| machine.internal(state).is_some()).count();
        let receptions = states.len() * machine.inputs().len() - machine.unspecified().count();
        (name, states.len(), sends + receptions)
    });
    assert_eq!(Vec::from_iter(sizes), [("Navigator", 14, 15), ("Server", 10, 10), ("DB", 4, 4)]);
    let closed = login.close(100).unwrap();
    assert_eq!((closed.states().len(), closed.minimize().machine.states().len()), (19, 18));
}

#[test]
fn the_login_answers_as_in_the_paper() {
    let login = network(LOGIN);
    let run = |later: &[_]| outputs(&login, &[&[(1, "start"), (2, "URL")], later].concat());
    let first = "5,display_identification";
    assert_eq!(run(&[(6, "ID(good)")]), [first, "11,connection_established"]);
    assert_eq!(
        run(&[(6, "ID(bad)"), (12, "ID(good)")]),
        [first, "11,connection_error", "17,connection_established"]
    );
    assert_eq!(
        run(&[(6, "ID(bad)"), (12, "cancel")]),
        [first, "11,connection_error", "13,cancelled_message"]
    );
    let early = [Event::new(1, "start"), Event::new(2, "URL"), Event::new(4, "ID(good)")];
    assert!(Run::new(login).strict(true).inputs(early).outputs_until(20).is_err());
}

#[test]
fn a_machine_that_only_listens_keeps_every_transition_for_a_strict_run() {
    let model = network(&plantuml("U -> A: x; U -> A: y; U -> A: z"));
    assert!(outputs(&model, &[(1, "x"), (2, "y"), (3, "z")]).is_empty());
    assert!(Run::new(model).strict(true).inputs([Event::new(1, "y")]).outputs_until(2).is_err());
}

#[test]
fn durations_and_silent_waits_add_up_exactly() {
    let model = network(&plantuml(
        "U -> A: go; loop 3; A -> A: think {0.1}; end; A -> B: x {1e-15}; B -> U: done {7e13}",
    ));
    assert_eq!(outputs(&model, &[(0, "go")]), ["70000000000000.300000000000001,done"]);
}

#[test]
fn a_send_with_a_duration_is_a_timeout() {
    let model = network(&plantuml(
        "U -> A: card; alt; U -> A: pin; A -> U: cash; else; A -> U: eject {30}; end",
    ));
    assert_eq!(outputs(&model, &[(1, "card"), (30, "pin")]), ["31,cash"]);
    assert_eq!(outputs(&model, &[(1, "card")]), ["31,eject"]);
}

#[test]
fn states_of_one_name_are_one_state() {
    let idle = "note over A: state idle";
    let model = network(&plantuml(&format!("{idle}; U -> A: ask; A -> U: answer {{2}}; {idle}")));
    assert_eq!(outputs(&model, &[(1, "ask"), (5, "ask")]), ["3,answer", "7,answer"]);
    let machine = crate::machine(model.components().next().unwrap().1);
    assert_eq!(machine.states(), ["idle", "sends answer"]);
}

#[test]
fn references_are_inlined_across_files_and_notations() {
    let main = "@startuml\nactor U\nparticipant \"The Bank\" as B\nU -> B: open\n\
                ref over B, U: check\nref over B, U: check\n@enduml";
    let check = "sequenceDiagram\ntitle check\nB->>Vault: ask\nVault->>B: ok {2}\nB->>U: fine";
    let other = "sequenceDiagram\nparticipant X as The Bank\nU->>X: leave\nX->>U: bye";
    let files = [("a", main), ("b", check), ("c", other)].map(|(name, text)| Text::new(name, text));
    let model = Synthesis::new(&files).unwrap().network().unwrap().clone();
    assert_eq!(outputs(&model, &[(0, "open")]), ["4,fine", "8,fine"]);
    assert_eq!(outputs(&model, &[(0, "leave")]), ["1,bye"]);
}

#[test]
fn boxes_are_nested_networks_that_survive_a_file() {
    let model = network(&plantuml(
        "box \"out.er\" #pink; participant A; box inner; participant B; end box; end box; \
         U -> A: x; A -> B: x; B -> C: x; C -> B: x; B -> U: x; B -> V: x",
    ));
    assert_eq!((model.depth(), model.size()), (3, 5));
    let file = ModelFile::parse(&Text::new("m", &Definition::from(model).to_json())).unwrap();
    let Definition::Network(model) = file.top() else { panic!("not a network") };
    assert_eq!(outputs(model, &[(0, "x")]), ["4,x from B to U", "5,x from B to V"]);
}
