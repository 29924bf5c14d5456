//! What a time can be multiplied by.

use super::{IntoTime, Time, TimeError};

/// An integer or an `f64`. Users cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "a time cannot be multiplied by `{Self}`",
    note = "give an integer or an `f64`"
)]
pub trait Factor {
    fn times(self, time: Time) -> Result<Time, TimeError>;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Factor for $integer {
            #[inline]
            fn times(self, time: Time) -> Result<Time, TimeError> {
                multiple(time, self as i128)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

#[inline]
fn multiple(time: Time, factor: i128) -> Result<Time, TimeError> {
    let text = || format!("{time} * {factor}");
    match u64::try_from(factor).map(|factor| time.checked_mul(factor)) {
        Ok(Some(product)) => Ok(product),
        Ok(None) if factor == 0 => Err(TimeError::NotANumber),
        Ok(None) => Err(TimeError::Overflow(text())),
        Err(_) => Err(TimeError::Negative(text())),
    }
}

impl Factor for f64 {
    fn times(self, time: Time) -> Result<Time, TimeError> {
        (time.as_f64() * self).into_time()
    }
}
