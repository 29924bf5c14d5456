//! Where the designs lie.

use std::fmt;

use nalgebra::{DMatrix, DVector};

use super::columns::Level;
use crate::analysis::observations::Observations;
use crate::term::Term;

/// How a setting lies outside the designs that a metamodel was fitted to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outside {
    /// The factor of this name is beyond the levels that were run.
    Range(String),
    /// Each factor is within its range, but together they are farther from the centre than any design.
    Region,
}

impl fmt::Display for Outside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(factor) => write!(f, "{factor:?} is outside the range that was run"),
            Self::Region => write!(f, "no design was run near this combination of levels"),
        }
    }
}

/// The ellipsoid, in the shape of the designs' covariance, that just holds them all. It is convex,
/// so no setting between designs is outside.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// The numeric factors of the model.
    pub(crate) factors: Vec<usize>,
    pub(crate) centre: DVector<f64>,
    /// Takes an offset from the centre to a vector that is at most 1 long if it is inside.
    pub(crate) shape: DMatrix<f64>,
}

impl Region {
    pub(super) fn around(data: &Observations, terms: &[Term], settings: &[Vec<Level>]) -> Self {
        let used =
            |f: &usize| data.variables[*f].numbers.is_some() && terms.iter().any(|t| t.contains(f));
        let factors: Vec<_> = (0..data.names.len()).filter(used).collect();
        let (designs, count) = (settings.len(), factors.len());
        let coded = |design: usize, f: usize| settings[design][factors[f]].of(None);
        let mean = |f, _| (0..designs).map(|design| coded(design, f)).sum::<f64>() / designs as f64;
        let centre = DVector::from_fn(count, mean);
        let mut shape = DMatrix::identity(count, count);
        if count > 0 {
            // The further rows give some thickness to designs that lie in a plane.
            let offsets =
                DMatrix::from_fn(designs + count, count, |row, f| match row.checked_sub(designs) {
                    None => coded(row, f) - centre[f],
                    Some(further) => 1e-6 * f64::from(further == f),
                });
            offsets.qr().r().tr_solve_upper_triangular_mut(&mut shape);
        }
        let mut region = Self { factors, centre, shape };
        let farthest = settings.iter().map(|levels| region.distance(levels)).fold(0.0, f64::max);
        region.shape /= farthest * (1.0 + 1e-6);
        region
    }

    fn distance(&self, levels: &[Level]) -> f64 {
        let offset = |f: usize, _| levels[self.factors[f]].of(None) - self.centre[f];
        (&self.shape * DVector::from_fn(self.factors.len(), offset)).norm()
    }

    pub(super) fn contains(&self, levels: &[Level]) -> bool {
        // One factor has only its range.
        self.factors.len() < 2 || self.distance(levels) <= 1.0
    }
}
