//! The model that the page fits, in the form in which its script evaluates it.

use serde::Serialize;

use crate::analysis::metamodel::Monomial;
use crate::analysis::metamodel::fit::Fit;
use crate::analysis::observations::{Observations, Variable};
use crate::error::{Error, Result};
use crate::term::Term;
use crate::text;

const MOST_COEFFICIENTS: usize = 300;
/// The designs are drawn on the surface unless they have more levels than this in all.
const MOST_LEVELS: usize = 50_000;

#[derive(Serialize)]
pub(super) struct Surface {
    summary: String,
    caution: Option<String>,
    factors: Vec<Factor>,
    columns: Vec<Column>,
    region: Region,
    /// For each of the measure's rows, each factor's number or the position of its category.
    designs: Vec<Vec<f64>>,
}

/// A coded coefficient in the measure's units, with the factor and category of each of its parts.
type Column = (f64, Vec<(usize, Option<usize>)>);

#[derive(Serialize)]
struct Factor {
    name: String,
    range: Option<[f64; 2]>,
    whole: bool,
    categories: Vec<String>,
}

#[derive(Serialize)]
struct Region {
    factors: Vec<usize>,
    centre: Vec<f64>,
    shape: Vec<Vec<f64>>,
}

/// The first of these that the designs determine: a quadratic, one without interactions, a plane.
pub(super) fn richest_fit(data: &Observations, effort: usize) -> Result<Fit> {
    let (varied, variables) = (data.varied(), &data.variables);
    let main: Vec<Term> = varied.iter().map(|&f| vec![f]).collect();
    let pairs = varied
        .iter()
        .flat_map(|&a| varied.iter().filter(move |&&b| a < b).map(move |&b| vec![a, b]));
    let can_curve = |&&f: &&usize| variables[f].numbers.is_some() && variables[f].levels.len() > 2;
    let squares: Vec<Term> = varied.iter().filter(can_curve).map(|&f| vec![f, f]).collect();
    let fit = |terms: Vec<Term>| {
        let parts = |&f: &usize| {
            if variables[f].numbers.is_some() { 1 } else { variables[f].levels.len() - 1 }
        };
        let size: usize = terms.iter().map(|term| term.iter().map(parts).product::<usize>()).sum();
        if size > MOST_COEFFICIENTS || data.cells.len() * size * size > effort {
            return Err(Error::Invalid("the model would be too large for a page".into()));
        }
        Fit::new(data.clone(), terms)
    };
    fit([main.clone(), pairs.collect(), squares.clone()].concat())
        .or_else(|_| fit([main.clone(), squares].concat()))
        .or_else(|_| fit(main))
}

impl Surface {
    /// There is none without a numeric factor.
    pub(super) fn of(fit: &Fit) -> Option<Self> {
        let (data, region) = (&fit.data, &fit.region);
        if region.factors.is_empty() {
            return None;
        }
        let factor = |(name, variable): (&String, &Variable)| {
            let numbers = variable.numbers.as_ref();
            Factor {
                name: name.clone(),
                range: numbers.map(|numbers| [numbers[0], numbers[numbers.len() - 1]]),
                whole: numbers.is_some_and(|numbers| numbers.iter().all(|x| x.fract() == 0.0)),
                categories: if numbers.is_some() { Vec::new() } else { variable.levels.clone() },
            }
        };
        let column = |(parts, coefficient): (&Monomial, &f64)| {
            let origin = if parts.is_empty() { data.origin } else { 0.0 };
            let parts = parts.iter().map(|part| (part.factor, part.category)).collect();
            (origin + data.unit * coefficient, parts)
        };
        let level = |(variable, &at): (&Variable, &usize)| {
            variable.numbers.as_ref().map_or(at as f64, |n| n[at])
        };
        let drawn =
            data.cells.iter().filter(|_| data.cells.len() * data.names.len() <= MOST_LEVELS);
        Some(Self {
            summary: summary(fit),
            caution: fit.misfit(),
            factors: data.names.iter().zip(&data.variables).map(factor).collect(),
            columns: fit.columns.iter().zip(&fit.coefficients).map(column).collect(),
            region: Region {
                factors: region.factors.clone(),
                centre: region.centre.iter().copied().collect(),
                shape: region.shape.row_iter().map(|row| row.iter().copied().collect()).collect(),
            },
            designs: drawn
                .map(|cell| data.variables.iter().zip(&cell.at).map(level).collect())
                .collect(),
        })
    }
}

fn summary(fit: &Fit) -> String {
    let has = |square: bool| fit.terms.iter().any(|t| t.len() == 2 && (t[0] == t[1]) == square);
    let terms = match (has(false), has(true)) {
        (true, true) => "Main effects, interactions and squares",
        (true, false) => "Main effects and interactions",
        (false, true) => "Main effects and squares",
        (false, false) => "Main effects only",
    };
    let r_squared = Some(fit.r_squared()).filter(|r| !r.is_nan()).map(|r| format!("; R² {r:.3}"));
    let test = match fit.lack_of_fit() {
        Ok(test) => format!("lack of fit p {}", text::p_value(test.p_value())),
        Err(_) => "too few runs to test the fit".into(),
    };
    format!("{terms}{}; {test}.", r_squared.unwrap_or_default())
}
