//! Choosing among the finalists, and estimating the value of the choice.

use std::collections::HashSet;
use std::fmt;

use devs_experiment::{Interval, Results};

use super::goal::Goal;
use super::runner::{Batch, Found, Runner};
use crate::error::{Error, Result};
use crate::point::{self, Point};
use crate::text::{number, on_one_line};

/// The setting that a [`Search`](super::Search) chose, and the evidence.
///
/// It is the best that was found, which need not be the best that there is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The setting.
    pub point: Point,
    /// The 95% interval for the measure's mean there, from replications that had no part in the choice.
    pub value: Interval,
    /// Whether those replications show, each at 95%, that the limits on measures are met.
    pub meets_limits: bool,
    /// Those replications, with all their measures.
    pub confirmation: Results,
    /// The runs by which the setting was chosen. `finalists.compare(..)` says how clearly it won.
    pub finalists: Results,
    /// The settings at which the search stayed, and for how many steps, the longest first.
    pub visits: Vec<(Point, u64)>,
    /// The runs of all stages.
    pub runs: u64,
    goal: Goal,
}

impl Optimum {
    pub(super) fn choose(
        runner: &mut Runner,
        found: Found,
        count: usize,
        confirming: u64,
    ) -> Result<Self> {
        let (goal, settings) = (runner.goal, runner.settings);
        let mut seen = HashSet::new();
        let distinct =
            found.candidates.into_iter().filter(|levels| seen.insert(point::key(levels)));
        let finalists: Vec<_> = distinct.take(count).collect();
        let runs = (settings.budget - runner.spent - confirming).min(settings.budget * 3 / 10);
        let replications = runs / finalists.len().max(2) as u64;
        let batch = runner.batch(&finalists, replications, settings.independent)?;

        // One that clearly meets the limits goes before one that only seems to.
        let mut ranks = Vec::new();
        for design in 0..finalists.len() {
            let score = batch.score(goal, design, |_| 0.0);
            ranks.push((design, !clearly_meets(goal, &batch, design)?, score));
        }
        let best = ranks.into_iter().min_by(|a, b| a.1.cmp(&b.1).then(a.2.order(&b.2)));
        let (best, _, score) = best.expect("every search has a candidate");
        let point = Point::new(&runner.names, &finalists[best]);
        if score.violation > 0.0 {
            let missed = goal.limits.iter().zip(1..).map(|(limit, m)| (limit, batch.mean(m, best)));
            let missed = missed.filter(|(limit, mean)| limit.excess(*mean) > 0.0);
            let missed: Vec<_> =
                missed.map(|(limit, mean)| format!("{limit}, with {}", number(mean))).collect();
            return Err(Error::Infeasible(format!(
                "the search found no setting within its limits; the nearest, {point}, misses {}",
                missed.join(", and ")
            )));
        }

        let last = runner.batch(&finalists[best..=best], confirming, settings.independent)?;
        let visit = |(levels, count): &(Vec<f64>, u64)| (Point::new(&runner.names, levels), *count);
        Ok(Self {
            point,
            value: Interval::of(&last.values[0][0], 0.95)?,
            meets_limits: clearly_meets(goal, &last, 0)?,
            confirmation: last.results,
            finalists: batch.results,
            visits: found.visits.iter().map(visit).collect(),
            runs: runner.spent,
            goal: goal.clone(),
        })
    }
}

/// Each limit is a one-sided question, so 95% is one end of an interval of 90%.
fn clearly_meets(goal: &Goal, batch: &Batch, design: usize) -> Result<bool> {
    for (limit, values) in goal.limits.iter().zip(&batch.values[1..]) {
        let interval = Interval::of(&values[design], 0.9)?;
        if limit.excess(interval.mean()) + interval.half_width() > 0.0 {
            return Ok(false);
        }
    }
    Ok(true)
}

impl fmt::Display for Optimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let design = self.point.to_string();
        writeln!(f, "The best found in {} runs: {}", self.runs, on_one_line(&design))?;
        let mut seen = HashSet::new();
        for measure in self.goal.measures().filter(|measure| seen.insert(*measure)) {
            if let Ok(interval) = self.confirmation.interval(&design, measure, 0.95) {
                writeln!(f, "  {}: {interval}", on_one_line(measure))?;
            }
        }
        write!(f, "95% intervals, from replications that had no part in the choice.")?;
        if !self.meets_limits {
            write!(f, "\nThese replications leave in doubt whether the limits are met.")?;
        }
        Ok(())
    }
}
