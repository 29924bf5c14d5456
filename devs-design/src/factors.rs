//! What an experiment may vary.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::error::{Result, require};

pub(crate) const MOST_FACTORS: usize = 127;
/// Whole numbers up to this, and the sum of one for each factor, are exact as `f64`.
const LARGEST_INTEGER: f64 = 1e13;

/// Named factors, each with its range. The designs of experiments are its methods.
///
/// ```
/// use devs_design::Factors;
///
/// let factors = Factors::new().integer("servers", 1..=4).continuous("speed", 0.5..=2.0);
/// let results = factors.full_factorial()?.plan().run(|point, _streams| {
///     Ok([("capacity", point["servers"] * point["speed"])])
/// })?;
/// assert_eq!(results.values("servers=4, speed=0.5", "capacity")?[0], 2.0);
/// # Ok::<(), devs_design::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Factors {
    pub(crate) all: Vec<Factor>,
}

#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) name: String,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) integer: bool,
}

impl Factors {
    /// No factors yet. There may be up to 127.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a factor that takes any value in a range.
    pub fn continuous(mut self, name: impl Into<String>, range: RangeInclusive<f64>) -> Self {
        let (low, high) = range.into_inner();
        self.all.push(Factor { name: name.into(), low, high, integer: false });
        self
    }

    /// Adds a factor that takes whole numbers. Use `0..=1` for a choice between two things.
    pub fn integer(mut self, name: impl Into<String>, range: RangeInclusive<i64>) -> Self {
        let (low, high) = (*range.start() as f64, *range.end() as f64);
        self.all.push(Factor { name: name.into(), low, high, integer: true });
        self
    }

    /// The names, if the factors make sense.
    pub(crate) fn checked_names(&self) -> Result<Arc<[String]>> {
        let count = self.all.len();
        require!(
            (1..=MOST_FACTORS).contains(&count),
            "there must be 1 to {MOST_FACTORS} factors, but there are {count}"
        );
        for (position, Factor { name, low, high, integer }) in self.all.iter().enumerate() {
            require!(!name.trim().is_empty(), "factor {} has no name", position + 1);
            let repeated = self.all[..position].iter().any(|other| other.name == *name);
            require!(!repeated, "the factor name {name:?} is used twice");
            require!(
                low < high && (high - low).is_finite(),
                "the factor {name:?} needs a finite range from a lower to a higher level, but it \
                 has {low:?} to {high:?}"
            );
            require!(
                !integer || low.abs().max(high.abs()) <= LARGEST_INTEGER,
                "the integer factor {name:?} must stay within ±{LARGEST_INTEGER:e}"
            );
        }
        Ok(self.all.iter().map(|factor| factor.name.clone()).collect())
    }
}

impl Factor {
    pub(crate) fn span(&self) -> f64 {
        self.high - self.low
    }

    /// `level` as a whole number, or else with no more digits than it takes to be within `grain`,
    /// since levels are read in the designs' names.
    pub(crate) fn tidy(&self, level: f64, grain: f64) -> f64 {
        if self.integer {
            return level.round();
        }
        if level.abs() <= grain {
            return 0.0;
        }
        (0..17)
            .filter_map(|digits| format!("{level:.digits$e}").parse::<f64>().ok())
            .find(|short| (short - level).abs() <= grain)
            .unwrap_or(level)
    }
}
