//! How a table's times are to be read.

use std::str::FromStr;

/// Which column of a table holds the times, and what its clock times and dates mean.
///
/// [`Text::with_time_column`](crate::Text::with_time_column) applies it. With the feature `clap` it
/// is also a program's arguments `--time-column`, `--time-unit`, `--start` and `--date-order`.
///
/// ```
/// use devs_input::{Text, TimeColumn, TimeUnit};
///
/// let column = TimeColumn::new().unit(TimeUnit::Minutes).start("6:00");
/// let text = Text::new("log.csv", "timestamp\n2027-04-30 08:15:30\n").with_time_column(column);
/// assert_eq!(text.table(&[])?.rows().next().unwrap().time().to_string(), "135.5");
/// # Ok::<(), devs_input::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[must_use]
pub struct TimeColumn {
    /// The column that holds the times, if it is not called time, timestamp, datetime or date
    #[cfg_attr(
        feature = "clap",
        arg(id = "time_column", long = "time-column", value_name = "NAME")
    )]
    pub(crate) name: Option<String>,
    /// The model's unit of time, in which clock times and dates are counted: s, min, h or d
    #[cfg_attr(feature = "clap", arg(id = "time_unit", long = "time-unit", value_name = "UNIT"))]
    pub(crate) unit: Option<TimeUnit>,
    /// The clock time or date that is time 0; by default the midnight before the first row
    #[cfg_attr(feature = "clap", arg(long, value_name = "WHEN"))]
    pub(crate) start: Option<String>,
    /// Whether 4/5/2027 has the day or the month first, where no other date shows it: dmy or mdy
    #[cfg_attr(feature = "clap", arg(long, value_name = "ORDER"))]
    pub(crate) date_order: Option<DateOrder>,
}

impl TimeColumn {
    /// A column of numbers, called `time`, `timestamp`, `datetime` or `date`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the column.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The model's unit of time. Clock times and dates need it; numbers are in that unit already.
    pub fn unit(self, unit: TimeUnit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The clock time or date that is time 0, in any spelling that a cell may have. By default it is
    /// the midnight before the first row. A date or an offset that it lacks is the first row's.
    pub fn start(self, start: impl Into<String>) -> Self {
        Self { start: Some(start.into()), ..self }
    }

    /// Settles dates such as `4/5/2027`, and admits years of two digits.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }
}

/// What one unit of a model's time stands for. It parses from `s`, `min`, `h` or `d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TimeUnit {
    /// A second.
    Seconds,
    /// 60 seconds.
    Minutes,
    /// 60 minutes.
    Hours,
    /// 24 hours.
    Days,
}

impl TimeUnit {
    pub(crate) fn seconds(self) -> i128 {
        match self {
            Self::Seconds => 1,
            Self::Minutes => 60,
            Self::Hours => 3600,
            Self::Days => 86_400,
        }
    }
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "s" | "sec" | "second" | "seconds" => Ok(Self::Seconds),
            "min" | "minute" | "minutes" => Ok(Self::Minutes),
            "h" | "hour" | "hours" => Ok(Self::Hours),
            "d" | "day" | "days" => Ok(Self::Days),
            _ => Err("a unit of time is s, min, h or d".to_owned()),
        }
    }
}

/// The order of the first two numbers of a date that ends in its year. It parses from `dmy` or `mdy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// `30/4/2027`.
    DayFirst,
    /// `4/30/2027`.
    MonthFirst,
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match &*text.to_ascii_lowercase() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("the order of a date is dmy or mdy".to_owned()),
        }
    }
}
