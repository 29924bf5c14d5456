//! Distributions that are given value by value.

use std::fmt;
use std::sync::Arc;

use rand::{Rng, RngExt};
use rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, require, require_positive};

/// A distribution over listed values, from [`Dist::discrete`](crate::Dist::discrete) or
/// [`Dist::empirical`](crate::Dist::empirical). It stands apart because a `Dist` is `Copy`.
///
/// ```
/// use devs_experiment::{Dist, Streams};
///
/// let mut sizes = Streams::new(1, 0).get("sizes");
/// let size = sizes.sample(Dist::discrete([(1.0, 0.7), (4.0, 0.3)])?);
/// assert!(size == 1.0 || size == 4.0);
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "Saved", try_from = "Saved")]
pub struct Tabulated(Arc<[Row]>);

/// Rows are sorted by value, so that a larger random number gives a larger value in every design.
#[derive(Clone, Copy, PartialEq)]
struct Row {
    value: f64,
    weight: f64,
    /// The weight of this row and of all before it.
    total: f64,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    discrete: Vec<(f64, f64)>,
}

impl Tabulated {
    pub(super) fn new(values: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut rows = Vec::new();
        for (index, (value, weight)) in values.into_iter().enumerate() {
            for (what, number) in [("value", value), ("weight", weight)] {
                if !(0.0..f64::INFINITY).contains(&number) {
                    let what = format!("the {what} at index {index}");
                    require(false, &what, "finite and not negative", number)?;
                }
            }
            rows.push(Row { value, weight, total: 0.0 });
        }
        require(!rows.is_empty(), "the number of values", "at least 1", 0)?;
        rows.retain(|row| row.weight > 0.0);
        rows.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut total = 0.0;
        for row in &mut rows {
            total += row.weight;
            row.total = total;
        }
        require_positive("the sum of the weights", total)?;
        Ok(Self(rows.into()))
    }
}

impl Distribution<f64> for Tabulated {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let last = self.0.len() - 1;
        let draw = rng.random::<f64>() * self.0[last].total;
        self.0[self.0[..last].partition_point(|row| row.total <= draw)].value
    }
}

#[doc(hidden)]
impl From<Tabulated> for Saved {
    fn from(table: Tabulated) -> Self {
        Self { discrete: table.0.iter().map(|row| (row.value, row.weight)).collect() }
    }
}

#[doc(hidden)]
impl TryFrom<Saved> for Tabulated {
    type Error = Error;

    fn try_from(saved: Saved) -> Result<Self> {
        Self::new(saved.discrete)
    }
}

impl fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tabulated").field("values", &self.0.len()).finish()
    }
}
