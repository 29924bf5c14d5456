//! What the GDEVS models share: a polynomial with its age, and the reading of one from a bag.

use devs_core::{Context, Time};
use serde::{Deserialize, Serialize};

use super::Polynomial;

/// Only a loop of exact integrators gets near it.
const MOST_DEGREE: usize = 32;

/// A polynomial as it came. Shifting it at each transition would pile up rounding errors.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Segment {
    pub(super) polynomial: Polynomial,
    pub(super) age: Time,
}

impl Segment {
    pub(super) fn new(polynomial: Polynomial) -> Self {
        Self { polynomial, age: Time::ZERO }
    }

    pub(super) fn value(&self) -> f64 {
        self.polynomial.value(self.age.as_f64())
    }

    /// The polynomial from now on.
    pub(super) fn current(&self) -> Polynomial {
        self.polynomial.shifted(self.age.as_f64())
    }
}

/// The polynomial in a bag, if it has one. What makes no curve stops the run.
pub(super) fn received<'a>(
    mut bag: impl Iterator<Item = &'a Polynomial>,
    context: &Context,
) -> Option<&'a Polynomial> {
    let polynomial = bag.next()?;
    let mistake = if bag.next().is_some() {
        "one input got several polynomials at once; give each its own input of a `Sum`".to_owned()
    } else if polynomial.coefficients().len() > MOST_DEGREE + 1 {
        format!(
            "it got a polynomial of a degree above {MOST_DEGREE}; in a feedback loop, use \
             `Integrator::quantized`"
        )
    } else if polynomial.coefficients().iter().any(|term| !term.is_finite()) {
        format!("it got {polynomial:?}, which is not finite")
    } else {
        return Some(polynomial);
    };
    context.fail(mistake);
    None
}

/// A wait as a time. One past the end of time never ends.
pub(super) fn wait(time: f64) -> Time {
    Time::try_new(time).ok().filter(|&time| time < Time::MAX / 2).unwrap_or(Time::INFINITY)
}

/// The time advance of a model that answers at once, and otherwise waits.
pub(super) fn at_once_if(has_news: bool) -> Time {
    if has_news { Time::ZERO } else { Time::INFINITY }
}
