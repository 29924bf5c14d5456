//! The quadratics of one round of a search.
//!
//! Unlike a metamodel, these must do with whatever designs the constraints allow. So a slight ridge
//! takes the place of refusing aliased terms.

use nalgebra::{DMatrix, DVector};

use crate::search::runner::mean;
use crate::search::space::Window;

const RIDGE: f64 = 1e-5;

/// The terms of a quadratic in the free factors, which are coded from −1 to 1 over the window.
pub(super) struct Basis<'a> {
    free: &'a [usize],
    window: &'a Window,
    interactions: bool,
}

/// The fit of one measure.
pub(super) struct Surface {
    origin: f64,
    /// How far the values are from `origin` at most. The coefficients and the noise are shares of it.
    pub(super) spread: f64,
    coefficients: DVector<f64>,
    noise: f64,
    /// The mean square between the designs over that of the noise.
    pub(super) signal: f64,
}

impl<'a> Basis<'a> {
    pub(super) fn new(free: &'a [usize], window: &'a Window, interactions: bool) -> Self {
        Self { free, window, interactions }
    }

    pub(super) fn size(factors: usize, interactions: bool) -> usize {
        if interactions { (factors + 1) * (factors + 2) / 2 } else { 2 * factors + 1 }
    }

    pub(super) fn row(&self, levels: &[f64]) -> Vec<f64> {
        let code = |&factor: &usize| {
            let (low, high) = self.window[factor];
            if low < high { (levels[factor] - low) / (high - low) * 2.0 - 1.0 } else { 0.0 }
        };
        let coded: Vec<_> = self.free.iter().map(code).collect();
        let mut row = vec![1.0];
        for (position, &x) in coded.iter().enumerate() {
            let partners = &coded[if self.interactions { 0 } else { position }..=position];
            row.push(x);
            row.extend(partners.iter().map(|y| x * y));
        }
        row
    }

    /// The first of the pool, and then each time the setting whose fitted value is least certain.
    /// That is the greedy way to a D-optimal design.
    pub(super) fn most_telling(&self, pool: &[Vec<f64>], count: usize) -> Vec<Vec<f64>> {
        // The rows are kept in coordinates in which a squared length is that uncertainty.
        let row = |levels: &'_ Vec<f64>| self.row(levels).iter().map(|x| 100.0 * x).collect();
        let mut left: Vec<(usize, Vec<f64>)> = pool.iter().map(row).enumerate().collect();
        let (mut chosen, mut next) = (Vec::new(), 0);
        while chosen.len() < count.min(pool.len()) {
            let (position, taken) = left.swap_remove(next);
            chosen.push(pool[position].clone());
            let length = dot(&taken, &taken);
            let shrinking = (1.0 - 1.0 / (1.0 + length).sqrt()) / length;
            let mut longest = 0.0;
            next = 0;
            for (place, (_, row)) in left.iter_mut().enumerate() {
                let share = shrinking * dot(row, &taken);
                row.iter_mut().zip(&taken).for_each(|(x, along)| *x -= share * along);
                let length = dot(row, row);
                if length > longest {
                    (longest, next) = (length, place);
                }
            }
        }
        chosen
    }

    /// `values` are by measure, design and replication. There are at least two of the last two.
    pub(super) fn fit(
        &self,
        designs: &[Vec<f64>],
        values: &[Vec<Vec<f64>>],
        independent: bool,
    ) -> Vec<Surface> {
        let rows: Vec<_> = designs.iter().map(|levels| self.row(levels)).collect();
        let (count, size) = (rows.len(), rows[0].len());
        let entry = |r: usize, c: usize| {
            rows.get(r).map_or_else(|| RIDGE * f64::from(r - count == c), |row| row[c])
        };
        let qr = DMatrix::from_fn(count + size, size, entry).qr();
        let triangle = qr.r();
        let fit = |values: &Vec<Vec<f64>>| {
            let origin = mean(&values.concat());
            let spread = values
                .iter()
                .flatten()
                .map(|v| (v - origin).abs())
                .fold(f64::MIN_POSITIVE, f64::max);
            let scale = |design: &Vec<f64>| design.iter().map(|v| (v - origin) / spread).collect();
            let values: Vec<Vec<f64>> = values.iter().map(scale).collect();
            let means: Vec<_> = values.iter().map(|design| mean(design)).collect();
            let mut responses =
                DMatrix::from_fn(count + size, 1, |r, _| means.get(r).copied().unwrap_or(0.0));
            qr.q_tr_mul(&mut responses);
            let mut solved = responses.rows(0, size).into_owned();
            triangle.solve_upper_triangular_mut(&mut solved);
            let noise = noise_variance(&values, &means, independent);
            let between = dot(&means, &means) * values[0].len() as f64 / (count - 1) as f64;
            let signal = between / noise.max(f64::MIN_POSITIVE);
            Surface {
                origin,
                spread,
                coefficients: solved.column(0).into_owned(),
                noise: noise.sqrt(),
                signal,
            }
        };
        values.iter().map(fit).collect()
    }
}

impl Surface {
    pub(super) fn at(&self, row: &[f64]) -> f64 {
        self.origin + self.spread * dot(row, self.coefficients.as_slice())
    }

    /// The noise in a design's mean, without what all designs share.
    pub(super) fn standard_error(&self, replications: u64) -> f64 {
        self.spread * self.noise / (replications as f64).sqrt()
    }
}

/// The values add up to zero. What a replication adds to all designs alike is no noise in comparing them.
fn noise_variance(values: &[Vec<f64>], means: &[f64], independent: bool) -> f64 {
    let (designs, replications) = (values.len(), values[0].len());
    let squares = |r: usize| {
        let shared = if independent {
            0.0
        } else {
            values.iter().map(|v| v[r]).sum::<f64>() / designs as f64
        };
        values.iter().zip(means).map(|(v, mean)| (v[r] - mean - shared).powi(2)).sum::<f64>()
    };
    let freedom = (designs - usize::from(!independent)) * (replications - 1);
    (0..replications).map(squares).sum::<f64>() / freedom as f64
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
