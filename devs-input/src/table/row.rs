//! One row of a table.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use devs_core::Time;
use serde::de::DeserializeOwned;

use super::{Table, deserializer};
use crate::error::quoted;
use crate::{Error, nearest_time};

/// One row of a [`Table`]. Columns are found by name, in any case.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) index: usize,
}

impl<'a> Row<'a> {
    /// The time in the time column.
    pub fn time(self) -> Time {
        self.table.time(self.index).expect("every time was read when the table was made")
    }

    /// The line of the file on which the row starts, counted from 1.
    pub fn line(self) -> usize {
        self.table.starts[self.index].line as usize
    }

    /// A cell's text, without the spaces around it. It may be empty.
    pub fn text(self, column: &str) -> Result<&'a str, Error> {
        Ok(self.cell(self.table.column(column)?))
    }

    /// A cell as an integer, a float or a [`Time`]. A clock time or a date in the time column gives
    /// the row's time.
    pub fn number<T: FromStr<Err: fmt::Display>>(self, column: &str) -> Result<T, Error> {
        let index = self.table.column(column)?;
        let cell = self.cell(index);
        let digits = self.digits(index, cell).map_err(|problem| self.error(column, problem))?;
        // Spreadsheets write the count 3 as 3.0 or 3E+00.
        let whole = || {
            let exact = digits.bytes().filter(u8::is_ascii_digit).count() <= 15;
            digits.parse::<f64>().ok().filter(|_| exact)?.to_string().parse().ok()
        };
        // NumPy writes it with 19 digits. Only a type that has fractions may have them rounded.
        let nearest = || {
            let time = nearest_time(&digits).ok()?;
            let exact = digits.parse() == Ok(time);
            time.to_string().parse().ok().filter(|_| exact || "0.5".parse::<T>().is_ok())
        };
        digits.parse().or_else(|error| {
            let refuse = || self.error(column, format!("cannot use {}: {error}", quoted(cell)));
            whole().or_else(nearest).ok_or_else(refuse)
        })
    }

    /// The row as a struct whose fields name columns. An empty cell is `None` in an `Option`.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Job {
    ///     size: f64,
    ///     owner: Option<String>,
    /// }
    ///
    /// let text = devs_input::Text::new("jobs.csv", "time;Size;Owner\n0;2,5;\n");
    /// let job: Job = text.table(&[])?.rows().next().unwrap().deserialize()?;
    /// assert_eq!((job.size, job.owner), (2.5, None));
    /// # Ok::<(), devs_input::Error>(())
    /// ```
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<T, Error> {
        deserializer::read(self)
    }

    /// Makes an error about a cell of this row.
    pub fn error(self, column: &str, message: impl fmt::Display) -> Error {
        self.table.text.error(message).on_line(self.line()).in_field(column)
    }

    fn cell(self, column: usize) -> &'a str {
        self.table.unescaped(self.table.cell(self.index, column))
    }

    /// One for each column of the header.
    pub(super) fn cells(self) -> Vec<&'a str> {
        let cells = self.table.cells(self.index).map(|cell| self.table.unescaped(cell));
        cells.chain(std::iter::repeat("")).take(self.table.header.names.len()).collect()
    }

    /// A column's cell as Rust writes numbers.
    pub(super) fn digits(self, column: usize, cell: &'a str) -> Result<Cow<'a, str>, String> {
        match self.table.calendar {
            Some(_) if column == self.table.header.time => Ok(self.time().to_string().into()),
            _ => self.table.marks[column].plain(cell),
        }
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row").field("line", &self.line()).field("cells", &self.cells()).finish()
    }
}
