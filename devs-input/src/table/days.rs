//! The column that gives bare clock times their days.
//!
//! Without it, rows of several days would be taken for one day's. So a column that seems to hold
//! the days is either used or refused.

use super::Table;
use super::moment::Moment;
use super::number::is_number;
use crate::Error;

const DAY_NAMES: [&str; 11] =
    ["day", "weekday", "datum", "dato", "dia", "día", "fecha", "jour", "дата", "日期", "日付"];

/// These are English words too, so they count only above dates.
const OTHER_DAY_NAMES: [&str; 2] = ["tag", "data"];

#[derive(Clone, Copy, Debug)]
pub(super) enum Days {
    Dates { column: usize },
    Counted { column: usize, first: u32 },
}

impl Days {
    pub(super) fn column(self) -> usize {
        let (Self::Dates { column } | Self::Counted { column, .. }) = self;
        column
    }

    /// Puts a clock time on the day in a cell. The error is the end of a sentence about that cell.
    pub(super) fn complete(self, clock: Moment, cell: &str) -> Result<Moment, &'static str> {
        match self {
            Self::Dates { .. } => {
                let problem = "is not a date for the row's clock time; write one like 2027-04-30";
                let date = Moment::read(cell).and_then(|moment| moment.date).ok_or(problem)?;
                Ok(Moment { date: Some(date), ..clock })
            }
            Self::Counted { first, .. } => {
                let day = count(cell).ok_or("is not the number of a day, as in the first row")?;
                let problem = "is before the first row's day; put the rows in time order, or give \
                               whole dates";
                Ok(Moment { days_on: day.checked_sub(first).ok_or(problem)?, ..clock })
            }
        }
    }
}

fn count(cell: &str) -> Option<u32> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    whole.parse().ok().filter(|_| fraction.len() < 3 && fraction.bytes().all(|it| it == b'0'))
}

/// Of the numbers, only those like 20270430 are taken for dates.
fn is_date(cell: &str) -> bool {
    let is_packed_date =
        |it: u32| matches!((it / 10_000, it / 100 % 100, it % 100), (1900..2100, 1..=12, 1..=31));
    (!is_number(cell) || cell.parse().is_ok_and(is_packed_date))
        && !cell.contains(':')
        && Moment::read(cell).is_some_and(|it| it.date.is_some())
}

impl Table<'_> {
    pub(super) fn find_days(&self) -> Result<Option<Days>, Error> {
        let time = self.header.time;
        if let Some(column) = self.header.column(self.text, "date")?.filter(|&it| it != time) {
            return Ok(Some(Days::Dates { column }));
        }
        let first: Vec<_> =
            self.cells(0).take(self.header.names.len()).map(|cell| cell.text).collect();
        let others = || (0..first.len()).filter(|&column| column != time);
        let is_called =
            |column: usize, names: &[&str]| names.contains(&&*self.header.names[column]);
        let dates = others()
            .filter(|&it| is_called(it, &DAY_NAMES) || is_called(it, &OTHER_DAY_NAMES))
            .find_map(|column| is_date(first[column]).then_some(Days::Dates { column }));
        let counted = others()
            .filter(|&it| is_called(it, &DAY_NAMES))
            .find_map(|column| Some(Days::Counted { column, first: count(first[column])? }));
        if let Some(days) = dates.or(counted) {
            return Ok(Some(days));
        }
        let suspects: Vec<_> =
            others().filter(|&it| is_called(it, &DAY_NAMES) || is_date(first[it])).collect();
        for row in (1..self.starts.len()).take_while(|_| !suspects.is_empty()) {
            let cells = self.cells(row).zip(&first).enumerate();
            let changed = cells.filter(|(_, (cell, first))| cell.text != **first);
            for (column, (cell, _)) in changed.filter(|(it, _)| suspects.binary_search(it).is_ok())
            {
                let problem = if is_called(column, &DAY_NAMES) {
                    "is another day than the first row's, but the clock times have none; give \
                     every row a date like 2027-04-30, or the number of its day"
                } else if is_date(cell.text) {
                    "is another date than the first row's, but the clock times have none; if it is \
                     the row's day, call the column `date`, and else add such a column"
                } else {
                    continue;
                };
                return Err(self.refuse(row, column, problem));
            }
        }
        Ok(None)
    }
}
