//! Continuous states and their rates.

use std::fmt::{self, Debug, Display};

use crate::settings::Tolerance;

/// The list in which a model names its continuous states.
///
/// The states stay ordinary fields of the model. The solver writes to them through this list.
pub struct States<'a>(pub(crate) Visit<'a>);

pub(crate) enum Visit<'a> {
    /// Notes each state's value, and the tolerance in force.
    Read {
        values: &'a mut Vec<f64>,
        tolerances: &'a mut Vec<Tolerance>,
        tolerance: Tolerance,
    },
    /// `count` goes on past the end of `values`, so that a list that has grown is noticed.
    Write {
        values: &'a [f64],
        count: &'a mut usize,
    },
    Name(&'a mut Vec<String>),
}

impl States<'_> {
    /// Adds one state. The name labels its samples and errors.
    #[inline]
    pub fn add(&mut self, name: impl Display, state: &mut f64) {
        match &mut self.0 {
            Visit::Read { values, tolerances, tolerance } => {
                values.push(*state);
                tolerances.push(*tolerance);
            }
            Visit::Write { values, count } => {
                *state = values.get(**count).copied().unwrap_or(*state);
                **count += 1;
            }
            Visit::Name(names) => names.push(name.to_string()),
        }
    }

    /// The same list, for states whose usual size is far from 1, as in
    /// `states.nominal(1e-15).add("charge", &mut self.charge)`.
    ///
    /// Their absolute tolerance is the run's times `size`, which must be positive.
    #[must_use = "it applies to the states that are added to it"]
    #[inline]
    pub fn nominal(&mut self, size: f64) -> States<'_> {
        self.with(|tolerance| Tolerance { absolute: tolerance.absolute * size, ..tolerance })
    }

    /// The same list, for states with tolerances of their own in place of
    /// [the run's](crate::Ode::tolerances), as in `states.tolerances(1e-6, 1e-3).add("x", &mut self.x)`.
    #[must_use = "it applies to the states that are added to it"]
    #[inline]
    pub fn tolerances(&mut self, relative: f64, absolute: f64) -> States<'_> {
        self.with(|_| Tolerance { relative, absolute })
    }

    #[inline]
    fn with(&mut self, change: impl FnOnce(Tolerance) -> Tolerance) -> States<'_> {
        States(match &mut self.0 {
            Visit::Read { values, tolerances, tolerance } => {
                Visit::Read { values, tolerances, tolerance: change(*tolerance) }
            }
            Visit::Write { values, count } => Visit::Write { values, count },
            Visit::Name(names) => Visit::Name(names),
        })
    }

    /// Adds a vector of states, named `name[0]`, `name[1]` and so on.
    pub fn add_all<'s>(&mut self, name: &str, states: impl IntoIterator<Item = &'s mut f64>) {
        for (index, state) in states.into_iter().enumerate() {
            self.add(format_args!("{name}[{index}]"), state);
        }
    }
}

impl Debug for States<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("States").finish_non_exhaustive()
    }
}

/// The rates of change of a model's states, in the order of its [`States`].
///
/// Too many or too few are an error.
#[derive(Debug)]
pub struct Rates<'a> {
    pub(crate) values: &'a mut [f64],
    pub(crate) count: usize,
}

impl Rates<'_> {
    /// Gives the rate of the next state.
    #[inline]
    pub fn add(&mut self, rate: f64) {
        if let Some(value) = self.values.get_mut(self.count) {
            *value = rate;
        }
        self.count += 1;
    }

    /// Gives the rates of the next states.
    #[inline]
    pub fn add_all(&mut self, rates: impl IntoIterator<Item = f64>) {
        rates.into_iter().for_each(|rate| self.add(rate));
    }
}
