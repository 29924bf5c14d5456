//! The walk along a list of components, through the models of one column.

use std::hint::cold_path;

use crate::error::Context;
use crate::model::agenda::{Served, StepRow};
use crate::table::Index;

/// What the turns of a list of components work on.
pub struct Sweep<'a> {
    pub(crate) rows: &'a [StepRow],
    /// Whether the column's components have consecutive indices, in the order of their slots.
    pub(crate) is_consecutive: bool,
    /// The component to blame for a failure.
    pub(crate) current: &'a mut Index,
}

/// How far a sweep has come. Noting the component only at the end, which a panic reaches too, costs
/// the turns nothing.
struct Cursor<'a> {
    list: &'a [Index],
    served: usize,
    current: &'a mut Index,
}

impl Drop for Cursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(&index) = self.list.get(self.served) {
            *self.current = index;
        }
    }
}

impl Sweep<'_> {
    /// Serves the components of a list, each with its model and its row of a table, from the first
    /// for as long as they share its column. It returns the rest.
    #[inline(always)]
    pub(super) fn along<'a, B, R>(
        &mut self,
        list: &'a [Index],
        models: &mut [B],
        table: &[R],
        context: &Context,
        mut list_ready: impl FnMut(&[Index]),
        mut serve: impl FnMut(Index, &mut B, &R) -> Served,
    ) -> &'a [Index] {
        let column = self.rows[list[0] as usize].column;
        let mut cursor = Cursor { list, served: 0, current: self.current };
        // Those that are ready are listed a stretch at a time.
        let mut first_ready = 0;
        'windows: while let Some(&head) = list.get(cursor.served) {
            let row = &self.rows[head as usize];
            if row.column != column {
                break;
            }
            // Within a window of consecutive components, one subtraction finds model and row.
            let (first, models) = match self.is_consecutive {
                true => (head - row.slot, &mut *models),
                false => (head, std::slice::from_mut(&mut models[row.slot as usize])),
            };
            let table = &table[first as usize..][..models.len()];
            // With every way out marked cold, the compiler takes the loop for hot and inlines the model.
            loop {
                let Some(&index) = list.get(cursor.served) else {
                    cold_path();
                    break 'windows;
                };
                let at = index.wrapping_sub(first) as usize;
                let Some((model, row)) = models.get_mut(at).zip(table.get(at)) else {
                    cold_path();
                    break;
                };
                match serve(index, model, row) {
                    Served::Ready => {}
                    Served::Done => {
                        if first_ready != cursor.served {
                            list_ready(&list[first_ready..cursor.served]);
                        }
                        first_ready = cursor.served + 1;
                    }
                    Served::NotYet => {
                        cold_path();
                        break 'windows;
                    }
                }
                if context.failed() {
                    cold_path();
                    return &[];
                }
                cursor.served += 1;
            }
        }
        let (served, rest) = list.split_at(cursor.served);
        list_ready(&served[first_ready..]);
        rest
    }
}
