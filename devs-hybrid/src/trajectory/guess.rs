//! Whether the step from before an event may be the first after it.
//!
//! Starting with that step saves most of a restart's work. But an event often sets off something
//! brief, such as a stroke that rises from zero and is over before the step's first stage. So the
//! rates are also compared with the step at its very beginning, down to the step that a solver with
//! no guess would have begun with.

use crate::solver::{Equations, Steps, Task};

/// The first point to compare, as a part of the step. Each further one is ten times nearer.
const FIRST_POINT: f64 = 0.02;
/// A difference of so many tolerances over the step is no error of the solver's.
const MARGIN: f64 = 30.0;

/// `scratch` is for the states and their rates.
pub(super) fn is_sound(
    equations: &mut impl Equations,
    task: &Task,
    steps: &Steps,
    scratch: &mut Vec<f64>,
) -> bool {
    if steps.len() == 0 {
        return false;
    }
    let (size, pairs) = (steps.size(0), || steps.polynomials(0).iter().zip(task.tolerances));
    let movement = pairs().fold(0.0, |most: f64, (c, own)| most.max(c[1].abs() / own.at(c[0])));
    // Where nothing moves, nothing has shown what step the guards need.
    if movement < 1.0 && size < task.span {
        return false;
    }
    let cautious = fifth_root(0.01 * size / movement.max(1.0)).min(size);
    let cautious = if movement < 1.0 { 1e-6 } else { cautious };
    scratch.resize(2 * task.start.len(), 0.0);
    let (states, rates) = scratch.split_at_mut(task.start.len());
    let mut x = FIRST_POINT;
    while x * size > 0.2 * cautious {
        steps.step(0).states_at(x * size, 0, states);
        equations.rates(x * size, states, rates);
        let is_near = pairs().zip(&*rates).enumerate().all(|(state, ((c, own), rate))| {
            let slope =
                c[1] + x * (2.0 * c[2] + x * (3.0 * c[3] + x * (4.0 * c[4] + x * 5.0 * c[5])));
            let floor = task.jitter.get(state).map_or(0.0, |jitter| size * jitter.abs());
            (slope - size * rate).abs() <= MARGIN * own.at(c[0]).max(floor)
        });
        if !is_near {
            return false;
        }
        x /= 10.0;
    }
    true
}

/// Within a tenth, and far cheaper than a power.
pub(super) fn fifth_root(value: f64) -> f64 {
    let one = 1.0_f64.to_bits();
    f64::from_bits(value.to_bits() / 5 + one / 5 * 4)
}
