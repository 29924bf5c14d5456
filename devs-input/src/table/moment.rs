//! The spellings of clock times and dates. What they mean is for [`calendar`](super::calendar) to say.

use super::number::narrowed;
use crate::time_column::DateOrder;

const LONGEST: usize = 100;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date, a clock time or both, as written: the numbers may be out of range.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub(super) date: Option<Date>,
    /// In place of a date, how many days it lies after the first row.
    pub(super) days_on: u32,
    pub(super) clock: Clock,
    /// Minutes ahead of UTC.
    pub(super) offset: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Date {
    pub(super) year: Year,
    /// The day and the month, in some order.
    pub(super) numbers: [u32; 2],
    pub(super) order: Order,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Year {
    Full(u32),
    TwoDigits(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Order {
    Known(DateOrder),
    /// With points, which by custom follow the day first.
    Dotted,
    Open,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clock {
    pub(super) hour: u32,
    pub(super) minute: u32,
    pub(super) second: u32,
    /// In units of 1e-15 s.
    pub(super) fraction: u128,
    pub(super) half: Option<HalfDay>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum HalfDay {
    Am,
    Pm,
}

impl Moment {
    pub(super) fn read(cell: &str) -> Option<Self> {
        if cell.len() > LONGEST {
            return None;
        }
        let cell = narrowed(cell);
        let mut scanner = Scanner(cell.trim());
        let date = scanner.attempt(Scanner::date);
        if date.is_some() && scanner.0.is_empty() {
            return Some(Self { date, ..Self::default() });
        }
        let marked = scanner.eat("T");
        if date.is_some() && !marked {
            (scanner.eat(",") | scanner.spaces()).then_some(())?;
        }
        let clock = scanner.clock(marked)?;
        let offset = scanner.attempt(Scanner::offset);
        scanner.0.is_empty().then_some(Self { date, days_on: 0, clock, offset })
    }
}

/// The text that is left to read.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    /// Takes nothing unless `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let run;
        (run, self.0) = self.0.split_at(self.0.len() - self.0.trim_start_matches(belongs).len());
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(|letter| letter.is_ascii_digit())
    }

    fn spaces(&mut self) -> bool {
        !self.run(char::is_whitespace).is_empty()
    }

    /// A number with one of these counts of digits.
    fn number(&mut self, lengths: &[usize]) -> Option<u32> {
        self.attempt(|ahead| {
            Some(ahead.digits()).filter(|digits| lengths.contains(&digits.len()))?.parse().ok()
        })
    }

    fn eat(&mut self, word: &str) -> bool {
        let split = self.0.split_at_checked(word.len());
        let found = split.filter(|(start, _)| start.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    fn one_of(&mut self, words: &[&'static str]) -> Option<&'static str> {
        words.iter().copied().find(|word| self.eat(word))
    }

    fn date(&mut self) -> Option<Date> {
        let known = |year, month, day| {
            Some(Date { year, numbers: [month, day], order: Order::Known(DateOrder::MonthFirst) })
        };
        if let Some(packed) = self.number(&[8]) {
            return known(Year::Full(packed / 10_000), packed / 100 % 100, packed % 100);
        }
        if let Some(year) = self.number(&[4]) {
            let mark = self.one_of(&["-", "/", ".", "年"])?;
            let month = self.number(&[1, 2])?;
            self.one_of(&[if mark == "年" { "月" } else { mark }])?;
            let day = self.number(&[1, 2])?;
            self.eat("日");
            return known(Year::Full(year), month, day);
        }
        if let Some(month) = self.attempt(Self::month) {
            self.spaces();
            let day = self.number(&[1, 2])?;
            self.eat(",");
            self.spaces();
            return known(self.year()?, month, day);
        }
        let first = self.number(&[1, 2])?;
        let mark = self.one_of(&["-", "/", ". ", ".", " "])?;
        if let Some(month) = self.attempt(Self::month) {
            self.one_of(&["-", "/", ", ", " "])?;
            return known(self.year()?, month, first);
        }
        let second = self.number(&[1, 2]).filter(|_| mark != " " && self.eat(mark))?;
        let order = if mark.starts_with('.') { Order::Dotted } else { Order::Open };
        Some(Date { year: self.year()?, numbers: [first, second], order })
    }

    fn year(&mut self) -> Option<Year> {
        self.number(&[4]).map(Year::Full).or_else(|| self.number(&[2]).map(Year::TwoDigits))
    }

    fn month(&mut self) -> Option<u32> {
        let word = self.run(|letter| letter.is_ascii_alphabetic()).to_ascii_lowercase();
        self.eat(".");
        (1..)
            .zip(MONTHS)
            .find(|(_, name)| word.len() >= 3 && name.starts_with(&word))
            .map(|(n, _)| n)
    }

    /// After the `T` of ISO 8601, the colons may be left out.
    fn clock(&mut self, marked: bool) -> Option<Clock> {
        let digits = self.digits();
        let number: u32 = digits.parse().ok()?;
        let has_colon = self.eat(":");
        let (hour, minute, second) = match digits.len() {
            _ if has_colon => {
                let minute = self.number(&[2])?;
                (number, minute, if self.eat(":") { Some(self.number(&[2])?) } else { None })
            }
            6 if marked => (number / 10_000, number / 100 % 100, Some(number % 100)),
            4 if marked => (number / 100, number % 100, None),
            _ => (number, 0, None),
        };
        // `15:30.5` is more often minutes and seconds than hours and minutes, so it is not read.
        let fraction = match second.and_then(|_| self.one_of(&[".", ","])) {
            Some(_) => crate::nearest_time(&format!(".{}", self.digits())).ok()?.ticks(),
            None => 0,
        };
        self.spaces();
        let am = self.one_of(&["AM", "A.M."]).map(|_| HalfDay::Am);
        let half = am.or_else(|| self.one_of(&["PM", "P.M."]).map(|_| HalfDay::Pm));
        self.spaces();
        let clock = Clock { hour, minute, second: second.unwrap_or(0), fraction, half };
        (has_colon || marked || half.is_some()).then_some(clock)
    }

    fn offset(&mut self) -> Option<i32> {
        let named = self.one_of(&["Z", "UTC", "GMT"]);
        let Some(sign) = self.one_of(&["+", "-"]) else { return named.map(|_| 0) };
        let (hours, minutes) = match self.number(&[4]) {
            Some(packed) => (packed / 100, packed % 100),
            None => (self.number(&[1, 2])?, if self.eat(":") { self.number(&[2])? } else { 0 }),
        };
        // The name of a zone, as in `+02:00[Europe/Paris]`, adds nothing to the offset.
        if self.0.starts_with('[') && self.0.ends_with(']') {
            self.0 = "";
        }
        let size = (hours < 24 && minutes < 60).then_some((60 * hours + minutes) as i32)?;
        Some(if sign == "-" { -size } else { size })
    }
}
