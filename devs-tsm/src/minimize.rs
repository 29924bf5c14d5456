//! Minimisation: dropping unreachable states and merging equivalent ones.

use std::collections::HashMap;
use std::sync::Arc;

use crate::equivalence::refine;
use crate::machine::{Row, Setting, Tables};
use crate::names::Names;
use crate::{Definition, Lifetime, Machine, TsmNetwork};

/// The result of [`Machine::minimize`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minimized {
    /// A machine that gives the same timed outputs for the same timed inputs.
    pub machine: Machine,
    /// Whether it is proven that no two of its states are equivalent. It is false only where silent
    /// or "remaining" states made the search give up.
    pub exact: bool,
}

impl Machine {
    /// Drops the unreachable states and merges the equivalent ones.
    ///
    /// The result is for running on its own. In a network, `select` can let an input reach a state
    /// whose timer is due; [`TsmNetwork::minimize`] allows for that.
    pub fn minimize(&self) -> Minimized {
        let reachable = self.reachable_part(Setting::Alone);
        let partition = reachable.partition();
        let machine = reachable.merged(&partition.class_of, Setting::Alone);
        Minimized { machine, exact: partition.exact }
    }

    /// Leads every transition to one state of its target's class, and drops the others.
    fn merged(&self, class_of: &[usize], setting: Setting) -> Self {
        let rows = &self.0.rows;
        // A class keeps a state that can be entered from anywhere, and that does not merely pass
        // on, since it would then pass on to itself.
        let drawback = |state: usize| {
            let row = &rows[state];
            let passes_on = row.is_instant() && row.is_silent();
            (
                passes_on,
                row.lifetime == Lifetime::Remaining,
                row.is_silent(),
                state != self.0.initial,
            )
        };
        let mut leaders = HashMap::new();
        for (state, class) in class_of.iter().enumerate() {
            let leader = leaders.entry(class).or_insert(state);
            if drawback(state) < drawback(*leader) {
                *leader = state;
            }
        }
        let all: Vec<_> = (0..rows.len()).collect();
        self.renumbered(&all, |state| leaders[&class_of[state]], setting).reachable_part(setting)
    }

    fn reachable_part(&self, setting: Setting) -> Self {
        let reached = self.reachable(setting);
        let kept: Vec<_> = (0..reached.len()).filter(|&state| reached[state]).collect();
        self.renumbered(&kept, |state| kept.partition_point(|&other| other < state), setting)
    }

    /// The machine of the `kept` states, where `number` says what becomes of each target.
    fn renumbered(
        &self,
        kept: &[usize],
        number: impl Fn(usize) -> usize,
        setting: Setting,
    ) -> Self {
        let old = &*self.0;
        let row = |row: &Row| {
            let on = row.usable(setting).iter().map(|&(input, to)| (input, number(to))).collect();
            Row { next: row.next.map(&number), on, ..*row }
        };
        let names = kept.iter().map(|&state| old.states[state].to_owned()).collect();
        Self(Arc::new(Tables {
            name: old.name.clone(),
            inputs: old.inputs.clone(),
            outputs: old.outputs.clone(),
            states: Names::trusted("state", names),
            rows: kept.iter().map(|&state| row(&old.rows[state])).collect(),
            initial: number(old.initial),
        }))
    }
}

impl TsmNetwork {
    /// Reduces each machine in the network, in a way that no network can notice.
    ///
    /// It drops the states to which no transition leads, and merges those whose rows agree. For one
    /// minimal machine, [close](Self::close) the network and minimise that.
    #[must_use]
    pub fn minimize(&self) -> Self {
        let mut reduced = HashMap::new();
        let rebuild = |network: &Self, reduced: &HashMap<_, Definition>| {
            let mut structure = (*network.0).clone();
            for component in &mut structure.components {
                *component = reduced[&component.identity()].clone();
            }
            Self(Arc::new(structure))
        };
        for part in Definition::from(self).parts() {
            let smaller = match part {
                Definition::Network(network) => rebuild(network, &reduced).into(),
                Definition::Machine(machine) => {
                    machine.merged(&refine(machine, Setting::Coupled), Setting::Coupled).into()
                }
            };
            reduced.insert(part.identity(), smaller);
        }
        rebuild(self, &reduced)
    }
}
