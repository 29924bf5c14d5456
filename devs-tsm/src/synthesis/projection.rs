//! One participant's view of the scenarios, made deterministic by subsets.
//!
//! The messages of others are empty moves. A state is the set of the participant's own arrows that
//! can come next, so scenarios that begin alike share their states.

use std::collections::BTreeMap;

use devs_core::Time;
use indexmap::IndexMap;

use super::scenarios::{ArrowId, END, Edge, MessageId, Node, START, Scenarios};
use super::search::{Budget, Exhausted};
use crate::{Error, ErrorKind};

/// How long a sender waits if no duration is written.
const DEFAULT_WAIT: Time = Time::units(1);

/// A participant's states. The first is the initial one.
pub(super) type Projection = Vec<Local>;

#[derive(Default)]
pub(super) struct Local {
    pub(super) name: Option<String>,
    pub(super) sends: Vec<Move>,
    /// Sorted by message.
    pub(super) receptions: Vec<Move>,
    /// Whether some scenario has nothing more for the participant.
    pub(super) is_end: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// One of the arrows that were merged: the first with a written duration, or else the first.
    pub(super) arrow: ArrowId,
    pub(super) message: MessageId,
    /// Zero in a reception.
    pub(super) wait: Time,
    pub(super) target: usize,
}

impl Local {
    pub(super) fn reception(&self, message: MessageId) -> Option<&Move> {
        let at = self.receptions.binary_search_by_key(&message, |own| own.message).ok()?;
        Some(&self.receptions[at])
    }

    pub(super) fn moves(&self) -> impl Iterator<Item = &Move> {
        self.sends.iter().chain(&self.receptions)
    }
}

pub(super) fn project(scenarios: &Scenarios, limit: usize) -> Result<Vec<Projection>, Error> {
    let (mut budget, mut seen, mut walks) = (Budget::new(limit), vec![0; scenarios.nodes.len()], 0);
    let project = |participant: usize| {
        let (budget, seen, walks) = (&mut budget, &mut seen, &mut walks);
        let subsets =
            Subsets { scenarios, participant, found: IndexMap::new(), budget, seen, walks };
        subsets.build().map_err(|Exhausted| {
            let name = &scenarios.participants[participant].name;
            let problem = format!("the machines pass the limit of {limit} states at {name:?}");
            Error::new(ErrorKind::Limit, format!("{problem}; raise it with --limit"))
        })
    };
    (0..scenarios.participants.len()).map(project).collect()
}

struct Subsets<'a> {
    scenarios: &'a Scenarios,
    participant: usize,
    /// By the arrows that can come next, and whether the end can.
    found: IndexMap<(Vec<ArrowId>, bool), Local>,
    budget: &'a mut Budget,
    /// The latest walk that came by each node.
    seen: &'a mut Vec<usize>,
    walks: &'a mut usize,
}

impl Subsets<'_> {
    fn build(mut self) -> Result<Projection, Exhausted> {
        let scenarios = self.scenarios;
        self.state(vec![START])?;
        let mut number = 0;
        while let Some(((arrows, _), _)) = self.found.get_index(number) {
            let mut by_label = BTreeMap::<_, Vec<_>>::new();
            for &id in arrows {
                let (arrow, sends) =
                    (scenarios.arrow(id), scenarios.message(id).from == self.participant);
                let wait = sends.then(|| arrow.wait.unwrap_or(DEFAULT_WAIT));
                by_label.entry((arrow.message, wait)).or_default().push(id);
            }
            for ((message, wait), arrows) in by_label {
                let target =
                    self.state(arrows.iter().map(|&id| scenarios.arrow(id).target).collect())?;
                let written = arrows.iter().find(|&&id| scenarios.arrow(id).wait.is_some());
                let (arrow, local) = (*written.unwrap_or(&arrows[0]), &mut self.found[number]);
                let moves = if wait.is_some() { &mut local.sends } else { &mut local.receptions };
                moves.push(Move { arrow, message, wait: wait.unwrap_or(Time::ZERO), target });
            }
            number += 1;
        }
        Ok(self.found.into_values().collect())
    }

    /// The number of the state in which the participant is at these nodes.
    fn state(&mut self, mut waiting: Vec<Node>) -> Result<usize, Exhausted> {
        let (scenarios, own) = (self.scenarios, self.participant);
        let (mut arrows, mut is_end, mut name) = (Vec::new(), false, None);
        *self.walks += 1;
        while let Some(node) = waiting.pop() {
            if std::mem::replace(&mut self.seen[node.0], *self.walks) == *self.walks {
                continue;
            }
            self.budget.look(1 + scenarios.nodes[node.0].len())?;
            is_end |= node == END;
            name = name.or_else(|| scenarios.states.get(&node).filter(|state| state.0 == own));
            for &edge in &scenarios.nodes[node.0] {
                match edge {
                    Edge::Arrow(id) if scenarios.message(id).ends().contains(&own) => {
                        arrows.push(id)
                    }
                    Edge::Join(participant, _) if participant != own => {}
                    _ => waiting.push(scenarios.target(edge)),
                }
            }
        }
        arrows.sort_unstable();
        let (known, words) = (self.found.len(), arrows.len() * 4);
        let entry = self.found.entry((arrows, is_end));
        let number = entry.index();
        let local = entry.or_insert(Local { is_end, ..Local::default() });
        local.name = local.name.take().or_else(|| name.map(|(_, name)| name.clone()));
        if number == known {
            self.budget.keep(words)?;
        }
        Ok(number)
    }
}
