//! Going on with a search whose future has changed.

use devs_core::Time;
use devs_core::seam::fetch;

use super::{Probe, Rebound, Scan};
use crate::side::Side;

impl Scan {
    /// Drops what was found after `time`, from where the guards take another course with no jump.
    /// `sides` are theirs before the findings that have not been taken.
    pub(crate) fn resume(&mut self, time: Time, sides: &[Side]) {
        if self.frontier <= time {
            return;
        }
        self.findings.truncate(self.findings.partition_point(|finding| finding.time <= time));
        self.first_firing = self.first_firing.filter(|&first| first <= time);
        (self.frontier, self.obstacle) = (time, None);
        for (watch, &side) in self.watches.iter_mut().zip(sides) {
            (watch.side, watch.value, watch.rebound) = (side, f64::NAN, Rebound::No);
        }
        for finding in &self.findings {
            self.watches[finding.guard].side = finding.side;
        }
    }

    /// Evaluates the guards at the frontier, if [`Self::resume`] has moved that.
    pub(crate) fn find_footing(&mut self, probe: &mut impl Probe, values: &mut Vec<f64>) {
        if self.watches.first().is_some_and(|watch| watch.value.is_nan()) {
            values.resize(self.watches.len(), 0.0);
            probe.guards(self.frontier, values);
            self.watches.iter_mut().zip(values).for_each(|(watch, value)| watch.value = *value);
        }
    }

    /// Fetches its guards into the processor's cache.
    pub(crate) fn fetch(&self) {
        fetch(&*self.watches);
    }

    /// Like `clone_from`, but sure to keep its buffers.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let (mut watches, mut findings) =
            (std::mem::take(&mut self.watches), std::mem::take(&mut self.findings));
        watches.clone_from(&other.watches);
        findings.clone_from(&other.findings);
        *self = Self { watches, findings, ..*other };
    }
}
