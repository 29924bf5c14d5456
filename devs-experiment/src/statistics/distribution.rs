//! How observations are spread: exact counts between given limits, and a sketch for quantiles.

use serde::{Deserialize, Serialize};
use sketches_ddsketch::{Config, DDSketch};

use crate::error::{Error, Result, require};

const RELATIVE_ERROR: f64 = 0.005;
/// Smaller magnitudes count as 0. It lies below the smallest time.
const SMALLEST: f64 = 1e-30;
/// Enough for all magnitudes from 1e-30 to 1e40. Only those that occur take memory.
const MOST_BINS: u32 = 16_384;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Distribution {
    /// Rising.
    limits: Vec<f64>,
    /// The observations above the limit before and up to each limit, and then those above all.
    counts: Vec<u64>,
    /// An empty sketch holds infinities, which JSON does not have.
    sketch: Option<DDSketch>,
    not_finite: u64,
}

impl Distribution {
    /// Limits that are not finite divide nothing, and are left out.
    pub(super) fn new(limits: &[f64]) -> Self {
        let mut limits: Vec<_> = limits.iter().copied().filter(|it| it.is_finite()).collect();
        limits.sort_by(f64::total_cmp);
        limits.dedup();
        Self { counts: vec![0; limits.len() + 1], limits, sketch: None, not_finite: 0 }
    }

    pub(super) fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_finite += 1;
            return;
        }
        self.counts[self.limits.partition_point(|&limit| limit < value)] += 1;
        let empty = || DDSketch::new(Config::new(RELATIVE_ERROR, MOST_BINS, SMALLEST));
        self.sketch.get_or_insert_with(empty).add(value);
    }

    fn check(&self) -> Result<()> {
        let what = "the number of observations that are not finite";
        require(self.not_finite == 0, what, "0", self.not_finite)
    }

    pub(super) fn quantile(&self, share: f64) -> Result<f64> {
        self.check()?;
        require((0.0..=1.0).contains(&share), "a quantile's share", "from 0 to 1", share)?;
        let within_range = |sketch: &DDSketch| {
            Some(sketch.quantile(share).ok()??.clamp(sketch.min()?, sketch.max()?))
        };
        Ok(self.sketch.as_ref().and_then(within_range).unwrap_or(f64::NAN))
    }

    pub(super) fn share_up_to(&self, limit: f64) -> Result<f64> {
        self.check()?;
        let Some(index) = self.limits.iter().position(|&known| known == limit) else {
            let known = self.limits.iter().map(f64::to_string).collect();
            let kind = "limit given to `detailed`";
            return Err(Error::Unknown { kind, name: limit.to_string(), known });
        };
        let sum = |counts: &[u64]| counts.iter().sum::<u64>() as f64;
        Ok(sum(&self.counts[..=index]) / sum(&self.counts))
    }

    pub(super) fn histogram(&self) -> Result<Vec<(f64, u64)>> {
        self.check()?;
        let limits = self.limits.iter().copied().chain([f64::INFINITY]);
        Ok(limits.zip(self.counts.iter().copied()).collect())
    }
}

/// The sketch has no equality of its own, so it is compared as it is encoded.
impl PartialEq for Distribution {
    fn eq(&self, other: &Self) -> bool {
        let bytes = |it: &Self| it.sketch.as_ref().map(DDSketch::to_java_bytes);
        (&self.limits, &self.counts, self.not_finite, bytes(self))
            == (&other.limits, &other.counts, other.not_finite, bytes(other))
    }
}
