//! Finds the diagrams in a file, which may be Markdown, and hands each to its notation's reader.

/// A regular expression that is compiled once.
macro_rules! pattern {
    ($($part:expr),+ $(,)?) => {{
        static PATTERN: std::sync::LazyLock<regex_lite::Regex> = std::sync::LazyLock::new(|| {
            regex_lite::Regex::new(&[$($part),+].concat()).expect("the pattern is valid")
        });
        &*PATTERN
    }};
}

mod builder;
mod label;
mod mermaid;
mod plantuml;

use std::sync::Arc;

use devs_input::Text;

use super::diagram::Diagram;
use super::place::Place;
use crate::Error;
use crate::names::printable;
use builder::Line;

/// The size of the largest file, in bytes.
const LARGEST_FILE: usize = 4 << 20;

pub(super) fn diagrams(text: &Text, notes: &mut Vec<String>) -> Result<Vec<Diagram>, Error> {
    let file: Arc<str> = text.name().into();
    if let Some(within) = text.as_str().as_bytes().get(..=LARGEST_FILE) {
        let line = within.iter().filter(|&&byte| byte == b'\n').count() + 1;
        let limit = LARGEST_FILE >> 20;
        return Err(Place { file, line }.limit(format!("the file passes the limit of {limit} MiB")));
    }
    // Pasted text has no-break spaces, which the patterns would take for letters.
    let is_space = |letter: char| letter == '\0' || (letter.is_whitespace() && letter != '\n');
    let content = text.as_str().replace(is_space, " ");
    let lines: Vec<_> = (content.lines().zip(1..))
        .map(|(text, line)| Line {
            text: unquoted(text),
            place: Place { file: file.clone(), line },
        })
        .collect();
    // Fences are not paired, since a `Text` has lost the first and the last if they enclose it all.
    let is_markdown = lines.iter().any(|line| language(line.text).is_some());
    let mut diagrams = Vec::new();
    for section in lines.chunk_by(|_, next| language(next.text).is_none()) {
        let first = &section[0];
        let language = language(first.text).map(str::to_ascii_lowercase);
        let body = &section[usize::from(language.is_some())..];
        let mut keep = |start: &Line, body: &[Line]| match plantuml::read(start, body) {
            Err(_) if is_markdown && plantuml::is_another_kind(body) => {
                notes.push(passed_over(start));
                Ok(None)
            }
            read => read.map(Some),
        };
        if marked(body, &mut keep, &mut diagrams)? {
            continue;
        }
        let is_bare = match language.as_deref() {
            Some(language) => matches!(language, "plantuml" | "puml" | "uml"),
            None => (!is_markdown || first.text.is_empty()) && plantuml::has_message(body),
        };
        if is_bare {
            diagrams.extend(keep(first, body)?);
        } else if language.as_deref() == Some("mermaid") {
            notes.push(passed_over(first));
        }
    }
    if diagrams.is_empty() {
        let fix = "one starts with @startuml or sequenceDiagram on a line of its own";
        return Err(Error::invalid(format!("{}: no sequence diagram; {fix}", printable(&file))));
    }
    Ok(diagrams)
}

/// Reads the diagrams that start with their notation's mark, and tells whether there was one.
fn marked(
    lines: &[Line],
    plantuml: &mut impl FnMut(&Line, &[Line]) -> Result<Option<Diagram>, Error>,
    diagrams: &mut Vec<Diagram>,
) -> Result<bool, Error> {
    let (mut at, mut previous_end) = (0, 0);
    while let Some(line) = lines.get(at) {
        let rest = &lines[at + 1..];
        if plantuml::is_start(line.text) {
            let length = (rest.iter())
                .position(|line| plantuml::is_end(line.text) || plantuml::is_start(line.text))
                .filter(|&length| plantuml::is_end(rest[length].text))
                .ok_or_else(|| line.place.mistake("this @startuml has no @enduml"))?;
            diagrams.extend(plantuml(line, &rest[..length])?);
            at += length + 2;
        } else if mermaid::is_start(line.text) {
            let length = mermaid::length(rest);
            diagrams.push(mermaid::read(&lines[previous_end..at], &lines[at..=at + length])?);
            at += length + 1;
        } else if plantuml::is_end(line.text) {
            return Err(line.place.mistake("this @enduml has no @startuml"));
        } else {
            at += 1;
            continue;
        }
        previous_end = at;
    }
    Ok(previous_end > 0)
}

fn passed_over(start: &Line) -> String {
    format!("{}: this is no sequence diagram, and was passed over", start.place)
}

/// A line without its indentation, and without the marks of a Markdown quotation.
fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '>').trim_end()
}

/// If the line is a Markdown fence, the language that it names, which may be empty.
fn language(line: &str) -> Option<&str> {
    if !["```", "~~~", ":::"].iter().any(|fence| line.starts_with(fence)) {
        return None;
    }
    let fence = pattern!(r"^(?:`{3,}|~{3,}|:{3,})[\s{.]*([\w-]*)[^`~]*$").captures(line)?;
    Some(fence.get(1)?.as_str())
}
