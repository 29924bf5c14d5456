//! Polynomials in the factors, fitted by least squares.

mod checks;
mod columns;
pub(crate) mod fit;
pub(crate) mod region;
mod table;
mod terms;

use std::fmt::Display;

use devs_experiment::{Interval, Results};
use nalgebra::DVector;

pub use self::checks::LackOfFit;
use self::columns::Sum;
pub(crate) use self::columns::{Level, Monomial};
use self::fit::Fit;
pub use self::region::Outside;
pub use self::terms::Terms;
use super::observations::Observations;
use crate::error::{Error, Result, find_factor, require};
use crate::term;

/// The units of a metamodel's coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    /// Each numeric factor runs from −1 at its least level to 1 at its greatest. Such coefficients
    /// compare with one another, and their tests say which terms matter.
    Coded,
    /// The factors' own units, in which the model is a formula to use elsewhere. With interactions
    /// or squares, a factor's coefficient is its slope where all factors are 0.
    Natural,
}

/// A coefficient of a [`Metamodel`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// Such as `intercept`, `a`, `a*b`, `a^2`, or `rule[fifo]` for a category.
    pub term: String,
    /// The estimate and its uncertainty.
    pub interval: Interval,
    /// The chance of so large an estimate if the coefficient is zero.
    pub p_value: f64,
}

/// What a [`Metamodel`] expects at a setting. It prints with its warning, if it has one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The interval for the mean there, if the model has the right terms. Single runs spread wider.
    pub interval: Interval,
    /// How the setting lies outside the designs, where nothing vouches for the model.
    pub outside: Option<Outside>,
}

/// A formula for the mean of a measure, fitted to the results of any plan.
///
/// A factor whose levels are all numbers is numeric, and any other is a set of categories. The
/// intervals suit the plan: they pool the noise of independent designs, and with common random
/// numbers they come from fitting each replication alone. It prints its coefficients and checks.
///
/// ```
/// use devs_design::{Metamodel, Terms, Units};
/// use devs_experiment::Experiment;
///
/// let results = Experiment::sweep("load", [1.0, 2.0, 3.0, 4.0]).run(|load, streams| {
///     Ok([("cost", load * load + streams.get("noise").uniform())])
/// })?;
/// let model = Metamodel::fit(&results, "cost", Terms::quadratic())?;
/// assert!(model.coefficient("load^2", Units::Natural, 0.95)?.interval.contains(1.0));
/// assert!(model.predict([("load", 2.5)], 0.95)?.outside.is_none());
/// assert!(model.predict([("load", 9.0)], 0.95)?.outside.is_some());
/// # Ok::<(), devs_design::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "regression", alias = "response surface")]
pub struct Metamodel {
    fit: Fit,
}

impl Metamodel {
    /// Fits an intercept and `terms` to one measure.
    ///
    /// # Errors
    ///
    /// [`Error::Aliased`] if the designs cannot tell a term from the others, and
    /// [`Error::TooFewRuns`] if they are fewer than the coefficients or leave nothing from which to
    /// estimate the noise.
    pub fn fit(results: &Results, measure: &str, terms: Terms) -> Result<Self> {
        let data = Observations::read(results, measure)?;
        let terms = terms.resolve(&data)?;
        Self::checked(Fit::new(data, terms)?)
    }

    /// Fits each replication alone, even though the designs had independent random numbers. The
    /// intervals are wider, and hold even if some designs are noisier than others.
    pub fn by_replication(self) -> Result<Self> {
        let Fit { data, terms, .. } = self.fit;
        Self::checked(Fit::new(Observations { by_replication: true, ..data }, terms)?)
    }

    fn checked(fit: Fit) -> Result<Self> {
        fit.require_noise()?;
        Ok(Self { fit })
    }

    /// All coefficients, from the intercept on, with intervals at a `confidence` such as 0.95.
    pub fn coefficients(&self, units: Units, confidence: f64) -> Result<Vec<Coefficient>> {
        self.weights(units)?.iter().map(|entry| self.coefficient_of(entry, confidence)).collect()
    }

    /// The coefficient of a term such as `"intercept"`, `"a"`, `"a*b"` or `"a^2"`.
    pub fn coefficient(&self, term: &str, units: Units, confidence: f64) -> Result<Coefficient> {
        let (data, all) = (&self.fit.data, self.weights(units)?);
        let names: Vec<_> = all.iter().map(|(monomial, _)| columns::name(data, monomial)).collect();
        let wanted =
            term::parse(&data.names, term).map_or(term.into(), |t| term::name(&data.names, &t));
        let found = names.iter().rposition(|name| *name == wanted).ok_or_else(|| {
            Error::Invalid(format!("the model has no term {term:?}; it has {names:?}"))
        })?;
        self.coefficient_of(&all[found], confidence)
    }

    /// Each coefficient as a weighted sum of the coded ones.
    fn weights(&self, units: Units) -> Result<Vec<(Monomial, Sum)>> {
        let Fit { data, columns, .. } = &self.fit;
        match units {
            Units::Coded => {
                Ok(columns.iter().cloned().zip((0..).map(|c| vec![(c, 1.0)])).collect())
            }
            Units::Natural => columns::multiplied_out(data, columns),
        }
    }

    fn coefficient_of(
        &self,
        (monomial, sum): &(Monomial, Sum),
        confidence: f64,
    ) -> Result<Coefficient> {
        let mut weights = DVector::zeros(self.fit.columns.len());
        sum.iter().for_each(|&(column, weight)| weights[column] += weight);
        let estimate = self.fit.estimate(&weights)?;
        let term = columns::name(&self.fit.data, monomial);
        Ok(Coefficient {
            term,
            interval: estimate.interval(confidence)?,
            p_value: estimate.p_value(),
        })
    }

    /// The mean at a setting such as `[("load", 0.8)]` or `point.levels()`, which has every factor
    /// of the model. To mix numbers and categories, write them all as text.
    pub fn predict(
        &self,
        setting: impl IntoIterator<Item = (impl AsRef<str>, impl Display)>,
        confidence: f64,
    ) -> Result<Prediction> {
        let data = &self.fit.data;
        let mut levels = vec![Level::Middle; data.names.len()];
        let mut outside = None;
        for (name, level) in setting {
            let factor = find_factor(&data.names, name.as_ref())?;
            require!(
                levels[factor] == Level::Middle,
                "the factor {:?} is set twice",
                name.as_ref()
            );
            let (level, beyond) = Level::read(data, factor, &level.to_string())?;
            levels[factor] = level;
            outside = outside.or(beyond.then(|| Outside::Range(name.as_ref().into())));
        }
        for &factor in self.fit.terms.iter().flatten() {
            let name = &data.names[factor];
            require!(levels[factor] != Level::Middle, "the setting lacks the factor {name:?}");
        }
        let outside = outside.or((!self.fit.region.contains(&levels)).then_some(Outside::Region));
        let interval = self.fit.estimate(&self.fit.row(&levels))?.interval(confidence)?;
        Ok(Prediction { interval, outside })
    }

    /// The share of the variation among all runs that the model explains. It is NaN if there is none.
    pub fn r_squared(&self) -> f64 {
        self.fit.r_squared()
    }

    /// The sum of squared residuals over their degrees of freedom: runs less coefficients.
    pub fn residual_mean_square(&self) -> f64 {
        let (squares, freedom) = self.fit.residual_squares();
        squares / freedom * self.fit.data.unit * self.fit.data.unit
    }

    /// Each design's name, and by how much each of its replications exceeds the model.
    pub fn residuals(&self) -> impl Iterator<Item = (&str, Vec<f64>)> {
        let Fit { data, fitted, .. } = &self.fit;
        data.cells.iter().zip(fitted).map(|(cell, fitted)| {
            (cell.name.as_str(), cell.values.iter().map(|v| (v - fitted) * data.unit).collect())
        })
    }

    /// Tests whether the designs' means stray from the model by more than their noise. That takes
    /// replications, and more designs than coefficients.
    pub fn lack_of_fit(&self) -> Result<LackOfFit> {
        self.fit.lack_of_fit()
    }

    /// What makes the model or its intervals doubtful: lack of fit, or noise that is unequal.
    pub fn cautions(&self) -> Vec<String> {
        self.fit.misfit().into_iter().chain(self.fit.data.unequal_noise()).collect()
    }
}
