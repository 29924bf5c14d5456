//! Finds a table's header, and tells its data from what people put around it.

use super::number::is_number;
use super::records::{Record, Records};
use crate::error::quoted;
use crate::suggest::nearest;
use crate::{Error, Text};

/// A file with one column is read with the first of these, so that its commas are decimal.
const SEPARATORS: [char; 5] = [';', ',', '\t', '|', ' '];
const MAX_TITLE_LINES: usize = 1000;
const UNITS: [&str; 16] = [
    "", "-", "s", "sec", "seconds", "ms", "µs", "us", "ns", "min", "minutes", "h", "hours", "d",
    "days", "tu",
];

#[derive(Debug)]
pub(super) struct Header {
    pub(super) line: usize,
    pub(super) separator: char,
    pub(super) names: Vec<String>,
    pub(super) time: usize,
    required: Vec<usize>,
}

impl Header {
    /// Returns the header and the rows below it.
    pub(super) fn find<'a>(text: &'a Text, columns: &[&str]) -> Result<(Self, Records<'a>), Error> {
        let wanted: Vec<_> = ["time"].iter().chain(columns).map(|name| key(name)).collect();
        let lines: Vec<_> = text.as_str().split_inclusive('\n').take(MAX_TITLE_LINES).collect();
        let mut found = None;
        for (index, line) in lines.iter().enumerate() {
            // A title may use the word "time" too, so the last candidate above the data counts.
            match SEPARATORS.iter().find_map(|&mark| Self::read(line, index + 1, mark, &wanted)) {
                Some(header) => found = Some(header),
                None if found.as_ref().is_some_and(|header| header.is_data(line)) => break,
                None => {}
            }
        }
        let header = found.ok_or_else(|| missing(text, &lines, &wanted))?;
        for name in &wanted {
            header.column(text, name)?;
        }
        if let Some(index) = lines[..header.line].iter().position(|line| header.is_data(line)) {
            let message = format!("this row is above the header on line {}", header.line);
            return Err(text.error(format!("{message}; move it below")).on_line(index + 1));
        }
        let offset: usize = lines[..header.line].iter().map(|line| line.len()).sum();
        let records = Records::new(&text.as_str()[offset..], header.line + 1, header.separator);
        Ok((header, records))
    }

    fn read(source: &str, line: usize, separator: char, wanted: &[String]) -> Option<Self> {
        let names = names(source, separator);
        let required = wanted.iter().map(|wanted| names.iter().position(|name| name == wanted));
        let required: Vec<_> = required.collect::<Option<_>>()?;
        Some(Self { line, separator, time: required[0], required, names })
    }

    fn is_data(&self, line: &str) -> bool {
        let Some(Ok(record)) = Records::new(line, 0, self.separator).next() else { return false };
        is_number(record.cell(self.time))
            && self.required.iter().all(|&column| !record.cell(column).is_empty())
    }

    pub(super) fn column(&self, text: &Text, name: &str) -> Result<Option<usize>, Error> {
        let name = key(name);
        let mut matches = (0..self.names.len()).filter(|&column| self.names[column] == name);
        match (matches.next(), matches.next()) {
            (first, None) => Ok(first),
            _ => Err(text
                .error(format!("two columns are called {}; rename one", quoted(&name)))
                .on_line(self.line)),
        }
    }

    /// Whether a row is empty, a rule, a comment, the header again or, if it is the first, units.
    pub(super) fn is_decoration(&self, record: &Record<'_>, first: bool) -> bool {
        if is_number(record.cell(self.time)) {
            return false;
        }
        let is_rule = |cell: &str| cell.chars().all(|letter| "-=_:+".contains(letter));
        let is_unit = |cell: &str| {
            UNITS.contains(&&*cell.to_lowercase()) || (key(cell).is_empty() && !has_digit(cell))
        };
        let required = || self.required.iter().map(|&column| (column, record.cell(column)));
        record.cells.iter().all(|cell| is_rule(cell))
            || is_comment(record)
            || required().all(|(column, cell)| key(cell) == self.names[column])
            || (first
                && required().all(|(_, cell)| is_unit(cell))
                && !record.cell(self.time).is_empty()
                && !record.cells.iter().any(|cell| is_number(cell)))
    }

    /// Refuses cells that no column accounts for, since a decimal comma may have split a number.
    pub(super) fn check_width(&self, text: &Text, record: &Record<'_>) -> Result<(), Error> {
        let named = self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let stray = |&(column, cell): &(usize, &str)| match self.names.get(column) {
            Some(_) => self.separator == ',' && column == named && is_number(cell),
            None => !cell.is_empty(),
        };
        let mut cells = record.cells.iter().map(|cell| &**cell).enumerate().skip(named);
        let Some((_, cell)) = cells.find(stray) else { return Ok(()) };
        let fix = match self.separator {
            ',' => "write decimals with a point, and put text that has a comma in quotes",
            _ => "name the column in the header, or put text that has the separator in quotes",
        };
        let message = format!("the row has more cells than the header, such as {}", quoted(cell));
        Err(text.error(format!("{message}; {fix}")).on_line(record.line))
    }
}

/// A column's name without its case, its unit in brackets, and the difference between `_` and ` `.
pub(super) fn key(name: &str) -> String {
    let unit = name.ends_with([')', ']']).then(|| name.find(['(', '['])).flatten();
    let name = name[..unit.unwrap_or(name.len())].trim_start_matches('#').trim();
    name.to_lowercase().replace([' ', '-'], "_")
}

fn names(line: &str, separator: char) -> Vec<String> {
    // Split at spaces, a title or a header with a wrong name could pass for the header.
    if separator == ' ' && line.contains([',', ';', '|']) {
        return Vec::new();
    }
    let line = line.trim_start_matches('#');
    let cells = Records::new(line, 0, separator).next().and_then(Result::ok).map(|row| row.cells);
    let names = cells.unwrap_or_default().into_iter().map(|cell| key(&cell));
    names.filter(|name| separator != ' ' || !name.is_empty()).collect()
}

fn has_digit(cell: &str) -> bool {
    cell.chars().any(char::is_numeric)
}

/// Spreadsheets write a failed formula as `#N/A`, `#DIV/0!` or `####`, which is no comment.
fn is_comment(record: &Record<'_>) -> bool {
    let Some(rest) = record.cell(0).strip_prefix('#') else { return false };
    let shouts = rest.starts_with(char::is_uppercase)
        && !rest.contains(|letter: char| letter.is_lowercase() || letter == ' ');
    let overflows = rest.starts_with('#')
        && rest.chars().all(|letter| letter == '#')
        && !record.cell(1).is_empty();
    !shouts && !overflows
}

fn missing(text: &Text, lines: &[&str], wanted: &[String]) -> Error {
    let header = wanted.join(",");
    let Some(first) = lines.iter().position(|line| !line.trim().is_empty()) else {
        return text.error(format!("the file is empty; expected the header `{header}`"));
    };
    for (index, line) in lines.iter().enumerate() {
        for names in SEPARATORS.map(|separator| names(line, separator)) {
            let (present, absent): (Vec<_>, Vec<_>) =
                wanted.iter().partition(|name| names.contains(name));
            let Some(absent) = absent.first() else { continue };
            let fix = match nearest(absent, names.iter().map(String::as_str)) {
                Some(near) => format!("rename {}", quoted(near)),
                None if present.is_empty() => continue,
                None => format!("it needs `{header}`"),
            };
            let message = format!("the header has no column {}; {fix}", quoted(absent));
            return text.error(message).on_line(index + 1);
        }
    }
    text.error(format!("there is no header; add the line `{header}` above the rows"))
        .on_line(first + 1)
}
