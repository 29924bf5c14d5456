//! Least squares by QR, on the designs' means weighted by their replications.

use nalgebra::{DMatrix, DVector};

use super::columns::{self, Level, Monomial};
use super::region::Region;
use crate::analysis::estimate::Estimate;
use crate::analysis::observations::{Cell, Observations};
use crate::error::{Error, Result, require};
use crate::term::{INTERCEPT, Term};

/// Designs times coefficients.
const MOST_ENTRIES: usize = 20_000_000;
/// A column is a combination of the earlier ones if less than this share of it is new.
const DEPENDENT: f64 = 1e-9;

/// All values are standardised, as those of `data` are.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub(crate) data: Observations,
    pub(crate) terms: Vec<Term>,
    pub(crate) columns: Vec<Monomial>,
    pub(crate) coefficients: DVector<f64>,
    pub(crate) region: Region,
    /// The model's value for each design.
    pub(super) fitted: DVector<f64>,
    /// The coefficients of each replication, in a column, if they are fitted alone.
    pub(super) each: DMatrix<f64>,
    triangle: DMatrix<f64>,
}

impl Fit {
    pub(crate) fn new(data: Observations, terms: Vec<Term>) -> Result<Self> {
        data.require_matched()?;
        let columns = columns::of(&data, &terms)?;
        let (designs, count) = (data.cells.len(), columns.len());
        require!(
            designs * count <= MOST_ENTRIES,
            "{designs} designs times {count} coefficients are more than the limit of {MOST_ENTRIES}"
        );
        if designs < count {
            return Err(Error::TooFewRuns(format!(
                "the model has {count} coefficients, but only {designs} designs have {:?}; more \
                 replications do not help, so add designs or leave out terms",
                data.measure
            )));
        }
        let settings: Vec<_> = data.cells.iter().map(|cell| setting(&data, cell)).collect();
        let weight = |design: usize| (data.cells[design].values.len() as f64).sqrt();
        let matrix =
            DMatrix::from_fn(designs, count, |d, c| weight(d) * value(&columns[c], &settings[d]));
        let qr = matrix.clone().qr();
        let triangle = qr.r();
        require_independent(&data, &columns, &triangle)?;

        // The first column of responses has the means, and any others the single replications.
        let alone = if data.by_replication { data.replications() } else { 0 };
        let mut responses = DMatrix::from_fn(designs, 1 + alone, |design, column| {
            let cell = &data.cells[design];
            weight(design) * column.checked_sub(1).map_or(cell.tally.mean(), |r| cell.values[r])
        });
        qr.q_tr_mul(&mut responses);
        let mut solved = responses.rows(0, count).into_owned();
        triangle.solve_upper_triangular_mut(&mut solved);
        let coefficients = solved.column(0).into_owned();
        let each = solved.columns(1, alone).into_owned();
        let weighted = matrix * &coefficients;
        let fitted = DVector::from_fn(designs, |design, _| weighted[design] / weight(design));
        let region = Region::around(&data, &terms, &settings);
        Ok(Self { data, terms, columns, coefficients, region, fitted, each, triangle })
    }

    /// The value of each column at a setting.
    pub(crate) fn row(&self, levels: &[Level]) -> DVector<f64> {
        DVector::from_fn(self.columns.len(), |column, _| value(&self.columns[column], levels))
    }

    /// The squared distances of the designs' means from the model, once for each replication.
    pub(super) fn misfit_squares(&self) -> f64 {
        let square = |(cell, fitted): (&Cell, &f64)| {
            cell.values.len() as f64 * (cell.tally.mean() - fitted).powi(2)
        };
        self.data.cells.iter().zip(&self.fitted).map(square).sum()
    }

    /// The residual sum of squares, and its degrees of freedom.
    pub(super) fn residual_squares(&self) -> (f64, f64) {
        let freedom = self.data.runs() - self.columns.len();
        (self.misfit_squares() + self.data.pure_error().0, freedom as f64)
    }

    pub(crate) fn r_squared(&self) -> f64 {
        let values = self.data.cells.iter().flat_map(|cell| &cell.values);
        let all: devs_experiment::Tally = values.copied().collect();
        let total = all.variance() * (all.count() - 1) as f64;
        (1.0 - self.residual_squares().0 / total).clamp(0.0, 1.0)
    }

    pub(super) fn require_noise(&self) -> Result<()> {
        let why = if self.data.by_replication && self.data.replications() < 2 {
            "with common random numbers, intervals need at least 2 replications; add some, or make \
             the plan independent()"
        } else if self.data.runs() == self.columns.len() {
            "the model has a coefficient for each run, which leaves none to estimate the noise; add \
             replications or leave out terms"
        } else {
            return Ok(());
        };
        Err(Error::TooFewRuns(why.into()))
    }

    /// A weighted sum of the coded coefficients, in the measure's units.
    pub(crate) fn value(&self, weights: &DVector<f64>) -> f64 {
        weights[0] * self.data.origin + self.data.unit * weights.dot(&self.coefficients)
    }

    /// The same with its error.
    pub(crate) fn estimate(&self, weights: &DVector<f64>) -> Result<Estimate> {
        self.require_noise()?;
        let (value, largest) = (self.value(weights), weights.amax());
        require!(value.is_finite(), "the model's value there is out of the range of f64");
        let weights = weights / largest;
        let mut spread = weights.clone();
        self.triangle.tr_solve_upper_triangular_mut(&mut spread);
        let estimate = if self.data.by_replication {
            Estimate::of(&self.each.column_iter().map(|one| one.dot(&weights)).collect())
        } else {
            let (squares, freedom) = self.residual_squares();
            Estimate { value, standard_error: (squares / freedom).sqrt() * spread.norm(), freedom }
        };
        let rounding = self.data.rounding * spread.norm() * (self.data.runs() as f64).sqrt();
        Ok(Estimate {
            value,
            ..estimate.no_finer_than(rounding).times(largest).times(self.data.unit)
        })
    }
}

pub(super) fn setting(data: &Observations, cell: &Cell) -> Vec<Level> {
    cell.at.iter().enumerate().map(|(factor, &at)| Level::at(data, factor, at)).collect()
}

fn value(monomial: &Monomial, levels: &[Level]) -> f64 {
    monomial.iter().map(|part| levels[part.factor].of(part.category)).product()
}

/// Without pivoting, the first small diagonal entry belongs to the first term that is aliased.
fn require_independent(
    data: &Observations,
    columns: &[Monomial],
    triangle: &DMatrix<f64>,
) -> Result<()> {
    // A column that should be zero can hold rounding, so it is measured against the intercept's too.
    let size = |c: usize| triangle.column(c).norm().max(1e-4 * triangle[(0, 0)].abs());
    let Some(aliased) = (1..columns.len()).find(|&c| triangle[(c, c)].abs() <= DEPENDENT * size(c))
    else {
        return Ok(());
    };
    let mut shares = triangle.view((0, aliased), (aliased, 1)).into_owned();
    triangle.view((0, 0), (aliased, aliased)).solve_upper_triangular_mut(&mut shares);
    let name = |column: usize| match column {
        0 => format!("the {INTERCEPT}"),
        _ => columns::name(data, &columns[column]),
    };
    let mut with: Vec<_> = (0..aliased).filter(|&c| shares[c].abs() > 1e-6).map(name).collect();
    with.extend(with.is_empty().then(|| name(0)));
    Err(Error::Aliased { term: name(aliased), with })
}
