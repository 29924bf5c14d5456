//! The findings so far.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;

use crate::synthesis::finding::{Evidence, Finding, FindingKind};
use crate::synthesis::place::{Place, quoted};
use crate::synthesis::scenarios::{ArrowId, Scenarios};

/// How many findings of one kind are reported, and how many messages one of them names.
pub(super) const MOST_LISTED: usize = 10;

pub(super) struct Log<'a> {
    pub(super) scenarios: &'a Scenarios,
    findings: Vec<Finding>,
    /// The lines of each finding, by kind. A line in a loop or a reference is met many times.
    seen: IndexMap<FindingKind, HashSet<BTreeSet<&'a Place>>>,
}

impl<'a> Log<'a> {
    pub(super) fn new(scenarios: &'a Scenarios) -> Self {
        Self { scenarios, findings: Vec::new(), seen: IndexMap::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.findings.is_empty()
    }

    /// Adds a finding about some arrows. `show` gives it its run, if it is one to report.
    pub(super) fn add(
        &mut self,
        kind: FindingKind,
        arrows: Vec<ArrowId>,
        message: String,
        show: impl FnOnce(&mut Evidence),
    ) {
        let places = arrows.iter().map(|&arrow| &self.scenarios.arrow(arrow).place).collect();
        let seen = self.seen.entry(kind).or_default();
        if seen.len() <= MOST_LISTED && seen.insert(places) && seen.len() <= MOST_LISTED {
            let (run, rivals, notes) = Default::default();
            let mut evidence = Evidence { kind, message, arrows, run, rivals, notes };
            show(&mut evidence);
            self.findings.push(evidence.finding(self.scenarios));
        }
    }

    pub(super) fn name(&self, participant: usize) -> String {
        crate::names::printable(&self.scenarios.participants[participant].name)
    }

    /// Some messages in words, as alternatives.
    pub(super) fn list(&self, arrows: &[ArrowId]) -> String {
        let describe = |&arrow: &ArrowId| {
            let (message, wait) = (self.scenarios.message(arrow), self.scenarios.arrow(arrow).wait);
            let [from, to] = message.ends().map(|end| self.name(end));
            let wait = wait.map(|wait| format!(" {{{wait}}}")).unwrap_or_default();
            format!("{}{wait} from {from} to {to}", quoted(&message.name))
        };
        arrows.iter().map(describe).collect::<Vec<_>>().join(" or ")
    }

    pub(super) fn finish(self, notes: &mut Vec<String>) -> Vec<Finding> {
        let cut = self.seen.iter().filter(|(_, seen)| seen.len() > MOST_LISTED);
        notes.extend(
            cut.map(|(kind, _)| format!("only the first {MOST_LISTED} cases of {kind} are shown")),
        );
        self.findings
    }
}
