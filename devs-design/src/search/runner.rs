//! Running designs on replications that were not used before, and counting the runs.

use std::collections::HashMap;
use std::sync::Arc;

use devs_experiment::{Experiment, Results};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::goal::{Goal, Score};
use crate::error::{Error, Result};
use crate::point::{self, Point};

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) budget: u64,
    pub(super) replications: u64,
    pub(super) seed: u64,
    pub(super) independent: bool,
    pub(super) threads: usize,
    pub(super) progress: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            budget: 1000,
            replications: 1,
            seed: 1,
            independent: false,
            threads: 0,
            progress: true,
        }
    }
}

pub(super) struct Runner<'a> {
    pub(super) settings: Settings,
    pub(super) names: Arc<[String]>,
    pub(super) goal: &'a Goal,
    pub(super) spent: u64,
    run: &'a dyn Fn(Experiment<Point>) -> Result<Results>,
    /// The first index that no replication has had.
    fresh: u64,
    bar: ProgressBar,
}

pub(super) struct Batch {
    pub(super) results: Results,
    /// By the goal's measure, by the design as it was asked for, and by the replication.
    pub(super) values: Vec<Vec<Vec<f64>>>,
}

/// What a method found: the designs that it stayed at, and how often, and its best, the best first.
pub(super) struct Found {
    pub(super) visits: Vec<(Vec<f64>, u64)>,
    pub(super) candidates: Vec<Vec<f64>>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        settings: Settings,
        names: Arc<[String]>,
        goal: &'a Goal,
        run: &'a dyn Fn(Experiment<Point>) -> Result<Results>,
    ) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
        let bar = if settings.progress {
            ProgressBar::new(settings.budget)
        } else {
            ProgressBar::hidden()
        };
        let bar = bar
            .with_style(style.expect("the template is well formed"))
            .with_finish(ProgressFinish::AndClear);
        bar.tick();
        Self { settings, names, goal, spent: 0, run, fresh: 0, bar }
    }

    /// A design that is asked for twice is run once.
    pub(super) fn batch(
        &mut self,
        designs: &[Vec<f64>],
        replications: u64,
        independent: bool,
    ) -> Result<Batch> {
        let (mut known, mut distinct) = (HashMap::new(), Vec::new());
        let position = |design: &Vec<f64>| {
            *known.entry(point::key(design)).or_insert_with(|| {
                distinct.push(design.clone());
                distinct.len() - 1
            })
        };
        let positions: Vec<_> = designs.iter().map(position).collect();
        let Settings { seed, threads, .. } = self.settings;
        let plan = point::plan(&self.names, &distinct).seed(seed).threads(threads).quiet();
        let plan = plan.starting_at(self.fresh).replications(replications);
        let results = (self.run)(if independent { plan.independent() } else { plan })?;
        self.fresh += replications;
        self.spent += replications * distinct.len() as u64;
        self.bar.set_position(self.spent);

        let of_measure = |measure: &str| {
            let samples = results.samples(measure)?;
            let mut named = results.designs().zip(&samples);
            if let Some((design, _)) = named.find(|(_, sample)| sample.len() as u64 != replications)
            {
                return Err(Error::Unsuitable(format!(
                    "a search needs {measure:?} from every run, but one of design {design:?} lacks it"
                )));
            }
            let values =
                |&design: &usize| samples[design].iter().map(|&(_, value)| value).collect();
            Ok(positions.iter().map(values).collect())
        };
        let values = self.goal.measures().map(of_measure).collect::<Result<_>>()?;
        Ok(Batch { results, values })
    }
}

impl Batch {
    pub(super) fn mean(&self, measure: usize, design: usize) -> f64 {
        mean(&self.values[measure][design])
    }

    pub(super) fn score(&self, goal: &Goal, design: usize, margin: impl Fn(usize) -> f64) -> Score {
        goal.score(|measure| self.mean(measure, design), margin)
    }
}

/// Equal values have exactly their value as their mean, so that one on a limit stays on it.
pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().copied().collect::<devs_experiment::Tally>().mean()
}
