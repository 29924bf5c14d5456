//! Whether a metamodel has the right terms.

use std::fmt;

use super::fit::{Fit, setting};
use crate::analysis::estimate::{Estimate, f_tail};
use crate::analysis::observations::Cell;
use crate::error::{Error, Result};
use crate::text;

/// A test of whether the designs' means stray from a metamodel by more than their noise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LackOfFit {
    /// The usual test, against the spread within independent designs.
    #[non_exhaustive]
    Pooled {
        /// The ratio of the mean squares.
        f: f64,
        /// The degrees of freedom of the misfit and of the spread.
        freedom: (usize, usize),
        /// The chance of so large a ratio if the model is right.
        p_value: f64,
    },
    /// With common random numbers: a t test of each design's residual over the replications.
    #[non_exhaustive]
    ByReplication {
        /// The design that strays most clearly.
        design: String,
        /// Its t.
        t: f64,
        /// At least the chance that any design has so large a t if the model is right, by Bonferroni.
        p_value: f64,
    },
}

impl LackOfFit {
    /// A small value, such as one below 0.05, says that the model lacks terms.
    pub fn p_value(&self) -> f64 {
        let (Self::Pooled { p_value, .. } | Self::ByReplication { p_value, .. }) = self;
        *p_value
    }
}

impl fmt::Display for LackOfFit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pooled { f, freedom, .. } => write!(out, "F{freedom:?} = {}", text::number(*f))?,
            Self::ByReplication { design, t, .. } => {
                write!(out, "t = {} at {design:?}", text::number(*t))?
            }
        }
        write!(out, ", p {}", text::p_value(self.p_value()))
    }
}

impl Fit {
    pub(crate) fn lack_of_fit(&self) -> Result<LackOfFit> {
        let data = &self.data;
        let (designs, count) = (data.cells.len(), self.columns.len());
        if designs == count || data.runs() == designs {
            return Err(Error::TooFewRuns(
                "a test of the fit needs replications, and more designs than coefficients".into(),
            ));
        }
        if !data.by_replication {
            let ((squares, below), above) = (data.pure_error(), (designs - count) as f64);
            let rounding = data.rounding.powi(2) * data.runs() as f64 / above;
            let f = self.misfit_squares()
                / above
                / (squares / below).max(rounding).max(f64::MIN_POSITIVE);
            let freedom = (designs - count, data.runs() - designs);
            return Ok(LackOfFit::Pooled { f, freedom, p_value: f_tail(f, above, below) });
        }
        let residual = |cell: &Cell| {
            let row = self.row(&setting(data, cell));
            let each =
                self.each.column_iter().zip(&cell.values).map(|(one, value)| value - one.dot(&row));
            Estimate::of(&each.collect()).no_finer_than(data.rounding)
        };
        let residuals = data.cells.iter().map(|cell| (cell, residual(cell)));
        let worst = residuals.max_by(|a, b| a.1.t().abs().total_cmp(&b.1.t().abs()));
        let (cell, residual) = worst.expect("a fit has designs");
        // With one degree of freedom left, all residuals are multiples of one.
        let tests = if designs == count + 1 { 1 } else { designs };
        let p_value = (residual.p_value() * tests as f64).min(1.0);
        Ok(LackOfFit::ByReplication { design: cell.name.clone(), t: residual.t(), p_value })
    }

    /// A caution, if the test finds a lack of fit.
    pub(crate) fn misfit(&self) -> Option<String> {
        self.lack_of_fit().is_ok_and(|test| test.p_value() < 0.05).then(|| {
            "The designs stray from the model by more than their noise, so it lacks terms, and its \
             intervals do not allow for that."
                .into()
        })
    }
}
