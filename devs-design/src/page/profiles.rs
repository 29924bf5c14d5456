//! Plots of a measure against one factor, and against two.
//!
//! If the levels of every pair of factors are evenly crossed, a point is the mean of the designs at
//! its levels. Otherwise such means would mix the factors up, so it comes from the fitted model.

use std::collections::HashMap;

use devs_experiment::Tally;
use serde::Serialize;

use super::CONFIDENCE;
use crate::analysis::effects::Effects;
use crate::analysis::estimate::Estimate;
use crate::analysis::metamodel::Level;
use crate::analysis::metamodel::fit::Fit;
use crate::analysis::observations::{Cell, Observations};
use crate::error::Result;
use crate::text::number;

const MOST_PAIRS: usize = 6;
const MOST_POINTS: usize = 60;
const MOST_LINES: usize = 6;

#[derive(Serialize)]
pub(super) struct Profiles {
    fitted: bool,
    main: Vec<Plot>,
    /// The strongest interactions, out of `all_pairs`.
    pairs: Vec<Plot>,
    all_pairs: usize,
}

#[derive(Serialize)]
struct Plot {
    factor: String,
    labels: Vec<String>,
    numbers: Option<Vec<f64>>,
    /// The factor that has a line for each level.
    by: Option<String>,
    aliases: Vec<String>,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    label: Option<String>,
    means: Vec<f64>,
    halves: Vec<Option<f64>>,
}

/// A level at which a plot has a point or a line.
struct Stop {
    factor: usize,
    label: String,
    number: Option<f64>,
    level: Level,
    /// Its position among the levels that were run, if it is one of them.
    position: Option<usize>,
}

/// The means come from the model if there is one here, and otherwise from the designs.
struct Source<'a> {
    data: &'a Observations,
    fit: Option<&'a Fit>,
    /// With common random numbers, each replication's mean over all designs.
    shared: Vec<f64>,
}

impl Profiles {
    pub(super) fn of(
        data: &Observations,
        effects: Option<&Effects>,
        fit: Option<&Fit>,
    ) -> Result<Option<Self>> {
        let varied = data.varied();
        let pairs = || (0..varied.len()).flat_map(|a| (a + 1..varied.len()).map(move |b| [a, b]));
        let crossed = effects.is_some_and(|e| e.resolution() != Some(2))
            || pairs().all(|[a, b]| are_crossed(data, varied[a], varied[b]));
        if !crossed && fit.is_none() {
            return Ok(None);
        }
        let cells: Vec<_> = data.cells.iter().collect();
        let matched = if data.by_replication { data.replications() } else { 0 };
        let shared = (0..matched).map(|replication| mean_in(&cells, replication)).collect();
        let source = Source { data, fit: fit.filter(|_| !crossed), shared };
        let mut strongest = Vec::new();
        for pair in pairs() {
            let [a, b] = pair.map(|position| varied[position]);
            let aliases = effects.map_or(Some(Vec::new()), |effects| effects.own_aliases(pair));
            let is_known = source.fit.is_none_or(|fit| fit.terms.contains(&vec![a, b]));
            if let Some(aliases) = aliases.filter(|_| is_known) {
                let swap = data.variables[a].levels.len() < data.variables[b].levels.len();
                let (along, by) = if swap { (b, a) } else { (a, b) };
                strongest.push((source.interaction(along, by), along, by, aliases));
            }
        }
        strongest.sort_by(|a, b| b.0.total_cmp(&a.0));
        let all_pairs = strongest.len();
        let pair = |(_, along, by, aliases)| Ok(Plot { aliases, ..source.plot(along, Some(by))? });
        Ok(Some(Self {
            fitted: !crossed,
            main: varied.iter().map(|&factor| source.plot(factor, None)).collect::<Result<_>>()?,
            pairs: strongest.into_iter().take(MOST_PAIRS).map(pair).collect::<Result<_>>()?,
            all_pairs,
        }))
    }
}

fn mean_in(cells: &[&Cell], replication: usize) -> f64 {
    cells.iter().map(|cell| cell.values[replication]).sum::<f64>() / cells.len() as f64
}

fn are_crossed(data: &Observations, a: usize, b: usize) -> bool {
    let combinations = data.variables[a].levels.len() * data.variables[b].levels.len();
    let mut counts = HashMap::new();
    for cell in &data.cells {
        *counts.entry((cell.at[a], cell.at[b])).or_insert(0) += 1;
    }
    counts.values().all(|count| count * combinations == data.cells.len())
}

impl Source<'_> {
    /// Up to `most` levels, evenly spread. A model's curve has `smooth` ones.
    fn stops(&self, factor: usize, most: usize, smooth: usize) -> Vec<Stop> {
        let (data, variable) = (self.data, &self.data.variables[factor]);
        let count = variable.levels.len();
        if let Some((centre, half)) =
            variable.coding().filter(|_| self.fit.is_some() && count > smooth)
        {
            let stop = |step: usize| {
                let coded = 2.0 * step as f64 / (smooth - 1) as f64 - 1.0;
                let at = centre + half * coded;
                Stop {
                    factor,
                    label: number(at),
                    number: Some(at),
                    level: Level::Coded(coded),
                    position: None,
                }
            };
            return (0..smooth).map(stop).collect();
        }
        let shown = count.min(most);
        let stop = |position: usize| Stop {
            factor,
            label: variable.levels[position].clone(),
            number: variable.numbers.as_ref().map(|numbers| numbers[position]),
            level: Level::at(data, factor, position),
            position: Some(position),
        };
        (0..shown).map(|step| stop(step * (count - 1) / (shown - 1))).collect()
    }

    fn cells(&self, stops: &[&Stop]) -> Vec<&Cell> {
        let is_there = |cell: &&Cell| stops.iter().all(|s| Some(cell.at[s.factor]) == s.position);
        self.data.cells.iter().filter(is_there).collect()
    }

    fn levels(&self, stops: &[&Stop]) -> Vec<Level> {
        let mut levels = vec![Level::Middle; self.data.names.len()];
        stops.iter().for_each(|stop| levels[stop.factor] = stop.level);
        levels
    }

    fn mean(&self, stops: &[&Stop]) -> f64 {
        match self.fit {
            Some(fit) => fit.value(&fit.row(&self.levels(stops))),
            None => self.data.mean_of(&self.cells(stops)),
        }
    }

    fn half_width(&self, stops: &[&Stop]) -> Result<Option<f64>> {
        let estimate = match self.fit {
            Some(fit) => fit.estimate(&fit.row(&self.levels(stops))).ok(),
            None => self.noise_in(&self.cells(stops)),
        };
        estimate.map(|estimate| Ok(estimate.interval(CONFIDENCE)?.half_width())).transpose()
    }

    /// The error of the mean of some designs. What all designs share is left out, since it would
    /// hide differences that are clear.
    fn noise_in(&self, cells: &[&Cell]) -> Option<Estimate> {
        if cells.iter().any(|cell| cell.values.len() < 2) {
            return None;
        }
        if self.data.by_replication {
            let own = self.shared.iter().enumerate().map(|(r, shared)| mean_in(cells, r) - shared);
            return Some(Estimate::of(&own.collect()).times(self.data.unit));
        }
        // Welch and Satterthwaite's degrees of freedom.
        let parts = cells.iter().map(|cell| Estimate::of(&cell.tally));
        let variance: f64 = parts.clone().map(|part| part.standard_error.powi(2)).sum();
        let share =
            |part: Estimate| (part.standard_error.powi(2) / variance).powi(2) / part.freedom;
        let freedom = (1.0 / parts.map(share).sum::<f64>()).max(1.0);
        let standard_error = variance.sqrt() / cells.len() as f64;
        Some(Estimate { value: 0.0, standard_error, freedom }.times(self.data.unit))
    }

    /// How far the lines of a plot are from parallel.
    fn interaction(&self, along: usize, by: usize) -> f64 {
        let (points, lines) = (self.stops(along, MOST_LINES, 3), self.stops(by, MOST_LINES, 3));
        let first: Vec<_> = points.iter().map(|point| self.mean(&[point, &lines[0]])).collect();
        let range = |line: &Stop| {
            let gap = |(point, first): (&Stop, &f64)| self.mean(&[point, line]) - first;
            let gaps: Tally = points.iter().zip(&first).map(gap).collect();
            gaps.max() - gaps.min()
        };
        lines[1..].iter().map(range).fold(0.0, f64::max)
    }

    fn plot(&self, factor: usize, by: Option<usize>) -> Result<Plot> {
        let points = self.stops(factor, MOST_POINTS, 9);
        let line = |stop: Option<&Stop>| -> Result<Line> {
            let at = |point| [point].into_iter().chain(stop).collect::<Vec<_>>();
            Ok(Line {
                label: stop.map(|stop| stop.label.clone()),
                means: points.iter().map(|point| self.mean(&at(point))).collect(),
                halves: points
                    .iter()
                    .map(|point| self.half_width(&at(point)))
                    .collect::<Result<_>>()?,
            })
        };
        let lines = match by {
            Some(by) => self
                .stops(by, MOST_LINES, 3)
                .iter()
                .map(|stop| line(Some(stop)))
                .collect::<Result<_>>()?,
            None => vec![line(None)?],
        };
        Ok(Plot {
            factor: self.data.names[factor].clone(),
            labels: points.iter().map(|point| point.label.clone()).collect(),
            numbers: points.iter().map(|point| point.number).collect(),
            by: by.map(|by| self.data.names[by].clone()),
            aliases: Vec::new(),
            lines,
        })
    }
}
