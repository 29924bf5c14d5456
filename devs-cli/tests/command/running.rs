use std::fs::File;
use std::io::Read;
use std::process::Stdio;

use crate::{Desk, assert_has};

const CLOCK: &str = r#""s": {"lifetime": 0.1, "output": "x", "next": "s"}"#;

#[test]
fn both_samples_give_their_expected_traces() {
    let desk = Desk::new();
    for name in ["barrel", "cranes"] {
        let answer =
            desk.devs(&format!("run {name}.json --input {name}.input.csv --until 1000"), 0);
        assert_eq!(
            (answer.out, answer.err),
            (desk.read(&format!("{name}.expected.csv")), String::new())
        );
    }
}

#[test]
fn without_a_horizon_a_run_ends_at_rest_or_is_given_up() {
    let desk = Desk::new();
    assert_eq!(
        desk.devs("run barrel.json -i barrel.input.csv", 0).out,
        desk.read("barrel.expected.csv")
    );
    desk.machine("clock.json", CLOCK);
    let answer = desk.devs("run clock.json", 3);
    assert_eq!(answer.out, "time,event\n");
    assert_has(&answer.err, "--until");
    assert_eq!(desk.devs("run clock.json --until 0.3", 0).out, "time,event\n0.1,x\n0.2,x\n0.3,x\n");
}

#[test]
fn a_failed_run_keeps_its_earlier_outputs_and_says_why() {
    let desk = Desk::new();
    let strict = desk.devs("run barrel.json -i barrel.input.csv --strict", 1);
    assert_eq!(strict.out, "time,event\n50,barrel-ok\n58,conveyor-stopped\n");
    assert_has(&strict.err, "filler at time 70: the state \"filling\" has no transition");
    desk.machine("loop.json", &CLOCK.replace("0.1", "0"));
    for command in
        ["run loop.json", "run loop.json --until 5 --report loop.html", "check loop.json"]
    {
        assert_has(&desk.devs(command, 1).err, "zero-time loop");
    }
}

#[test]
fn a_spreadsheet_in_another_language_is_read_like_a_clean_file() {
    let desk = Desk::new();
    desk.write("model.json", desk.read("barrel.json").replace("run-conveyor", "пуск"));
    desk.write("in.csv", b"Log;\r\nEvent;Time\r\n\xef\xf3\xf1\xea;0,5\r\n");
    let answer = desk.devs("run model.json -i in.csv", 0);
    assert_eq!((&*answer.out, &*answer.err), ("time,event\n50.5,barrel-ok\n", ""));
}

#[test]
fn a_mistake_prints_no_result_and_names_its_place() {
    let desk = Desk::new();
    desk.write("typo.csv", "time,event\n0,start\n1,stpo\n");
    desk.write(
        "typo.json",
        desk.read("barrel.json").replace("\"next\": \"init\"", "\"next\": \"inti\""),
    );
    for (command, words) in [
        (
            "run cranes.json -i typo.csv",
            "typo.csv: line 3: event: unknown input \"stpo\"; did you mean \"stop\"?",
        ),
        ("check typo.json", "typo.json: line 12, column 77: machines.filler.states.stopping2.next"),
        ("run absent.json", "absent.json: cannot open"),
        ("run cranes.json --until -1", "negative"),
        ("table cranes.json --top wagn", "did you mean \"wagon\"?"),
        ("run cranes.json -i cranes.input.csv --trace ./cranes.input.csv", "overwrite"),
        ("report cranes.json", "cranes.json"),
    ] {
        let answer = desk.devs(command, 2);
        assert_eq!(answer.out, "");
        assert_has(&answer.err, words);
    }
}

#[test]
fn input_can_come_from_a_pipe_and_a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::new();
    let input = File::open(desk.0.path().join("barrel.input.csv")).unwrap();
    let output = desk.command("run barrel.json -i -").stdin(input).output().unwrap();
    assert_eq!(output.stdout, desk.read("barrel.expected.csv").as_bytes());

    desk.machine("clock.json", CLOCK);
    let mut endless = desk.command("run clock.json --until inf");
    let mut child = endless.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_trace_becomes_the_same_report_as_the_run_writes() {
    let desk = Desk::new();
    desk.devs(
        "run cranes.json -i cranes.input.csv -u 1000 --trace t.jsonl --report direct.html",
        0,
    );
    desk.devs("report t.jsonl -o later.html", 0);
    assert_eq!(desk.read("later.html"), desk.read("direct.html"));
    assert_has(&desk.devs("report t.jsonl -o -", 0).out, "unloading-traject");
    assert_has(&desk.devs("run barrel.json --trace absent/t.jsonl", 2).err, "absent/t.jsonl");
}
