//! Handles, ports and travelling components inside users' values.
//!
//! What they refer to exists in one process only. Serde gives a nested value no context, so the
//! table that stands between them and a checkpoint is lent to the thread.

use std::cell::RefCell;

use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::Origin;
use crate::editor::Transit;
use crate::handle::Scope;

thread_local! {
    static LENT: RefCell<Option<References>> = const { RefCell::new(None) };
}

/// Numbers the scopes and travelling components that are serialised, and looks up those that are
/// deserialised.
#[derive(Default)]
pub struct References {
    /// The scopes, at their numbers.
    pub scopes: Vec<Scope>,
    /// The travelling components, at their numbers.
    pub transits: Vec<Transit>,
    scope_numbers: HashMap<Scope, u64>,
    transit_numbers: HashMap<usize, u64>,
    tags: HashMap<u32, Scope>,
}

impl References {
    /// An empty table, for serialising the values of a run.
    pub fn for_saving(origin: &Origin) -> Self {
        let tags = origin.founders.iter().map(|founder| (founder.scope.tag(), founder.scope));
        Self { tags: tags.collect(), ..Self::default() }
    }

    /// A full table, for deserialising.
    pub fn for_restoring(scopes: Vec<Scope>, transits: Vec<Transit>) -> Self {
        Self { scopes, transits, ..Self::default() }
    }

    /// Runs code that serialises or deserialises through this table.
    pub fn lend<R>(&mut self, code: impl FnOnce() -> R) -> R {
        struct Loan<'a>(&'a mut References, Option<References>);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                *self.0 = LENT.replace(self.1.take()).unwrap_or_default();
            }
        }
        let outer = LENT.replace(Some(std::mem::take(self)));
        let _loan = Loan(self, outer);
        code()
    }

    /// The number of a scope.
    pub fn number_scope(&mut self, scope: Scope) -> u64 {
        *self.scope_numbers.entry(scope).or_insert_with(|| append(&mut self.scopes, scope))
    }

    /// The scope of a number.
    pub fn scope(&self, number: u64) -> Option<Scope> {
        self.scopes.get(usize::try_from(number).ok()?).copied()
    }

    /// The number of a port's tag: zero for zero, and else one more than that of its network's scope.
    pub fn number_tag(&mut self, tag: u32) -> u64 {
        if tag == 0 {
            return 0;
        }
        // A tag is the low half of a scope, and stands for the latest such scope.
        let scope = *self.tags.entry(tag).or_insert_with(|| {
            let latest = Scope::new();
            Scope(latest.0.wrapping_sub(latest.tag().wrapping_sub(tag).into()))
        });
        self.number_scope(scope) + 1
    }

    /// The tag of a number.
    pub fn tag(&self, number: u64) -> Option<u32> {
        number.checked_sub(1).map_or(Some(0), |number| self.scope(number).map(Scope::tag))
    }

    fn number_transit(&mut self, transit: &Transit) -> u64 {
        let number = self.transit_numbers.entry(transit.address());
        *number.or_insert_with(|| append(&mut self.transits, transit.clone()))
    }

    fn transit(&self, number: u64) -> Option<Transit> {
        self.transits.get(usize::try_from(number).ok()?).cloned()
    }
}

fn append<T>(list: &mut Vec<T>, item: T) -> u64 {
    list.push(item);
    list.len() as u64 - 1
}

fn lent<R>(ask: impl FnOnce(&mut References) -> R) -> Option<R> {
    LENT.with_borrow_mut(|references| references.as_mut().map(ask))
}

const UNKNOWN: &str = "a handle or a port refers to no coupled model";
const OUTSIDE: &str = "a detached component can be stored only in a checkpoint";

impl Serialize for Scope {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(lent(|table| table.number_scope(*self)).unwrap_or(self.0))
    }
}

impl<'de> Deserialize<'de> for Scope {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let scope = lent(|table| table.scope(number)).unwrap_or(Some(Self(number)));
        scope.ok_or_else(|| de::Error::custom(UNKNOWN))
    }
}

/// For `#[serde(with)]` on a port's tag.
pub(crate) mod tag {
    use super::{Deserialize, Deserializer, Serializer, UNKNOWN, de, lent};

    pub(crate) fn serialize<S: Serializer>(tag: &u32, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(lent(|table| table.number_tag(*tag)).unwrap_or((*tag).into()))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let tag = lent(|table| table.tag(number)).unwrap_or(number.try_into().ok());
        tag.ok_or_else(|| de::Error::custom(UNKNOWN))
    }
}

impl Serialize for Transit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = lent(|table| table.number_transit(self));
        serializer.serialize_u64(number.ok_or_else(|| ser::Error::custom(OUTSIDE))?)
    }
}

impl<'de> Deserialize<'de> for Transit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let transit = lent(|table| table.transit(number));
        let transit = transit.ok_or_else(|| de::Error::custom(OUTSIDE))?;
        transit.ok_or_else(|| de::Error::custom("there is no such detached component"))
    }
}
