//! A component's variables in a dump, and their names.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::sync::Arc;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    State,
    Transitions,
    Place,
    Signal(String),
    Input(String),
    InputCount(String),
    Output(String),
    OutputCount(String),
    Guard(String),
}

impl Variable {
    /// Its type with its width, and its name.
    fn declaration(&self) -> (&'static str, String) {
        let (text, count) = ("string 1", "integer 32");
        match self {
            Self::State => (text, "state".to_owned()),
            Self::Transitions => (count, "transitions".to_owned()),
            Self::Place => (text, "place".to_owned()),
            Self::Signal(name) => ("real 64", identifier(name)),
            Self::Input(port) => (text, identifier(&format!("in_{port}"))),
            Self::InputCount(port) => (count, identifier(&format!("in_{port}_count"))),
            Self::Output(port) => (text, identifier(&format!("out_{port}"))),
            Self::OutputCount(port) => (count, identifier(&format!("out_{port}_count"))),
            Self::Guard(name) => (count, identifier(&format!("guard_{name}_count"))),
        }
    }
}

/// What stands for a variable in the changes.
#[derive(Clone, Copy)]
pub(super) struct Code(u64);

/// Letters only: some readers take `$` for a keyword and `#` for a time wherever they stand.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = self.0;
        loop {
            f.write_char(char::from(b'A' + (rest % 26) as u8))?;
            rest /= 26;
            if rest == 0 {
                return Ok(());
            }
        }
    }
}

/// The number of codes given out.
#[derive(Default)]
pub(super) struct Codes(u64);

pub(super) struct Slot {
    pub(super) code: Code,
    pub(super) count: u32,
}

/// A component stays in the scope of its first place, so that its curves are in one piece.
pub(super) struct Scope {
    /// From the top model down, each name with the number of the record that brought it.
    path: Vec<(u64, Arc<str>)>,
    variables: BTreeMap<Variable, Slot>,
    /// The record in which the component was detached, while it is.
    pub(super) left: Option<u64>,
}

impl Scope {
    pub(super) fn new(name: &str, parent: Option<&Self>, record: u64, late: bool) -> Self {
        let plain = identifier(name);
        // Readers merge scopes of one name, and a name can be used again or lose its distinction here.
        let unique = if late || plain != name { format!("{plain}${record}") } else { plain };
        let mut path = parent.map_or_else(Vec::new, |parent| parent.path.clone());
        path.push((record, unique.into()));
        Self { path, variables: BTreeMap::new(), left: None }
    }

    pub(super) fn slot(&mut self, variable: Variable, codes: &mut Codes) -> &mut Slot {
        self.variables.entry(variable).or_insert_with(|| {
            codes.0 += 1;
            Slot { code: Code(codes.0 - 1), count: 0 }
        })
    }

    fn declare(&self, out: &mut impl Write) -> io::Result<()> {
        let mut taken = HashSet::new();
        for (variable, Slot { code, .. }) in &self.variables {
            let (kind, name) = variable.declaration();
            let suffix =
                if taken.insert(name.clone()) { String::new() } else { format!("${}", code.0) };
            writeln!(out, "$var {kind} {code} {name}{suffix} $end")?;
        }
        Ok(())
    }
}

/// Declares the scopes as a tree, in the order of their adding.
pub(super) fn declare_all<'a>(
    out: &mut impl Write,
    scopes: impl Iterator<Item = &'a Scope>,
) -> io::Result<()> {
    let mut scopes: Vec<_> = scopes.collect();
    scopes.sort_by_key(|scope| &scope.path);
    let mut open: &[_] = &[];
    for scope in scopes {
        let shared = open.iter().zip(&scope.path).take_while(|(a, b)| a == b).count();
        out.write_all("$upscope $end\n".repeat(open.len() - shared).as_bytes())?;
        for (_, name) in &scope.path[shared..] {
            writeln!(out, "$scope module {name} $end")?;
        }
        scope.declare(out)?;
        open = &scope.path;
    }
    out.write_all("$upscope $end\n".repeat(open.len()).as_bytes())
}

/// The nearest Verilog identifier.
fn identifier(name: &str) -> String {
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    if plain.starts_with(|first: char| !first.is_ascii_digit()) {
        plain
    } else {
        format!("_{plain}")
    }
}

/// A string value is one word of ASCII. Readers take octal escapes as in C, but for Latin-1 only,
/// so any other character is spelt out as in Rust.
pub(super) fn escaped(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let text = if text.is_empty() { " " } else { text };
        text.chars().try_for_each(|letter| match u32::from(letter) {
            _ if letter.is_ascii_graphic() && letter != '\\' => f.write_char(letter),
            code @ ..=0xff => write!(f, r"\{code:03o}"),
            code => write!(f, r"\134u{{{code:x}}}"),
        })
    })
}
