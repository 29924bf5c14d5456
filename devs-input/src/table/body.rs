//! Tells the rows below a header from what people put between them.
//!
//! A line with a time is a row, and one without is passed over only if it cannot be a row that has
//! lost its time. Every other line is refused, and so is one that reads both ways.

use super::header::{Header, key};
use super::moment::Moment;
use super::number::is_number;
use super::records::{Record, UNCLOSED, first_line, is_padding};
use crate::error::quoted;
use crate::{Error, Text};

const UNITS: [&str; 20] = [
    "s", "sec", "second", "seconds", "ms", "µs", "us", "ns", "min", "minute", "minutes", "h",
    "hour", "hours", "d", "days", "tu", "ticks", "hh:mm", "hh:mm:ss",
];

/// Calls `visit` with each row and its line. It gives the header a first column if the rows have names.
pub(super) fn each_row<'a>(
    text: &Text,
    header: &mut Header,
    mut rest: &'a str,
    mut visit: impl FnMut(&Record<'a>, usize),
) -> Result<(), Error> {
    let (mut line, mut rows) = (header.line + 1, 0);
    let (mut hashes, mut row_names) = (Hashes::default(), None);
    while !rest.is_empty() {
        let refuse = |message: String| text.error(message).on_line(line);
        let mut record = header.split(rest);
        if rows == 0
            && let Some(found) = RowNames::of(header, &record)
        {
            header.shift();
            (record, row_names) = (header.split(rest), Some(found));
        }
        let mut source = record.source;
        let timed = is_time(record.text(header.time));
        if !timed
            && (is_decoration(header, &record, rows == 0)
                || hashes.is_comment(header, &record, line))
        {
            // A quote in a comment opens nothing, so it cannot swallow the rows below.
            if !record.cell(0).quoted && record.text(0).starts_with('#') {
                source = first_line(source);
            }
        } else if record.unclosed {
            return Err(refuse(UNCLOSED.to_owned()));
        } else {
            rows += 1;
            check_width(header, &record).map_err(refuse)?;
            row_names.map_or(Ok(()), |names| names.check(header, &record, rows)).map_err(refuse)?;
            if !timed {
                return Err(refuse(no_time(header, &record)).in_field(&header.names[header.time]));
            }
            hashes.note_row(&record, line);
            visit(&record, line);
        }
        line += source.bytes().filter(|&byte| byte == b'\n').count();
        rest = &rest[source.len()..];
    }
    hashes.first_in_doubt().map_or(Ok(()), |line| {
        let message = "this line is ambiguous: it may be a comment, or a row that starts with `#`; \
            delete a comment, and in a row put the first cell in quotes or drop the `#`";
        Err(text.error(message).on_line(line))
    })
}

fn no_time(header: &Header, record: &Record<'_>) -> String {
    let or = if record.source.starts_with('#') { ", or start a comment with `# `" } else { "" };
    match record.text(header.time) {
        "" => format!("the cell is empty; fill in a time{or}"),
        cell => {
            let fix = "write one like 2.5, 08:15:00 or 2027-04-30T08:15";
            format!("{} is not a number, a clock time or a date; {fix}{or}", quoted(cell))
        }
    }
}

fn is_time(cell: &str) -> bool {
    is_number(cell) || Moment::read(cell).is_some()
}

/// Whether a line without a time is empty, a rule, the header again or, if it is the first, units.
fn is_decoration(header: &Header, record: &Record<'_>, first: bool) -> bool {
    let time = record.text(header.time);
    let is_rule = || {
        let draws = |letter| "-=_:+\"".contains(letter) || letter == char::from(header.separator);
        // Beside a missing time, a lone sign may well be a value.
        record.source.chars().all(|letter| draws(letter) || is_padding(letter))
            && (record.cells.len() == 1
                || record.texts().all(str::is_empty)
                || record.texts().any(|cell| cell.len() > 2)
                || (!time.is_empty() && record.texts().all(|cell| cell != "+")))
    };
    let is_header = || {
        let repeats = |(cell, name): (&str, &String)| cell.is_empty() || key(cell) == *name;
        header.required.iter().all(|&column| !record.text(column).is_empty())
            && record.texts().zip(&header.names).all(|pair| pair.1.is_empty() || repeats(pair))
    };
    let is_units = || {
        let is_known =
            |cell: &str| UNITS.contains(&&*cell.trim_matches(['(', ')', '[', ']']).to_lowercase());
        let is_unit = |cell: &str| {
            cell == "-"
                || is_known(cell)
                || (key(cell).is_empty() && !cell.contains(char::is_numeric))
        };
        !time.is_empty()
            && header.required.iter().all(|&column| is_unit(record.text(column)))
            && (is_known(time) || time.starts_with('[') || record.texts().all(is_unit))
            && !record.texts().any(is_time)
    };
    !record.unclosed && (is_rule() || is_header() || (first && is_units()))
}

/// Refuses cells that no column accounts for, since a decimal comma may have split a number.
fn check_width(header: &Header, record: &Record<'_>) -> Result<(), String> {
    let named = header.width();
    let stray = |&(column, cell): &(usize, &str)| match header.names.get(column) {
        Some(_) => header.separator == b',' && column == named && is_number(cell),
        None => !cell.is_empty(),
    };
    let Some((_, cell)) = record.texts().enumerate().skip(named).find(stray) else { return Ok(()) };
    let fix = match header.separator {
        b',' => "write decimals with a point, put text that has a comma in quotes",
        _ => "put text that has the separator in quotes",
    };
    let message = format!("the row has more cells than the header, such as {}", quoted(cell));
    Err(format!("{message}; {fix}, or name every column, also one of row names"))
}

/// What the table shows about its lines that start with `#`, which also starts `#1001` and `#N/A`.
#[derive(Default)]
struct Hashes {
    /// The first line of each kind. This one has a time, and a `#` that stands apart.
    commented_row: Option<usize>,
    /// A row that starts like `#1001`.
    number: Option<usize>,
    /// A row that starts like `#stop`.
    word: Option<usize>,
    /// A line like `#note`, which was taken for a comment.
    close_comment: Option<usize>,
    /// Whether some row starts with a quoted `#`, with a digit, and with anything but a `#`.
    quoted: bool,
    bare_number: bool,
    bare: bool,
}

impl Hashes {
    /// For a line without a time.
    fn is_comment(&mut self, header: &Header, record: &Record<'_>, line: usize) -> bool {
        let Some(rest) = record.text(0).strip_prefix('#') else { return false };
        let alone = record.texts().skip(1).all(str::is_empty);
        if is_failed_formula(rest, alone) {
            return false;
        }
        if header.time == 0 {
            return true;
        }
        if record.cell(0).quoted && !alone {
            return false;
        }
        if stands_apart(rest) || (rest.is_empty() && (alone || header.separator == b' ')) {
            return true;
        }
        let is_label = rest.contains(char::is_numeric) && !rest.contains(' ');
        let fills_row = !alone
            && record.cells.len() >= header.width()
            && record.cells.len() <= header.names.len();
        self.close_comment.get_or_insert(line);
        !is_label && !fills_row
    }

    fn note_row(&mut self, record: &Record<'_>, line: usize) {
        let first = record.cell(0);
        let Some(rest) = first.text.strip_prefix('#') else {
            self.bare |= !first.text.is_empty();
            self.bare_number |= first.text.starts_with(char::is_numeric);
            return;
        };
        let kind = match rest {
            _ if first.quoted => return self.quoted = true,
            // `#STOP` may have been commented out, but not `#N/A`, `#REF!` or `####`.
            _ if is_failed_formula(rest, false) && rest.contains(['/', '!', '?', '#']) => return,
            _ if stands_apart(rest) => &mut self.commented_row,
            _ if rest.starts_with(char::is_numeric) => &mut self.number,
            _ => &mut self.word,
        };
        kind.get_or_insert(line);
    }

    /// `#2` among `#1` and `#3` is a row; among `1` and `3` it may have been commented out.
    fn first_in_doubt(&self) -> Option<usize> {
        let rows_have_hashes = self.quoted || self.number.or(self.word).is_some();
        let doubts = [
            self.commented_row,
            self.number.filter(|_| self.bare_number),
            self.word.filter(|_| self.bare),
            self.close_comment.filter(|_| rows_have_hashes),
        ];
        doubts.into_iter().flatten().min()
    }
}

/// For the text after a `#`.
fn stands_apart(rest: &str) -> bool {
    rest.starts_with(|letter: char| letter.is_whitespace() || letter == '#')
}

/// Spreadsheets and databases write `#N/A`, `#DIV/0!`, `#¡VALOR!`, `#Error` or `####`.
fn is_failed_formula(rest: &str, alone: bool) -> bool {
    let word = rest.trim_start_matches(['¡', '¿']);
    let shouts = !word.contains(char::is_lowercase)
        || ["Error", "Deleted", "Div/0!", "Name?", "Num!", "Size!", "Type!"].contains(&word);
    let overflows = !alone && !rest.is_empty() && rest.chars().all(|letter| letter == '#');
    overflows || (word.starts_with(char::is_uppercase) && !word.contains(' ') && shouts)
}

/// R's `write.table` starts each row with a name, and has nothing above it in the header.
#[derive(Clone, Copy)]
enum RowNames {
    Quoted,
    /// Without quotes, nothing but 1, 2, 3 and so on tells them from a column.
    Counted,
}

impl RowNames {
    /// Judges by the first row. One more cell could also be a last column that lacks its name.
    fn of(header: &Header, record: &Record<'_>) -> Option<Self> {
        let (name, time) = (record.cell(0), record.cell(header.time + 1));
        let last = record.text(header.names.len());
        if last.is_empty() || record.excess.is_some() || name.text.starts_with('#') {
            return None;
        }
        let numbered = name.text.parse::<u64>().is_ok();
        let has_time = if is_number(time.text) { !time.quoted } else { is_time(time.text) };
        if has_time && name.quoted && (numbered || (header.time == 0 && !is_time(name.text))) {
            return Some(Self::Quoted);
        }
        let unsplit = header.separator != b',' || !is_number(time.text);
        let tells = !is_number(last) || !is_number(time.text) || !is_time(record.text(header.time));
        (has_time && name.text == "1" && unsplit && tells).then_some(Self::Counted)
    }

    fn check(self, header: &Header, record: &Record<'_>, row: usize) -> Result<(), String> {
        let named = match self {
            Self::Quoted => record.cell(0).quoted,
            Self::Counted => record.text(0).parse() == Ok(row),
        };
        let message = "the first row has one cell more than the header, which was taken for its name, \
            but this row has no such name; name every column in the header";
        if named && record.cells.len() >= header.width() { Ok(()) } else { Err(message.to_owned()) }
    }
}
