//! PlantUML's sequence diagrams.

use devs_output::sequence::Notation;
use regex_lite::{Captures, Regex};

use super::builder::{Builder, Line, keyword};
use crate::Error;
use crate::synthesis::diagram::{Diagram, Role};

/// A word, or any text in quotes.
const NAME: &str = r#"(?:"[^"]+"|(?:[\w.@]|[^\x00-\x7f])+)"#;

pub(super) fn is_start(line: &str) -> bool {
    line.strip_prefix('@').is_some_and(|rest| keyword(rest).0 == "startuml")
}

pub(super) fn is_end(line: &str) -> bool {
    line.strip_prefix('@').is_some_and(|rest| keyword(rest).0 == "enduml")
}

pub(super) fn has_message(lines: &[Line]) -> bool {
    lines.iter().any(|line| arrow(line.text).is_some())
}

/// Whether the lines are of a class, component, state or activity diagram.
pub(super) fn is_another_kind(lines: &[Line]) -> bool {
    let telling = pattern!(
        r"^(?:(?:class|interface|enum|abstract|component|usecase|package|node|object)\s+",
        NAME,
        r"\s*(?:\{|as\s|<<|$)|\[\*\]\s*-|:.*;$)"
    );
    lines.iter().any(|line| telling.is_match(line.text))
}

/// Reads the lines between `@startuml` and `@enduml`.
pub(super) fn read(start: &Line, lines: &[Line]) -> Result<Diagram, Error> {
    let mut builder = Builder::new(Notation::PlantUml, &start.place);
    if is_start(start.text) {
        let name = keyword(&start.text[1..]).1;
        let id = name.strip_prefix("(id=").and_then(|id| id.strip_suffix(')'));
        builder.title(bare(id.unwrap_or(name)));
    }
    let mut reader = Reader {
        builder,
        lines: lines.iter(),
        latest: None,
        calls: Vec::new(),
        autoactivate: false,
    };
    while let Some(text) = reader.next_statement()? {
        reader.statement(&text)?;
    }
    reader.builder.finish()
}

struct Reader<'a> {
    builder: Builder,
    lines: std::slice::Iter<'a, Line<'a>>,
    /// The sender and receiver of the latest message.
    latest: Option<(usize, usize)>,
    /// Those of the messages that began the open activations, which `return` answers.
    calls: Vec<(usize, usize)>,
    autoactivate: bool,
}

impl Reader<'_> {
    /// The next line that is no comment, with the lines that continue it.
    fn next_statement(&mut self) -> Result<Option<String>, Error> {
        while let Some(line) = self.lines.next() {
            self.builder.place = line.place.clone();
            let mut text = line.text;
            if text.starts_with('\'') {
                continue;
            }
            while let Some(comment) = text.strip_prefix("/'") {
                let later = self.lines.by_ref().map(|line| line.text);
                let end = [comment].into_iter().chain(later).find_map(|text| text.split_once("'/"));
                text = end.ok_or_else(|| line.place.mistake("this comment has no end"))?.1.trim();
            }
            let comment = text.strip_suffix("'/").and_then(|text| text.rsplit_once("/'"));
            let mut text = comment.map_or(text, |(before, _)| before.trim()).to_owned();
            while text.ends_with('\\') && !text.ends_with(r"\\") {
                text.pop();
                text.extend(self.lines.next().map(|line| line.text));
            }
            if !text.is_empty() {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// The text of the lines up to the one that ends a block.
    fn block(&mut self, end: &Regex, expected: &str) -> Result<String, Error> {
        let mut text = Vec::new();
        for line in self.lines.by_ref() {
            if end.is_match(line.text) {
                return Ok(text.join(" "));
            }
            text.extend(Some(line.text).filter(|text| !text.starts_with('\'')));
        }
        Err(self.builder.place.mistake(format!("this has no {expected:?}")))
    }

    fn statement(&mut self, text: &str) -> Result<(), Error> {
        // An anchor before a message, and the mark that puts two notes side by side.
        let text = &*pattern!(r"^(?:\{\w+\}\s+|/\s*)").replace(text, "");
        if let Some((parts, label)) = arrow(text) {
            return self.message(&parts, label);
        }
        let (word, rest) = keyword(text);
        match word.as_str() {
            "participant" | "boundary" | "control" | "entity" | "database" | "collections"
            | "queue" => return self.declaration(rest, Role::Machine),
            "actor" => return self.declaration(rest, Role::Actor),
            "box" => {
                let name = pattern!(r"\s*(?:<<.*>>)?\s*(?:#[^\s\x22]+)?$").replace(rest, "");
                return self.builder.open_box(bare(&name));
            }
            "group" | "partition" => return self.builder.open_group(),
            "alt" | "opt" | "loop" => {
                let label = pattern!(r"^(?:#\w+\s*)*").replace(rest, "");
                return self.builder.statement(&format!("{word} {label}"));
            }
            "endbox" => return self.builder.statement("end"),
            "note" | "hnote" | "rnote" => return self.note(rest),
            "ref" => return self.reference(rest),
            "return" => return self.answer(&pattern!(r"^#\w+").replace(rest, "")),
            "title" if rest.is_empty() => {
                let title = self.block(pattern!(r"(?i)^end\s?title$"), "end title")?;
                self.builder.title(&title);
            }
            "title" => self.builder.title(bare(rest.trim_start_matches(':'))),
            "activate" => self.calls.extend(self.latest),
            "deactivate" => _ = self.calls.pop(),
            "autoactivate" => self.autoactivate = !rest.eq_ignore_ascii_case("off"),
            _ => return self.styling(text),
        }
        Ok(())
    }

    /// Skips what changes only the look of a diagram.
    fn styling(&mut self, text: &str) -> Result<(), Error> {
        let opens_text = pattern!(
            r"(?i)^(?:(?:(?:left|right|center)\s+)?(?:header|footer)|caption",
            r"|legend(?:\s+(?:top|bottom|left|right|center))*)$"
        );
        let one_line = pattern!(
            r"(?i)^(?:==.*==$|\.\.\.|…|\|\|\d*\|+$|!(?:theme|pragma)\s|<style>.*</style>$",
            r"|(?:autonumber|skinparam|skin|hide|show|scale|caption|legend|mainframe|newpage",
            r"|ignore\s*newpage|sprite|url|(?:(?:left|right|center)\s+)?(?:header|footer))\b)"
        );
        if opens_text.is_match(text) {
            let end = pattern!(r"(?i)^end\s?(?:header|footer|caption|legend)$");
            self.block(end, "end").map(drop)
        } else if pattern!(r"(?i)^(?:skinparam|sprite)\b.*\{$").is_match(text) {
            let mut depth = 1;
            let closed = self.lines.any(|line| {
                depth += i32::from(line.text.ends_with('{')) - i32::from(line.text == "}");
                depth == 0
            });
            closed.then_some(()).ok_or_else(|| self.builder.place.mistake("this has no \"}\""))
        } else if one_line.is_match(text) {
            Ok(())
        } else if text.eq_ignore_ascii_case("<style>") {
            self.block(pattern!("(?i)</style>$"), "</style>").map(drop)
        } else if text.starts_with('!') {
            Err(self.builder.unsupported("the preprocessor", "expand it with plantuml -preproc"))
        } else if text.starts_with("<->") {
            Err(self.builder.unsupported("a span between anchors", "give the messages durations"))
        } else if text.starts_with('&') {
            Err(self.builder.unsupported("a parallel message", "remove the \"&\""))
        } else if pattern!(r"^[\[?][ox]?[-<]|^[^:]*[->][ox]?[\]?]\s*(?:[:+-]|$)").is_match(text) {
            let fix = "declare an actor for its other end";
            Err(self.builder.unsupported("a message to or from the edge of the diagram", fix))
        } else {
            self.builder.statement(text)
        }
    }

    fn declaration(&mut self, text: &str, role: Role) -> Result<(), Error> {
        let parts = pattern!(
            "(?i)^(",
            NAME,
            r")(?:\s+as\s+(",
            NAME,
            r"))?(?:\s*(?:<<.*>>|order\s+-?\d+|\[\[.*\]\]|#\S+))*\s*(\[)?$"
        );
        let Some(parts) = parts.captures(text) else {
            let expected = "expected a word or a name in quotes, and perhaps \"as\" and an alias";
            return Err(self.builder.place.mistake(expected));
        };
        self.lifeline(&parts[1], parts.get(2).map(|alias| alias.as_str()), Some(role))?;
        if parts.get(3).is_some() {
            self.block(pattern!(r"^\]$"), "]")?;
        }
        Ok(())
    }

    /// In `first as second`, the alias is the second, unless only that is in quotes.
    fn lifeline(
        &mut self,
        first: &str,
        second: Option<&str>,
        role: Option<Role>,
    ) -> Result<usize, Error> {
        let (word, label) = match second {
            Some(second) if second.starts_with('"') && !first.starts_with('"') => {
                (first, Some(second))
            }
            Some(second) => (second, Some(first)),
            None => (first, None),
        };
        self.builder.declare(bare(word), label.map(bare), role)
    }

    fn message(&mut self, parts: &Captures, label: &str) -> Result<(), Error> {
        let part = |name| parts.name(name).map(|part| part.as_str());
        let left = self.lifeline(&parts["left"], part("left_alias"), None)?;
        let right = self.lifeline(&parts["right"], part("right_alias"), None)?;
        let activation = part("activation").unwrap_or("");
        if [part("left_end"), part("right_end")].iter().any(|end| matches!(end, Some("x" | "X"))) {
            return Err(self.builder.lost_message());
        } else if activation.contains(['*', '!']) {
            return Err(self.builder.lifespan());
        }
        let call = match (part("left_head"), part("right_head")) {
            (None, Some(_)) => (left, right),
            (Some(_), None) => (right, left),
            (Some(_), Some(_)) => return Err(self.builder.two_heads()),
            (None, None) => return Err(self.builder.place.mistake("the arrow has no head")),
        };
        self.latest = Some(call);
        let is_dotted = parts["shaft"].matches('-').count() > 1;
        let automatic = self.autoactivate && activation.is_empty();
        if activation.contains("--") || (automatic && is_dotted) {
            self.calls.pop();
        }
        if activation.contains("++") || (automatic && !is_dotted) {
            self.calls.push(call);
        }
        self.builder.message(call.0, call.1, label)
    }

    fn answer(&mut self, label: &str) -> Result<(), Error> {
        let call = self.calls.pop().or(self.latest);
        let (caller, callee) =
            call.ok_or_else(|| self.builder.place.mistake("there is no message to return from"))?;
        self.latest = Some((callee, caller));
        self.builder.message(callee, caller, label)
    }

    fn note(&mut self, text: &str) -> Result<(), Error> {
        let (head, text) = match at_colon(text) {
            (head, Some(text)) => (head, text.to_owned()),
            (head, None) => (head, self.block(pattern!(r"(?i)^end\s?[hr]?note$"), "end note")?),
        };
        let over = pattern!(
            r"(?i)(?:over|(?:left|right)(?:\s+of)?)\s+(",
            NAME,
            r"(?:\s*,\s*",
            NAME,
            ")*)"
        );
        let over = over.captures(head).and_then(|found| found.get(1));
        let names = pattern!(NAME).find_iter(over.map_or("", |over| over.as_str()));
        self.builder.note(&names.map(|name| bare(name.as_str())).collect::<Vec<_>>(), &text)
    }

    fn reference(&mut self, text: &str) -> Result<(), Error> {
        let name = match at_colon(text).1 {
            Some(name) => name.to_owned(),
            None => self.block(pattern!(r"(?i)^end\s?(?:ref)?$"), "end ref")?,
        };
        self.builder.reference(bare(&name))
    }
}

/// The parts of a message's arrow, and its label.
fn arrow(text: &str) -> Option<(Captures<'_>, &str)> {
    let (head, label) = at_colon(text);
    if !head.contains('-') {
        return None;
    }
    let arrow = pattern!(
        "(?i)^(?<left>",
        NAME,
        r")(?:\s+as\s+(?<left_alias>",
        NAME,
        r"))?(?:\s+(?<left_end>[ox])|\s*)(?<left_head><<?|//?|\\\\?)?",
        r"(?<shaft>-+(?:\[[^\]]*\]-*)?|\[[^\]]*\]-+)",
        r"(?<right_head>>>?|//?|\\\\?)?(?:(?<right_end>[ox])\s)?\s*(?<right>",
        NAME,
        r")(?:\s+as\s+(?<right_alias>",
        NAME,
        r"))?\s*(?<activation>(?:\+\+|--|\*\*|!!)+)?\s*(?:#\w+)?\s*(?:<<.*>>)?$"
    );
    let parts = arrow.captures(head.trim_end())?;
    // `title sign-in` has no arrow.
    let is_arrow =
        parts.name("left_head").or(parts.name("right_head")).is_some() || label.is_some();
    is_arrow.then(|| (parts, label.unwrap_or("")))
}

/// Splits at the first colon outside quotes.
fn at_colon(text: &str) -> (&str, Option<&str>) {
    let mut in_quotes = false;
    let colon = text.find(|letter| {
        in_quotes ^= letter == '"';
        letter == ':' && !in_quotes
    });
    colon.map_or((text, None), |colon| (&text[..colon], Some(&text[colon + 1..])))
}

fn bare(name: &str) -> &str {
    let name = name.trim();
    let inside = name.strip_prefix('"').and_then(|name| name.strip_suffix('"'));
    inside.filter(|inside| !inside.contains('"')).unwrap_or(name)
}
