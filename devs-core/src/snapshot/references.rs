//! Handles, ports and travelling components inside users' values.
//!
//! What they refer to exists in one process only, so they are serialised as numbers in a table.

use std::cell::RefCell;
use std::mem::take;
use std::ops::{Deref, DerefMut};

use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::model::{Origin, Transit};
use crate::port::{Scope, ScopeTable, lend};

thread_local! {
    static LENT: RefCell<Option<TransitTable>> = const { RefCell::new(None) };
}

/// The travelling components, and their numbers by address.
type TransitTable = (Vec<Transit>, HashMap<usize, u64>);

/// Numbers the scopes and travelling components that are serialised, and looks up those that are
/// deserialised.
#[derive(Default)]
pub struct References {
    /// The travelling components, at their numbers.
    pub transits: Vec<Transit>,
    transit_numbers: HashMap<usize, u64>,
    scope_table: ScopeTable,
}

impl References {
    /// An empty table, for serialising the values of a run.
    pub fn for_saving(origin: &Origin) -> Self {
        let scopes = origin.founders.iter().map(|founder| founder.scope);
        Self { scope_table: ScopeTable::new(Vec::new(), scopes), ..Self::default() }
    }

    /// A full table, for deserialising.
    pub fn for_restoring(scopes: Vec<Scope>, transits: Vec<Transit>) -> Self {
        let scope_table = ScopeTable::new(scopes, std::iter::empty());
        Self { scope_table, transits, ..Self::default() }
    }

    /// Runs code that serialises or deserialises through this table.
    pub fn lend<R>(&mut self, code: impl FnOnce() -> R) -> R {
        let mut transits = (take(&mut self.transits), take(&mut self.transit_numbers));
        let result = lend(&LENT, &mut transits, || self.scope_table.lend(code));
        (self.transits, self.transit_numbers) = transits;
        result
    }
}

impl Deref for References {
    type Target = ScopeTable;

    fn deref(&self) -> &ScopeTable {
        &self.scope_table
    }
}

impl DerefMut for References {
    fn deref_mut(&mut self) -> &mut ScopeTable {
        &mut self.scope_table
    }
}

fn lent<R>(ask: impl FnOnce(&mut TransitTable) -> R) -> Option<R> {
    LENT.with_borrow_mut(|table| table.as_mut().map(ask))
}

const OUTSIDE: &str = "a detached component can be stored only in a checkpoint";

impl Serialize for Transit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = lent(|(transits, numbers)| {
            *numbers.entry(self.address()).or_insert_with(|| {
                transits.push(self.clone());
                transits.len() as u64 - 1
            })
        });
        serializer.serialize_u64(number.ok_or_else(|| ser::Error::custom(OUTSIDE))?)
    }
}

impl<'de> Deserialize<'de> for Transit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let transit = lent(|(transits, _)| transits.get(usize::try_from(number).ok()?).cloned());
        let transit = transit.ok_or_else(|| de::Error::custom(OUTSIDE))?;
        transit.ok_or_else(|| de::Error::custom("there is no such detached component"))
    }
}
