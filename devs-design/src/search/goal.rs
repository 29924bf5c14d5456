//! What makes one design better than another.

use std::cmp::Ordering;
use std::fmt;

use devs_experiment::Best;

use crate::error::{Result, require};

#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub(super) best: Best,
    pub(super) measure: String,
    pub(super) limits: Vec<Limit>,
}

#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub(super) measure: String,
    pub(super) side: Side,
    pub(super) bound: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Side {
    AtMost,
    AtLeast,
}

/// Less is better. Of two designs, the one nearer to the limits wins, and within them the cheaper.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Score {
    pub(super) violation: f64,
    pub(super) cost: f64,
}

impl Score {
    pub(super) fn order(&self, other: &Self) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }
}

impl Limit {
    /// By how much a mean is on the wrong side.
    pub(super) fn excess(&self, mean: f64) -> f64 {
        match self.side {
            Side::AtMost => mean - self.bound,
            Side::AtLeast => self.bound - mean,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = match self.side {
            Side::AtMost => "most",
            Side::AtLeast => "least",
        };
        write!(f, "{:?} at {side} {:?}", self.measure, self.bound)
    }
}

impl Goal {
    pub(super) fn check(&self) -> Result<()> {
        for limit in &self.limits {
            require!(limit.bound.is_finite(), "a limit must be finite, but it is {limit}");
        }
        Ok(())
    }

    /// The measure to optimise, and then that of each limit. Means and margins come in this order.
    pub(super) fn measures(&self) -> impl Iterator<Item = &str> {
        let limited = self.limits.iter().map(|limit| limit.measure.as_str());
        [self.measure.as_str()].into_iter().chain(limited)
    }

    /// A limit counts as met only with `margin(measure)` to spare.
    pub(super) fn score(
        &self,
        mean: impl Fn(usize) -> f64,
        margin: impl Fn(usize) -> f64,
    ) -> Score {
        let violation = self.limits.iter().zip(1..).map(|(limit, measure)| {
            let size = if limit.bound == 0.0 { 1.0 } else { limit.bound.abs() };
            let excess = limit.excess(mean(measure)) + margin(measure);
            if excess > 0.0 { excess / size } else { 0.0 }
        });
        let cost = match self.best {
            Best::Smallest => mean(0),
            Best::Largest => -mean(0),
        };
        Score { violation: violation.fold(0.0, |sum, part| sum + part), cost }
    }
}
