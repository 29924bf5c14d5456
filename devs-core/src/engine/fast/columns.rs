//! The atomic models, in a column for each type and set of ports.

use std::any::{Any, TypeId};
use std::sync::Arc;

use foldhash::HashMap;

use crate::model::{Behaviour, Column};
use crate::port::Interface;
use crate::table::{Addresses, Index, IndexList, put};

/// So many like models keep the column that they come in, which spares copying them and keeps
/// their components consecutive.
const LONG: u32 = 32;

/// With up to so many columns, an empty one waits for the next model of its kind.
const KEPT: usize = 64;

type ColumnKey = (TypeId, Arc<Interface>);

pub(super) struct ColumnRow {
    pub(super) models: Box<dyn Column>,
    pub(super) addresses: Addresses,
    /// The component in each slot.
    pub(super) indices: IndexList,
    key: ColumnKey,
}

impl ColumnRow {
    #[inline(always)]
    pub(super) fn interface(&self) -> &Arc<Interface> {
        &self.key.1
    }
}

#[derive(Default)]
pub(super) struct Columns {
    pub(super) rows: Vec<ColumnRow>,
    /// The column that takes new models of a kind.
    open: HashMap<ColumnKey, u32>,
    vacant: Vec<u32>,
}

fn key(model: &dyn Behaviour, interface: Arc<Interface>) -> ColumnKey {
    ((model as &dyn Any).type_id(), interface)
}

impl Columns {
    /// Returns the model's column and slot.
    pub(super) fn insert(
        &mut self,
        model: Box<dyn Behaviour>,
        interface: Arc<Interface>,
        index: Index,
    ) -> (u32, u32) {
        let key = key(&*model, interface);
        let column = match self.open.get(&key) {
            Some(&column) => column,
            None => self.add_open(model.column(Arc::clone(&key.1)), key),
        };
        self.rows[column as usize].models.push(model);
        self.list(column, index)
    }

    /// The same for the first of many, whose components have consecutive indices.
    pub(super) fn insert_many(
        &mut self,
        models: Box<dyn Column>,
        interface: Arc<Interface>,
        first: Index,
    ) -> (u32, u32) {
        let key = key(models.get(0), interface);
        let column = match self.open.get(&key) {
            _ if models.len() >= LONG => self.add(models, key),
            Some(&column) => {
                self.rows[column as usize].models.append(models);
                column
            }
            None => self.add_open(models, key),
        };
        self.list(column, first)
    }

    fn add_open(&mut self, models: Box<dyn Column>, key: ColumnKey) -> u32 {
        let column = self.add(models, key.clone());
        self.open.insert(key, column);
        column
    }

    fn add(&mut self, models: Box<dyn Column>, key: ColumnKey) -> u32 {
        let column = self.vacant.pop().unwrap_or(self.rows.len() as u32);
        let row =
            ColumnRow { addresses: models.addresses(), models, indices: IndexList::default(), key };
        put(&mut self.rows, column, row);
        column
    }

    /// Notes the components of a column's new models.
    fn list(&mut self, column: u32, first: Index) -> (u32, u32) {
        let row = &mut self.rows[column as usize];
        let slot = row.indices.len();
        row.indices.set(slot, first..first + (row.models.len() - slot));
        row.addresses = row.models.addresses();
        (column, slot)
    }

    /// Returns the model, and the component whose model has moved into its slot.
    pub(super) fn remove(&mut self, column: u32, slot: u32) -> (Box<dyn Behaviour>, Option<Index>) {
        let is_crowded = self.rows.len() - self.vacant.len() > KEPT;
        let row = &mut self.rows[column as usize];
        let model = row.models.swap_remove(slot);
        let moved = row.indices.swap_remove(slot);
        if row.indices.len() == 0 {
            let is_open = self.open.get(&row.key) == Some(&column);
            if is_open && is_crowded {
                self.open.remove(&row.key);
            }
            if is_crowded || !is_open {
                (row.models, row.indices) =
                    (model.column(Arc::clone(&row.key.1)), IndexList::default());
                self.vacant.push(column);
            }
        }
        (model, moved)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Atomic, erase};
    use crate::port::Ports;

    #[derive(Debug)]
    struct Wide(usize);
    crate::ports!(Wide { in inputs[self.0]: () });
    impl Atomic for Wide {}

    #[test]
    fn models_with_equal_ports_share_a_column_and_empty_columns_take_bounded_room() {
        let mut columns = Columns::default();
        let mut insert = |width| columns.insert(erase(Wide(width)), Wide(width).__interface(), 0);
        assert_eq!([1, 2, 1].map(&mut insert), [(0, 0), (1, 0), (0, 1)]);
        for width in 3..1000 {
            let (column, slot) = columns.insert(erase(Wide(width)), Wide(width).__interface(), 0);
            columns.remove(column, slot);
        }
        assert_eq!((columns.rows.len(), columns.open.len()), (KEPT + 1, KEPT));
    }
}
