//! One measure of an experiment's results, ready for analysis.

use std::collections::HashMap;

use devs_experiment::{Results, Tally};

use super::estimate::{f_tail, median};
use crate::error::{Error, Result, require};
use crate::factors::MOST_FACTORS;
use crate::text;

/// A factor as the results show it.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Numbers stand in ascending order, and categories in the order of the plan.
    pub(crate) levels: Vec<String>,
    /// The levels, if they are all different finite numbers.
    pub(crate) numbers: Option<Vec<f64>>,
}

impl Variable {
    /// The variable, and the position of each text among its levels.
    fn read<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> (Self, Vec<usize>) {
        let mut positions = HashMap::new();
        let mut levels: Vec<&str> =
            texts.clone().filter(|&t| positions.insert(t, 0).is_none()).collect();
        let number =
            |text: &'a str| Some((text.parse().ok().filter(|x: &f64| x.is_finite())?, text));
        let parsed: Option<Vec<(f64, &str)>> = levels.iter().copied().map(number).collect();
        let mut numbers = None;
        if let Some(mut parsed) = parsed {
            parsed.sort_by(|a, b| a.0.total_cmp(&b.0));
            if parsed.windows(2).all(|pair| pair[0].0 / 2.0 < pair[1].0 / 2.0) {
                let (values, sorted) = parsed.into_iter().unzip();
                (numbers, levels) = (Some(values), sorted);
            }
        }
        positions.extend(levels.iter().copied().zip(0..));
        let levels = levels.into_iter().map(String::from).collect();
        (Self { levels, numbers }, texts.map(|text| positions[text]).collect())
    }

    pub(crate) fn varies(&self) -> bool {
        self.levels.len() > 1
    }

    /// The middle of a numeric factor's range, and the distance from there to its ends.
    pub(crate) fn coding(&self) -> Option<(f64, f64)> {
        let numbers = self.numbers.as_ref()?;
        let (low, high) = (numbers[0] / 2.0, numbers[numbers.len() - 1] / 2.0);
        Some((low + high, high - low))
    }
}

/// A design that has the measure.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub(crate) name: String,
    /// The position of each factor's level.
    pub(crate) at: Vec<usize>,
    /// The replications' values, standardised.
    pub(crate) values: Vec<f64>,
    pub(crate) tally: Tally,
    indices: Vec<u64>,
}

/// Values are held as `(value − origin) / unit`, which is between −2 and 2. So no square overflows,
/// and a large constant takes no digits from the effects.
#[derive(Clone, Debug)]
pub(crate) struct Observations {
    pub(crate) measure: String,
    pub(crate) names: Vec<String>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) origin: f64,
    pub(crate) unit: f64,
    /// How far rounding can have moved a standardised value.
    pub(crate) rounding: f64,
    /// Whether each replication is analysed alone, and the noise is not pooled.
    pub(crate) by_replication: bool,
}

impl Observations {
    pub(crate) fn read(results: &Results, measure: &str) -> Result<Self> {
        let names: Vec<String> = results.factors().map(String::from).collect();
        let count = names.len();
        require!(
            count <= MOST_FACTORS,
            "{count} factors are more than the limit of {MOST_FACTORS}"
        );
        let designs = results.designs().zip(results.levels()).zip(results.samples(measure)?);
        let designs: Vec<_> = designs.filter(|(_, sample)| !sample.is_empty()).collect();
        if designs.is_empty() {
            return Err(Error::TooFewRuns(format!("no replication has the measure {measure:?}")));
        }
        let read =
            |f: usize| Variable::read(designs.iter().map(move |((_, at), _)| at[f].as_str()));
        let (variables, positions): (Vec<_>, Vec<_>) = (0..count).map(read).unzip();

        let all = designs.iter().flat_map(|(_, sample)| sample).map(|&(_, value)| value);
        let (low, high) = (all.clone().fold(f64::MAX, f64::min), all.fold(f64::MIN, f64::max));
        let origin = low.midpoint(high);
        // A power of two divides exactly.
        let unit = f64::from_bits((high - origin).to_bits() >> 52 << 52).max(f64::MIN_POSITIVE);
        let (unit, computing) = if low < high { (unit, 1e-13) } else { (1.0, 0.0) };
        let rounding = computing + f64::EPSILON * (low.abs().max(high.abs()) / unit);

        let cell = |design: usize| {
            let ((name, _), sample) = &designs[design];
            let values: Vec<_> = sample.iter().map(|(_, value)| (value - origin) / unit).collect();
            Cell {
                name: String::from(*name),
                at: positions.iter().map(|column: &Vec<usize>| column[design]).collect(),
                tally: values.iter().copied().collect(),
                values,
                indices: sample.iter().map(|&(index, _)| index).collect(),
            }
        };
        let cells = (0..designs.len()).map(cell).collect();
        let (measure, by_replication) = (measure.into(), results.common_random_numbers());
        Ok(Self { measure, names, variables, cells, origin, unit, rounding, by_replication })
    }

    /// The factors that have more than one level.
    pub(crate) fn varied(&self) -> Vec<usize> {
        (0..self.names.len()).filter(|&factor| self.variables[factor].varies()).collect()
    }

    pub(crate) fn runs(&self) -> usize {
        self.cells.iter().map(|cell| cell.values.len()).sum()
    }

    /// Refuses designs that do not have the same replications, if these are analysed one by one.
    pub(crate) fn require_matched(&self) -> Result<()> {
        let first = &self.cells[0];
        match self.cells.iter().find(|cell| self.by_replication && cell.indices != first.indices) {
            Some(odd) => Err(Error::Unsuitable(format!(
                "designs {:?} and {:?} do not have {:?} in the same replications, so the \
                 replications cannot be analysed one by one, as common random numbers demand",
                first.name, odd.name, self.measure
            ))),
            None => Ok(()),
        }
    }

    /// The number of replications of the first design, and so of all that are matched.
    pub(crate) fn replications(&self) -> usize {
        self.cells[0].values.len()
    }

    /// The sum of squares within the designs, and its degrees of freedom.
    pub(crate) fn pure_error(&self) -> (f64, f64) {
        let squares = self
            .cells
            .iter()
            .flat_map(|cell| cell.values.iter().map(|value| (value - cell.tally.mean()).powi(2)));
        (squares.sum(), (self.runs() - self.cells.len()) as f64)
    }

    /// The mean over some designs, in the measure's units.
    pub(crate) fn mean_of(&self, cells: &[&Cell]) -> f64 {
        let sum: f64 = cells.iter().map(|cell| cell.tally.mean()).sum();
        self.origin + self.unit * (sum / cells.len() as f64)
    }

    /// A caution if the noise is pooled, although Brown and Forsythe's test finds it unequal.
    pub(crate) fn unequal_noise(&self) -> Option<String> {
        // Two values are equally far from their median.
        let cells = self.cells.iter().filter(|cell| cell.values.len() > 2 && !self.by_replication);
        let deviations = |cell: &Cell| {
            let mut sorted = cell.values.clone();
            sorted.sort_by(f64::total_cmp);
            let middle = median(&sorted);
            sorted.iter().map(|value| (value - middle).abs()).collect()
        };
        let groups: Vec<Tally> = cells.map(deviations).collect();
        let sum = |of: &dyn Fn(f64, &Tally) -> f64| -> f64 {
            groups.iter().map(|group| of(group.count() as f64, group)).sum()
        };
        let (runs, count) = (sum(&|n, _| n), groups.len() as f64);
        let mean = sum(&|n, group| n * group.mean()) / runs;
        let between = sum(&|n, group| n * (group.mean() - mean).powi(2)) / (count - 1.0);
        let within = sum(&|n, group| (n - 1.0) * group.variance()) / (runs - count);
        let f = between / within.max(self.rounding.powi(2));
        let p = (groups.len() > 1).then(|| f_tail(f, count - 1.0, runs - count))?;
        (p < 0.01).then(|| {
            format!(
                "The noise differs between designs (p {}), so pooled intervals may mislead. \
                 `by_replication` gives intervals that allow for it.",
                text::p_value(p)
            )
        })
    }
}
