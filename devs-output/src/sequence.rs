//! The text of a sequence diagram, in which users' names stay text.
//!
//! It is for the other crates of the toolkit, and exempt from the promise of compatibility.

use std::collections::HashSet;
use std::fmt::{Display, Write};

/// A language for sequence diagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `@startuml` … `@enduml`.
    PlantUml,
    /// `sequenceDiagram` ….
    Mermaid,
}

/// The word by which a [`Drawing`] refers to a participant.
#[derive(Clone, Debug)]
pub struct Lifeline(String);

/// A diagram under construction.
#[derive(Debug)]
pub struct Drawing {
    notation: Notation,
    text: String,
    /// The names that serve as their own lifeline's word.
    words: HashSet<String>,
    lifelines: usize,
}

/// Later lifelines go by a number, so that an endless run needs no more memory.
const MOST_WORDS: usize = 10_000;

/// Words that one of the notations would not take for a participant at the start of a line.
const KEYWORDS: &str = "accdescr acctitle activate actor also alt and as autoactivate autonumber \
    boundary box break caption center collections control create critical database deactivate \
    destroy details else end entity footer group header hide hnote left legend link links loop \
    mainframe newpage note off opt option over par par2 par_over participant properties queue rect \
    ref return right rnote scale sequencediagram show skin skinparam sprite title url";

impl Drawing {
    /// Opens a diagram.
    pub fn new(notation: Notation, title: &str) -> Self {
        let start = match notation {
            Notation::PlantUml => "@startuml",
            Notation::Mermaid => "sequenceDiagram",
        };
        let text = format!("{start}\ntitle {}\n", notation.escape(title));
        Self { notation, text, words: HashSet::new(), lifelines: 0 }
    }

    /// Declares a part of the model.
    pub fn participant(&mut self, name: &str) -> Lifeline {
        self.declare("participant", name)
    }

    /// Declares a part of the environment.
    pub fn actor(&mut self, name: &str) -> Lifeline {
        self.declare("actor", name)
    }

    fn declare(&mut self, keyword: &str, name: &str) -> Lifeline {
        self.lifelines += 1;
        if is_word(name) && self.lifelines <= MOST_WORDS && self.words.insert(name.to_owned()) {
            self.line(format_args!("{keyword} {name}"));
            return Lifeline(name.to_owned());
        }
        let (word, name) = (format!("p_{}", self.lifelines), self.notation.escape(name));
        match self.notation {
            Notation::PlantUml => {
                let name = name.replace('"', "<U+0022>");
                self.line(format_args!("{keyword} \"{name}\" as {word}"));
            }
            Notation::Mermaid => self.line(format_args!("{keyword} {word} as {name}")),
        }
        Lifeline(word)
    }

    /// Draws a message, with the time that its sender waited unless that goes without saying.
    pub fn message(
        &mut self,
        [Lifeline(from), Lifeline(to)]: [&Lifeline; 2],
        name: &str,
        wait: Option<impl Display>,
    ) {
        let wait = match wait {
            Some(wait) => format!(" {{{wait}}}"),
            // Braces in the name must not be read back as its duration.
            None if name.contains('}') => " {1}".to_owned(),
            None => String::new(),
        };
        let name = self.notation.escape(name);
        match self.notation {
            Notation::PlantUml => self.line(format_args!("{from} -> {to}: {name}{wait}")),
            Notation::Mermaid => self.line(format_args!("{from}->>{to}: {name}{wait}")),
        }
    }

    /// Puts a note on a lifeline.
    pub fn note(&mut self, Lifeline(over): &Lifeline, text: &str) {
        let text = self.notation.escape(text);
        self.line(format_args!("note over {over}: {text}"));
    }

    /// Writes a line as it is, such as `alt`, `else` or `end`. It must hold no user's text.
    pub fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.text, "{line}");
    }

    /// Closes the diagram.
    pub fn close(&mut self) {
        if self.notation == Notation::PlantUml {
            self.line("@enduml");
        }
    }

    /// The text since the last call.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }
}

fn is_word(name: &str) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !(name.starts_with("p_") || name.contains("__") || is_style(name))
        && !KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(name))
}

/// Mermaid drops the last `;` of a line in which a colon follows one of these.
fn is_style(text: &str) -> bool {
    text.contains("style") || text.contains("classDef")
}

impl Notation {
    /// Text on one line, with a character code for whatever could be read as markup.
    fn escape(self, text: &str) -> String {
        let mut letters = Vec::new();
        for letter in text.trim().chars() {
            match letter {
                _ if letter.is_whitespace() => letters.push(' '),
                _ if letter.is_control() => letters.extend(letter.escape_debug()),
                _ => letters.push(letter),
            }
        }
        if letters.is_empty() {
            return "(unnamed)".to_owned();
        }
        let colon_matters = is_style(text) || text.to_ascii_lowercase().contains("wrap:");
        let mut escaped = String::new();
        for (at, &letter) in letters.iter().enumerate() {
            let doubled =
                letters.get(at + 1) == Some(&letter) || letters[..at].ends_with(&[letter]);
            let is_markup = match (self, letter) {
                (_, '<' | '>' | '&' | '#' | '%' | '$' | '\\' | '`') => true,
                (Self::PlantUml, '~' | '|' | '\'') => true,
                (Self::PlantUml, '-' | '_' | '*' | '/' | '=' | '.' | ':' | '{') if at == 0 => true,
                (Self::PlantUml, '-' | '_' | '*' | '/' | '=' | '"' | '[' | ']' | '{') => doubled,
                (Self::Mermaid, ';') => true,
                (Self::Mermaid, ':') => at == 0 || colon_matters,
                (Self::Mermaid, ']') => letters.get(at + 1) == Some(&'('),
                // Mermaid takes these for the marks that it puts in the place of codes.
                (Self::Mermaid, '\u{fb02}' | '¶') => true,
                _ => false,
            };
            let _ = match (is_markup, self) {
                (false, _) => escaped.write_char(letter),
                (true, Self::PlantUml) => write!(escaped, "<U+{:04X}>", u32::from(letter)),
                (true, Self::Mermaid) => write!(escaped, "#{};", u32::from(letter)),
            };
        }
        escaped
    }
}
