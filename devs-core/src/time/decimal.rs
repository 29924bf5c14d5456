//! Times as decimal text.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{BufferedTimes, TICKS_PER_UNIT, Time, TimeError};

const PLACES: usize = 15;

/// Prints the shortest exact decimal, or `inf`. A precision, as in `{:.3}`, rounds half up.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() {
            return f.pad_integral(true, "", "inf");
        }
        let dropped = PLACES.saturating_sub(f.precision().unwrap_or(PLACES));
        let ticks = self.ticks() + 10_u128.pow(dropped as u32) / 2;
        let (whole, fraction) = (ticks / TICKS_PER_UNIT, ticks % TICKS_PER_UNIT);
        let fraction = format!("{:0PLACES$}", fraction as u64);
        let text = match f.precision().unwrap_or(fraction.trim_end_matches('0').len()) {
            0 => whole.to_string(),
            places => format!("{whole}.{fraction:0<places$.places$}"),
        };
        f.pad_integral(true, "", &text)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads a decimal with an optional exponent, or `inf`. It never rounds.
impl FromStr for Time {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let quoted = || match text.char_indices().nth(60) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        };
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let infinite = ["inf", "infinity"].iter().any(|name| unsigned.eq_ignore_ascii_case(name));
        let number = significant_digits(unsigned);
        match number {
            None if !infinite => Err(TimeError::Syntax(quoted())),
            Some((digits, _)) if digits.is_empty() => Ok(Self::ZERO),
            _ if text.starts_with('-') => Err(TimeError::Negative(quoted())),
            None => Ok(Self::INFINITY),
            Some((_, ..0)) => Err(TimeError::TooPrecise(quoted())),
            Some((digits, power)) => {
                scale(&digits, power).ok_or_else(|| TimeError::Overflow(quoted()))
            }
        }
    }
}

/// Splits a decimal into digits without outer zeros, and the power of ten that makes them ticks.
fn significant_digits(text: &str) -> Option<(String, i64)> {
    let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let magnitude = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if [&digits, magnitude].iter().any(|part| part.is_empty() || !all_digits(part)) {
        return None;
    }
    let magnitude = i64::from(magnitude.parse().unwrap_or(u32::MAX));
    let exponent = if exponent.starts_with('-') { -magnitude } else { magnitude };
    let kept = digits.trim_end_matches('0');
    let power = exponent + (PLACES + whole.len()) as i64 - kept.len() as i64;
    Some((kept.trim_start_matches('0').to_owned(), power))
}

fn scale(digits: &str, power: i64) -> Option<Time> {
    let factor = 10_u128.checked_pow(power.try_into().ok()?)?;
    Time::from_ticks(digits.parse::<u128>().ok()?.checked_mul(factor)?)
}

/// Writes a string, because most readers of JSON would round a number to a float.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Reads a string, and in formats that people write also a number.
impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(TimeVisitor)
        } else {
            deserializer.deserialize_str(TimeVisitor)
        }
    }
}

struct TimeVisitor;

impl de::Visitor<'_> for TimeVisitor {
    type Value = Time;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a time, such as 2.5")
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Time, E> {
        value.parse().map_err(E::custom)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Time, E> {
        Time::try_new(value).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Time, E> {
        Time::try_new(value).map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Time, E> {
        match BufferedTimes::find(value) {
            Some(written) => written.map_err(E::custom),
            None => Time::try_new(value).map_err(E::custom),
        }
    }
}
