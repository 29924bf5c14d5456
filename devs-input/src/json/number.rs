//! Numbers for serde.

use std::any::type_name;

use devs_core::Time;
use devs_core::seam::BufferedTimes;
use serde::de::{self, Unexpected};

use super::Fault;
use crate::nearest_time;

/// A time asks for any value, as serde's own buffers do, so only its type shows that it can take
/// more digits than a float has. A visitor's value need not be `'static`, which rules out `TypeId`.
pub(crate) fn is_time<T>() -> bool {
    type_name::<T>() == type_name::<Time>()
}

/// Whether serde keeps the value until it knows which type to make of it.
pub(super) fn is_buffer<T>() -> bool {
    type_name::<T>().starts_with("serde") && type_name::<T>().contains("::Content")
}

/// Hands a number to a visitor, as an integer if it is whole, since every numeric type takes that.
pub(crate) fn visit_number<'de, V: de::Visitor<'de>>(
    digits: &str,
    visitor: V,
) -> Result<V::Value, Fault> {
    const EXACT: f64 = (1_u64 << 53) as f64;
    if is_time::<V::Value>() {
        let time = nearest_time(digits).map_err(<Fault as de::Error>::custom)?;
        return visitor.visit_str(&time.to_string());
    }
    if let Ok(whole) = digits.parse() {
        return visitor.visit_u64(whole);
    }
    if let Ok(whole) = digits.parse() {
        return visitor.visit_i64(whole);
    }
    let time = is_buffer::<V::Value>().then(|| nearest_time(digits).ok()).flatten();
    let fraction = time.filter(|time| time.is_finite() && *time % Time::units(1) != Time::ZERO);
    match digits.parse::<f64>() {
        Ok(value) if let Some(time) = fraction => {
            BufferedTimes::note(value, time);
            visitor.visit_f64(value)
        }
        Ok(value) if value.fract() == 0.0 && value.abs() < EXACT => visitor.visit_i64(value as i64),
        Ok(value) if value.is_finite() => visitor.visit_f64(value),
        _ => Err(de::Error::invalid_value(Unexpected::Str(digits), &visitor)),
    }
}

/// Implements the numeric methods of a `Deserializer` by its own `deserialize_number`.
macro_rules! forward_numbers {
    () => {
        forward_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
        forward_numbers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
        forward_numbers!(deserialize_u128 deserialize_i128 deserialize_f32 deserialize_f64);
    };
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.deserialize_number(visitor)
        }
    )+};
}

pub(crate) use forward_numbers;
