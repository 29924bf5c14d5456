//! What each run of a plan gave, in whatever order the runs finish.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// A run's named measures, or why it failed.
pub(super) type Measured = Result<Vec<(String, f64)>, String>;

/// A run's position in the plan, and what it gave.
pub(super) type Finished = (usize, Measured);

/// The position of a list of names in [`Outcomes::names`], and a value for each.
type Row = (usize, Box<[f64]>);

#[derive(Serialize, Deserialize)]
pub(super) struct Outcomes {
    /// Each list of measures' names once, since a million runs mostly share one.
    names: Vec<Vec<String>>,
    #[serde(skip)]
    positions: HashMap<Vec<String>, usize>,
    runs: Vec<Option<Result<Row, String>>>,
}

impl Outcomes {
    pub(super) fn new(runs: usize) -> Self {
        Self { names: Vec::new(), positions: HashMap::new(), runs: vec![None; runs] }
    }

    pub(super) fn insert(&mut self, (run, measured): Finished) {
        self.runs[run] = Some(measured.map(|measures| {
            let (names, values): (Vec<_>, Vec<_>) = measures.into_iter().unzip();
            let position = self.positions.entry(names).or_insert_with_key(|names| {
                self.names.push(names.clone());
                self.names.len() - 1
            });
            (*position, values.into())
        }));
    }

    /// What a run gave, if it has finished.
    pub(super) fn get(
        &self,
        run: usize,
    ) -> Option<Result<impl Iterator<Item = (&str, f64)>, &str>> {
        Some(match self.runs[run].as_ref()? {
            Ok((names, values)) => {
                Ok(self.names[*names].iter().map(String::as_str).zip(values.iter().copied()))
            }
            Err(cause) => Err(cause),
        })
    }

    pub(super) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.runs.len()).filter(|&run| self.runs[run].is_none())
    }
}
