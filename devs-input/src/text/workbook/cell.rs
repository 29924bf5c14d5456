//! A workbook's values as text.

use std::borrow::Cow;

use calamine::Data;
use jiff::{SignedDuration, civil};

const MICROSECONDS_A_DAY: u64 = 86_400_000_000;
/// Excel counts a 29 February 1900 that never was, and shows the hours past 24:00 of a clock time
/// as January 1900. So the days before this one are taken as hours.
const FIRST_DATE: u64 = 61;

/// The day that an xlsx file counts its dates from.
#[derive(Clone, Copy)]
pub(super) enum Epoch {
    Of1900,
    Of1904,
}

pub(super) fn text(data: &Data, epoch: Epoch) -> Cow<'_, str> {
    match data {
        Data::String(text) | Data::DateTimeIso(text) => text.into(),
        Data::DateTime(serial) => {
            let epoch = serial.is_datetime().then_some(epoch);
            moment(serial.as_f64(), epoch).unwrap_or_else(|| "####".to_owned()).into()
        }
        Data::DurationIso(text) => {
            let length = text.parse::<SignedDuration>().ok();
            let length = length.and_then(|length| u64::try_from(length.as_micros()).ok());
            length.map_or(text.into(), |length| clock(length).into())
        }
        other => other.to_string().into(),
    }
}

/// A count of days as a date or, without an epoch, as hours.
fn moment(days: f64, epoch: Option<Epoch>) -> Option<String> {
    if !(0.0..3e6).contains(&days) {
        return None;
    }
    let fraction = (days.fract() * MICROSECONDS_A_DAY as f64).round() as u64;
    // A date that was saved with 15 digits is off by up to 4.3 µs.
    let millisecond = (fraction + 500) / 1000 * 1000;
    let fraction = if fraction.abs_diff(millisecond) <= 5 { millisecond } else { fraction };
    let total = days as u64 * MICROSECONDS_A_DAY + fraction;
    let (day, since_midnight) = (total / MICROSECONDS_A_DAY, total % MICROSECONDS_A_DAY);
    let zero = match epoch.filter(|_| day >= FIRST_DATE) {
        Some(Epoch::Of1900) => civil::date(1899, 12, 30),
        Some(Epoch::Of1904) => civil::date(1904, 1, 1),
        None => return Some(clock(total)),
    };
    let date = zero.checked_add(SignedDuration::from_hours(24 * day as i64)).ok()?;
    Some(if since_midnight == 0 {
        date.to_string()
    } else {
        format!("{date} {}", clock(since_midnight))
    })
}

fn clock(microseconds: u64) -> String {
    let (seconds, fraction) = (microseconds / 1_000_000, microseconds % 1_000_000);
    let whole = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if fraction == 0 {
        whole
    } else {
        format!("{whole}.{fraction:06}").trim_end_matches('0').to_owned()
    }
}

pub(super) fn append(csv: &mut String, text: &str) {
    if text.contains([',', '"', '\n', '\r']) {
        let inner = text.replace('"', "\"\"").replace("\r\n", "\r").replace('\n', "\r");
        csv.extend(["\"", &inner, "\""]);
    } else {
        *csv += text;
    }
}
