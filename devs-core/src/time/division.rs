//! Quotients and remainders of times.

use std::ops::{Div, Rem};

use super::{IntoTime, Time, TimeError, reject};

/// An integer or an `f64`. Users cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "a time cannot be divided by `{Self}`",
    note = "give a `Time`, an integer or an `f64`"
)]
pub trait Divisor {
    fn divide(self, time: Time) -> Result<Time, TimeError>;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Divisor for $integer {
            fn divide(self, time: Time) -> Result<Time, TimeError> {
                share(time, self as i128)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

fn share(time: Time, divisor: i128) -> Result<Time, TimeError> {
    match u128::try_from(divisor) {
        Err(_) => Err(TimeError::Negative(format!("{time} / {divisor}"))),
        Ok(0) => Err(TimeError::DivisionByZero),
        Ok(_) if time == Time::ZERO || !time.is_finite() => Ok(time),
        Ok(divisor) => Ok(Time::of(((time.ticks() + divisor / 2) / divisor).max(1))),
    }
}

impl Divisor for f64 {
    fn divide(self, time: Time) -> Result<Time, TimeError> {
        if self == 0.0 {
            return Err(TimeError::DivisionByZero);
        }
        match time.as_f64() / self {
            f64::INFINITY if time.is_finite() => {
                Err(TimeError::Overflow(format!("{time} / {self:e}")))
            }
            quotient => quotient.into_time(),
        }
    }
}

impl<D: Divisor> Div<D> for Time {
    type Output = Self;

    /// To the nearest tick for an integer, and rounded as [`Time::new`] rounds for a float. A
    /// positive quotient is at least one tick.
    #[track_caller]
    fn div(self, divisor: D) -> Self {
        match divisor.divide(self) {
            Ok(quotient) => quotient,
            Err(error) => reject(error),
        }
    }
}

impl Div for Time {
    type Output = f64;

    /// How often `other` goes into this time. A whole number comes out whole, as for 0.3 / 0.1.
    #[track_caller]
    fn div(self, other: Self) -> f64 {
        let (dividend, divisor) = (self.ticks(), other.ticks());
        match (self.is_finite(), other.is_finite()) {
            _ if divisor == 0 => reject(TimeError::DivisionByZero),
            (true, true) => {
                (dividend / divisor) as f64 + (dividend % divisor) as f64 / divisor as f64
            }
            (true, false) => 0.0,
            (false, true) => f64::INFINITY,
            (false, false) => reject(TimeError::NotANumber),
        }
    }
}

impl<T: IntoTime> Rem<T> for Time {
    type Output = Self;

    /// The exact remainder, as in `now % 24` for the time of day.
    #[track_caller]
    fn rem(self, period: T) -> Self {
        match Self::new(period) {
            Self::ZERO => reject(TimeError::DivisionByZero),
            _ if !self.is_finite() => reject(TimeError::NotANumber),
            period => Self::of(self.ticks() % period.ticks()),
        }
    }
}
