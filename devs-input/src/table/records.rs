//! Splits text into rows of cells.
//!
//! The `csv` crate would take a quote after a space for text, and let an unclosed one swallow the
//! rest of the file in silence. Both are common in files typed by hand.

use std::borrow::Cow;

#[derive(Debug)]
pub(super) struct Record<'a> {
    pub(super) line: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
}

impl Record<'_> {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

pub(super) struct Records<'a> {
    rest: &'a str,
    line: usize,
    /// A space stands for any run of spaces and tabs.
    separator: char,
}

const UNCLOSED: &str = "a cell opens with `\"` but does not end with it; close the quote, \
    and write a quote inside it as \"\"";

impl<'a> Records<'a> {
    pub(super) fn new(rest: &'a str, line: usize, separator: char) -> Self {
        Self { rest, line, separator }
    }

    fn ends_cell(&self, letter: char) -> bool {
        letter == '\n' || letter == self.separator || (self.separator, letter) == (' ', '\t')
    }

    fn skip_padding(&mut self) {
        let separator = self.separator;
        let kept = |letter| letter == '\n' || (letter == separator && letter != ' ');
        self.rest = self.rest.trim_start_matches(|letter| is_padding(letter) && !kept(letter));
    }

    fn cell(&mut self) -> Option<Cow<'a, str>> {
        self.skip_padding();
        let Some(inner) = self.rest.strip_prefix('"') else {
            let end = self.rest.find(|letter| self.ends_cell(letter)).unwrap_or(self.rest.len());
            let (cell, rest) = self.rest.split_at(end);
            self.rest = rest;
            return Some(cell.trim_matches(is_padding).into());
        };
        let mut end = inner.find('"')?;
        while inner[end + 1..].starts_with('"') {
            end += 2 + inner[end + 2..].find('"')?;
        }
        self.line += inner[..end].matches('\n').count();
        self.rest = &inner[end + 1..];
        if self.separator != ' ' {
            self.skip_padding();
        }
        let closed = self.rest.chars().next().is_none_or(|letter| self.ends_cell(letter));
        closed.then(|| inner[..end].trim_matches(is_padding).replace("\"\"", "\"").into())
    }
}

fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\0' | '\u{200b}' | '\u{feff}')
}

impl<'a> Iterator for Records<'a> {
    /// A row, or the line and nature of a mistake.
    type Item = Result<Record<'a>, (usize, &'static str)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let mut record = Record { line: self.line, cells: Vec::with_capacity(2) };
        loop {
            let Some(cell) = self.cell() else {
                self.rest = "";
                return Some(Err((record.line, UNCLOSED)));
            };
            record.cells.push(cell);
            let mut letters = self.rest.chars();
            let end = letters.next();
            self.rest = letters.as_str();
            if matches!(end, None | Some('\n')) {
                self.line += 1;
                return Some(Ok(record));
            }
        }
    }
}
