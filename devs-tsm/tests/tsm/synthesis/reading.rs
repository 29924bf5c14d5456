use devs_input::Decoder;
use devs_tsm::ErrorKind;
use devs_tsm::synthesis::Synthesis;

use super::{network, outputs, plantuml, synthesize};

const PLAIN: &str = r#"@startuml shop
actor Client
participant "Web Shop"
participant Stock
Client -> "Web Shop": place order
"Web Shop" -> Stock: reserve {2.5}
Stock -> "Web Shop": held
"Web Shop" -> Client: confirmed
@enduml"#;

pub(super) const STYLED_PLANTUML: &str = r##"' A header.
@startuml(id=shop)
!theme plain
skinparam sequence {
  ArrowColor red
}
<style>
note { FontSize 9 }
</style>
hide footbox
autonumber 10 "<b>[00]"
header
  X -> Y: not a message
endheader
title sign-in
actor Client #red
participant "Web\nShop" as W <<(S,#ADD1B2) service>> order 2
database Stock
/' X -> Y: hidden
   X -> Y: too '/
== Ordering ==
Client-[#blue]>>W ++ #gold : <b>place</b>\norder /' why '/
note left #aqua
  X -> Y: a note
end note
group#eee Stock [checked]
  Stock <- W : **reserve** \
    { 2.5 }
  activate Stock
  ...later...
  return held
end
|||
/ hnote over W, Stock: done
return confirmed
legend right
  X -> Y: a legend
endlegend
@enduml
"##;

pub(super) const STYLED_MERMAID: &str = r#"---
title: shop
config:
  theme: dark
---
%%{init: {
  "sequence": {"mirrorActors": false}
}}%%
sequenceDiagram
    autonumber
    accDescr {
      X->>Y: not a message
    }
    actor Client
    participant web-shop as Web<br/>Shop
    participant S@{ "type": "database", "alias": "Stock" }
    link S: Status @ https://example.org/#top
    %% X->>Y: hidden
    Client ->>+ web-shop: place#32;order
    rect rgb(1, 2, 3)
      web-shop-)S: reserve {2.5}; S-->>web-shop: held;
      Note right of S: counted
    end %% of the colour
    web-shop-->>-Client: confirmed
"#;

#[test]
fn styling_aliases_and_the_notation_change_nothing() {
    let plain = network(PLAIN);
    assert_eq!(outputs(&plain, &[(1, "place order")]), ["5.5,confirmed"]);
    for styled in [STYLED_PLANTUML, STYLED_MERMAID] {
        assert_eq!(network(styled), plain);
        assert_eq!(network(&styled.replace(' ', "\u{a0}")), plain);
    }
}

#[test]
fn diagrams_are_found_in_markdown() {
    let plain = network(PLAIN);
    let bare = PLAIN.replace("@startuml", "title").replace("@enduml", "");
    let quoted = format!("```mermaid\n{STYLED_MERMAID}```").replace('\n', "\n> ");
    for text in [
        format!(
            "# Shop\n\nA -> B: prose\n\n```plantuml\n{PLAIN}\n```\n\n```rust\nfn f() -> T {{}}\n```\n"
        ),
        format!("1. Step\n\n   ~~~ mermaid\n{STYLED_MERMAID}   ~~~\n\nThe end.\n"),
        format!("> {quoted}\n"),
        format!("```puml\n{bare}```"),
        format!("```plantuml\n{bare}```\n\nText.\n\n```sh\nls\n```"),
        format!("Text.\n```plantuml\n{bare}```\n"),
        format!("<pre class=\"mermaid\">\n{STYLED_MERMAID}</pre>\n"),
    ] {
        assert_eq!(network(&text), plain, "{text}");
    }
}

#[test]
fn diagrams_of_other_kinds_in_markdown_are_passed_over_with_a_note() {
    let others = "# Parts\n```mermaid\nflowchart\nA --> B\n```\n```plantuml\n@startuml\nclass A\nA --> B\n@enduml\n```";
    let synthesis = synthesize(&format!("{others}\n```\n{PLAIN}\n```\n")).unwrap();
    assert_eq!(synthesis.network().unwrap(), &network(PLAIN));
    let lines: Vec<_> = synthesis.notes().iter().map(|note| &note[..9]).collect();
    assert_eq!(lines, ["d: line 2", "d: line 7"]);
}

#[test]
fn a_file_from_windows_reads_the_same() {
    let text = "@startuml\r\nactor Zoë\r\nZoë -> Café: thé\r\nCafé -> Zoë: voilà\r\n@enduml\r\n";
    let utf16: Vec<_> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<_> = text.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16, latin] {
        let text = Decoder::new().encoding("windows-1252").read_from("d", &bytes[..]).unwrap();
        let synthesis = Synthesis::new([text]).unwrap();
        assert_eq!(outputs(synthesis.network().unwrap(), &[(0, "thé")]), ["1,voilà"]);
    }
}

#[test]
fn braces_without_a_number_are_part_of_the_name() {
    let model = network(&plantuml("U -> A: GET /users/{id}; A -> U: {\"a\": 1} {3}; A -> U"));
    assert_eq!(model.inputs(), ["GET /users/{id}"]);
    assert_eq!(model.outputs(), ["{\"a\": 1}", "(unnamed)"]);
}

#[test]
fn a_participant_can_be_called_like_a_keyword() {
    let model = network(&plantuml("U -> Database: a; Database -> note: b; note -> U: c"));
    assert_eq!(outputs(&model, &[(0, "a")]), ["2,c"]);
    let model =
        network("sequenceDiagram\nactor U\nU->>link: a\nlink->>end-point: b\nend-point->>U: c");
    assert_eq!(outputs(&model, &[(0, "a")]), ["2,c"]);
}

#[test]
fn lifelines_with_one_label_stay_apart() {
    let model = network(&plantuml("participant Node as N1; participant Node as N2; N1 -> N2: x"));
    assert_eq!(Vec::from_iter(model.components().map(|(name, _)| name)), ["N1", "N2"]);
}

#[test]
fn what_is_not_supported_is_refused_with_its_line() {
    let both = [
        ("par", "\"par\" is not"),
        ("break oops", "\"break\" is not"),
        ("critical", "\"critical\" is not"),
        ("create participant C", "creating"),
        ("destroy B", "destroying"),
        ("else", "not directly within"),
        ("end", "closes no block"),
        ("alt", "has no \"end\""),
        ("loop 3..1", "empty range"),
        ("A->>B: x {5s}", "no duration"),
        ("A->>B: x {2,5}", "no duration"),
        ("A->>B: x {-1}", "no duration"),
        ("A->>B: x {inf}", "no duration"),
        ("A->>B: x {2} later", "must end the message"),
        ("A<<->>B: x", "two heads"),
        ("A => B: x", "cannot read"),
        ("note over A,B: ref mian", "did you mean \"main\""),
        ("note over A,B: ref main", "leads back"),
    ];
    let plantuml = [
        ("A ->x B: x", "lost"),
        ("A x<- B: x", "lost"),
        ("A -> C **: x", "creating"),
        ("A -> B !!: x", "destroying"),
        ("[-> A: x", "edge"),
        ("A ->]: x", "edge"),
        ("& A -> B: x", "parallel"),
        ("A -> B & C: x", "cannot read"),
        ("!include other.puml", "preprocessor"),
        ("note over A", "end note"),
        ("/' open", "no end"),
        ("class C", "cannot read"),
    ];
    let mermaid =
        [("A-xB: x", "lost"), ("A--xB: x", "lost"), ("A->>B", "colon"), ("---", "cannot read")];
    let notations = [("@startuml", "@enduml", &plantuml[..]), ("sequenceDiagram", "", &mermaid)];
    for (start, end, own) in notations {
        for (line, problem) in both.iter().chain(own) {
            let text = format!("{start}\ntitle main\nA->>B: first\n{line}\nB->>A: last\n{end}");
            let error = synthesize(&text).expect_err(&text);
            let message = error.to_string();
            assert!(
                message.starts_with("d: line 4: ") && message.contains(problem),
                "{text}\n{error}"
            );
            assert_eq!(error.kind(), ErrorKind::Invalid);
        }
    }
}

#[test]
fn a_file_without_a_whole_diagram_is_refused() {
    for (text, problem) in [
        ("", "no sequence diagram"),
        ("flowchart TD\n", "no sequence diagram"),
        ("@startuml\nA -> B: x\n", "line 1: this @startuml has no @enduml"),
        ("@startuml\nA -> B\n@enduml\n@startunl\nA -> B\n@enduml", "line 6: this @enduml has no"),
        ("@startuml\nparticipant A\n@enduml", "has no message"),
        (&plantuml("U -> V: x"), "only actors"),
    ] {
        let error = synthesize(text).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}
