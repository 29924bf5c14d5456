//! Which runs an experiment makes, without the designs' values.

use serde::{Deserialize, Serialize};

use crate::error::require_distinct;
use crate::results::INDEX_COLUMN;

/// What decides the outcome of a replication with a given index. These are the members of a
/// journal's first line, so a change here is a change of that format.
#[derive(Serialize, Deserialize)]
pub(super) struct Study {
    pub(super) model: String,
    pub(super) seed: u64,
    pub(super) common_random_numbers: bool,
    pub(super) factors: Vec<String>,
    pub(super) designs: Vec<String>,
}

/// A study with the replications to make of it. Runs are numbered design by design.
#[derive(Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) study: Study,
    pub(super) first: u64,
    pub(super) replications: u64,
}

impl Study {
    /// The first way in which `other` differs, as in `the seed 2, not 1`.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let numbers = |common| if common { "common" } else { "independent" };
        let mut designs = other.designs.iter().zip(&self.designs);
        Some(if other.model != self.model {
            format!("the model {:?}, not {:?}", other.model, self.model)
        } else if other.seed != self.seed {
            format!("the seed {}, not {}", other.seed, self.seed)
        } else if other.common_random_numbers != self.common_random_numbers {
            let [theirs, ours] = [other, self].map(|study| numbers(study.common_random_numbers));
            format!("{theirs} random numbers, not {ours} ones")
        } else if other.factors != self.factors {
            format!("the factors {:?}, not {:?}", other.factors, self.factors)
        } else if let Some((theirs, ours)) = designs.find(|(theirs, ours)| theirs != ours) {
            format!("the design {theirs:?}, not {ours:?}")
        } else if other.designs.len() != self.designs.len() {
            format!("{} designs, not {}", other.designs.len(), self.designs.len())
        } else {
            return None;
        })
    }

    /// The headings that no measure may take.
    pub(super) fn columns(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().map(String::as_str).chain([INDEX_COLUMN])
    }

    /// Refuses measures that results cannot hold.
    pub(super) fn check(&self, measures: &[(String, f64)]) -> Result<(), String> {
        if let Some((name, value)) = measures.iter().find(|(_, value)| !value.is_finite()) {
            let hint =
                if value.is_nan() { "; was anything observed after the warm-up?" } else { "" };
            return Err(format!("the measure {name:?} is {value}{hint}"));
        }
        let names = measures.iter().map(|(name, _)| name.as_str());
        require_distinct("column", self.columns().chain(names)).map_err(|error| error.to_string())
    }
}

impl Plan {
    pub(super) fn runs(&self) -> usize {
        self.study.designs.len() * self.replications as usize
    }

    /// The position of a run's design, and its replication's index.
    pub(super) fn place(&self, run: usize) -> (usize, u64) {
        let each = self.replications as usize;
        (run / each, self.first + (run % each) as u64)
    }

    /// The inverse of [`Self::place`], if the plan has that replication.
    pub(super) fn run(&self, design: usize, index: u64) -> Option<usize> {
        let offset = index.checked_sub(self.first).filter(|&offset| offset < self.replications)?;
        Some(design * self.replications as usize + offset as usize)
    }

    /// The first way in which `other` differs.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let [theirs, ours] = [other, self].map(|plan| plan.first..plan.first + plan.replications);
        let count = (theirs != ours).then(|| format!("the replications {theirs:?}, not {ours:?}"));
        self.study.difference(&other.study).or(count)
    }
}
