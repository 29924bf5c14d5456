//! The effects of a two-level factorial.

mod lenth;
mod table;

use devs_experiment::{Interval, Results, Tally};

pub use self::lenth::Lenth;
use super::estimate::Estimate;
use super::observations::{Cell, Observations};
use crate::aliasing::{Aliasing, Column, contrasts};
use crate::error::{Error, Result, require, require_confidence};
use crate::term::{self, Term};

/// The mean of a measure where a term is +1, less its mean where the term is −1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// A factor, or a product such as `a*b`.
    pub term: String,
    /// The other terms whose effects are part of the value, with a minus if they are subtracted.
    /// These are the terms of up to three factors, or of two if more than 32 factors vary.
    pub aliases: Vec<String>,
    /// The estimate, which is twice the term's coded coefficient.
    pub value: f64,
    /// Its interval, if the designs were replicated.
    pub interval: Option<Interval>,
    /// The chance of so large an estimate if there is no effect, if the designs were replicated.
    pub p_value: Option<f64>,
}

/// All effects that a full or fractional two-level factorial can estimate.
///
/// The design and its aliases are read from the results. Of two numbers the greater is +1, and of
/// two categories the later in the plan. It prints the largest effects, with 95% intervals.
///
/// ```
/// use devs_design::{Effects, Factors};
///
/// let factors = Factors::new().integer("a", 0..=1).integer("b", 0..=1).integer("c", 0..=1);
/// let results = factors.full_factorial()?.plan().independent().run(|point, streams| {
///     Ok([("yield", 5.0 * point["b"] + streams.get("noise").uniform())])
/// })?;
/// let effects = Effects::of(&results, "yield")?;
/// assert_eq!(effects.active(0.999)?[0].term, "b");
/// # Ok::<(), devs_design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Effects {
    data: Observations,
    /// The factors that vary, which are those of `aliasing`.
    names: Vec<String>,
    aliasing: Aliasing,
    /// The run of each of the data's cells.
    runs: Vec<usize>,
    /// These three are by the bits of a column. Values are standardised.
    values: Vec<f64>,
    estimates: Option<Vec<Estimate>>,
    chains: Vec<Vec<Term>>,
}

impl Effects {
    /// The effects on one measure.
    ///
    /// # Errors
    ///
    /// If the designs are no regular two-level factorial. A [`Metamodel`](crate::Metamodel) takes any.
    pub fn of(results: &Results, measure: &str) -> Result<Self> {
        Self::from_observations(Observations::read(results, measure)?)
    }

    /// Analyses each replication alone, even though the designs had independent random numbers.
    /// The intervals are wider, and hold even if some designs are noisier than others.
    pub fn by_replication(self) -> Result<Self> {
        Self::from_observations(Observations { by_replication: true, ..self.data })
    }

    pub(crate) fn from_observations(data: Observations) -> Result<Self> {
        let varied = data.varied();
        if varied.is_empty() {
            return Err(Error::TooFewRuns(format!(
                "no factor varies where {:?} is measured",
                data.measure
            )));
        }
        if let Some(&odd) = varied.iter().find(|&&f| data.variables[f].levels.len() != 2) {
            return Err(Error::Unsuitable(format!(
                "effects are of factors with two levels, but {:?} has {}; fit a Metamodel",
                data.names[odd],
                data.variables[odd].levels.len()
            )));
        }
        let row = |cell: &Cell| varied.iter().map(|&factor| cell.at[factor] == 1).collect();
        let rows: Vec<_> = data.cells.iter().map(row).collect();
        let (aliasing, runs) = Aliasing::recognise(&rows).ok_or_else(|| {
            Error::Unsuitable(format!(
                "the {} designs that have {:?} are no full factorial or regular fraction of up to \
                 65536 designs; fit a Metamodel",
                rows.len(),
                data.measure
            ))
        })?;
        data.require_matched()?;
        let names: Vec<_> = varied.iter().map(|&factor| data.names[factor].clone()).collect();
        let chains = aliasing.chains(if names.len() > 32 { 2 } else { 3 });
        let chains = chains.expect("the limit on factors keeps these terms few");
        let mut effects =
            Self { data, names, aliasing, runs, values: Vec::new(), estimates: None, chains };
        effects.values = effects.effects_on(|cell| cell.tally.mean());
        effects.estimates = effects.estimate();
        Ok(effects)
    }

    fn effects_on(&self, response: impl Fn(&Cell) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; self.runs.len()];
        for (&run, cell) in self.runs.iter().zip(&self.data.cells) {
            values[run] = response(cell) * 2.0 / self.runs.len() as f64;
        }
        contrasts(values)
    }

    fn estimate(&self) -> Option<Vec<Estimate>> {
        let (data, designs) = (&self.data, self.runs.len());
        if data.runs() == designs {
            return None;
        }
        if data.by_replication {
            let mut tallies = vec![Tally::new(); designs];
            for replication in 0..data.replications() {
                let effects = self.effects_on(|cell| cell.values[replication]);
                tallies.iter_mut().zip(effects).for_each(|(tally, effect)| tally.add(effect));
            }
            return Some(tallies.iter().map(Estimate::of).collect());
        }
        let (squares, freedom) = data.pure_error();
        let shares: f64 = data.cells.iter().map(|cell| 1.0 / cell.values.len() as f64).sum();
        let standard_error = (squares / freedom * shares).sqrt() * 2.0 / designs as f64;
        Some(self.values.iter().map(|&value| Estimate { value, standard_error, freedom }).collect())
    }

    /// The mean over all designs.
    pub fn mean(&self) -> f64 {
        self.data.origin + self.data.unit * (self.values[0] / 2.0)
    }

    /// The resolution of the design. A full factorial has none.
    pub fn resolution(&self) -> Option<usize> {
        self.aliasing.resolution()
    }

    /// The effect of a term such as `"a"` or `"a*b"`, with an interval at a `confidence` such as 0.95.
    pub fn get(&self, term: &str, confidence: f64) -> Result<Effect> {
        let parsed = term::parse(&self.names, term)?;
        let single = parsed.windows(2).all(|pair| pair[0] != pair[1]);
        require!(single, "two levels cannot show the power in {term:?}");
        if self.aliasing.column(&parsed).bits == 0 {
            return Err(Error::Aliased { term: term.into(), with: vec!["the mean".into()] });
        }
        self.effect(&parsed, confidence)
    }

    /// Every effect, the largest first, under the shortest of its names.
    pub fn all(&self, confidence: f64) -> Result<Vec<Effect>> {
        self.largest(usize::MAX, confidence)
    }

    /// The effects that stand out from the noise, the largest first: those whose interval leaves out
    /// zero or, without replications, those beyond [Lenth's margin](Self::lenth).
    ///
    /// Each is tested alone, so at 0.95 about one in twenty idle effects is among them.
    pub fn active(&self, confidence: f64) -> Result<Vec<Effect>> {
        let margin = self.estimates.is_none().then(|| self.lenth(confidence)).transpose()?;
        let mut effects = self.all(confidence)?;
        effects.retain(|effect| effect.stands_out(margin.as_ref()));
        Ok(effects)
    }

    /// Lenth's test, which takes the small effects for the noise, and so needs no replications.
    ///
    /// # Errors
    ///
    /// If the designs had common random numbers, since the effects then differ in their noise.
    pub fn lenth(&self, confidence: f64) -> Result<Lenth> {
        if self.data.by_replication {
            return Err(Error::Unsuitable(
                "Lenth's test does not hold with common random numbers; make the plan \
                 independent(), or give it at least 2 replications and use the intervals"
                    .into(),
            ));
        }
        Lenth::of(&self.values[1..], self.data.unit, self.data.rounding, confidence)
    }

    /// What makes the intervals doubtful, if anything does.
    pub fn cautions(&self) -> Vec<String> {
        self.data.unequal_noise().into_iter().collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.values.len() - 1
    }

    /// The aliases of a pair of the factors that vary, unless its effect goes by another name.
    pub(crate) fn own_aliases(&self, pair: [usize; 2]) -> Option<Vec<String>> {
        let chain = &self.chains[self.aliasing.column(&pair).bits];
        (chain[0] == pair).then(|| self.aliasing.aliases(&self.names, &pair, chain))
    }

    pub(crate) fn largest(&self, count: usize, confidence: f64) -> Result<Vec<Effect>> {
        let mut terms: Vec<_> =
            self.aliasing.shortest_terms().into_iter().enumerate().skip(1).collect();
        terms.sort_by(|(a, first), (b, second)| {
            let by_size = self.values[*b].abs().total_cmp(&self.values[*a].abs());
            by_size.then((first.len(), first).cmp(&(second.len(), second)))
        });
        terms.iter().take(count).map(|(_, term)| self.effect(term, confidence)).collect()
    }

    fn effect(&self, term: &[usize], confidence: f64) -> Result<Effect> {
        require_confidence(confidence)?;
        let column @ Column { bits, .. } = self.aliasing.column(term);
        let scale = column.sign() * self.data.unit;
        let estimate = self.estimates.as_ref().map(|estimates| {
            let estimate = Estimate { value: self.values[bits], ..estimates[bits] };
            estimate.no_finer_than(self.data.rounding).times(scale)
        });
        Ok(Effect {
            term: term::name(&self.names, term),
            aliases: self.aliasing.aliases(&self.names, term, &self.chains[bits]),
            value: self.values[bits] * scale,
            interval: estimate.map(|estimate| estimate.interval(confidence)).transpose()?,
            p_value: estimate.map(Estimate::p_value),
        })
    }
}

impl Effect {
    pub(crate) fn stands_out(&self, lenth: Option<&Lenth>) -> bool {
        match self.interval {
            Some(interval) => !interval.contains(0.0),
            None => lenth.is_some_and(|lenth| self.value.abs() > lenth.margin),
        }
    }
}
