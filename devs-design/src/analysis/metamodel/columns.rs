//! From terms to the columns of a regression.
//!
//! A numeric factor is coded from −1 to 1. A factor with L categories has L − 1 parts: part j is 1
//! for category j, −1 for the first category, and otherwise 0. So its coefficients are the
//! categories' distances from their common mean.

use std::collections::BTreeMap;

use super::terms::{MOST_COEFFICIENTS, too_many};
use crate::analysis::observations::Observations;
use crate::error::{Error, Result, require};
use crate::term::{self, Term};

/// A numeric factor, or one part of a factor with categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Part {
    pub(crate) factor: usize,
    pub(crate) category: Option<usize>,
}

/// A product of parts. That of none is the intercept's column.
pub(crate) type Monomial = Vec<Part>;

/// Positions of coded columns, each with its weight.
pub(super) type Sum = Vec<(usize, f64)>;

/// Where a factor is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Level {
    Coded(f64),
    Category(usize),
    /// The middle of a range, or the mean over the categories.
    Middle,
}

impl Level {
    /// One of the levels that were run.
    pub(crate) fn at(data: &Observations, factor: usize, position: usize) -> Self {
        match &data.variables[factor].numbers {
            Some(numbers) => Self::number(data, factor, numbers[position]),
            None => Self::Category(position),
        }
    }

    pub(crate) fn number(data: &Observations, factor: usize, value: f64) -> Self {
        match data.variables[factor].coding() {
            Some((centre, half)) if half > 0.0 => Self::Coded((value - centre) / half),
            _ => Self::Coded(0.0),
        }
    }

    /// The level, and whether it is beyond those that were run.
    pub(super) fn read(data: &Observations, factor: usize, text: &str) -> Result<(Self, bool)> {
        let (name, variable) = (&data.names[factor], &data.variables[factor]);
        let Some(numbers) = &variable.numbers else {
            let position = variable.levels.iter().position(|level| level == text);
            let known = &variable.levels[..variable.levels.len().min(20)];
            let unknown =
                || format!("the factor {name:?} has no category {text:?}; it has {known:?}");
            return Ok((Self::Category(position.ok_or_else(|| Error::Invalid(unknown()))?), false));
        };
        let value = text.trim().parse().unwrap_or(f64::NAN);
        require!(
            value.is_finite(),
            "the factor {name:?} must be a finite number, but it is {text:?}"
        );
        let beyond = value < numbers[0] || value > numbers[numbers.len() - 1];
        Ok((Self::number(data, factor, value), beyond))
    }

    pub(super) fn of(self, category: Option<usize>) -> f64 {
        match self {
            Self::Coded(value) => value,
            Self::Category(0) => -1.0,
            Self::Category(own) => f64::from(Some(own) == category),
            Self::Middle => 0.0,
        }
    }
}

/// The intercept's column, and then those of each term.
pub(super) fn of(data: &Observations, terms: &[Term]) -> Result<Vec<Monomial>> {
    let mut columns = vec![Monomial::new()];
    for term in terms {
        let mut products = vec![Monomial::new()];
        for &factor in term {
            let variable = &data.variables[factor];
            let categories: Vec<_> = match variable.numbers {
                Some(_) => vec![None],
                None => (1..variable.levels.len()).map(Some).collect(),
            };
            if columns.len() + products.len() * categories.len() > MOST_COEFFICIENTS {
                return Err(too_many());
            }
            let extend = |product: &Monomial, category| {
                [&product[..], &[Part { factor, category }]].concat()
            };
            let longer = products.iter().flat_map(|p| categories.iter().map(|&c| extend(p, c)));
            products = longer.collect();
        }
        columns.extend(products);
    }
    Ok(columns)
}

pub(super) fn name(data: &Observations, monomial: &[Part]) -> String {
    term::product(monomial, |&Part { factor, category }| match category {
        Some(category) => {
            format!("{}[{}]", data.names[factor], data.variables[factor].levels[category])
        }
        None => data.names[factor].clone(),
    })
}

/// The monomials in the factors' own units, each with the share that it gets of each coded column.
pub(super) fn multiplied_out(
    data: &Observations,
    columns: &[Monomial],
) -> Result<Vec<(Monomial, Sum)>> {
    let mut sums: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
    for (column, monomial) in columns.iter().enumerate() {
        let mut expansion = vec![(Monomial::new(), 1.0)];
        for &part in monomial {
            let (centre, half) = data.variables[part.factor].coding().unwrap_or((0.0, 1.0));
            let mut next = Vec::new();
            for (product, weight) in expansion {
                next.push(([&product[..], &[part]].concat(), weight / half));
                next.extend((centre != 0.0).then_some((product, -weight * (centre / half))));
            }
            expansion = next;
        }
        for (product, weight) in expansion {
            let name = || name(data, &product);
            require!(
                f64::is_normal(weight),
                "in natural units, {} is out of the range of f64",
                name()
            );
            sums.entry(product).or_default().push((column, weight));
        }
        if sums.len() > MOST_COEFFICIENTS {
            return Err(too_many());
        }
    }
    // The model's own terms come first and in their order.
    let own: Vec<_> = columns.iter().filter_map(|monomial| sums.remove_entry(monomial)).collect();
    Ok(own.into_iter().chain(sums).collect())
}
