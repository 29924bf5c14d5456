use crate::{Desk, assert_has};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("login.puml", include_str!("../../../examples/data/diagrams/login.puml"));
    desk.write("in.csv", include_str!("../../../examples/data/diagrams/login.input.csv"));
    desk
}

const OUTPUTS: &str =
    "time,event\n5,display_identification\n11,connection_error\n17,connection_established\n";

#[test]
fn a_diagram_becomes_a_model_and_its_run_a_diagram_that_runs_alike() {
    let desk = desk();
    assert_eq!(desk.devs("synthesize login.puml -o login.json", 0).err, "");
    desk.devs("check login.json", 0);
    let run = "run login.json --input in.csv --strict --trace run.puml --trace run.mmd";
    assert_eq!(desk.devs(run, 0).out, OUTPUTS);
    assert_has(&desk.read("run.puml"), "note over Server: time 8\nServer -> DB: checking(bad)\n");
    for drawn in ["run.puml", "run.mmd"] {
        desk.write("again.json", desk.devs(&format!("synthesize {drawn}"), 0).out);
        assert_eq!(desk.devs("run again.json --input in.csv --strict", 0).out, OUTPUTS);
    }
}

#[test]
fn a_finding_a_mistake_and_a_limit_each_have_their_code_and_keep_the_old_model() {
    let desk = desk();
    desk.write("model.json", "old");
    desk.write("race.mmd", "sequenceDiagram\nA->>B: x\nC->>B: y\n");
    desk.write("par.mmd", "sequenceDiagram\npar\nA->>B: x\nend\n");
    let found = desk.devs("synthesize race.mmd -o model.json", 1).out;
    assert_has(&found, "race.mmd: lines 2, 3: race: ");
    assert_has(&found, "\nC->>B: y\n");
    assert_has(&desk.devs("synthesize par.mmd -o model.json", 2).err, "par.mmd: line 2: ");
    assert_has(&desk.devs("synthesize login.puml --limit 3 -o model.json", 3).err, "limit of 3");
    assert_eq!(desk.read("model.json"), "old");
    assert_has(&desk.devs("synthesize login.puml -o ./login.puml", 2).err, "overwrite");
}

#[test]
fn a_warning_leaves_the_model_alone_on_standard_output() {
    let desk = desk();
    desk.write("slow.mmd", "sequenceDiagram\nA->>B: x\nC->>B: y {2}\n");
    let answer = desk.devs("synthesize slow.mmd", 0);
    assert_has(&answer.err, "warning: slow.mmd: lines 2, 3: race: ");
    desk.write("slow.json", answer.out);
    desk.devs("run slow.json --strict", 0);
}
