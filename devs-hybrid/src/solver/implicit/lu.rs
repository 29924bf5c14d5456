//! The sparse LU factors of I − gain · Jacobian, column by column with row pivoting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::jacobian::Jacobian;

/// The diagonal keeps the factors sparse, so it is the pivot unless it is this much too small.
const PIVOT_THRESHOLD: f64 = 0.01;
const UNSET: usize = usize::MAX;

/// One step of the elimination.
struct Pivot {
    row: usize,
    column: usize,
    value: f64,
    /// Where its entries end in `lower` and in `upper`.
    ends: [usize; 2],
}

pub(super) struct Factors {
    pivots: Vec<Pivot>,
    /// Entries by their row in the matrix, and by the number of their pivot.
    lower: Vec<(usize, f64)>,
    upper: Vec<(usize, f64)>,
}

impl Factors {
    /// If the matrix is singular, solutions are not finite.
    pub(super) fn new(jacobian: &Jacobian, gain: f64) -> Self {
        let (pattern, size) = (&jacobian.pattern, jacobian.pattern.size());
        let mut factors = Self { pivots: Vec::new(), lower: Vec::new(), upper: Vec::new() };
        let (mut values, mut pivot_of) = (vec![0.0; size], vec![UNSET; size]);
        // The column's rows: the pivots that act on it, and the rows that can become its own.
        let (mut earlier, mut open) = (BinaryHeap::new(), Vec::new());
        let mut listed_for = vec![UNSET; size];
        for &column in pattern.order() {
            let mut list = |row: usize, earlier: &mut BinaryHeap<_>| {
                if std::mem::replace(&mut listed_for[row], column) != column {
                    match pivot_of[row] {
                        UNSET => open.push(row),
                        pivot => earlier.push(Reverse(pivot)),
                    }
                }
            };
            for (entry, row) in pattern.column(column) {
                values[row] = f64::from(row == column) - gain * jacobian.values[entry];
                list(row, &mut earlier);
            }
            while let Some(Reverse(pivot)) = earlier.pop() {
                let value = std::mem::take(&mut values[factors.pivots[pivot].row]);
                factors.upper.push((pivot, value));
                for &(row, factor) in &factors.lower[factors.entries(pivot, 0)] {
                    values[row] -= factor * value;
                    list(row, &mut earlier);
                }
            }
            let weight =
                |row: usize| values[row].abs() * if row == column { 1.0 } else { PIVOT_THRESHOLD };
            let best = open.iter().copied().max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
            let row = best.expect("with its diagonal, the pattern has full rank");
            let value = std::mem::take(&mut values[row]);
            let others = open.drain(..).filter(|&other| other != row);
            factors.lower.extend(others.map(|it| (it, std::mem::take(&mut values[it]) / value)));
            pivot_of[row] = factors.pivots.len();
            let ends = [factors.lower.len(), factors.upper.len()];
            factors.pivots.push(Pivot { row, column, value, ends });
        }
        factors
    }

    fn entries(&self, pivot: usize, factor: usize) -> std::ops::Range<usize> {
        let start = pivot.checked_sub(1).map_or(0, |before| self.pivots[before].ends[factor]);
        start..self.pivots[pivot].ends[factor]
    }

    /// Replaces a right-hand side by the solution.
    pub(super) fn solve(&self, vector: &mut [f64]) {
        let mut halfway = Vec::with_capacity(vector.len());
        for (number, pivot) in self.pivots.iter().enumerate() {
            let value = vector[pivot.row];
            for &(row, factor) in &self.lower[self.entries(number, 0)] {
                vector[row] -= factor * value;
            }
            halfway.push(value);
        }
        for (number, pivot) in self.pivots.iter().enumerate().rev() {
            let value = halfway[number] / pivot.value;
            for &(earlier, factor) in &self.upper[self.entries(number, 1)] {
                halfway[earlier] -= factor * value;
            }
            vector[pivot.column] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::solver::implicit::Pattern;
    use crate::solver::scatter;

    #[test]
    fn a_solution_satisfies_its_equations_even_where_the_diagonal_vanishes() {
        for size in [2, 7, 60] {
            let rows = (0..size).map(|row| vec![(row + 1) % size, (row * row + 3) % size]);
            let pattern = Arc::new(Pattern::new(rows.collect()));
            let entries =
                (0..size).flat_map(|column| pattern.column(column).map(move |it| (it, column)));
            let entries = Vec::from_iter(entries);
            let value = |&((entry, row), column)| if row == column { 1.0 } else { scatter(entry) };
            let values = Vec::from_iter(entries.iter().map(value));
            let mut vector = Vec::from_iter((0..size).map(scatter));
            for &((entry, row), column) in &entries {
                vector[row] -= values[entry] * scatter(column);
            }
            let jacobian = Jacobian { pattern, values, terms: Vec::new() };
            Factors::new(&jacobian, 1.0).solve(&mut vector);
            assert!((0..size).all(|state| (vector[state] - scatter(state)).abs() < 1e-9), "{size}");
        }
    }
}
