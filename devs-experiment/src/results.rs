//! The measures of every replication of every design.

mod csv;
mod json;
mod table;

use std::collections::BTreeMap;

use crate::error::{Error, Result, find};
use crate::{Comparison, Interval};

/// The heading of the replication's index, which no factor or measure may take.
pub(crate) const INDEX_COLUMN: &str = "replication";

/// What an [`Experiment`](crate::Experiment) measured.
///
/// It prints as a table with a row for each design and a 95% interval for each measure.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    seed: u64,
    common_random_numbers: bool,
    factors: Vec<String>,
    /// In the order of first appearance.
    measures: Vec<String>,
    designs: Vec<Design>,
}

#[derive(Clone, Debug, PartialEq)]
struct Design {
    name: String,
    levels: Vec<String>,
    replications: BTreeMap<u64, Row>,
}

/// A value for each of the measures, by position. A design need not have them all.
#[derive(Clone, Debug, PartialEq)]
struct Row(Vec<Option<f64>>);

impl Row {
    fn get(&self, measure: usize) -> Option<f64> {
        self.0.get(measure).copied().flatten()
    }
}

impl Design {
    fn column(&self, measure: usize) -> impl Iterator<Item = (u64, f64)> {
        self.replications.iter().filter_map(move |(&index, row)| Some((index, row.get(measure)?)))
    }

    fn values(&self, measure: usize) -> Vec<f64> {
        self.column(measure).map(|(_, value)| value).collect()
    }
}

impl Results {
    pub(crate) fn new(
        seed: u64,
        common_random_numbers: bool,
        factors: Vec<String>,
        designs: impl Iterator<Item = (String, Vec<String>)>,
    ) -> Self {
        let designs =
            designs.map(|(name, levels)| Design { name, levels, replications: BTreeMap::new() });
        let designs = designs.collect();
        Self { seed, common_random_numbers, factors, measures: Vec::new(), designs }
    }

    pub(crate) fn push(
        &mut self,
        design: usize,
        index: u64,
        measures: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
    ) {
        let mut row = Vec::new();
        for (name, value) in measures {
            let name = name.as_ref();
            let known = self.measures.iter().position(|known| known == name);
            let column = known.unwrap_or_else(|| {
                self.measures.push(name.into());
                self.measures.len() - 1
            });
            row.resize(row.len().max(column + 1), None);
            row[column] = Some(value);
        }
        self.designs[design].replications.insert(index, Row(row));
    }

    /// The experiment's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether the designs shared their random numbers, as they do unless the plan is
    /// [`independent`](crate::Experiment::independent).
    pub fn common_random_numbers(&self) -> bool {
        self.common_random_numbers
    }

    /// The factors' names.
    pub fn factors(&self) -> impl Iterator<Item = &str> + Clone {
        self.factors.iter().map(String::as_str)
    }

    /// Each design's level of each factor, in the order of the plan.
    pub fn levels(&self) -> impl Iterator<Item = &[String]> + Clone {
        self.designs.iter().map(|design| &design.levels[..])
    }

    /// For each design, in the order of the plan, the index and value of each replication that gave
    /// a measure.
    pub fn samples(&self, measure: &str) -> Result<Vec<Vec<(u64, f64)>>> {
        let column = find("measure", measure, self.measures())?;
        Ok(self.designs.iter().map(|design| design.column(column).collect()).collect())
    }

    /// The designs' names, in the order of the plan.
    pub fn designs(&self) -> impl Iterator<Item = &str> + Clone {
        self.designs.iter().map(|design| design.name.as_str())
    }

    /// The measures' names, in the order in which the replications gave them.
    pub fn measures(&self) -> impl Iterator<Item = &str> + Clone {
        self.measures.iter().map(String::as_str)
    }

    /// A measure in each replication of a design that gave it, by index.
    pub fn values(&self, design: &str, measure: &str) -> Result<Vec<f64>> {
        let design = &self.designs[find("design", design, self.designs())?];
        Ok(design.values(find("measure", measure, self.measures())?))
    }

    /// The interval for the mean of a design's measure, at a `confidence` such as 0.95.
    pub fn interval(&self, design: &str, measure: &str, confidence: f64) -> Result<Interval> {
        Interval::of(&self.values(design, measure)?, confidence)
    }

    /// Compares the designs on one measure: in pairs, unless they had independent random numbers.
    pub fn compare(&self, measure: &str) -> Result<Comparison> {
        let column = find("measure", measure, self.measures())?;
        let samples = self.designs.iter().map(|design| (&design.name, design.values(column)));
        if !self.common_random_numbers {
            return Comparison::independent(samples);
        }
        for pair in self.designs.windows(2) {
            let [a, b] = [0, 1].map(|side| pair[side].column(column).map(|(index, _)| index));
            if !a.eq(b) {
                return Err(Error::Mismatch(format!(
                    "designs {:?} and {:?} cannot be paired: they do not have {measure:?} in the \
                     same replications",
                    pair[0].name, pair[1].name
                )));
            }
        }
        Comparison::paired(samples)
    }

    /// Adds further replications of the same experiment, as run with
    /// [`Experiment::starting_at`](crate::Experiment::starting_at).
    ///
    /// # Errors
    ///
    /// If the seeds or designs differ, or both have a replication, which would then count twice.
    /// Nothing is added in that case.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let refuse = |why: String| Err(Error::Mismatch(format!("cannot merge: {why}")));
        if self.seed != other.seed {
            return refuse(format!("the seeds are {} and {}", self.seed, other.seed));
        }
        if self.common_random_numbers != other.common_random_numbers {
            return refuse("only one of the results used common random numbers".into());
        }
        if self.factors != other.factors || !self.designs().eq(other.designs()) {
            return refuse("the results are of different designs".into());
        }
        for (ours, theirs) in self.designs.iter().zip(&other.designs) {
            if let Some(index) =
                theirs.replications.keys().find(|index| ours.replications.contains_key(index))
            {
                return refuse(format!("both have replication {index} of design {:?}", ours.name));
            }
        }
        for (position, design) in other.designs.iter().enumerate() {
            for (&index, row) in &design.replications {
                self.push(position, index, other.named(row));
            }
        }
        Ok(())
    }

    fn named<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (&'a str, f64)> {
        self.measures().zip(&row.0).filter_map(|(name, &value)| Some((name, value?)))
    }
}
