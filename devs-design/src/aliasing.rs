//! The algebra of regular two-level designs.
//!
//! With levels coded as ±1, a design of 2ʳ runs has r basic factors, which take all combinations.
//! Every other column is a product of basic ones, or its negative. So a column is a set of bits and
//! a sign, a product of columns is their exclusive or, and terms with the same bits are aliases.

use std::ops::Mul;

use crate::term::{self, Term};

/// A design has at most two to the power of this many runs.
pub(crate) const MOST_BASIC: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Column {
    pub(crate) bits: usize,
    pub(crate) negative: bool,
}

impl Column {
    pub(crate) fn of(bits: usize) -> Self {
        Self { bits, negative: false }
    }

    /// Bit i of `run` is set if basic factor i is high.
    pub(crate) fn is_high(self, run: usize) -> bool {
        ((self.bits & !run).count_ones() % 2 == 1) == self.negative
    }

    pub(crate) fn sign(self) -> f64 {
        if self.negative { -1.0 } else { 1.0 }
    }
}

impl Mul for Column {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { bits: self.bits ^ other.bits, negative: self.negative != other.negative }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Aliasing {
    pub(crate) columns: Vec<Column>,
    pub(crate) basic: usize,
}

impl Aliasing {
    /// Recognises a regular design in rows that say which factors are high, and gives each row's run.
    pub(crate) fn recognise(rows: &[Vec<bool>]) -> Option<(Self, Vec<usize>)> {
        let (count, factors) = (rows.len(), rows[0].len());
        let mut runs = vec![0_usize; count];
        let mut basic = 0;
        for factor in 0..factors {
            let mut seen = vec![None; 1 << basic];
            let mut pairs = rows.iter().map(|row| row[factor]).zip(&runs);
            if pairs.any(|(high, &run)| *seen[run].get_or_insert(high) != high) {
                if basic == MOST_BASIC {
                    return None;
                }
                for (run, row) in runs.iter_mut().zip(rows) {
                    *run |= usize::from(row[factor]) << basic;
                }
                basic += 1;
            }
        }
        let mut taken = vec![false; 1 << basic];
        if count != taken.len() || runs.iter().any(|&run| std::mem::replace(&mut taken[run], true))
        {
            return None;
        }
        let column = |factor: usize| {
            let mut signs = vec![0.0; count];
            for (&run, row) in runs.iter().zip(rows) {
                signs[run] = if row[factor] { 1.0 } else { -1.0 };
            }
            let sums = contrasts(signs);
            let bits = sums.iter().position(|sum| sum.abs() == count as f64)?;
            Some(Column { bits, negative: sums[bits] < 0.0 })
        };
        let columns = (0..factors).map(column).collect::<Option<_>>()?;
        Some((Self { columns, basic }, runs))
    }

    pub(crate) fn runs(&self) -> usize {
        1 << self.basic
    }

    pub(crate) fn column(&self, term: &[usize]) -> Column {
        term.iter().map(|&factor| self.columns[factor]).fold(Column::default(), Mul::mul)
    }

    /// The shortest term of each column, by its bits. Of equally short ones it is the first.
    pub(crate) fn shortest_terms(&self) -> Vec<Term> {
        let mut terms = vec![Term::new(); self.runs()];
        let mut queue = std::collections::VecDeque::from([0]);
        while let Some(bits) = queue.pop_front() {
            for factor in terms[bits].last().map_or(0, |last| last + 1)..self.columns.len() {
                let next = bits ^ self.columns[factor].bits;
                if next != 0 && terms[next].is_empty() {
                    terms[next] = [&terms[bits][..], &[factor]].concat();
                    queue.push_back(next);
                }
            }
        }
        terms
    }

    /// The terms of up to `order` factors in each column, by its bits, unless they are too many.
    pub(crate) fn chains(&self, order: usize) -> Option<Vec<Vec<Term>>> {
        let mut chains = vec![Vec::new(); self.runs()];
        for term in term::up_to(self.columns.len(), order, 1_000_000)? {
            chains[self.column(&term).bits].push(term);
        }
        Some(chains)
    }

    /// The names of the terms in `chain` other than `term`, with a minus if they are its negative.
    pub(crate) fn aliases(&self, names: &[String], term: &[usize], chain: &[Term]) -> Vec<String> {
        let signed = |other: &Term| {
            let negative = (self.column(term) * self.column(other)).negative;
            format!("{}{}", if negative { "-" } else { "" }, term::name(names, other))
        };
        chain.iter().filter(|other| *other != term).map(signed).collect()
    }

    /// The length of the shortest product of factors that is constant, if there is one.
    pub(crate) fn resolution(&self) -> Option<usize> {
        // The fewest of the columns so far whose product has these bits.
        let mut fewest = vec![usize::MAX; self.runs()];
        fewest[0] = 0;
        let mut shortest = usize::MAX;
        for column in &self.columns {
            shortest = shortest.min(fewest[column.bits].saturating_add(1));
            let with = |bits: usize| fewest[bits].min(fewest[bits ^ column.bits].saturating_add(1));
            fewest = (0..self.runs()).map(with).collect();
        }
        (shortest < usize::MAX).then_some(shortest)
    }
}

/// Yates's algorithm: from a value for each run to its sum product with each column, by the bits.
pub(crate) fn contrasts(mut values: Vec<f64>) -> Vec<f64> {
    for bit in (0..values.len().ilog2()).map(|power| 1 << power) {
        for low in (0..values.len()).filter(|run| run & bit == 0) {
            let (a, b) = (values[low], values[low | bit]);
            (values[low], values[low | bit]) = (b + a, b - a);
        }
    }
    values
}
