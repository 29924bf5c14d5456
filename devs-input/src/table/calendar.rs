//! From clock times and dates to a model's time.
//!
//! A moment becomes a count of 1e-15 s. The start is taken from it and the rest divided by the
//! unit, so the only rounding is the last one, to a tick.

use devs_core::Time;
use jiff::civil;

use super::moment::{Clock, Date, HalfDay, Moment, Order, Year};
use crate::error::quoted;
use crate::time_column::{DateOrder, TimeColumn, TimeUnit};

const SECOND: i128 = 1_000_000_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const DAY: i128 = 24 * 60 * MINUTE;
const GIVE_ORDER: &str = "give --date-order dmy or mdy (in Rust, `TimeColumn::date_order`)";

/// What a column's moments mean. Its errors are the ends of sentences that open with the cell.
#[derive(Debug)]
pub(super) struct Calendar {
    unit: TimeUnit,
    given_order: Option<DateOrder>,
    shown_order: Option<DateOrder>,
    first: Moment,
    start: i128,
}

/// The order of day and month that a date proves.
pub(super) fn order_shown(moment: Moment) -> Option<DateOrder> {
    match moment.date? {
        Date { order: Order::Known(_), .. } => None,
        Date { numbers: [(13..), 0..=12], .. } => Some(DateOrder::DayFirst),
        Date { numbers: [0..=12, (13..)], .. } => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

impl Calendar {
    pub(super) fn new(
        column: &TimeColumn,
        first: Moment,
        shown_order: Option<DateOrder>,
    ) -> Result<Self, String> {
        let unit = column.unit.ok_or(
            "is not a number but a clock time or a date; give the model's unit with --time-unit s, \
             min, h or d (in Rust, `TimeColumn::unit`)",
        )?;
        let mut calendar =
            Self { unit, given_order: column.date_order, shown_order, first, start: 0 };
        calendar.start = calendar.count(Moment { clock: Clock::default(), ..first })?;
        if let Some(start) = &column.start {
            calendar.start = calendar.count_start(start).map_err(|problem| {
                format!("cannot be counted from the start {}, which {problem}", quoted(start))
            })?;
        }
        Ok(calendar)
    }

    fn count_start(&self, start: &str) -> Result<i128, String> {
        let start = Moment::read(start)
            .ok_or("is no clock time or date; write one like 6:00 or 2027-04-30T06:00")?;
        if start.offset.is_some() && self.first.offset.is_none() {
            return Err("has an offset from UTC, while the rows have none; leave it out".into());
        }
        // Rows without a date are on the day of the start.
        let date = self.first.date.map(|first| start.date.unwrap_or(first));
        self.count(Moment { date, offset: start.offset.or(self.first.offset), ..start })
    }

    pub(super) fn has_dates(&self) -> bool {
        self.first.date.is_some()
    }

    pub(super) fn time(&self, moment: Moment) -> Result<Time, String> {
        for (part, here, first) in [
            ("date", moment.date.is_some(), self.first.date.is_some()),
            ("offset from UTC", moment.offset.is_some(), self.first.offset.is_some()),
        ] {
            if here != first {
                let (has, other) = if here { ("its", "none") } else { ("no", "one") };
                return Err(format!(
                    "has {has} {part}, but the first row has {other}; write all alike"
                ));
            }
        }
        let (since, unit) = (self.count(moment)? - self.start, self.unit.seconds());
        if since < 0 {
            return Err(
                "is before the start; put the rows in time order, or give an earlier --start"
                    .to_owned(),
            );
        }
        Time::from_ticks(((since + unit / 2) / unit) as u128)
            .ok_or_else(|| "is past the largest time".to_owned())
    }

    fn count(&self, moment: Moment) -> Result<i128, String> {
        let days = moment.date.map_or(Ok(moment.days_on.into()), |date| self.days(date))?;
        // Without a date the hours may run on, as a stopwatch's do.
        let clock =
            since_midnight(moment.clock).filter(|&clock| moment.date.is_none() || clock <= DAY);
        let clock = clock.ok_or("is no time of day")?;
        Ok(days * DAY + clock - i128::from(moment.offset.unwrap_or(0)) * MINUTE)
    }

    fn days(&self, date: Date) -> Result<i128, String> {
        let year = match date.year {
            Year::Full(year) => year,
            Year::TwoDigits(_) if self.given_order.is_none() => {
                return Err(format!("has a year of two digits; write all four, or {GIVE_ORDER}"));
            }
            // As POSIX reads them.
            Year::TwoDigits(year) => year + if year < 69 { 2000 } else { 1900 },
        };
        let [a, b] = date.numbers;
        let own = || order_shown(Moment { date: Some(date), ..Moment::default() });
        let order = match (date.order, self.given_order.or(self.shown_order).or_else(own)) {
            (Order::Known(order), _) | (_, Some(order)) => order,
            (Order::Open, None) if a != b && a.max(b) <= 12 => {
                return Err(format!("is ambiguous: no date shows which is the day; {GIVE_ORDER}"));
            }
            _ => DateOrder::DayFirst,
        };
        let (month, day) = if order == DateOrder::MonthFirst { (a, b) } else { (b, a) };
        let date = civil::Date::new(year as i16, month as i8, day as i8)
            .map_err(|_| format!("is no date: there is no day {day} of month {month} in {year}"))?;
        Ok(date.duration_since(civil::Date::ZERO).as_hours() as i128 / 24)
    }
}

fn since_midnight(clock: Clock) -> Option<i128> {
    let hour = match (clock.half, clock.hour) {
        (None, hour) => hour,
        (Some(HalfDay::Am), hour @ 0..=12) => hour % 12,
        (Some(HalfDay::Pm), hour @ 1..=12) => hour % 12 + 12,
        _ => return None,
    };
    let [hour, minute, second] = [hour, clock.minute, clock.second].map(i128::from);
    (minute < 60 && second < 60)
        .then(|| (60 * hour + minute) * MINUTE + second * SECOND + clock.fraction as i128)
}
