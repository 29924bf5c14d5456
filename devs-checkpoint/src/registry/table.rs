//! Entries that are found by name in restoring, and by type in saving.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::hash::Hash;

use crate::{Error, ErrorKind};

pub(crate) struct Table<K, E> {
    entries: BTreeMap<String, (K, E)>,
    /// The last name of each key.
    names: HashMap<K, String>,
}

impl<K: Copy + Eq + Hash, E> Table<K, E> {
    /// Does nothing and says so if the name stands for something else.
    pub(super) fn add(&mut self, name: &str, key: K, entry: E) -> bool {
        let is_free = self.entries.get(name).is_none_or(|(known, _)| *known == key);
        if is_free {
            self.entries.insert(name.to_owned(), (key, entry));
            self.names.insert(key, name.to_owned());
        }
        is_free
    }

    pub(crate) fn by_key(&self, key: &K) -> Option<(&str, &E)> {
        let name = self.names.get(key)?;
        Some((name, &self.entries[name].1))
    }

    pub(crate) fn key_of(&self, name: &str) -> Option<K> {
        self.entries.get(name).map(|(key, _)| *key)
    }

    /// `what` says what kind of thing the table holds.
    pub(crate) fn by_name(&self, what: &str, name: &str) -> Result<&E, Error> {
        self.entries.get(name).map(|(_, entry)| entry).ok_or_else(|| {
            let message = format!("the checkpoint has a {what} {name:?}, which is not registered");
            Error::new(ErrorKind::Registry, message)
        })
    }
}

impl<K, E> Default for Table<K, E> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), names: HashMap::new() }
    }
}

impl<K, E> fmt::Debug for Table<K, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.keys()).finish()
    }
}
