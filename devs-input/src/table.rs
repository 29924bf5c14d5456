//! Tables of timed rows.

mod deserializer;
mod header;
mod number;
mod records;

use std::fmt;
use std::str::FromStr;

use devs_core::Time;
use serde::de::DeserializeOwned;

use crate::error::quoted;
use crate::{Error, Text, did_you_mean};
use header::Header;
use number::Marks;
use records::Record;

/// The rows of a CSV file that has a `time` column, in time order.
#[derive(Debug)]
pub struct Table<'a> {
    text: &'a Text,
    header: Header,
    marks: Vec<Marks>,
    records: Vec<Record<'a>>,
    times: Vec<Time>,
}

impl Text {
    /// Reads the text as a table with a `time` column and the further `columns`.
    ///
    /// The header may stand below a title, in any case and order, among other columns. Cells are
    /// separated by commas, semicolons, tabs, bars or spaces, and decimals have a point or a comma.
    /// Empty rows, comments and a row of units are passed over. A time that is ambiguous, or
    /// earlier than the one above it, is an error.
    pub fn table(&self, columns: &[&str]) -> Result<Table<'_>, Error> {
        let (header, rest) = Header::find(self, columns)?;
        let mut records = Vec::new();
        for record in rest {
            let record = record.map_err(|(line, problem)| self.error(problem).on_line(line))?;
            if !header.is_decoration(&record, records.is_empty()) {
                header.check_width(self, &record)?;
                records.push(record);
            }
        }
        let mut marks = vec![Marks::new(header.separator); header.names.len()];
        for record in &records {
            marks.iter_mut().zip(&record.cells).for_each(|(marks, cell)| marks.learn(cell));
        }
        let mut table = Table { text: self, header, marks, records, times: Vec::new() };
        for index in 0..table.records.len() {
            let time = Row { table: &table, index }.read_time()?;
            table.times.push(time);
        }
        Ok(table)
    }
}

impl Table<'_> {
    /// The names in the header, in lower case and without a unit in brackets.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.header.names.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The rows, in file order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.times.len()).map(|index| Row { table: self, index })
    }

    fn column(&self, name: &str) -> Result<usize, Error> {
        self.header.column(self.text, name)?.ok_or_else(|| {
            let fix = did_you_mean(name, self.columns());
            let message = format!("there is no column {}; {fix}", quoted(name));
            self.text.error(message).on_line(self.header.line)
        })
    }
}

/// One row of a [`Table`]. Columns are found by name, in any case.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table<'a>,
    index: usize,
}

impl<'a> Row<'a> {
    /// The time in the `time` column.
    pub fn time(self) -> Time {
        self.table.times[self.index]
    }

    /// The line of the file on which the row starts, counted from 1.
    pub fn line(self) -> usize {
        self.table.records[self.index].line
    }

    /// A cell's text, without the spaces around it. It may be empty.
    pub fn text(self, column: &str) -> Result<&'a str, Error> {
        Ok(self.cell(self.table.column(column)?))
    }

    /// A cell as an integer, a float or a [`Time`].
    pub fn number<T: FromStr<Err: fmt::Display>>(self, column: &str) -> Result<T, Error> {
        let index = self.table.column(column)?;
        let digits = self.digits(index).map_err(|problem| self.error(column, problem))?;
        let whole = || digits.parse::<f64>().ok()?.to_string().parse().ok();
        digits.parse().or_else(|error| {
            // Spreadsheets write the count 3 as 3.0 or 3E+00.
            let exact = digits.bytes().filter(u8::is_ascii_digit).count() <= 15;
            let message = format!("cannot use {}: {error}", quoted(self.cell(index)));
            whole().filter(|_| exact).ok_or_else(|| self.error(column, message))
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
        self.table.records[self.index].cell(column)
    }

    fn digits(self, column: usize) -> Result<String, String> {
        self.table.marks[column].plain(self.cell(column))
    }

    fn read_time(self) -> Result<Time, Error> {
        let error = |problem| self.error("time", problem);
        let digits = self.digits(self.table.header.time).map_err(error)?;
        let time = digits.parse::<Time>().map_err(|problem| error(problem.to_string()))?;
        match self.index.checked_sub(1).map(|index| Row { index, ..self }) {
            Some(above) if time < above.time() => Err(error(format!(
                "{time} is earlier than {} on line {}; put the rows in time order",
                above.time(),
                above.line()
            ))),
            _ => Ok(time),
        }
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table.records[self.index].fmt(f)
    }
}
