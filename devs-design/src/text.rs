//! Numbers and tables for people.

use std::fmt;

use devs_experiment::Interval;

fn magnitude(value: f64) -> i32 {
    value.abs().log10().floor().max(-400.0) as i32
}

/// `value` with its last digit at the power of ten `place`.
fn at_place(value: f64, place: i32) -> String {
    if value == 0.0 || magnitude(2.0 * value) < place {
        "0".into()
    } else if (-9..=6).contains(&place) {
        format!("{value:.*}", (-place).max(0) as usize)
    } else {
        let text = format!("{value:.*e}", (magnitude(value) - place).max(0) as usize);
        // A measure without noise has only rounding as its error, and would show a row of zeros.
        let plain = text.parse::<f64>().ok().filter(|short| (1e-4..1e6).contains(&short.abs()));
        plain.map_or(text, |short| short.to_string())
    }
}

/// `value` to six digits.
pub(crate) fn number(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-5..1e12).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// An interval to two digits of its half-width.
pub(crate) fn plus_minus(interval: &Interval) -> String {
    let (mean, half) = (interval.mean(), interval.half_width());
    let place = (magnitude(half) - 1).max(magnitude(mean) - 15);
    format!("{} ± {}", at_place(mean, place), at_place(half, place))
}

pub(crate) fn p_value(p: f64) -> String {
    if p < 1e-4 { "<0.0001".into() } else { format!("{p:.4}") }
}

/// Escapes line breaks and terminal control codes.
pub(crate) fn on_one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// Writes rows in columns, of which those in `numeric` stand to the right.
pub(crate) fn table(
    f: &mut fmt::Formatter<'_>,
    rows: &[Vec<String>],
    numeric: std::ops::Range<usize>,
) -> fmt::Result {
    const WIDEST: usize = 200;
    let rows: Vec<Vec<_>> =
        rows.iter().map(|row| row.iter().map(|cell| on_one_line(cell)).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows[0].len()).filter_map(width).map(|w| w.min(WIDEST)).collect();
    for row in &rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if numeric.contains(&column) {
                format!("{cell:>width$}")
            } else {
                format!("{cell:<width$}")
            }
        });
        writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
