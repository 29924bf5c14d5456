//! The walk along a list of components, through the models of one column.

use std::hint::cold_path;
use std::ops::Range;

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

/// Notes the component in hand only when a run ends, which a panic does too. That costs the turns nothing.
struct InHand<'a> {
    index: Index,
    current: &'a mut Index,
}

impl Drop for InHand<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.current = self.index;
    }
}

/// Shorter runs are served one by one, since looking for them would cost mispredicted branches.
const SHORTEST_RUN: usize = 8;

/// So many indices are compared at once.
const BLOCK: usize = 16;

/// How many indices at the start of a list are served as one run of consecutive ones.
#[inline(always)]
fn run_length(list: &[Index]) -> usize {
    match list.get(SHORTEST_RUN - 1) {
        Some(&last) if last == list[0] + (SHORTEST_RUN as Index - 1) => count_consecutive(list),
        _ => 1,
    }
}

#[inline(never)]
fn count_consecutive(list: &[Index]) -> usize {
    let mut next = list[0];
    for block in list.as_chunks::<BLOCK>().0 {
        if (0..BLOCK).fold(0, |off, at| off | (block[at].wrapping_sub(at as Index) ^ next)) != 0 {
            break;
        }
        next += BLOCK as Index;
    }
    let whole = (next - list[0]) as usize;
    whole + list[whole..].iter().zip(next..).take_while(|(index, next)| *index == next).count()
}

impl Sweep<'_> {
    /// Serves the components of a list, each with its model and its row of a table, from the first
    /// for as long as they share its column. It returns the rest.
    #[inline(always)]
    pub(super) fn along<'a, B, R>(
        &mut self,
        mut list: &'a [Index],
        models: &mut [B],
        table: &[R],
        context: &Context,
        mut list_ready: impl FnMut(Range<Index>),
        mut serve: impl FnMut(Index, &mut B, &R) -> Served,
    ) -> &'a [Index] {
        let column = self.rows[list[0] as usize].column;
        while let Some(&first) = list.first() {
            let row = &self.rows[first as usize];
            if row.column != column {
                break;
            }
            let models = &mut models[row.slot as usize..];
            let most = if self.is_consecutive { models.len().min(list.len()) } else { 1 };
            let len = run_length(&list[..most]);
            let mut run = models[..len].iter_mut().zip(&table[first as usize..][..len]);
            let (mut in_hand, mut first_ready) =
                (InHand { index: first, current: self.current }, first);
            // With every way out marked cold, the compiler takes the loop for hot and inlines the model.
            loop {
                let Some((model, row)) = run.next() else {
                    cold_path();
                    break;
                };
                match serve(in_hand.index, model, row) {
                    Served::Ready => {}
                    Served::Done => {
                        list_ready(first_ready..in_hand.index);
                        first_ready = in_hand.index + 1;
                    }
                    Served::NotYet => {
                        cold_path();
                        list_ready(first_ready..in_hand.index);
                        return &list[(in_hand.index - first) as usize..];
                    }
                }
                if context.failed() {
                    cold_path();
                    return &[];
                }
                in_hand.index += 1;
            }
            list_ready(first_ready..in_hand.index);
            list = &list[len..];
        }
        list
    }
}
