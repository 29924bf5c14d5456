//! Which terms a metamodel has.

use crate::analysis::observations::Observations;
use crate::error::{Error, Result, find_factor, require};
use crate::term::{self, Term};

pub(super) const MOST_COEFFICIENTS: usize = 1024;

/// The terms of a [`Metamodel`](super::Metamodel), besides its intercept.
///
/// ```
/// use devs_design::Terms;
///
/// let refit = Terms::interactions(3).among(["b", "c", "d"]);
/// let curved = Terms::quadratic().without(["crew^2"]);
/// let chosen = Terms::named(["a", "b", "a*b", "a^2"]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Terms {
    kind: Kind,
    among: Option<Vec<String>>,
    without: Vec<String>,
}

#[derive(Clone, Debug)]
enum Kind {
    Interactions(usize),
    Quadratic,
    Named(Vec<String>),
}

fn texts(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

impl Terms {
    fn new(kind: Kind) -> Self {
        Self { kind, among: None, without: Vec::new() }
    }

    /// Each factor that varies.
    pub fn linear() -> Self {
        Self::interactions(1)
    }

    /// The factors, and their products of up to `order` different ones.
    pub fn interactions(order: usize) -> Self {
        Self::new(Kind::Interactions(order))
    }

    /// The factors, their products in pairs, and the squares of the numeric ones.
    pub fn quadratic() -> Self {
        Self::new(Kind::Quadratic)
    }

    /// Just these terms, written as `a`, `a*b` or `a^2`. They are products of coded factors.
    pub fn named(terms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Named(texts(terms)))
    }

    /// Keeps only the terms that are made of these factors.
    pub fn among(self, factors: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { among: Some(texts(factors)), ..self }
    }

    /// Leaves these terms out.
    pub fn without(mut self, terms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.without.extend(texts(terms));
        self
    }

    pub(crate) fn resolve(&self, data: &Observations) -> Result<Vec<Term>> {
        let mut factors = match &self.among {
            Some(names) => {
                names.iter().map(|n| find_factor(&data.names, n)).collect::<Result<_>>()?
            }
            None => data.varied(),
        };
        factors.sort_unstable();
        factors.dedup();
        let parse = |texts: &[String]| -> Result<Vec<Term>> {
            texts.iter().map(|text| term::parse(&data.names, text)).collect()
        };
        let products = |order| -> Result<Vec<Term>> {
            let terms = term::up_to(factors.len(), order, MOST_COEFFICIENTS + self.without.len());
            let terms = terms.ok_or_else(too_many)?.into_iter();
            Ok(terms.map(|term| term.into_iter().map(|f| factors[f]).collect()).collect())
        };
        let is_numeric = |&factor: &usize| data.variables[factor].numbers.is_some();
        let mut terms = match &self.kind {
            Kind::Interactions(order) => products(*order)?,
            Kind::Quadratic => {
                let squares = factors.iter().copied().filter(is_numeric).map(|f| vec![f, f]);
                products(2)?.into_iter().chain(squares).collect()
            }
            Kind::Named(texts) => parse(texts)?,
        };
        let without = parse(&self.without)?;
        let allowed = |factor: &usize| self.among.is_none() || factors.contains(factor);
        terms.retain(|term| term.iter().all(allowed) && !without.contains(term));
        for term in &terms {
            let name = || term::name(&data.names, term);
            if term.iter().any(|&factor| !data.variables[factor].varies()) {
                let with = vec!["the intercept, since a factor of it has one level".into()];
                return Err(Error::Aliased { term: name(), with });
            }
            let powers_are_numeric = term.windows(2).all(|p| p[0] != p[1] || is_numeric(&p[0]));
            require!(
                powers_are_numeric,
                "the term {} has a power of a factor that is no number",
                name()
            );
        }
        Ok(terms)
    }
}

pub(super) fn too_many() -> Error {
    Error::Invalid(format!("the model has more than the limit of {MOST_COEFFICIENTS} coefficients"))
}
