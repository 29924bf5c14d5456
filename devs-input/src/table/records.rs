//! Splits text into rows of cells.
//!
//! The `csv` crate would take a quote after a space for text, and let an unclosed one swallow the
//! rest of the file in silence. Both are common in files typed by hand.

use std::borrow::Cow;

/// A cell as it stands in the text, without its padding and outer quotes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell<'a> {
    pub(super) text: &'a str,
    pub(super) quoted: bool,
}

impl<'a> Cell<'a> {
    /// A quote inside quotes is doubled, and a workbook's line break inside a cell is `\r`.
    pub(super) fn unescaped(self) -> Cow<'a, str> {
        if self.quoted && self.text.contains(['"', '\r']) {
            self.text.replace("\"\"", "\"").replace('\r', "\n").into()
        } else {
            self.text.into()
        }
    }
}

pub(super) const UNCLOSED: &str = "a cell opens with `\"` but does not end with it; close the quote, \
    and write a quote inside it as \"\"";

/// The cells of the row at the start of a text. They end early at a quote that is not closed.
pub(super) struct Cells<'a> {
    rest: &'a str,
    /// A space stands for any run of spaces and tabs.
    separator: u8,
    state: State,
}

#[derive(PartialEq)]
enum State {
    Reading,
    Ended,
    Unclosed,
}

impl<'a> Cells<'a> {
    pub(super) fn new(rest: &'a str, separator: u8) -> Self {
        Self { rest, separator, state: State::Reading }
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == b'\n' || byte == self.separator || (self.separator, byte) == (b' ', b'\t')
    }

    fn skip_padding(&mut self) {
        let separator = char::from(self.separator);
        let kept = |letter| letter == '\n' || (letter == separator && letter != ' ');
        self.rest = self.rest.trim_start_matches(|letter| is_padding(letter) && !kept(letter));
    }

    fn cell(&mut self) -> Option<Cell<'a>> {
        self.skip_padding();
        let Some(inner) = self.rest.strip_prefix('"') else {
            let end = self.rest.bytes().position(|byte| self.ends_cell(byte));
            let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            self.rest = rest;
            return Some(Cell { text: cell.trim_end_matches(is_padding), quoted: false });
        };
        let mut end = inner.find('"')?;
        while inner[end + 1..].starts_with('"') {
            end += 2 + inner[end + 2..].find('"')?;
        }
        self.rest = &inner[end + 1..];
        if self.separator != b' ' {
            self.skip_padding();
        }
        let closed = self.rest.bytes().next().is_none_or(|byte| self.ends_cell(byte));
        closed.then(|| Cell { text: inner[..end].trim_matches(is_padding), quoted: true })
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        if self.state != State::Reading {
            return None;
        }
        let Some(cell) = self.cell() else {
            self.state = State::Unclosed;
            return None;
        };
        if matches!(self.rest.bytes().next(), None | Some(b'\n')) {
            self.state = State::Ended;
        }
        self.rest = self.rest.get(1..).unwrap_or_default();
        Some(cell)
    }
}

pub(super) fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\0' | '\u{200b}' | '\u{feff}')
}

/// The first line of a text, with its end.
pub(super) fn first_line(text: &str) -> &str {
    text.split_inclusive('\n').next().unwrap_or_default()
}

/// A row, split.
pub(super) struct Record<'a> {
    /// All of its text; only the first line if a quote is not closed.
    pub(super) source: &'a str,
    /// No more than were asked for, so that a row of any length takes little memory.
    pub(super) cells: Vec<Cell<'a>>,
    /// The first further cell that is not empty.
    pub(super) excess: Option<&'a str>,
    pub(super) unclosed: bool,
}

impl<'a> Record<'a> {
    /// Splits the row at the start of `text`, and keeps its first `width` cells.
    pub(super) fn read(text: &'a str, separator: u8, width: usize) -> Self {
        let mut all = Cells::new(text, separator);
        let cells = all.by_ref().take(width).collect();
        let excess = all.by_ref().map(|cell| cell.text).find(|text| !text.is_empty());
        all.by_ref().for_each(drop);
        let unclosed = all.state == State::Unclosed;
        let source = if unclosed { first_line(text) } else { &text[..text.len() - all.rest.len()] };
        Self { source, cells, excess, unclosed }
    }

    pub(super) fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub(super) fn text(&self, column: usize) -> &'a str {
        self.cell(column).text
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.cells.iter().map(|cell| cell.text).chain(self.excess)
    }
}
