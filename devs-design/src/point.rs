//! One setting of all factors.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use devs_experiment::Experiment;

use crate::error::find_factor;

/// A level for each factor, as in `point["speed"]`. It prints as its design's name.
///
/// The level of an integer factor is a whole number, so `point["servers"] as usize` is exact.
#[derive(Clone, PartialEq)]
pub struct Point {
    names: Arc<[String]>,
    levels: Vec<f64>,
}

impl Point {
    pub(crate) fn new(names: &Arc<[String]>, levels: &[f64]) -> Self {
        // Adding zero turns −0 into 0, so that one setting has one name.
        Self { names: names.clone(), levels: levels.iter().map(|level| level + 0.0).collect() }
    }

    /// Each factor's name and level.
    pub fn levels(&self) -> impl Iterator<Item = (&str, f64)> {
        self.names.iter().map(String::as_str).zip(self.levels.iter().copied())
    }
}

/// What equal settings have in common, for sets and maps.
pub(crate) fn key(levels: &[f64]) -> Vec<u64> {
    levels.iter().map(|level| (level + 0.0).to_bits()).collect()
}

/// A plan with a design for each row of levels.
pub(crate) fn plan(names: &Arc<[String]>, rows: &[Vec<f64>]) -> Experiment<Point> {
    let points = rows.iter().map(|row| Point::new(names, row));
    Experiment::table(names.iter(), points.map(|point| (point.levels.clone(), point)))
}

/// Panics if there is no such factor, which within a replication becomes its error.
impl Index<&str> for Point {
    type Output = f64;

    #[track_caller]
    fn index(&self, name: &str) -> &f64 {
        match find_factor(&self.names, name) {
            Ok(factor) => &self.levels[factor],
            Err(error) => panic!("{error}"),
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> = self.levels().map(|(name, level)| format!("{name}={level}")).collect();
        f.pad(&parts.join(", "))
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.levels()).finish()
    }
}
