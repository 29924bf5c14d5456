//! Feeds a JSON value to serde, noting the place of whatever it refuses.

use std::collections::HashSet;
use std::vec;

use devs_core::seam::BufferedTimes;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Unexpected, Visitor};

use super::node::{Node, Shape};
use super::number::is_buffer;
use super::{Fault, forward_numbers, is_time, visit_number};
use crate::error::quoted;

impl Node<'_> {
    pub(super) fn read<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        let _times = (!is_buffer::<S::Value>()).then(BufferedTimes::open);
        seed.deserialize(self).map_err(|fault| self.blame(fault))
    }

    fn deserialize_number<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.shape()? {
            Shape::String(text) => visit_number(text.trim(), visitor),
            _ => self.deserialize_any(visitor),
        }
    }
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.shape()? {
            Shape::Null => visitor.visit_unit(),
            Shape::Bool(value) => visitor.visit_bool(value),
            Shape::Number(digits) => visit_number(digits, visitor),
            Shape::String(text) if is_time::<V::Value>() => visit_number(text.trim(), visitor),
            Shape::String(text) => visitor.visit_str(&text),
            Shape::Array(items) => {
                let (length, mut items) = (items.len(), Items(items.into_iter()));
                let value = visitor.visit_seq(&mut items)?;
                match length - items.0.len() {
                    read if read == length => Ok(value),
                    read => Err(de::Error::invalid_length(length, &&*format!("a list of {read}"))),
                }
            }
            Shape::Object(entries) => visitor.visit_map(Members::new(entries)?),
        }
    }

    forward_numbers!();

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.shape()? {
            Shape::Number(digits) => visitor.visit_str(digits),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.source == "null" { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    /// serde would fill a struct from a list, by position; in a file that is a mistake.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if self.source.starts_with('[') {
            return Err(de::Error::invalid_type(Unexpected::Seq, &visitor));
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.shape()? {
            Shape::String(name) => visitor.visit_enum(name.into_deserializer()),
            Shape::Object(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Members::new(entries)?))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool char bytes byte_buf unit unit_struct seq tuple tuple_struct map identifier
    }
}

struct Items<'a>(vec::IntoIter<Node<'a>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        self.0.next().map(|item| item.read(seed)).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

struct Members<'a> {
    entries: vec::IntoIter<(Node<'a>, Node<'a>)>,
    value: Node<'a>,
}

impl<'a> Members<'a> {
    fn new(entries: Vec<(Node<'a>, Node<'a>)>) -> Result<Self, Fault> {
        let mut seen = HashSet::with_capacity(entries.len());
        if let Some(&(key, _)) = entries.iter().find(|(key, _)| !seen.insert(key.text())) {
            let message = format!("duplicate key {}; rename or remove one", quoted(&key.text()));
            return Err(key.blame(de::Error::custom(message)));
        }
        Ok(Self { entries: entries.into_iter(), value: Node::root("null") })
    }
}

impl<'de> de::MapAccess<'de> for Members<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = value;
        key.read(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        self.value.read(seed)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}
