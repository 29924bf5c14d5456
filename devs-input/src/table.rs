//! Tables of timed rows.
//!
//! A table keeps only where each row starts in the text, and splits a row again when it is asked
//! for a cell. It is made in two passes. The first finds the rows, and learns from whole columns
//! what single cells leave open: the decimal mark, and the order of day and month. The second reads
//! every time, so that none can fail later.

mod body;
mod calendar;
mod days;
mod deserializer;
mod header;
mod moment;
mod number;
mod records;
mod row;

use std::borrow::Cow;

use devs_core::Time;

use crate::error::quoted;
use crate::time_column::DateOrder;
use crate::{Error, Text, did_you_mean, nearest_time};
use calendar::Calendar;
use days::Days;
use header::Header;
use moment::Moment;
use number::{Marks, is_number};
use records::{Cell, Cells};
pub use row::Row;

/// The rows of a CSV file or a sheet that has a time column, in time order.
#[derive(Debug)]
pub struct Table<'a> {
    text: &'a Text,
    header: Header,
    /// Completes the time column, if that has bare clock times.
    days: Option<Days>,
    marks: Vec<Marks>,
    /// Present if the times are clock times or dates.
    calendar: Option<Calendar>,
    starts: Vec<Start>,
    unescaped: Unescaped,
}

#[derive(Debug)]
struct Start {
    offset: u32,
    line: u32,
}

/// The cells that do not stand in the text as they read, one after another.
#[derive(Debug, Default)]
struct Unescaped {
    texts: String,
    /// For each, its offset in the file and in `texts`.
    offsets: Vec<(u32, u32)>,
}

impl Text {
    /// Reads the text as a table with a time column and the further `columns`.
    ///
    /// The header may stand below a title, in any case and order, among other columns. Cells are
    /// separated by commas, semicolons, tabs, bars or spaces, and decimals have a point or a comma.
    /// Empty rows, comments and a row of units are passed over; any other line is a row or an error.
    /// A time that is ambiguous, or earlier than the one above it, is an error. For clock times and
    /// dates, see [`with_time_column`](Self::with_time_column).
    pub fn table(&self, columns: &[&str]) -> Result<Table<'_>, Error> {
        if u32::try_from(self.as_str().len()).is_err() {
            return Err(self.error("the table is over the limit of 4 GiB"));
        }
        let (mut header, rest) = Header::find(self, columns)?;
        // A row takes two bytes at least. Growing the list would take up to three times its size.
        let mut starts = Vec::with_capacity(rest.lines().count().min(rest.len().div_ceil(2)));
        let unlearnt =
            if self.is_sheet() { Marks::of_sheet() } else { Marks::new(header.separator) };
        let mut marks = vec![unlearnt; header.names.len() + 1];
        let mut unescaped = Unescaped::default();
        body::each_row(self, &mut header, rest, |record, line| {
            starts.push(Start { offset: self.offset_of(record.source), line: line as u32 });
            for (cell, marks) in record.cells.iter().zip(&mut marks) {
                marks.learn(cell.text);
                if let Cow::Owned(text) = cell.unescaped() {
                    let offsets = (self.offset_of(cell.text), unescaped.texts.len() as u32);
                    unescaped.offsets.push(offsets);
                    unescaped.texts += &text;
                }
            }
        })?;
        let mut table =
            Table { text: self, header, days: None, marks, calendar: None, starts, unescaped };
        table.choose_calendar()?;
        table.check_times()?;
        Ok(table)
    }

    fn offset_of(&self, part: &str) -> u32 {
        (part.as_ptr().addr() - self.as_str().as_ptr().addr()) as u32
    }
}

impl<'a> Table<'a> {
    /// The names in the header, in lower case and without a unit in brackets.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.header.names.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The rows, in file order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.starts.len()).map(|index| Row { table: self, index })
    }

    fn column(&self, name: &str) -> Result<usize, Error> {
        self.header.column(self.text, name)?.ok_or_else(|| {
            let fix = did_you_mean(name, self.columns());
            let message = format!("there is no column {}; {fix}", quoted(name));
            self.text.error(message).on_line(self.header.line)
        })
    }

    fn cells(&self, row: usize) -> Cells<'a> {
        Cells::new(&self.text.as_str()[self.starts[row].offset as usize..], self.header.separator)
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'a> {
        self.cells(row).nth(column).unwrap_or_default()
    }

    fn unescaped(&self, cell: Cell<'a>) -> &str {
        if !cell.quoted {
            return cell.text;
        }
        let (Unescaped { texts, offsets }, offset) =
            (&self.unescaped, self.text.offset_of(cell.text));
        let Ok(found) = offsets.binary_search_by_key(&offset, |&(offset, _)| offset) else {
            return cell.text;
        };
        let end = offsets.get(found + 1).map_or(texts.len(), |&(_, next)| next as usize);
        &texts[offsets[found].1 as usize..end]
    }

    fn error(&self, row: usize, column: usize, message: impl std::fmt::Display) -> Error {
        Row { table: self, index: row }.error(&self.header.names[column], message)
    }

    /// An error whose message is a cell, followed by what is wrong with it.
    fn refuse(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        self.error(row, column, format!("{} {problem}", quoted(self.cell(row, column).text)))
    }

    /// The first row decides whether the times are numbers.
    fn choose_calendar(&mut self) -> Result<(), Error> {
        if self.starts.is_empty() {
            return self.header.refuse_dated_row_above(self.text);
        }
        let (time, options) = (self.header.time, self.text.time_column());
        let cell = self.cell(0, time).text;
        // Only the column's name tells that 20270430 is a date.
        let counts = is_number(cell) && self.header.names[time] != "date";
        let Some(first) = Moment::read(cell).filter(|_| !counts) else {
            return self.check_numbers();
        };
        self.header.refuse_dated_row_above(self.text)?;
        if first.date.is_none() {
            self.days = self.find_days()?;
        }
        let calendar = Calendar::new(options, self.moment(0)?, self.order_shown());
        self.calendar = Some(calendar.map_err(|problem| self.refuse_moment(0, problem))?);
        Ok(())
    }

    /// Refuses options that the user must expect to convert the numbers, which nothing does.
    fn check_numbers(&self) -> Result<(), Error> {
        /// 1970 in a spreadsheet's count of days. A Unix time is larger still.
        const COUNTED_DATE: Time = Time::units(25_569);
        let options = self.text.time_column();
        let problem = if options.start.is_some() {
            "is a number, and only clock times and dates count from a start; leave out --start"
        } else if options.unit.is_some() && self.header.is_alias && self.time(0)? >= COUNTED_DATE {
            "may be a date written as a number, which is not converted; write it like \
             2027-04-30 08:15, or leave out --time-unit if it is in the model's unit"
        } else {
            return Ok(());
        };
        Err(self.refuse(0, self.header.time, problem))
    }

    fn order_shown(&self) -> Option<DateOrder> {
        (0..self.starts.len()).find_map(|row| calendar::order_shown(self.moment(row).ok()?))
    }

    fn moment(&self, row: usize) -> Result<Moment, Error> {
        let (time, mixed) = (
            self.header.time,
            "is a number, but the first row has a clock time or a date; write all alike",
        );
        let moment =
            Moment::read(self.cell(row, time).text).ok_or_else(|| self.refuse(row, time, mixed))?;
        let Some(days) = self.days.filter(|_| moment.date.is_none()) else { return Ok(moment) };
        days.complete(moment, self.cell(row, days.column()).text)
            .map_err(|problem| self.refuse(row, days.column(), problem))
    }

    fn refuse_moment(&self, row: usize, problem: String) -> Error {
        let cells = self.days.map(Days::column).into_iter().chain([self.header.time]);
        let cells: Vec<_> = cells.map(|column| self.cell(row, column).text).collect();
        self.error(row, self.header.time, format!("{} {problem}", quoted(&cells.join(" "))))
    }

    fn time(&self, row: usize) -> Result<Time, Error> {
        if let Some(calendar) = &self.calendar {
            return calendar
                .time(self.moment(row)?)
                .map_err(|problem| self.refuse_moment(row, problem));
        }
        let column = self.header.time;
        let digits = self.marks[column].plain(self.cell(row, column).text);
        let digits = digits.map_err(|problem| self.error(row, column, problem))?;
        nearest_time(&digits).map_err(|problem| self.error(row, column, problem))
    }

    fn check_times(&self) -> Result<(), Error> {
        let (mut above, column) = (Time::ZERO, self.header.time);
        for row in 0..self.starts.len() {
            let time = self.time(row)?;
            if time < above {
                let cell = |row| self.cell(row, column).text;
                let (time, above, or) = match &self.calendar {
                    None => (time.to_string(), above.to_string(), ""),
                    Some(calendar) => {
                        let clocks = ", or past midnight give the dates too";
                        let dates = ", or where the clocks go back give the offsets from UTC too";
                        let or = if calendar.has_dates() { dates } else { clocks };
                        (quoted(cell(row)), quoted(cell(row - 1)), or)
                    }
                };
                let line = self.starts[row - 1].line;
                let message = format!(
                    "{time} is earlier than {above} on line {line}; put the rows in time order{or}"
                );
                return Err(self.error(row, column, message));
            }
            above = time;
        }
        Ok(())
    }
}
