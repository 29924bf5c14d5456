//! Feeds a row to serde.

use std::cell::Cell;

use devs_core::seam::BufferedTimes;
use serde::de::value::MapDeserializer;
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use super::Row;
use super::number::is_number;
use crate::Error;
use crate::json::{Fault, forward_numbers, is_time, visit_number};

pub(super) fn read<T: DeserializeOwned>(row: Row<'_>) -> Result<T, Error> {
    let (reading, _times) = (Cell::new(None), BufferedTimes::open());
    T::deserialize(Fields { row, reading: &reading }).map_err(|fault| {
        row.error(reading.get().map_or("", |column| &row.table.header.names[column]), fault)
    })
}

#[derive(Clone, Copy)]
struct Fields<'a> {
    row: Row<'a>,
    /// The column that an error is about.
    reading: &'a Cell<Option<usize>>,
}

impl<'a> Fields<'a> {
    fn visit<'de, V: Visitor<'de>>(
        self,
        columns: impl Iterator<Item = (&'a str, usize)>,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let (mut columns, cells) = (columns.fuse(), self.row.cells());
        visitor.visit_map(MapDeserializer::new(std::iter::from_fn(|| {
            let next = columns.next();
            self.reading.set(next.map(|(_, column)| column));
            next.map(|(name, column)| (name, Field { row: self.row, column, text: cells[column] }))
        })))
    }
}

impl<'de> Deserializer<'de> for Fields<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let names = self.row.table.header.names.iter().map(String::as_str).zip(0..);
        self.visit(names.filter(|(name, _)| !name.is_empty()), visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let table = self.row.table;
        let mut columns = Vec::new();
        for &field in fields {
            let column = table.header.column(table.text, field);
            let column = column.map_err(|error| <Fault as de::Error>::custom(error.message()))?;
            columns.extend(column.map(|column| (field, column)));
        }
        self.visit(columns.into_iter(), visitor)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 f32 f64 char str string bytes byte_buf option
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

#[derive(Clone, Copy)]
struct Field<'a> {
    row: Row<'a>,
    column: usize,
    text: &'a str,
}

impl Field<'_> {
    fn deserialize_number<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let digits = self.row.digits(self.column, self.text);
        visit_number(&digits.map_err(<Fault as de::Error>::custom)?, visitor)
    }
}

impl IntoDeserializer<'_, Fault> for Field<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Field<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let is_own_time = self.column == self.row.table.header.time && is_time::<V::Value>();
        if is_own_time || is_number(self.text) {
            self.deserialize_number(visitor)
        } else {
            visitor.visit_str(self.text)
        }
    }

    forward_numbers!();

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.text.to_lowercase().as_str() {
            "true" | "yes" | "1" => visitor.visit_bool(true),
            "false" | "no" | "0" => visitor.visit_bool(false),
            _ => visitor.visit_str(self.text),
        }
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.text.is_empty() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let exact = variants.iter().find(|name| **name == self.text);
        let name = exact.or(variants.iter().find(|name| name.eq_ignore_ascii_case(self.text)));
        visitor.visit_enum(name.map_or(self.text, |name| name).into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
