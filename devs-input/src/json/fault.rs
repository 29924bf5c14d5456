//! serde's complaints, in the words of someone who edits the file.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

use crate::did_you_mean;
use crate::error::quoted;

/// An error on its way out of a deserializer, which places it at the innermost value.
#[derive(Debug)]
pub(crate) struct Fault {
    message: String,
    /// The key or value at fault. serde buffers tagged enums and flattened structs, and complains
    /// only once the whole object is read; this finds the place inside it.
    pub(super) culprit: Option<String>,
    pub(super) address: Option<usize>,
}

impl Fault {
    fn about(culprit: Option<String>, message: String) -> Self {
        Self { message, culprit, address: None }
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::about(None, message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let literal = |value: String| (Some(value.clone()), value);
        let (culprit, found) = match found {
            Unexpected::Str(text) => (Some(text.to_owned()), quoted(text)),
            Unexpected::Bool(value) => literal(value.to_string()),
            Unexpected::Unsigned(value) => literal(value.to_string()),
            Unexpected::Signed(value) => literal(value.to_string()),
            Unexpected::Float(value) => literal(format!("{value:?}")),
            Unexpected::Unit => literal("null".to_owned()),
            Unexpected::Seq => (None, "a list".to_owned()),
            Unexpected::Map => (None, "an object".to_owned()),
            other => (None, other.to_string()),
        };
        Self::about(culprit, format!("expected {}, but found {found}", plain(expected)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::custom(format!("expected {}, but found a list of {length}", plain(expected)))
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        let message = format!("unknown value {}; {}", quoted(name), did_you_mean(name, known));
        Self::about(Some(name.to_owned()), message)
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        let message = format!("unknown key {}; {}", quoted(name), did_you_mean(name, known));
        Self::about(Some(name.to_owned()), message)
    }

    fn missing_field(name: &'static str) -> Self {
        Self::custom(format!("{name:?} is missing; add it"))
    }
}

/// Replaces the names of Rust's types.
fn plain(expected: &dyn Expected) -> String {
    let expected = expected.to_string();
    let words = match expected.as_str() {
        "f32" | "f64" => "a number",
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65535",
        "u32" => "a whole number from 0 to 4294967295",
        "u64" | "usize" => "a whole number, 0 or more",
        "i8" | "i16" | "i32" | "i64" | "isize" => "a whole number in range",
        "a boolean" => "true or false",
        "a string" => "text in double quotes",
        "a sequence" => "a list in [ ]",
        "a map" => "an object in { }",
        other if other.starts_with("struct ") || other.starts_with("internally tagged") => {
            "an object in { }"
        }
        other => other,
    };
    words
        .replace("a nonzero usize", "a whole number, 1 or more")
        .replace("a tuple of size", "a list of")
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
