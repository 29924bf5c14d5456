//! Serde's data model in CBOR (RFC 8949), without loss.
//!
//! The usual CBOR and MessagePack crates write `Some(x)` as `x` and `()` as `None`, so that
//! `Some(())` and `Some(None)` come back as `None`, and they recurse without limit in writing.
//! Formats that do not describe themselves misread a type that has changed. Here `Some` is a tag,
//! `()` is `undefined`, floats keep their width and bits, and nesting is limited both ways.

mod read;
mod write;

use std::fmt::{self, Display};

pub(crate) use read::decode;
pub(crate) use write::encode;

/// How deep a value can nest. Each level takes several calls on the stack.
const MOST_LEVELS: usize = 256;

// The major types, in the high bits of an item's first byte.
const POSITIVE: u8 = 0x00;
const NEGATIVE: u8 = 0x20;
const BYTES: u8 = 0x40;
const TEXT: u8 = 0x60;
const ARRAY: u8 = 0x80;
const MAP: u8 = 0xa0;

// Whole first bytes.
const OPEN_ARRAY: u8 = ARRAY | 31;
const OPEN_MAP: u8 = MAP | 31;
const BIG_POSITIVE: u8 = 0xc2;
const BIG_NEGATIVE: u8 = 0xc3;
const FALSE: u8 = 0xf4;
const TRUE: u8 = 0xf5;
const NONE: u8 = 0xf6;
const UNIT: u8 = 0xf7;
const FLOAT_32: u8 = 0xfa;
const FLOAT_64: u8 = 0xfb;
const CLOSE: u8 = 0xff;

/// Tag 122.
const SOME: [u8; 2] = [0xd8, 122];

/// Why a value cannot be encoded or decoded.
#[derive(Debug)]
pub(crate) struct Fault {
    message: String,
    /// The fields that lead to the place, from the inside out.
    fields: Vec<String>,
}

impl Fault {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), fields: Vec::new() }
    }

    fn too_deep() -> Self {
        Self::new(format_args!("it nests more than {MOST_LEVELS} deep"))
    }

    fn in_field(mut self, name: &str) -> Self {
        self.fields.push(name.to_owned());
        self
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMED: usize = 8;
        if !self.fields.is_empty() {
            let fields: Vec<_> = self.fields.iter().rev().take(NAMED).map(String::as_str).collect();
            let more = if self.fields.len() > NAMED { "…" } else { "" };
            write!(f, "in `{}{more}`: ", fields.join("."))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

impl serde::ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl serde::de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use serde::Serialize;
    use serde::de::DeserializeOwned;

    use super::{decode, encode};

    fn check<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, expected: &str) {
        let bytes = encode(&value).unwrap();
        assert_eq!(bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>(), expected);
        assert_eq!(decode::<T>(&bytes).unwrap(), value);
    }

    /// By the rules of RFC 8949, sections 3.1 to 3.4.3.
    #[test]
    fn values_are_encoded_as_the_standard_says() {
        check(23_u8, "17");
        check(24_u8, "1818");
        check(256_u32, "190100");
        check(65_536_u32, "1a00010000");
        check(u64::MAX, "1bffffffffffffffff");
        check(1_u128 << 64, "c249010000000000000000");
        check(-257_i32, "390100");
        check(-(1_i128 << 64), "3bffffffffffffffff");
        check(-(1_i128 << 64) - 1, "c349010000000000000000");
        check(1.5_f32, "fa3fc00000");
        check(f64::NEG_INFINITY, "fbfff0000000000000");
        check('é', "62c3a9");
        check((true, None::<u8>, Some(())), "9ff5f6d87af7ff");
        check(Ok::<u8, ()>(1), "a1624f6b01");
    }
}
