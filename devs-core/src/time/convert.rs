//! Numbers as times.

use super::{TICKS_PER_UNIT, Time, TimeError};

/// A value that stands for a [`Time`]: an integer, an `f64`, decimal text or a time.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a time",
    note = "give a `Time`, an integer, an `f64` or decimal text"
)]
pub trait IntoTime {
    /// Converts the value, as [`Time::try_new`] does.
    fn into_time(self) -> Result<Time, TimeError>;
}

impl IntoTime for Time {
    #[inline]
    fn into_time(self) -> Result<Time, TimeError> {
        Ok(self)
    }
}

impl IntoTime for &str {
    fn into_time(self) -> Result<Time, TimeError> {
        self.parse()
    }
}

#[cold]
fn out_of_range(value: i128) -> TimeError {
    if value < 0 {
        TimeError::Negative(value.to_string())
    } else {
        TimeError::Overflow(value.to_string())
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl IntoTime for $integer {
            #[inline]
            fn into_time(self) -> Result<Time, TimeError> {
                const MOST: i128 = (Time::MAX.ticks() / TICKS_PER_UNIT) as i128;
                match self as i128 {
                    units @ 0..=MOST => Ok(Time::of(units as u128 * TICKS_PER_UNIT)),
                    units => Err(out_of_range(units)),
                }
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl IntoTime for f64 {
    fn into_time(self) -> Result<Time, TimeError> {
        let overflow = || TimeError::Overflow(format!("{self:e}"));
        match self {
            _ if self.is_nan() => Err(TimeError::NotANumber),
            ..0.0 => Err(TimeError::Negative(format!("{self:?}"))),
            0.0 => Ok(Time::ZERO),
            ..1e-15 => Ok(Time::TICK),
            ..1e14 => Time::from_ticks(rounded_ticks(self)).ok_or_else(overflow),
            f64::INFINITY => Ok(Time::INFINITY),
            _ => Err(overflow()),
        }
    }
}

const POWERS_OF_TEN: [u64; 15] = {
    let (mut powers, mut at) = ([1; 15], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// Rounds a value in `1e-15..1e14` to 15 significant digits or to a tick, whichever is coarser.
fn rounded_ticks(value: f64) -> u128 {
    // value = mantissa / 2^shift exactly, and the product below has at most 53 + 50 bits.
    let bits = value.to_bits();
    let mantissa = (bits & ((1 << 52) - 1)) + (1 << 52);
    let shift = 1075 - (bits >> 52);
    let scaled = u128::from(mantissa) * TICKS_PER_UNIT;
    match (value as u64).checked_ilog10() {
        None => (scaled + (1 << (shift - 1))) >> shift,
        Some(power) => {
            let unit = POWERS_OF_TEN[power as usize + 1];
            let raised = (scaled >> shift) + u128::from(unit / 2);
            match u64::try_from(raised) {
                Ok(word) => (word - word % unit).into(),
                Err(_) => raised - raised % u128::from(unit),
            }
        }
    }
}
