//! From bytes to a value.

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess,
    Visitor, value::BorrowedStrDeserializer,
};

use super::{
    BIG_NEGATIVE, BIG_POSITIVE, BYTES, CLOSE, FALSE, FLOAT_32, FLOAT_64, Fault, MAP, MOST_LEVELS,
    NEGATIVE, NONE, OPEN_ARRAY, OPEN_MAP, POSITIVE, SOME, TEXT, TRUE, UNIT,
};

const MAJOR: u8 = 0xe0;
const VARIANT: u8 = MAP | 1;

/// A type that has since gained an `Option` or a newtype counts more levels than were written.
const MOST_LEVELS_READ: usize = MOST_LEVELS + 16;

pub(crate) fn decode<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T, Fault> {
    let mut reader = Reader { rest: bytes, depth: 0 };
    let value = T::deserialize(&mut reader)?;
    if reader.rest.is_empty() { Ok(value) } else { Err(Fault::new("data is left over")) }
}

struct Reader<'de> {
    rest: &'de [u8],
    depth: usize,
}

fn malformed() -> Fault {
    Fault::new("the encoding is malformed")
}

impl<'de> Reader<'de> {
    fn take(&mut self, count: usize) -> Result<&'de [u8], Fault> {
        self.rest.split_off(..count).ok_or_else(malformed)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        self.take(N)?.try_into().map_err(|_| malformed())
    }

    fn peek(&self) -> Result<u8, Fault> {
        self.rest.first().copied().ok_or_else(malformed)
    }

    /// Skips these bytes if they come next.
    fn skip(&mut self, bytes: &[u8]) -> bool {
        self.rest.strip_prefix(bytes).map(|rest| self.rest = rest).is_some()
    }

    /// The number that an item's first byte holds or announces.
    fn argument(&mut self, first: u8) -> Result<u128, Fault> {
        match first & !MAJOR {
            small @ 0..24 => Ok(small.into()),
            code @ 24..28 => self.take(1 << (code - 24)).and_then(big_endian),
            _ => Err(malformed()),
        }
    }

    fn string(&mut self, major: u8) -> Result<&'de [u8], Fault> {
        let [first] = self.array()?;
        let length = self.argument(first)?.try_into().ok().filter(|_| first & MAJOR == major);
        self.take(length.ok_or_else(malformed)?)
    }

    fn text(&mut self) -> Result<&'de str, Fault> {
        str::from_utf8(self.string(TEXT)?).map_err(|_| malformed())
    }

    fn nested<R>(&mut self, read: impl FnOnce(&mut Self) -> Result<R, Fault>) -> Result<R, Fault> {
        if self.depth == MOST_LEVELS_READ {
            return Err(Fault::too_deep());
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// Reads an array or a map, whose first byte is next.
    fn items<R>(
        &mut self,
        read: impl FnOnce(Items<'_, 'de>) -> Result<R, Fault>,
    ) -> Result<R, Fault> {
        let remaining = (self.array()? == [VARIANT]).then_some(1);
        let value = self.nested(|reader| read(Items { reader, remaining, key: None }))?;
        if remaining.is_some() || self.skip(&[CLOSE]) {
            return Ok(value);
        }
        Err(Fault::new("there are more elements than the type has"))
    }

    /// Reads an item that holds no other. It stands apart to keep the recursion's frames small.
    fn scalar<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        match self.peek()? & MAJOR {
            TEXT => return visitor.visit_borrowed_str(self.text()?),
            BYTES => return visitor.visit_borrowed_bytes(self.string(BYTES)?),
            _ => {}
        }
        match self.array()? {
            [FALSE] => visitor.visit_bool(false),
            [TRUE] => visitor.visit_bool(true),
            [NONE] => visitor.visit_none(),
            [UNIT] => visitor.visit_unit(),
            [FLOAT_32] => visitor.visit_f32(f32::from_be_bytes(self.array()?)),
            [FLOAT_64] => visitor.visit_f64(f64::from_be_bytes(self.array()?)),
            [BIG_POSITIVE] => positive(big_endian(self.string(BYTES)?)?, visitor),
            [BIG_NEGATIVE] => negative(big_endian(self.string(BYTES)?)?, visitor),
            [first] if first & MAJOR == POSITIVE => positive(self.argument(first)?, visitor),
            [first] if first & MAJOR == NEGATIVE => negative(self.argument(first)?, visitor),
            _ => Err(malformed()),
        }
    }
}

fn big_endian(bytes: &[u8]) -> Result<u128, Fault> {
    let number = bytes.iter().fold(0, |number, &byte| number << 8 | u128::from(byte));
    if bytes.len() <= size_of::<u128>() { Ok(number) } else { Err(malformed()) }
}

fn positive<'de, V: Visitor<'de>>(number: u128, visitor: V) -> Result<V::Value, Fault> {
    match number.try_into() {
        Ok(small) => visitor.visit_u64(small),
        Err(_) => visitor.visit_u128(number),
    }
}

fn negative<'de, V: Visitor<'de>>(magnitude: u128, visitor: V) -> Result<V::Value, Fault> {
    let number = !i128::try_from(magnitude).map_err(|_| malformed())?;
    match number.try_into() {
        Ok(small) => visitor.visit_i64(small),
        Err(_) => visitor.visit_i128(number),
    }
}

impl<'de> Deserializer<'de> for &mut Reader<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.peek()? {
            OPEN_ARRAY => self.items(|items| visitor.visit_seq(items)),
            OPEN_MAP | VARIANT => self.items(|items| visitor.visit_map(items)),
            _ if self.skip(&SOME) => self.nested(|reader| visitor.visit_some(reader)),
            _ => self.scalar(visitor),
        }
    }

    /// A bare value counts as `Some`, so that a field can become optional.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.skip(&[NONE]) {
            return visitor.visit_none();
        }
        self.skip(&SOME);
        self.nested(|reader| visitor.visit_some(reader))
    }

    fn deserialize_newtype_struct<V>(self, _: &str, visitor: V) -> Result<V::Value, Fault>
    where
        V: Visitor<'de>,
    {
        self.nested(|reader| visitor.visit_newtype_struct(reader))
    }

    fn deserialize_enum<V>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Fault>
    where
        V: Visitor<'de>,
    {
        match self.peek()? {
            _ if self.skip(&[VARIANT]) => self.nested(|reader| visitor.visit_enum(reader)),
            first if first & MAJOR == TEXT => {
                visitor.visit_enum(BorrowedStrDeserializer::new(self.text()?))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

struct Items<'a, 'de> {
    reader: &'a mut Reader<'de>,
    /// Known for a variant's map; any other collection ends with [`CLOSE`].
    remaining: Option<u8>,
    /// The latest key, if it was text, for errors.
    key: Option<&'de str>,
}

impl<'de> SeqAccess<'de> for Items<'_, 'de> {
    type Error = Fault;

    fn next_element_seed<S>(&mut self, seed: S) -> Result<Option<S::Value>, Fault>
    where
        S: DeserializeSeed<'de>,
    {
        match &mut self.remaining {
            Some(0) => return Ok(None),
            Some(remaining) => *remaining -= 1,
            None if self.reader.peek()? == CLOSE => return Ok(None),
            None => {}
        }
        seed.deserialize(&mut *self.reader).map(Some)
    }
}

impl<'de> MapAccess<'de> for Items<'_, 'de> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let is_text = self.reader.rest.first().is_some_and(|first| first & MAJOR == TEXT);
        self.key = is_text.then(|| Reader { ..*self.reader }.text()).transpose()?;
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let value = seed.deserialize(&mut *self.reader);
        value.map_err(|fault| self.key.into_iter().fold(fault, Fault::in_field))
    }
}

impl<'de> EnumAccess<'de> for &mut Reader<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        Ok((seed.deserialize(&mut *self)?, self))
    }
}

impl<'de> VariantAccess<'de> for &mut Reader<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        <()>::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_any(visitor)
    }
}
