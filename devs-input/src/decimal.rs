//! Times with more decimal places than a tick has.

use devs_core::{Time, TimeError};

const PLACES: i64 = 15;

/// Reads a decimal as the nearest [`Time`], where `parse` refuses more than 15 decimal places. Half
/// a tick rounds up.
///
/// ```
/// assert_eq!(devs_input::nearest_time("0.30000000000000004")?.to_string(), "0.3");
/// # Ok::<(), devs_core::TimeError>(())
/// ```
pub fn nearest_time(decimal: &str) -> Result<Time, TimeError> {
    if let Ok(whole) = decimal.parse() {
        return Ok(Time::units(whole));
    }
    match decimal.parse() {
        Err(TimeError::TooPrecise(shown)) => {
            nearest_ticks(decimal).and_then(Time::from_ticks).ok_or(TimeError::Overflow(shown))
        }
        exact => exact,
    }
}

/// For a well-formed decimal that is not negative, and has digits past the last place.
fn nearest_ticks(decimal: &str) -> Option<u128> {
    let unsigned = decimal.trim_start_matches('+');
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let whole = mantissa.find('.').unwrap_or(mantissa.len()) as i64;
    let kept = whole + PLACES + i64::from(exponent.parse().unwrap_or(i32::MIN));
    let Ok(kept) = usize::try_from(kept) else { return Some(0) };
    let mut digits = mantissa.chars().filter_map(|digit| digit.to_digit(10)).map(u128::from);
    let append = |ticks: u128, digit| ticks.checked_mul(10)?.checked_add(digit);
    let ticks = digits.by_ref().take(kept).try_fold(0, append)?;
    ticks.checked_add((digits.next() >= Some(5)).into())
}
