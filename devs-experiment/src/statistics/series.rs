//! Observations in their order, for batch means and the length of a warm-up.
//!
//! They are kept as the sums of groups of five. When there are too many groups, neighbours are
//! joined, so memory is bounded however long the run.

use devs_core::Time;
use serde::{Deserialize, Serialize};

use super::moments::Moments;
use crate::error::{Error, Result, require};

const FIRST_GROUP_SIZE: u64 = 5;
const MOST_GROUPS: usize = 1 << 15;
/// With fewer, the search for a warm-up has nothing to go on.
const FEWEST_GROUPS: usize = 20;

/// The start of a run that is best left out, from [`Tally::suggested_warm_up`](crate::Tally::suggested_warm_up).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WarmUp {
    /// The number of observations to leave out.
    pub observations: u64,
    /// The time of the last of them, to give to `warm_up`. Without one it is the tally's own warm-up.
    pub end: Time,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Series {
    group_size: u64,
    /// Each full group's sum, and the time of its last observation.
    groups: Vec<(f64, Time)>,
    /// The sum and the number of the observations since.
    rest: (f64, u64),
}

impl Series {
    pub(super) fn new() -> Self {
        Self { group_size: FIRST_GROUP_SIZE, groups: Vec::new(), rest: (0.0, 0) }
    }

    pub(super) fn add(&mut self, now: Time, value: f64) {
        self.rest = (self.rest.0 + value, self.rest.1 + 1);
        if self.rest.1 < self.group_size {
            return;
        }
        self.groups.push((std::mem::take(&mut self.rest).0, now));
        if self.groups.len() == MOST_GROUPS {
            let pairs = self.groups.chunks_exact(2);
            self.groups = pairs.map(|pair| (pair[0].0 + pair[1].0, pair[1].1)).collect();
            self.group_size *= 2;
        }
    }

    fn require_groups(&self, groups: usize) -> Result<()> {
        let count = self.groups.len() as u64 * self.group_size + self.rest.1;
        let least = format!("at least {}", groups as u64 * self.group_size);
        require(self.groups.len() >= groups, "the number of observations", &least, count)
    }

    /// The means of so many like batches. Groups that are left over are those at the start.
    pub(super) fn batch_means(&self, batches: usize) -> Result<Vec<f64>> {
        let most = MOST_GROUPS / 2;
        let expected = format!("from 2 to {most}");
        require((2..=most).contains(&batches), "the number of batches", &expected, batches)?;
        self.require_groups(batches)?;
        let each = self.groups.len() / batches;
        let size = (each as u64 * self.group_size) as f64;
        let used = self.groups[self.groups.len() % batches..].chunks(each);
        Ok(used.map(|batch| batch.iter().map(|group| group.0).sum::<f64>() / size).collect())
    }

    /// MSER: the cut d that makes the least of Σ(mean of a group − mean of those kept)² / (n − d)².
    ///
    /// That tends to 0 by chance when only a few groups are kept, so the search ends at the middle.
    /// A least value right there means that the run has yet to settle.
    pub(super) fn warm_up(&self, start: Time) -> Result<WarmUp> {
        self.require_groups(FEWEST_GROUPS)?;
        let middle = self.groups.len() / 2;
        let (mut kept, mut best) = (Moments::default(), (f64::INFINITY, middle));
        for (cut, &(sum, _)) in self.groups.iter().enumerate().rev() {
            kept.add(sum);
            let error = kept.squares / (kept.count as f64).powi(2);
            if cut <= middle && error <= best.0 {
                best = (error, cut);
            }
        }
        require(kept.squares.is_finite(), "the variance", "finite", kept.squares)?;
        let cut = best.1;
        // Noise moves the least value of a steady drift a little way from the middle.
        if cut >= middle - middle / 10 {
            return Err(Error::Mismatch(
                "the observations still drift in the middle of the run; run for longer, or see \
                 whether the system is overloaded"
                    .into(),
            ));
        }
        let end = cut.checked_sub(1).map_or(start, |last| self.groups[last].1);
        Ok(WarmUp { observations: cut as u64 * self.group_size, end })
    }
}
