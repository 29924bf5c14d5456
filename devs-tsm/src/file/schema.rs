//! The keys of a model file.

use std::fmt;
use std::marker::PhantomData;

use devs_core::Time;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

/// What every version of the format has.
#[derive(Deserialize)]
pub(super) struct Preamble {
    pub(super) format: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(rename = "format")]
    _format: String,
    pub(super) top: String,
    #[serde(default)]
    pub(super) machines: Entries<Machine>,
    #[serde(default)]
    pub(super) networks: Entries<Network>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Machine {
    #[serde(default)]
    pub(super) inputs: Vec<String>,
    #[serde(default)]
    pub(super) outputs: Vec<String>,
    pub(super) initial: String,
    pub(super) states: Entries<State>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub(super) lifetime: Option<Lifetime>,
    pub(super) next: Option<String>,
    pub(super) output: Option<String>,
    #[serde(default)]
    pub(super) on: Entries<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Network {
    #[serde(default)]
    pub(super) inputs: Vec<String>,
    #[serde(default)]
    pub(super) outputs: Vec<String>,
    pub(super) components: Entries<String>,
    #[serde(default)]
    pub(super) couplings: Vec<(String, String)>,
    #[serde(default)]
    pub(super) select: Vec<String>,
}

/// Read as text, because a float would lose digits.
pub(super) struct Lifetime(pub(super) crate::Lifetime);

impl<'de> Deserialize<'de> for Lifetime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Self(crate::Lifetime::Steady))
    }
}

impl Visitor<'_> for Lifetime {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number such as 2.5, or \"remaining\"")
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Self, E> {
        match devs_input::nearest_time(text) {
            // A state that lasts no time is another kind of state.
            Ok(Time::ZERO) if text.parse::<Time>().is_err() => Err(E::custom(format!(
                "{text:.60} is less than half of 1e-15; choose a smaller unit"
            ))),
            Ok(time) => Ok(Self(crate::Lifetime::Fixed(time))),
            Err(_) if text == "remaining" => Ok(Self(crate::Lifetime::Remaining)),
            Err(devs_core::TimeError::Syntax(_)) => {
                Err(E::invalid_value(serde::de::Unexpected::Str(text), &self))
            }
            Err(error) => Err(E::custom(error)),
        }
    }
}

/// An object's entries in file order, on which the default `select` depends.
pub(super) struct Entries<T>(pub(super) Vec<(String, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntriesVisitor(PhantomData))
    }
}

struct EntriesVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntriesVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object in { }")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Entries)
    }
}
