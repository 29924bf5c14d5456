//! All classes of equivalent states in a machine.

use std::collections::{BTreeMap, HashMap};

use super::effort::Effort;
use super::search::{Question, Search};
use super::{Stimuli, Verdict, Witness, refine};
use crate::machine::Setting;
use crate::{Definition, Event, Machine};

/// How long a run may be that serves only to sort states.
const PROBE_STEPS: usize = 10_000;

/// The states of a machine, grouped by equivalence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classes<'a> {
    /// Every state, with those proven equivalent to it, in the machine's order.
    pub groups: Vec<Vec<&'a str>>,
    /// Whether states in different groups are proven different. It is false only where silent or
    /// "remaining" states made the search give up.
    pub exact: bool,
}

impl Classes<'_> {
    /// Whether no two states are equivalent, if that was decided.
    pub fn is_minimal(&self) -> Option<bool> {
        let minimal = self.groups.iter().all(|group| group.len() == 1);
        (self.exact || !minimal).then_some(minimal)
    }
}

/// The class of each state, named by one of its states.
pub(crate) struct Partition {
    pub(crate) class_of: Vec<usize>,
    pub(crate) exact: bool,
}

impl Machine {
    /// Groups the states by equivalence.
    pub fn equivalence_classes(&self) -> Classes<'_> {
        let Partition { class_of, exact } = self.partition();
        let (mut groups, mut positions) = (Vec::<Vec<&str>>::new(), HashMap::new());
        for (state, class) in self.states().iter().zip(class_of) {
            let position = *positions.entry(class).or_insert(groups.len());
            groups.resize_with(positions.len(), Vec::new);
            groups[position].push(state);
        }
        Classes { groups, exact }
    }

    pub(crate) fn partition(&self) -> Partition {
        let mut leaders = BTreeMap::new();
        let blocks = refine(self, Setting::Alone).into_iter().enumerate();
        let class_of: Vec<_> =
            blocks.map(|(state, block)| *leaders.entry(block).or_insert(state)).collect();
        if self.is_plain() {
            return Partition { class_of, exact: true };
        }
        let merged = self.compare_among(leaders.into_values().collect());
        Partition {
            class_of: class_of.iter().map(|&leader| merged.class_of[leader]).collect(),
            ..merged
        }
    }

    /// Compares each state of a group with its first. A sequence that tells two apart is run on the
    /// whole group, which spares most of the pairs.
    fn compare_among(&self, states: Vec<usize>) -> Partition {
        let sides = [self, self].map(Definition::from);
        let mut search = Search::new(&sides, Stimuli::All);
        let mut effort = Effort::new(Effort::STATES + 20 * states.len(), search.rows());
        let mut partition = Partition { class_of: (0..self.states().len()).collect(), exact: true };
        let (mut groups, longest) = (vec![states], self.longest_lifetime());
        while let Some(group) = groups.pop() {
            let mut others = Vec::new();
            for (position, &state) in group.iter().enumerate().skip(1) {
                let question = Question { states: [Some(group[0]), Some(state)], max_inputs: None };
                match search.ask(question, &mut effort) {
                    Verdict::Equivalent => partition.class_of[state] = group[0],
                    Verdict::Undecided => return Partition { exact: false, ..partition },
                    Verdict::Different(witness) => {
                        let open = [&group[..1], &others, &group[position..]].concat();
                        let timer = witness.timer.unwrap_or(longest);
                        if let Some(parts) =
                            self.sort_by_outputs(&open, &witness, timer, &mut effort)
                        {
                            groups.extend(parts);
                            others.clear();
                            break;
                        }
                        others.push(state);
                    }
                }
            }
            groups.extend((others.len() > 1).then_some(others));
        }
        partition
    }

    /// Fails if a run loops or takes too long, since its outputs then prove nothing.
    fn sort_by_outputs(
        &self,
        states: &[usize],
        witness: &Witness,
        timer: devs_core::Time,
        effort: &mut Effort,
    ) -> Option<Vec<Vec<usize>>> {
        let mut parts = HashMap::<Vec<Event>, Vec<usize>>::new();
        for &state in states {
            let tsm = self.start_at(state, self.0.rows[state].lifetime.timer().unwrap_or(timer));
            let execution = tsm.execute_within(&witness.inputs, witness.time, PROBE_STEPS);
            let steps = execution.as_ref().map_or(PROBE_STEPS, |execution| execution.steps().len());
            effort.spend(Effort::STEP / 10 * (steps + 1)).ok()?;
            parts.entry(execution.ok()?.trace().outputs).or_default().push(state);
        }
        let mut parts: Vec<_> = parts.into_values().collect();
        parts.sort_unstable();
        (parts.len() > 1).then_some(parts)
    }
}
