//! The state transition table as text.

use std::fmt;

use crate::Machine;
use crate::machine::Row;
use crate::names::printable;

impl Machine {
    /// The state transition table: a row for each state, and a column for each input.
    ///
    /// An arrow marks the initial state, and a dash what is not specified.
    pub fn transition_table(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let mut widths = vec![0; 4 + self.inputs().len()];
            for line in self.lines() {
                for (width, cell) in widths.iter_mut().zip(line) {
                    *width = cell.chars().count().max(*width);
                }
            }
            for line in self.lines() {
                let cells = line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}"));
                writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
            }
            Ok(())
        })
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        let titles = ["   state", "lifetime", "output", "next"].map(str::to_owned);
        let inputs = self.inputs().iter().map(|input| format!("on {}", printable(input)));
        let rows = self.0.rows.iter().enumerate().map(|(state, row)| self.line(state, row));
        [titles.into_iter().chain(inputs).collect()].into_iter().chain(rows)
    }

    fn line(&self, state: usize, row: &Row) -> Vec<String> {
        let tables = &self.0;
        let name = |names: &[String], number: Option<usize>| {
            number.map_or_else(|| "-".to_owned(), |number| printable(&names[number]))
        };
        let arrow = if state == tables.initial { "->" } else { "  " };
        let own = [
            format!("{arrow} {}", printable(&tables.states[state])),
            row.lifetime.to_string(),
            name(self.outputs(), row.output),
            name(self.states(), row.next),
        ];
        let targets = (0..self.inputs().len()).map(|input| name(self.states(), row.target(input)));
        own.into_iter().chain(targets).collect()
    }
}
