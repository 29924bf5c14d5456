use devs_input::Text;
use devs_tsm::ErrorKind;
use devs_tsm::synthesis::FindingKind::{self, *};
use devs_tsm::synthesis::{Finding, Synthesis};

use super::{plantuml, synthesize};

/// Each finding's kind, and the numbers of its statements.
fn summary(findings: &[Finding]) -> Vec<(FindingKind, Vec<usize>)> {
    let lines = |finding: &Finding| finding.places.iter().map(|place| place.line() - 3).collect();
    findings.iter().map(|finding| (finding.kind, lines(finding))).collect()
}

#[track_caller]
fn assert_finds(statements: &str, findings: &[(FindingKind, &[usize])]) -> Synthesis {
    let synthesis = synthesize(&plantuml(statements)).unwrap();
    let expected: Vec<_> = findings.iter().map(|&(kind, lines)| (kind, lines.to_vec())).collect();
    assert_eq!(summary(synthesis.findings()), expected, "{statements}");
    assert_eq!(synthesis.network().is_ok(), findings.is_empty());
    synthesis
}

#[test]
fn two_sends_or_a_send_and_a_stop_are_not_deterministic() {
    assert_finds("alt; A -> B: x; else; A -> B: y; end", &[(NonDeterminism, &[2, 4])]);
    assert_finds("alt; A -> B: x {1}; else; A -> B: x {2}; end", &[(NonDeterminism, &[2, 4])]);
    assert_finds("alt; A -> B: x {1}; else; A -> B: x; end", &[]);
    assert_finds("U -> A: go; opt; A -> B: x; end", &[(NonDeterminism, &[3])]);
    assert_finds("loop; A -> B: x; end", &[(NonDeterminism, &[2])]);
    assert_finds("loop 1..2; A -> B: x; end", &[(NonDeterminism, &[2])]);
}

#[test]
fn the_login_without_its_arguments_leaves_the_database_a_choice() {
    let blind = super::LOGIN.replace("(good)", "").replace("(bad)", "");
    let first = synthesize(&blind).unwrap().findings()[0].clone();
    assert!(
        first.to_string().starts_with("d: lines 16, 24: non-determinism: DB can send"),
        "{first}"
    );
    // Eight messages lead there, and two are the choice.
    assert_eq!(first.diagram.matches(" -> ").count(), 10);
}

#[test]
fn a_choice_between_senders_is_not_local_unless_it_is_a_timeout() {
    assert_finds("alt; A -> B: x; else; B -> A: y; end", &[(NonLocalChoice, &[2, 4])]);
    assert_finds("alt; U -> A: x {0.5}; else; A -> U: y; end", &[(NonLocalChoice, &[2, 4])]);
    assert!(assert_finds("alt; U -> A: x; else; A -> U: y {5}; end", &[]).warnings().is_empty());
    let apart =
        synthesize(&plantuml("E -> F: aside; alt; A -> B: x; else; C -> D: y; end")).unwrap();
    let choice = apart.findings().iter().find(|finding| finding.kind == NonLocalChoice).unwrap();
    assert!(!choice.diagram.contains("aside"), "{}", choice.diagram);
}

#[test]
fn a_branch_that_always_comes_too_late_is_a_warning() {
    for late in
        ["alt; A -> B: y {5}; else; B -> A: x; end", "alt; U -> A: x {5}; else; A -> U: y {5}; end"]
    {
        assert_eq!(summary(assert_finds(late, &[]).warnings()), [(LateMessage, vec![2])]);
    }
}

#[test]
fn a_branch_that_is_late_only_after_some_runs_is_a_warning() {
    let slow = "U -> A: go; alt; U -> B: p; else; U -> B: q {3}; end";
    let text = format!("{slow}; alt; U -> A: pin {{3}}; else; A -> U: eject {{5}}; end");
    let synthesis = assert_finds(&text, &[]);
    // Without time, the timeout could also overtake p and q.
    assert_eq!(summary(synthesis.warnings()), [(Race, vec![3, 5, 10]), (LateMessage, vec![8])]);
    assert!(synthesis.warnings()[1].diagram.contains("U -> B: q {3}\nalt"));
}

#[test]
fn a_race_is_a_finding_unless_the_durations_prevent_it() {
    // At a tie it is only `select` that decides.
    for race in ["A -> B: x; C -> B: y", "A -> B: x {2}; C -> B: y"] {
        assert_finds(race, &[(Race, &[1, 2]), (Deadlock, &[2])]);
    }
    let prevented = assert_finds("A -> B: x; C -> B: y {1.000000000000001}", &[]);
    assert_eq!(summary(prevented.warnings()), [(Race, vec![1, 2])]);
    // An input comes after the timers that are due.
    assert_finds("U -> A: a; A -> B: x; U -> A: b", &[]);
}

#[test]
fn a_race_that_comes_only_after_many_rounds_is_found() {
    // A sends at 10, 20, …, and C at 10.5, 20.4, …, 60, which is a tie.
    let rounds = |count| {
        format!(
            "A -> B: x {{10}}; C -> B: y {{10.5}}; loop {count}; A -> B: x {{10}}; C -> B: y {{9.9}}; end"
        )
    };
    assert_finds(&rounds(4), &[]);
    let late = assert_finds(&rounds(5), &[(Race, &[4, 5]), (Deadlock, &[5])]);
    assert_eq!(late.findings()[0].diagram.matches(" -> ").count(), 11);
}

const CROSSED: &str = "alt; U -> A: a; V -> B: b; else; U -> A: c; V -> B: d; end";

#[test]
fn independent_choices_imply_a_scenario() {
    let synthesis = assert_finds(CROSSED, &[(ImpliedScenario, &[2, 6])]);
    let expected = "@startuml\ntitle implied scenario\nactor U\nactor V\nparticipant A\n\
                    participant B\nU -> A: a\nV -> B: d\nnote over B: in no diagram\n@enduml\n";
    assert_eq!(synthesis.findings()[0].diagram, expected);
    assert_finds("alt; U -> A: a; else; U -> A: c; end; alt; V -> B: b; else; V -> B: d; end", &[]);
}

#[test]
fn an_implied_scenario_is_found_behind_a_long_beginning_and_a_loop() {
    let text =
        plantuml(&format!("loop 60; U -> A: p; A -> U: q; end; loop; U -> A: r; end; {CROSSED}"));
    let synthesis = synthesize(&text).unwrap();
    assert_eq!(summary(synthesis.findings()), [(ImpliedScenario, vec![10, 12])]);
}

#[test]
fn machines_that_wait_for_each_other_are_in_a_deadlock() {
    let text = plantuml(
        "alt; U -> A: a; V -> B: b; A -> B: x; else; U -> A: c; V -> B: d; B -> A: y; end",
    );
    let synthesis = synthesize(&text).unwrap();
    assert!(summary(synthesis.findings()).contains(&(Deadlock, vec![4, 8])));
}

#[test]
fn a_search_without_end_says_how_far_it_went() {
    let drifting = assert_finds("loop; U -> A: a; V -> B: b; end", &[]);
    assert!(drifting.notes()[0].contains("up to 40 messages"), "{:?}", drifting.notes());
    let mixed = "loop; alt; U -> A: a; A -> U: r; else; V -> B: b; B -> V: s; end; end";
    assert!(assert_finds(mixed, &[]).notes().is_empty());
}

#[test]
fn a_finding_is_drawn_in_the_notation_of_its_lines_and_reads_back() {
    let text =
        "sequenceDiagram\nparticipant A as end\nalt\nA->>B: #60;b#62;#59;\nelse\nA->>B: y\nend";
    let diagram = synthesize(text).unwrap().findings()[0].diagram.clone();
    assert!(diagram.starts_with("sequenceDiagram\n") && !diagram.contains("<b>"), "{diagram}");
    let again = synthesize(&diagram).unwrap();
    assert!(again.findings()[0].message.starts_with(r#"end can send "<b>;" from end to B"#));
}

#[test]
fn what_passes_a_limit_has_no_answer() {
    let pairs: Vec<_> = (0..20).map(|pair| format!("A{pair} -> B{pair}: x")).collect();
    // A hears only whether x or y came, and must remember the last twenty.
    let either = "alt; U -> A: x; else; U -> A: y; end";
    let subsets = format!("loop; {either}; end; U -> A: x; loop 20; {either}; end");
    let doubling: String = (0..40)
        .map(|n| format!("@startuml d{n}\nref over A: d{0}\nref over A: d{0}\n@enduml\n", n + 1))
        .collect();
    for text in [
        plantuml(&pairs.join("; ")),
        plantuml(&subsets),
        plantuml("loop 99999999999999999999999; A -> B: x; end"),
        plantuml(&"opt; ".repeat(5000)),
        doubling + "@startuml d40\nA -> B: x\n@enduml",
    ] {
        let error = Synthesis::with_limit([Text::new("d", &text)], 1000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}
