//! Breadth-first search within a limit.

use std::hash::Hash;

use indexmap::IndexMap;
use indexmap::map::Entry;

use super::scenarios::ArrowId;

/// The machine words that a state can have before it counts as several.
const STATE_SIZE: usize = 16;
/// How much more it costs to keep a word than to look at one.
const KEEPING: usize = 16;

/// A search has used up its budget.
pub(super) struct Exhausted;

/// Bounds both the memory and the time of a search.
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn new(states: usize) -> Self {
        Self(states.saturating_mul(STATE_SIZE * KEEPING))
    }

    pub(super) fn look(&mut self, words: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(words).ok_or(Exhausted)?;
        Ok(())
    }

    pub(super) fn keep(&mut self, words: usize) -> Result<(), Exhausted> {
        self.look(words.max(STATE_SIZE) * KEEPING)
    }
}

/// The states found so far, in order, each with the state and the message that first led to it.
pub(super) struct Search<S>(IndexMap<S, Option<(usize, ArrowId)>>);

impl<S: Hash + Eq> Search<S> {
    pub(super) fn new(start: S) -> Self {
        Self(IndexMap::from([(start, None)]))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn get(&self, number: usize) -> Option<&S> {
        Some(self.0.get_index(number)?.0)
    }

    pub(super) fn add(
        &mut self,
        (state, words): (S, usize),
        (parent, arrow): (usize, ArrowId),
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        match self.0.entry(state) {
            Entry::Occupied(_) => budget.look(words.max(STATE_SIZE)),
            Entry::Vacant(entry) => {
                entry.insert(Some((parent, arrow)));
                budget.keep(words)
            }
        }
    }

    /// A shortest run to a state.
    pub(super) fn run_to(&self, number: usize) -> Vec<ArrowId> {
        let steps = std::iter::successors(self.0[number], |&(parent, _)| self.0[parent]);
        let mut run: Vec<_> = steps.map(|(_, arrow)| arrow).collect();
        run.reverse();
        run
    }
}
