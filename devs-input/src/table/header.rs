//! Finds a table's header.

use std::borrow::Cow;

use super::moment::Moment;
use super::number::is_number;
use super::records::Record;
use crate::error::quoted;
use crate::suggest::nearest;
use crate::{Error, Text};

/// A file with one column is read with the first of these, so that its commas are decimal.
const SEPARATORS: &[u8] = b";,\t| ";
const MAX_TITLE_LINES: usize = 1000;
const MAX_COLUMNS: usize = 100_000;
/// The first of these that the header has is the time column.
const TIME_NAMES: [&str; 6] = ["time", "timestamp", "time_stamp", "datetime", "date_time", "date"];

#[derive(Debug)]
pub(super) struct Header {
    pub(super) line: usize,
    pub(super) separator: u8,
    pub(super) names: Vec<String>,
    pub(super) time: usize,
    /// The time column, and those that the program has asked for.
    pub(super) required: Vec<usize>,
    commented: bool,
    /// Whether the time column has one of the later names.
    pub(super) is_alias: bool,
}

/// What stands between a candidate for the header and the line in hand.
#[derive(Default)]
struct Below {
    rows: usize,
    /// Whether there is any line that could be a row, if one with a mistake.
    has_cells: bool,
}

impl Header {
    /// Returns the header and the text below it.
    pub(super) fn find<'a>(text: &'a Text, columns: &[&str]) -> Result<(Self, &'a str), Error> {
        let lines: Vec<_> = text.as_str().split_inclusive('\n').take(MAX_TITLE_LINES).collect();
        let named = text.time_column().name.as_deref();
        let times = named.as_ref().map_or(&TIME_NAMES[..], std::slice::from_ref);
        let wanted = |time: &str| -> Vec<String> {
            let others = columns.iter().map(|name| key(name)).filter(|name| name != "time");
            [key(time)].into_iter().chain(others).collect()
        };
        let separators = if text.is_sheet() { b"," } else { SEPARATORS };
        let choices: Vec<_> = times.iter().map(|time| wanted(time)).collect();
        let header = Self::search(&lines, separators, &choices);
        let header = header.ok_or_else(|| missing(text, &lines, times, &choices[0]))?;
        if header.names.len() > MAX_COLUMNS {
            let message =
                format!("the header has more than {MAX_COLUMNS} columns, which is the limit");
            return Err(text.error(message).on_line(header.line));
        }
        for &column in &header.required {
            header.column(text, &header.names[column])?;
        }
        header.refuse_above(text, |line| header.is_row(line, is_number))?;
        let offset: usize = lines[..header.line].iter().map(|line| line.len()).sum();
        Ok((header, &text.as_str()[offset..]))
    }

    /// A title may use the word "time" too, so the last candidate above the data counts.
    fn search(lines: &[&str], separators: &[u8], choices: &[Vec<String>]) -> Option<Self> {
        let (mut found, mut below) = (None::<Self>, Below::default());
        for (index, line) in lines.iter().enumerate() {
            if let Some(header) = &found {
                let is_numbered = header.is_row(line, is_number);
                if is_numbered || header.is_dated_row(line) {
                    below.rows += 1;
                    // A logger opens with lines such as `Date,Time` and one row, or `Date of run`.
                    let may_be_title = header.is_prose() && header.is_alias;
                    if below.rows > 1 || (is_numbered && !may_be_title) {
                        break;
                    }
                    below.has_cells = true;
                    continue;
                }
            }
            match (Self::read(line, index + 1, separators, choices), &found) {
                (Some(next), Some(header)) if below.has_cells && header.is_repeated_by(&next) => {
                    break;
                }
                (Some(next), Some(header)) if next.is_remark_below(header, &below) => {}
                (Some(next), _) => (found, below) = (Some(next), Below::default()),
                (None, Some(header)) => {
                    let splits =
                        header.names.len() == 1 || line.contains(char::from(header.separator));
                    below.has_cells |= splits && line.contains(char::is_alphanumeric);
                }
                (None, None) => {}
            }
        }
        found
    }

    /// Each of the `choices` is a list of wanted names, which starts with the time column's.
    fn read(source: &str, line: usize, separators: &[u8], choices: &[Vec<String>]) -> Option<Self> {
        separators.iter().find_map(|&separator| {
            let names = names(source, separator);
            let find = |wanted: &String| names.iter().position(|name| name == wanted);
            let find_all =
                |wanted: &Vec<String>| wanted.iter().map(find).collect::<Option<Vec<_>>>();
            let required = choices.iter().find_map(find_all)?;
            let is_alias = names[required[0]] != choices[0][0];
            let commented = source.trim_start().starts_with('#');
            Some(Self { line, separator, time: required[0], required, names, commented, is_alias })
        })
    }

    fn is_repeated_by(&self, next: &Self) -> bool {
        fn sorted(header: &Header) -> Vec<&String> {
            let mut names: Vec<_> = header.names.iter().collect();
            names.sort_unstable();
            names
        }
        (next.commented || !self.commented) && sorted(self) == sorted(next)
    }

    /// A header may be commented, as NumPy writes it, but gives way to a likelier one above it.
    fn is_remark_below(&self, header: &Self, below: &Below) -> bool {
        let doubts = |header: &Self| u8::from(header.is_prose()) + u8::from(header.is_alias);
        self.commented && doubts(self) + u8::from(below.rows > 0) > doubts(header)
    }

    /// Whether it could as well be a title, or a remark such as `# time is in seconds`.
    fn is_prose(&self) -> bool {
        self.separator == b' ' || self.names.len() == 1
    }

    fn is_row(&self, line: &str, is_time: impl Fn(&str) -> bool) -> bool {
        let record = self.split(line);
        is_time(record.text(self.time))
            && self.required.iter().all(|&column| !record.text(column).is_empty())
    }

    /// A date alone on its line is a title, unless that is all a row can be.
    fn is_dated_row(&self, line: &str) -> bool {
        self.is_row(line, |cell| Moment::read(cell).is_some())
            && self.split(line).texts().filter(|cell| !cell.is_empty()).count()
                >= self.width().min(2)
    }

    /// For a table of clock times or dates. Above any other, such a line is a title.
    pub(super) fn refuse_dated_row_above(&self, text: &Text) -> Result<(), Error> {
        self.refuse_above(text, |line| self.is_dated_row(line))
    }

    fn refuse_above(&self, text: &Text, is_row: impl Fn(&str) -> bool) -> Result<(), Error> {
        let Some(index) = text.as_str().lines().take(self.line - 1).position(is_row) else {
            return Ok(());
        };
        let message = format!("this row is above the header on line {}; move it below", self.line);
        Err(text.error(message).on_line(index + 1))
    }

    /// The row at the start of `rest`, with room for one cell more than the header has.
    pub(super) fn split<'a>(&self, rest: &'a str) -> Record<'a> {
        Record::read(rest, self.separator, self.names.len() + 1)
    }

    /// The number of columns up to the last one with a name.
    pub(super) fn width(&self) -> usize {
        self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
    }

    /// Adds a first column without a name.
    pub(super) fn shift(&mut self) {
        self.names.insert(0, String::new());
        self.required.iter_mut().chain([&mut self.time]).for_each(|column| *column += 1);
    }

    /// Whatever the time column is called, it is also found as `time` if no other is.
    pub(super) fn column(&self, text: &Text, name: &str) -> Result<Option<usize>, Error> {
        // It is asked for every cell that is read, and mostly by a name that is its own key.
        let is_key = name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let name = if is_key { Cow::Borrowed(name) } else { key(name).into() };
        let mut matches = (0..self.names.len()).filter(|&column| self.names[column] == name);
        match (matches.next(), matches.next()) {
            (first, None) => Ok(first.or((name == "time").then_some(self.time))),
            _ => Err(text
                .error(format!("two columns are called {}; rename one", quoted(&name)))
                .on_line(self.line)),
        }
    }
}

/// A column's name without its case, its unit in brackets, and the difference between `_` and ` `.
pub(super) fn key(name: &str) -> String {
    let unit = name.ends_with([')', ']']).then(|| name.find(['(', '['])).flatten();
    let name = name[..unit.unwrap_or(name.len())].trim_start_matches('#').trim();
    name.to_lowercase().replace([' ', '-', '\n'], "_")
}

fn names(line: &str, separator: u8) -> Vec<String> {
    // Split at spaces, a title or a header with a wrong name could pass for the header.
    if separator == b' ' && line.contains([',', ';', '|']) {
        return Vec::new();
    }
    let record = Record::read(line.trim_start_matches('#'), separator, MAX_COLUMNS + 1);
    let names = record.cells.iter().filter(|_| !record.unclosed).map(|cell| key(&cell.unescaped()));
    names.filter(|name| separator != b' ' || !name.is_empty()).collect()
}

/// Says what the line that comes nearest to a header lacks. The time column is wanted first.
fn missing(text: &Text, lines: &[&str], times: &[&str], wanted: &[String]) -> Error {
    const NAME_IT: &str =
        "name the column of the times with --time-column (in Rust, `TimeColumn::name`)";
    let header = wanted.join(",");
    let Some(first) = lines.iter().position(|line| !line.trim().is_empty()) else {
        return text.error(format!("the file is empty; expected the header `{header}`"));
    };
    let mut only_words = None;
    for (index, line) in lines.iter().enumerate() {
        for &separator in SEPARATORS {
            let names = names(line, separator);
            let has_time = times.iter().any(|time| names.contains(&key(time)));
            let (present, absent): (Vec<_>, Vec<_>) = (wanted.iter())
                .partition(|&name| names.contains(name) || (has_time && *name == wanted[0]));
            let Some(absent) = absent.first() else { continue };
            let fix = match nearest(absent, names.iter().map(String::as_str)) {
                Some(near) => format!("rename {}", quoted(near)),
                None if present.is_empty() => {
                    let is_word = |name: &String| name.starts_with(char::is_alphabetic);
                    if separator != b' ' && names.len() > 1 && names.iter().all(is_word) {
                        only_words.get_or_insert((index, names[0].clone()));
                    }
                    continue;
                }
                None => format!("it needs `{header}`"),
            };
            let or = if has_time { String::new() } else { format!(", or {NAME_IT}") };
            let message = format!("the header has no column {}; {fix}{or}", quoted(absent));
            return text.error(message).on_line(index + 1);
        }
    }
    let (index, message) = match only_words {
        Some((index, name)) => {
            let (time, name) = (quoted(&wanted[0]), quoted(&name));
            (
                index,
                format!("the header has no column {time}, only others such as {name}; {NAME_IT}"),
            )
        }
        None => (first, format!("there is no header; add the line `{header}` above the rows")),
    };
    text.error(message).on_line(index + 1)
}
