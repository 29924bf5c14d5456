//! Fuzzing: sound diagrams, damaged at random.

use devs_input::Text;
use devs_tsm::synthesis::Synthesis;
use devs_tsm::{Definition, ModelFile};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::reading::{STYLED_MERMAID, STYLED_PLANTUML};
use crate::random::config;

const SEEDS: [&str; 3] = [STYLED_PLANTUML, STYLED_MERMAID, super::LOGIN];

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "", "\n", " ", ":", ";", ".", "\"", "'", "\\", "#", "{", "}", "{0}", "{7e13}", "-", "->", "<-",
    "x", "é", "\u{a0}", "\u{1b}", "\u{130}", "😀", "#0;", "<U+D800>", "&#10;", " as ", "/'", "%%",
    "\nend\n", "\nalt\n", "\nelse\n", "\nloop\n", "\nloop 7\n", "\nopt\n", "\nbox\n", "\nreturn\n",
    "\n```\n", "\n---\n", "\n@enduml\n@startuml\n", "\nsequenceDiagram\n", "\nactor Stock\n",
    "\nnote over Stock,DB: state s\n", "\nnote over A: ref shop\n",
];

fn mutated(seed: &str, edits: Vec<(u8, Index, Index, &str)>) -> String {
    let mut text = seed.to_owned();
    for (kind, at, other, piece) in edits {
        let start = text.floor_char_boundary(at.index(text.len() + 1));
        let end = text.floor_char_boundary(start + other.index(4));
        let mut lines: Vec<_> = text.split('\n').collect();
        let (one, other) = (at.index(lines.len()), other.index(lines.len()));
        match kind {
            0 => lines.swap(one, other),
            1 => lines.insert(one, lines[other]),
            2 => lines[one] = "",
            _ => {
                text.replace_range(start..end, piece);
                continue;
            }
        }
        text = lines.join("\n");
    }
    text
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_damaged_diagram_gives_a_placed_error_or_a_readable_result(
        seed in select(&SEEDS[..]),
        edits in prop::collection::vec((0..6_u8, any::<Index>(), any::<Index>(), select(PIECES)), 1..5),
    ) {
        let read = |text: &str| Synthesis::with_limit([Text::new("d", text)], 300);
        match read(&mutated(seed, edits)) {
            Err(error) => {
                let message = error.to_string();
                let starts = ["d: line ", "d: no sequence", "the search", "the machines"];
                prop_assert!(starts.iter().any(|start| message.starts_with(start)), "{}", message);
                prop_assert!(!message.contains(char::is_control));
            }
            Ok(synthesis) => {
                if let Some(finding) = synthesis.findings().first() {
                    let problem = read(&finding.diagram).err().map(|error| error.to_string());
                    let is_sound = |problem: &String| problem.contains("only actors") || problem.contains("limit");
                    prop_assert!(problem.iter().all(is_sound), "{:?} in {}", problem, finding.diagram);
                } else {
                    let model = Definition::from(synthesis.network().unwrap());
                    let file = ModelFile::parse(&Text::new("m", &model.to_json())).unwrap();
                    prop_assert_eq!(file.top().inputs(), model.inputs());
                }
            }
        }
    }
}
