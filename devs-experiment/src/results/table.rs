//! Results as a table for people.

use std::fmt;

use super::{Design, Results};
use crate::Interval;

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factors = self.factors.iter().map(String::as_str);
        let header = factors.chain(["runs"]).chain(self.measures()).map(on_one_line).collect();
        let mut rows: Vec<Vec<String>> = vec![header];
        for design in &self.designs {
            let levels = design.levels.iter().map(|level| on_one_line(level));
            let cells = (0..self.measures.len()).map(|m| cell(design, m, f.precision()));
            rows.push(levels.chain([design.replications.len().to_string()]).chain(cells).collect());
        }
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..rows[0].len()).filter_map(width).collect();
        for row in &rows {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                let gap = if column == 0 { "" } else { "  " };
                if column < self.factors.len() {
                    write!(f, "{gap}{cell:<width$}")?;
                } else {
                    write!(f, "{gap}{cell:>width$}")?;
                }
            }
            writeln!(f)?;
        }
        write!(f, "Means with 95% confidence intervals; seed {}.", self.seed)
    }
}

fn cell(design: &Design, measure: usize, places: Option<usize>) -> String {
    let values = design.values(measure);
    let text = match (Interval::of(&values, 0.95), &values[..], places) {
        (Ok(interval), _, Some(places)) => format!("{interval:.places$}"),
        (Ok(interval), _, None) => interval.to_string(),
        (_, [only], Some(places)) => format!("{only:.places$}"),
        (_, [only], None) => only.to_string(),
        _ => return "-".into(),
    };
    if values.len() < design.replications.len() {
        format!("{text} (of {})", values.len())
    } else {
        text
    }
}

/// Escapes line breaks and terminal control codes, and keeps a long name from filling the screen.
fn on_one_line(text: &str) -> String {
    const LONGEST: usize = 200;
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    let rest = text.chars().nth(LONGEST).map(|_| "…".into());
    text.chars().take(LONGEST).map(escape).chain(rest).collect()
}
