//! States that a guard watches near zero, where the absolute tolerance would hide them.
//!
//! The current of a blocking diode is far below any usual tolerance, and yet its sign decides when
//! the diode conducts. So a state that starts at zero, and holds a guard at its level, is kept to the
//! relative tolerance of its greatest size so far, until the absolute one is the smaller.

use std::borrow::Cow;

use crate::settings::Tolerance;
use crate::solver::scatter;

/// A state within so many absolute tolerances of zero starts there.
const NEAR: f64 = 100.0;
/// The absolute tolerance shrinks by at most this factor, and not below the default.
const MOST_TIGHTENING: f64 = 1e-8;
const LEAST: f64 = 1e-12;

/// Each such state, with its greatest size since the start.
#[derive(Clone, Default)]
pub(super) struct FaintStates(Vec<(usize, f64)>);

impl FaintStates {
    /// `guards` gives the guards' values for some states.
    #[inline]
    pub(super) fn find(
        states: &[f64],
        tolerances: &[Tolerance],
        mut guards: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Self {
        let reach = |state: usize| NEAR * tolerances[state].absolute;
        let is_near =
            |&it: &usize| states[it].abs() <= reach(it) && tolerances[it].absolute > LEAST;
        if !(0..states.len()).any(|it| is_near(&it)) {
            return Self::default();
        }
        let near = Vec::from_iter((0..states.len()).filter(is_near));
        // Groups are halved, so that a large system costs few evaluations.
        let (values, mut groups, mut faint) = (guards(states), vec![&near[..]], Vec::new());
        while let Some(group) = groups.pop().filter(|_| !values.is_empty()) {
            let mut moved = states.to_vec();
            // By unlike amounts, or a difference of two would not change.
            group.iter().for_each(|&it| moved[it] += reach(it) * (2.0 + scatter(it)));
            let matters = |(after, before): (f64, &f64)| (after - before).abs() > before.abs();
            match (guards(&moved).into_iter().zip(&values).any(matters), group) {
                (false, _) => {}
                (true, &[state]) => faint.push((state, 0.0)),
                (true, _) => groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2))),
            }
        }
        Self(faint)
    }

    #[inline]
    pub(super) fn tighten<'a>(&self, tolerances: &'a [Tolerance]) -> Cow<'a, [Tolerance]> {
        let mut tolerances = Cow::Borrowed(tolerances);
        for &(state, peak) in &self.0 {
            let Tolerance { relative, absolute } = &mut tolerances.to_mut()[state];
            *absolute = (*relative * peak).max(MOST_TIGHTENING * *absolute).max(LEAST);
        }
        tolerances
    }

    /// Takes in the states at the end of a stretch.
    #[inline]
    pub(super) fn follow(&mut self, states: &[f64], tolerances: &[Tolerance]) {
        self.0.retain_mut(|(state, peak)| {
            *peak = peak.max(states[*state].abs());
            tolerances[*state].relative * *peak < tolerances[*state].absolute
        });
    }
}
