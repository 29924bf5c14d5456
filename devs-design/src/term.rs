//! Products of factors, and how they are written.

use crate::error::{Result, find_factor, require};

pub(crate) const INTERCEPT: &str = "intercept";
/// A term has at most so many factors, with repeats.
pub(crate) const HIGHEST_ORDER: usize = 16;

/// The positions of the factors in a product, in ascending order. A square has its factor twice.
pub(crate) type Term = Vec<usize>;

/// Reads `a`, `a*b` or `a^2`. A factor's own name may contain these signs, if it stands alone.
pub(crate) fn parse(names: &[String], text: &str) -> Result<Term> {
    if let Ok(factor) = find_factor(names, text) {
        return Ok(vec![factor]);
    }
    let mut term = Vec::new();
    for part in text.split('*').map(str::trim) {
        let raised = part.rsplit_once('^').filter(|_| find_factor(names, part).is_err());
        let raised = raised.and_then(|(name, power)| Some((name, power.trim().parse().ok()?)));
        let (name, power): (_, usize) = raised.unwrap_or((part, 1));
        require!(
            (1..=HIGHEST_ORDER - term.len()).contains(&power),
            "the term {text:?} must have positive powers, and an order of at most {HIGHEST_ORDER}"
        );
        term.extend(std::iter::repeat_n(find_factor(names, name.trim())?, power));
    }
    term.sort_unstable();
    Ok(term)
}

/// Writes a product whose equal parts stand together.
pub(crate) fn product<T: PartialEq>(parts: &[T], name: impl Fn(&T) -> String) -> String {
    let powers = parts.chunk_by(T::eq).map(|same| match same.len() {
        1 => name(&same[0]),
        power => format!("{}^{power}", name(&same[0])),
    });
    if parts.is_empty() { INTERCEPT.into() } else { powers.collect::<Vec<_>>().join("*") }
}

pub(crate) fn name(names: &[String], term: &[usize]) -> String {
    product(term, |&factor| names[factor].clone())
}

/// All products of up to `order` different factors, the shortest first, unless there are more than
/// `most`.
pub(crate) fn up_to(factors: usize, order: usize, most: usize) -> Option<Vec<Term>> {
    let mut terms = vec![Term::new()];
    let mut next = 0;
    while let Some(term) = terms.get(next).filter(|term| term.len() < order).cloned() {
        let later = term.last().map_or(0, |last| last + 1)..factors;
        terms.extend(later.map(|factor| [&term[..], &[factor]].concat()));
        if terms.len() - 1 > most {
            return None;
        }
        next += 1;
    }
    terms.remove(0);
    Some(terms)
}
