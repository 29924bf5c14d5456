//! Equivalence and quasi-equivalence of whole machines: state for state.

use std::collections::HashSet;
use std::sync::Arc;

use super::effort::Effort;
use super::refinement::{Ignoring, blocks};
use super::search::{Question, Search};
use super::{Stimuli, Verdict};
use crate::machine::{Row, Setting, Tables};
use crate::names::Names;
use crate::{Definition, Machine};

/// Whether every state of one machine has a counterpart in another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Matching {
    /// It has.
    Complete,
    /// This state of the first machine has none in the second.
    OnlyInFirst(String),
    /// This state of the second machine has none in the first.
    OnlyInSecond(String),
    /// The search gave up.
    Undecided,
}

impl Machine {
    /// Whether each state of either machine has an equivalent state in the other.
    ///
    /// Initial states play no part, and unreachable ones count. To ask whether two machines behave
    /// alike from the start, use a [`Comparison`](crate::Comparison).
    pub fn equivalence(&self, other: &Self) -> Matching {
        let partition = self.beside(other).partition();
        let (first, second) = partition.class_of.split_at(self.states().len());
        let unmatched = |machine: &Self, own: &[usize], others: &[usize]| {
            let others: HashSet<_> = others.iter().collect();
            Some(machine.states()[own.iter().position(|class| !others.contains(class))?].clone())
        };
        match (unmatched(self, first, second), unmatched(other, second, first)) {
            (None, None) => Matching::Complete,
            _ if !partition.exact => Matching::Undecided,
            (Some(state), _) => Matching::OnlyInFirst(state),
            (_, Some(state)) => Matching::OnlyInSecond(state),
        }
    }

    /// Whether for each state of this machine, some state of `other` has all its executions.
    ///
    /// Executions follow specified transitions only, so `other` may specify more.
    pub fn quasi_equivalence(&self, other: &Self) -> Matching {
        let sides = [self, other].map(Definition::from);
        let mut search = Search::new(&sides, Stimuli::Specified);
        let is_plain = self.is_plain() && other.is_plain();
        let mut effort = Effort::new(
            if is_plain { Effort::PLAIN_STATES } else { Effort::STATES },
            search.rows(),
        );
        let candidates = other.one_state_of_each_block();
        'states: for state in self.one_state_of_each_block() {
            let name = &self.states()[state];
            for candidate in other.0.states.get(name).into_iter().chain(candidates.iter().copied())
            {
                let question =
                    Question { states: [Some(state), Some(candidate)], max_inputs: None };
                match search.ask(question, &mut effort) {
                    Verdict::Equivalent => continue 'states,
                    Verdict::Undecided => return Matching::Undecided,
                    Verdict::Different(_) => {}
                }
            }
            return Matching::OnlyInFirst(name.clone());
        }
        Matching::Complete
    }

    fn one_state_of_each_block(&self) -> Vec<usize> {
        let (blocks, mut seen) = (blocks(self, Setting::Alone, Ignoring::Seen), HashSet::new());
        (0..blocks.len()).filter(|&state| seen.insert(blocks[state])).collect()
    }

    /// One machine with the states of this one, then those of `other`, and the events of both.
    pub(super) fn beside(&self, other: &Self) -> Self {
        let (first, second) = (&*self.0, &*other.0);
        let (inputs, input_numbers) = first.inputs.union(&second.inputs);
        let (outputs, output_numbers) = first.outputs.union(&second.outputs);
        let offset = first.rows.len();
        let shifted = second.rows.iter().map(|row| {
            let mut on: Vec<_> =
                row.on.iter().map(|&(input, to)| (input_numbers[input], offset + to)).collect();
            on.sort_unstable();
            let output = row.output.map(|output| output_numbers[output]);
            Row { lifetime: row.lifetime, next: row.next.map(|next| offset + next), output, on }
        });
        let rows: Vec<_> = first.rows.iter().cloned().chain(shifted).collect();
        let states =
            Names::trusted("state", (0..rows.len()).map(|state| state.to_string()).collect());
        Self(Arc::new(Tables { name: String::new(), inputs, outputs, states, rows, initial: 0 }))
    }
}
