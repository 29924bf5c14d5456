//! From a value to bytes.

use serde::{Serialize, Serializer, ser};

use super::{
    BIG_NEGATIVE, BIG_POSITIVE, BYTES, CLOSE, FALSE, FLOAT_32, FLOAT_64, Fault, MAP, MOST_LEVELS,
    NEGATIVE, NONE, OPEN_ARRAY, OPEN_MAP, POSITIVE, SOME, TEXT, TRUE, UNIT,
};

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, Fault> {
    let mut writer = Writer { bytes: Vec::new(), depth: 0 };
    value.serialize(&mut writer)?;
    Ok(writer.bytes)
}

type Done = Result<(), Fault>;

struct Writer {
    bytes: Vec<u8>,
    depth: usize,
}

impl Writer {
    fn put(&mut self, first: u8, rest: &[u8]) -> Done {
        self.bytes.push(first);
        self.bytes.extend_from_slice(rest);
        Ok(())
    }

    fn head(&mut self, major: u8, argument: u64) -> Done {
        let (code, size) = match argument {
            0..24 => (argument as u8, 0),
            24..0x100 => (24, 1),
            0x100..0x1_0000 => (25, 2),
            0x1_0000..0x1_0000_0000 => (26, 4),
            _ => (27, 8),
        };
        self.put(major | code, &argument.to_be_bytes()[8 - size..])
    }

    fn string(&mut self, major: u8, bytes: &[u8]) -> Done {
        self.head(major, bytes.len() as u64)?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn integer(&mut self, major: u8, big: u8, magnitude: u128) -> Done {
        if let Ok(small) = magnitude.try_into() {
            return self.head(major, small);
        }
        self.bytes.push(big);
        self.string(BYTES, &magnitude.to_be_bytes()[magnitude.leading_zeros() as usize / 8..])
    }

    /// Writes a value that is one level further in. The reader counts the same levels.
    fn nested<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        if self.depth >= MOST_LEVELS {
            return Err(Fault::too_deep());
        }
        self.depth += 1;
        let done = value.serialize(&mut *self);
        self.depth -= 1;
        done
    }

    fn open(&mut self, first: u8) -> Result<&mut Self, Fault> {
        self.bytes.push(first);
        Ok(self)
    }

    /// Starts a map from a variant's name to its content.
    fn variant(&mut self, name: &str) -> Result<&mut Self, Fault> {
        self.head(MAP, 1)?;
        self.string(TEXT, name.as_bytes())?;
        Ok(self)
    }
}

macro_rules! widen {
    ($($method:ident($narrow:ty) => $wide:ident,)*) => {$(
        fn $method(self, value: $narrow) -> Done {
            self.$wide(value.into())
        }
    )*};
}

impl Serializer for &mut Writer {
    type Ok = ();
    type Error = Fault;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    widen! {
        serialize_u8(u8) => serialize_u128,
        serialize_u16(u16) => serialize_u128,
        serialize_u32(u32) => serialize_u128,
        serialize_u64(u64) => serialize_u128,
        serialize_i8(i8) => serialize_i128,
        serialize_i16(i16) => serialize_i128,
        serialize_i32(i32) => serialize_i128,
        serialize_i64(i64) => serialize_i128,
    }

    fn serialize_u128(self, value: u128) -> Done {
        self.integer(POSITIVE, BIG_POSITIVE, value)
    }

    fn serialize_i128(self, value: i128) -> Done {
        match value {
            0.. => self.integer(POSITIVE, BIG_POSITIVE, value as u128),
            _ => self.integer(NEGATIVE, BIG_NEGATIVE, !value as u128),
        }
    }

    fn serialize_bool(self, value: bool) -> Done {
        self.put(if value { TRUE } else { FALSE }, &[])
    }

    fn serialize_f32(self, value: f32) -> Done {
        self.put(FLOAT_32, &value.to_be_bytes())
    }

    fn serialize_f64(self, value: f64) -> Done {
        self.put(FLOAT_64, &value.to_be_bytes())
    }

    fn serialize_char(self, value: char) -> Done {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, value: &str) -> Done {
        self.string(TEXT, value.as_bytes())
    }

    fn serialize_bytes(self, value: &[u8]) -> Done {
        self.string(BYTES, value)
    }

    fn serialize_none(self) -> Done {
        self.put(NONE, &[])
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        self.bytes.extend(SOME);
        self.nested(value)
    }

    fn serialize_unit(self) -> Done {
        self.put(UNIT, &[])
    }

    fn serialize_unit_struct(self, _: &str) -> Done {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Done {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Done {
        self.nested(value)
    }

    fn serialize_newtype_variant<T>(self, _: &str, _: u32, variant: &str, value: &T) -> Done
    where
        T: Serialize + ?Sized,
    {
        self.variant(variant)?.nested(value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Fault> {
        self.open(OPEN_ARRAY)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Fault> {
        self.open(OPEN_ARRAY)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self, Fault> {
        self.open(OPEN_ARRAY)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, name: &str, _: usize) -> Result<Self, Fault> {
        self.depth += 1;
        self.variant(name)?.open(OPEN_ARRAY)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, Fault> {
        self.open(OPEN_MAP)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, Fault> {
        self.open(OPEN_MAP)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: usize,
    ) -> Result<Self, Fault> {
        self.depth += 1;
        self.variant(name)?.open(OPEN_MAP)
    }
}

/// `$levels` is how many levels the opening has added.
macro_rules! compounds {
    ($($compound:ident[$levels:literal] { $($method:ident($($key:ident)?))* })*) => {$(
        impl ser::$compound for &mut Writer {
            type Ok = ();
            type Error = Fault;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Done {
                $(self.string(TEXT, $key.as_bytes())?;)?
                self.nested(value)$(.map_err(|fault| fault.in_field($key)))?
            })*

            fn end(self) -> Done {
                self.depth -= $levels;
                self.put(CLOSE, &[])
            }
        }
    )*};
}

compounds! {
    SerializeSeq[0] { serialize_element() }
    SerializeTuple[0] { serialize_element() }
    SerializeTupleStruct[0] { serialize_field() }
    SerializeTupleVariant[1] { serialize_field() }
    SerializeMap[0] { serialize_key() serialize_value() }
    SerializeStruct[0] { serialize_field(key) }
    SerializeStructVariant[1] { serialize_field(key) }
}
