//! Exact simulation time. It uses no other layer.

mod buffered;
mod convert;
mod decimal;
mod division;
mod factor;
mod past;
mod rejection;
mod timers;

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

pub use buffered::BufferedTimes;
pub use convert::IntoTime;
use factor::Factor;
pub(crate) use past::PastTime;
use rejection::reject;
pub(crate) use rejection::{Rejection, catch_unwind, is_caught};
pub use timers::{TimerId, Timers};

const TICKS_PER_UNIT: u128 = 1_000_000_000_000_000;

/// An instant or a duration: a non-negative decimal with 15 places, or infinity.
///
/// Sums are exact, so events that should coincide do. The unit is yours to choose, and the largest
/// finite time is about 7.9e13 of them.
///
/// ```
/// use devs_core::Time;
///
/// assert_eq!(Time::new(0.1) + 0.2, Time::new(0.3));
/// assert_eq!("2.50".parse::<Time>()?.to_string(), "2.5");
/// assert!(Time::try_new(-2).is_err());
/// # Ok::<(), devs_core::TimeError>(())
/// ```
///
/// [`Time::new`] and the operators never wrap or clamp. Inside a model, a result that is negative,
/// not a number or too large stops the run with an error that names the model. Elsewhere it panics,
/// as a division by zero does; [`Time::try_new`] and the `checked_` methods return it instead.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Time {
    // The ticks, in two words. A `u128` would pad most models to 16 bytes, and be moved through
    // vector registers, which stalls after arithmetic on its halves.
    low: u64,
    high: u64,
}

/// Why a value is not a [`Time`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// The value, given as text, is below zero.
    #[error("a time cannot be negative, but this is {0}")]
    Negative(String),
    /// The value is NaN, or infinity minus infinity, or zero times infinity.
    #[error("a time must be a number, but this is NaN")]
    NotANumber,
    /// The value, given as text, is finite and above [`Time::MAX`].
    #[error("{0} is past the largest time, about 7.9e13; choose a larger unit")]
    Overflow(String),
    /// The text has digits beyond the fifteenth decimal place.
    #[error("{0} has more than 15 decimal places; round it, or choose a smaller unit")]
    TooPrecise(String),
    /// The text is not a decimal number.
    #[error("{0:?} is not a time; write a decimal such as 2.5 or 1e-3, or inf")]
    Syntax(String),
    /// The divisor of `/` or `%` is zero.
    #[error("a time cannot be divided by zero")]
    DivisionByZero,
}

impl Time {
    /// No time at all, and the start of every run.
    pub const ZERO: Self = Self::of(0);
    /// The smallest positive time, 1e-15.
    pub const TICK: Self = Self::of(1);
    /// The largest finite time.
    pub const MAX: Self = Self::of((1 << 96) - 1);
    /// Never: the time advance of a passive model.
    pub const INFINITY: Self = Self::of(1 << 96);

    /// Converts an integer or decimal text exactly, and a float to 15 significant digits.
    ///
    /// A positive float becomes at least one [tick](Self::TICK).
    ///
    /// # Panics
    ///
    /// Outside a model, where [`Time::try_new`] gives an error.
    #[inline]
    #[track_caller]
    pub fn new(value: impl IntoTime) -> Self {
        match value.into_time() {
            Ok(time) => time,
            Err(error) => reject(error),
        }
    }

    /// Like [`Time::new`], for values that come from outside the program.
    #[inline]
    pub fn try_new(value: impl IntoTime) -> Result<Self, TimeError> {
        value.into_time()
    }

    /// A whole number of units, for constants.
    pub const fn units(units: u32) -> Self {
        Self::of(units as u128 * TICKS_PER_UNIT)
    }

    /// The time of so many [ticks](Self::TICK), unless that is past [`Time::MAX`].
    #[inline]
    pub const fn from_ticks(ticks: u128) -> Option<Self> {
        if ticks >> 96 == 0 { Some(Self::of(ticks)) } else { None }
    }

    /// The number of [ticks](Self::TICK). Infinity has one more than [`Time::MAX`].
    #[inline]
    pub const fn ticks(self) -> u128 {
        (self.high as u128) << 64 | self.low as u128
    }

    /// Whether this is anything but [`Time::INFINITY`].
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.high < Self::INFINITY.high
    }

    /// The value as a float, correct to within one unit in the last place.
    #[inline]
    pub fn as_f64(self) -> f64 {
        // Both operands are exact, so the quotient is correctly rounded.
        if self.ticks() < 1 << 53 { self.low as i64 as f64 / 1e15 } else { self.large_as_f64() }
    }

    #[inline]
    fn large_as_f64(self) -> f64 {
        // A unit is 2^15 · 5^15 ticks, and dividing one word is much the quicker.
        if let Ok(word) = u64::try_from(self.ticks() >> 15) {
            let whole = word / 5_u64.pow(15);
            let fraction = self.low.wrapping_sub(whole.wrapping_mul(TICKS_PER_UNIT as u64));
            // Its 17 or more digits do not fit a float, so there is no literal to give back.
            if whole >= 1000 && !fraction.is_multiple_of(1000) {
                return whole as i64 as f64 + fraction as i64 as f64 / 1e15;
            }
        }
        self.any_as_f64()
    }

    #[inline(never)]
    fn any_as_f64(self) -> f64 {
        if !self.is_finite() {
            return f64::INFINITY;
        }
        let whole = match u64::try_from(self.ticks() >> 15) {
            Ok(word) => word / 5_u64.pow(15),
            Err(_) => (self.ticks() / TICKS_PER_UNIT) as u64,
        };
        let fraction = (self.ticks() - u128::from(whole) * TICKS_PER_UNIT) as u64;
        if fraction == 0 {
            return whole as f64;
        }
        if !fraction.is_multiple_of(10) {
            return whole as i64 as f64 + fraction as i64 as f64 / 1e15;
        }
        // Where the digits fit a float exactly, one division gives back the literal they came from.
        if self.ticks() < 10 << 53 {
            return (self.low / 10) as i64 as f64 / 1e14;
        }
        let (mut digits, mut scale) = (fraction, TICKS_PER_UNIT as u64);
        for power in [100_000_000, 10_000, 100, 10] {
            if digits.is_multiple_of(power) {
                (digits, scale) = (digits / power, scale / power);
            }
        }
        match u128::from(whole) * u128::from(scale) + u128::from(digits) {
            exact if exact < 1 << 53 => exact as u64 as f64 / scale as f64,
            _ => whole as f64 + digits as f64 / scale as f64,
        }
    }

    /// The sum, unless two finite times add up to more than [`Time::MAX`].
    #[inline]
    pub const fn checked_add(self, other: Self) -> Option<Self> {
        if self.is_finite() && other.is_finite() {
            Self::from_ticks(self.ticks() + other.ticks())
        } else {
            Some(Self::INFINITY)
        }
    }

    /// The difference, unless it is negative or `other` is infinite.
    #[inline]
    pub const fn checked_sub(self, other: Self) -> Option<Self> {
        if !other.is_finite() || other.ticks() > self.ticks() {
            None
        } else if self.is_finite() {
            Some(Self::of(self.ticks() - other.ticks()))
        } else {
            Some(self)
        }
    }

    #[inline]
    pub(crate) const fn of(ticks: u128) -> Self {
        Self { low: ticks as u64, high: (ticks >> 64) as u64 }
    }

    /// The same as `==`, but without a branch.
    #[inline]
    pub(crate) const fn is(self, other: Self) -> bool {
        (self.low ^ other.low) | (self.high ^ other.high) == 0
    }

    /// The sum of two finite times.
    #[inline]
    pub(crate) fn later_by(self, delay: Self) -> Self {
        match Self::from_ticks(self.ticks() + delay.ticks()) {
            Some(sum) => sum,
            None => reject_sum(self, delay),
        }
    }

    /// The multiple, unless it is past [`Time::MAX`] or zero times infinity.
    pub fn checked_mul(self, factor: u64) -> Option<Self> {
        if self.is_finite() {
            Self::from_ticks(self.ticks().checked_mul(factor.into())?)
        } else {
            (factor > 0).then_some(self)
        }
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn reject_sum(left: Time, right: Time) -> ! {
    reject(TimeError::Overflow(format!("{left} + {right}")))
}

#[cold]
#[inline(never)]
#[track_caller]
fn reject_difference(left: Time, right: Time) -> ! {
    if left == right {
        reject(TimeError::NotANumber)
    }
    reject(TimeError::Negative(format!("{left} - {right}")))
}

impl Ord for Time {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.ticks().cmp(&other.ticks())
    }
}

impl PartialOrd for Time {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: IntoTime> Add<T> for Time {
    type Output = Self;

    #[inline]
    #[track_caller]
    fn add(self, other: T) -> Self {
        let other = Self::new(other);
        match self.checked_add(other) {
            Some(sum) => sum,
            None => reject_sum(self, other),
        }
    }
}

impl<T: IntoTime> Sub<T> for Time {
    type Output = Self;

    #[inline]
    #[track_caller]
    fn sub(self, other: T) -> Self {
        let other = Self::new(other);
        match self.checked_sub(other) {
            Some(difference) => difference,
            None => reject_difference(self, other),
        }
    }
}

impl<F: Factor> Mul<F> for Time {
    type Output = Self;

    /// Exact for an integer. With a float, the product is rounded as [`Time::new`] rounds.
    #[track_caller]
    fn mul(self, factor: F) -> Self {
        match factor.times(self) {
            Ok(product) => product,
            Err(error) => reject(error),
        }
    }
}

impl<T: IntoTime> AddAssign<T> for Time {
    #[inline]
    #[track_caller]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T: IntoTime> SubAssign<T> for Time {
    #[inline]
    #[track_caller]
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

impl Sum for Time {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        times.fold(Self::ZERO, Add::add)
    }
}
