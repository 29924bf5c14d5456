//! A JSON value as a slice of its file, which keeps both its place and a number's exact digits.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserializer as _};
use serde_json::value::RawValue;

use super::Fault;

const MAX_DEPTH: usize = 64;

/// A well-formed value. Its parts are split off when they are asked for.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) source: &'a str,
    depth: usize,
}

pub(super) enum Shape<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    Object(Vec<(Node<'a>, Node<'a>)>),
}

impl<'a> Node<'a> {
    pub(super) fn root(source: &'a str) -> Self {
        Self { source, depth: 0 }
    }

    pub(super) fn address(self) -> usize {
        self.source.as_ptr().addr()
    }

    pub(super) fn shape(self) -> Result<Shape<'a>, Fault> {
        let inner = |raw: &'a RawValue| Self { source: raw.get(), depth: self.depth + 1 };
        let shape = match self.source.as_bytes().first() {
            Some(b'[' | b'{') if self.depth >= MAX_DEPTH => {
                return Err(de::Error::custom(format!("values nest more than {MAX_DEPTH} deep")));
            }
            Some(b'[') => serde_json::from_str::<Vec<&RawValue>>(self.source)
                .map(|items| Shape::Array(items.into_iter().map(inner).collect())),
            Some(b'{') => serde_json::Deserializer::from_str(self.source)
                .deserialize_map(Entries)
                .map(|entries| entries.into_iter().map(|(key, value)| (inner(key), inner(value))))
                .map(|entries| Shape::Object(entries.collect())),
            Some(b'"') if self.source.contains('\\') => {
                serde_json::from_str(self.source).map(|text| Shape::String(Cow::Owned(text)))
            }
            Some(b'"') => Ok(Shape::String(self.source[1..self.source.len() - 1].into())),
            Some(b'n') => Ok(Shape::Null),
            Some(b't' | b'f') => Ok(Shape::Bool(self.source == "true")),
            _ => Ok(Shape::Number(self.source)),
        };
        // The syntax check lets only one mistake through.
        shape.map_err(|_| de::Error::custom("a \\u escape is half a character; write the letter"))
    }

    /// The content of a string, and anything else as written.
    pub(super) fn text(self) -> Cow<'a, str> {
        match self.source.starts_with('"').then(|| self.shape()) {
            Some(Ok(Shape::String(text))) => text,
            _ => self.source.into(),
        }
    }

    pub(super) fn child(self, step: &str) -> Option<Self> {
        match self.shape().ok()? {
            Shape::Array(items) => items.get(step.parse::<usize>().ok()?).copied(),
            Shape::Object(entries) => {
                entries.into_iter().find(|(key, _)| key.text() == step).map(|(_, value)| value)
            }
            _ => None,
        }
    }

    /// The path, such as `pieces[2].mass`, of the key or value that starts at `address`.
    pub(super) fn path_to(mut self, address: usize) -> String {
        let mut path = String::new();
        while self.address() < address {
            let step = match self.shape() {
                Ok(Shape::Array(items)) => (items.into_iter().enumerate())
                    .rfind(|(_, item)| item.address() <= address)
                    .map(|(index, item)| (format!("[{index}]"), item)),
                Ok(Shape::Object(entries)) => (entries.into_iter())
                    .rfind(|(key, _)| key.address() <= address)
                    .map(|(key, value)| (format!(".{:.60}", key.text()), value)),
                _ => None,
            };
            let Some((step, inner)) = step else { break };
            path += &step;
            self = inner;
        }
        path.strip_prefix('.').unwrap_or(&path).to_owned()
    }

    /// Places a fault here, or at its culprit inside, unless it has a place.
    pub(super) fn blame(self, mut fault: Fault) -> Fault {
        if fault.address.is_none() {
            let mut found = Vec::new();
            if let Some(culprit) = &fault.culprit {
                self.find(culprit, &mut found);
            }
            fault.address = Some(if let [only] = found[..] { only } else { self }.address());
        }
        fault
    }

    /// Collects the keys and values inside this one that read as `text`.
    fn find(self, text: &str, found: &mut Vec<Self>) {
        let same_number = |digits: &str| digits.parse::<f64>().ok() == text.parse().ok();
        match self.shape() {
            Ok(Shape::Array(items)) => items.into_iter().for_each(|item| item.find(text, found)),
            Ok(Shape::Object(entries)) => {
                for (key, value) in entries {
                    key.find(text, found);
                    value.find(text, found);
                }
            }
            Ok(Shape::Number(digits)) if same_number(digits) => found.push(self),
            _ if self.text() == text => found.push(self),
            _ => {}
        }
    }
}

/// Keeps an object's entries in order, those with the same key included.
struct Entries;

impl<'a> de::Visitor<'a> for Entries {
    type Value = Vec<(&'a RawValue, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: de::MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
