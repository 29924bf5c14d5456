//! Numbers with a decimal point or comma, and with grouped thousands.

use std::borrow::Cow;

use crate::error::quoted;

/// Even a float written out in full is shorter.
const LONGEST: usize = 4096;

/// What a column shows about its decimal mark. Only `1,234` and `1.234` depend on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Marks {
    /// The mark that goes with the file's separator.
    customary: char,
    point: bool,
    comma: bool,
    /// Whether some number has its thousands grouped by the mark that is not decimal.
    grouped: bool,
}

enum Reading<'a> {
    /// The number as Rust writes it, and the decimal mark that it was written with.
    Certain(Cow<'a, str>, Option<char>),
    /// The one mark may be decimal or may group thousands.
    Ambiguous(Cow<'a, str>, char),
}

impl Marks {
    pub(super) fn new(separator: u8) -> Self {
        let customary = if separator == b';' { ',' } else { '.' };
        Self { customary, point: false, comma: false, grouped: false }
    }

    /// A workbook's own numbers have a point, whatever is typed in its text cells.
    pub(super) fn of_sheet() -> Self {
        Self { point: true, ..Self::new(b',') }
    }

    pub(super) fn learn(&mut self, cell: &str) {
        if cell.contains(['.', ','])
            && let Some(Reading::Certain(_, mark)) = read(cell)
        {
            self.point |= mark == Some('.');
            self.comma |= mark == Some(',');
            self.grouped |= cell.contains(if mark == Some('.') { ',' } else { '.' });
        }
    }

    /// The cell as Rust writes numbers, or why it cannot be read.
    pub(super) fn plain(self, cell: &str) -> Result<Cow<'_, str>, String> {
        let decimal = match (self.point, self.comma) {
            (true, true) => None,
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (false, false) => Some(self.customary),
        };
        match read(cell) {
            Some(Reading::Certain(digits, _)) => Ok(digits),
            Some(Reading::Ambiguous(digits, mark)) if decimal == Some(mark) => {
                Ok(digits.replace(mark, ".").into())
            }
            Some(Reading::Ambiguous(digits, mark)) if decimal.is_some() && self.grouped => {
                Ok(digits.replace(mark, "").into())
            }
            Some(Reading::Ambiguous(digits, mark)) => Err(format!(
                "{} is ambiguous; write {} if it has thousands, or {digits}0 if it has decimals",
                quoted(cell),
                digits.replace(mark, "")
            )),
            None if cell.is_empty() => Err("the cell is empty; fill in a number".to_owned()),
            None => Err(format!("{} is not a number; write one like 2.5 or 1e-3", quoted(cell))),
        }
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    read(cell).is_some()
}

fn read(cell: &str) -> Option<Reading<'_>> {
    if cell.is_empty() || cell.len() > LONGEST {
        return None;
    }
    if all_digits(cell) {
        return Some(Reading::Certain(cell.into(), None));
    }
    let cell = narrowed(cell);
    let (mantissa, exponent) = cell.split_at(cell.find(['e', 'E']).unwrap_or(cell.len()));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let sign = &mantissa[..mantissa.len() - unsigned.len()];
    let last = unsigned.chars().rfind(|letter| matches!(letter, '.' | ','));
    let (whole, fraction, decimal) = match last {
        Some(mark) if unsigned.matches(mark).count() > 1 => {
            (unsigned, "", Some(if mark == '.' { ',' } else { '.' }))
        }
        Some(mark) => unsigned.split_once(mark).map(|(whole, rest)| (whole, rest, last))?,
        None => (unsigned, "", None),
    };
    let digits = ungrouped(whole)?;
    if fraction.len() == 3 && all_digits(fraction) && leads(whole) && exponent.is_empty() {
        return Some(Reading::Ambiguous(cell, decimal?));
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let plain = format!("{sign}{digits}{point}{fraction}{exponent}");
    (all_digits(fraction) && plain.parse::<f64>().is_ok())
        .then_some(Reading::Certain(plain.into(), decimal))
}

fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.split(mark);
    let sound = ".,' ".contains(mark)
        && groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3 && all_digits(group));
    sound.then(|| whole.replace(mark, ""))
}

/// Whether this can be the first group of a number with thousands.
fn leads(group: &str) -> bool {
    (1..=3).contains(&group.len()) && all_digits(group) && !group.starts_with('0')
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Turns full-width and typographic characters into ASCII.
pub(super) fn narrowed(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() { cell.into() } else { cell.chars().map(narrow).collect() }
}

fn narrow(letter: char) -> char {
    match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - 0xfee0).unwrap_or(letter),
        '−' => '-',
        '’' => '\'',
        '\u{a0}' | '\u{202f}' | '\u{2009}' => ' ',
        _ => letter,
    }
}
