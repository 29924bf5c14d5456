//! Keeps spreadsheets from running cells as formulas.

use std::borrow::Cow;

/// East Asian editions of Excel take the full-width signs too.
const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(SIGNS)
}

/// Puts an apostrophe before a name that a spreadsheet would compute, be it `=A1` or `+1`.
///
/// Quoting the cell for CSV is a separate step, and comes after this one.
pub fn guard_text(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Like [`guard_text`], for a cell that may hold a number: `-2.5` stays as it is.
pub fn guard_cell(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) && cell.parse().is_ok_and(f64::is_finite) {
        cell.into()
    } else {
        guard_text(cell)
    }
}

/// Takes off the apostrophe that a guard has put on.
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}
