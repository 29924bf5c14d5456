//! Dormand and Prince's method, from ode_solvers.
//!
//! Only `Dopri5` with a continuous output model is used. In ode_solvers 0.6, `Dop853` is of first
//! order when rates depend on time, and the default dense output extrapolates its last point.
//!
//! That model is of order 4, and can be off by several times the tolerance. The rates at two of its
//! points raise it to order 5, the order of the step itself.

use std::cell::RefCell;

use nalgebra::allocator::Allocator;
use nalgebra::{Const, DefaultAllocator, Dim, Dyn, OVector, U1};
use ode_solvers::continuous_output_model::ContinuousOutputModel;
use ode_solvers::{Dopri5, OutputType, System};

use super::{Equations, Polynomial, Steps, Task, largest};
use crate::span::TICK;

// The step-size controller's constants, as in `Dopri5::new`.
const SAFETY: f64 = 0.9;
const BETA: f64 = 0.04;
const LEAST_FACTOR: f64 = 0.2;
const GREATEST_FACTOR: f64 = 10.0;
/// Accepted and rejected steps in one call; enough to shrink a step by any factor that can help.
const ATTEMPTS: u32 = 200;
/// The method is stable up to a step of about 3.3 time constants. Accuracy alone asks for less.
const STIFF_STEP: f64 = 1.5;
/// A term of degree 5 of so many tolerances would change a step by hundreds.
const WILD: f64 = 3e4;
/// Where in a step the rates are taken again.
const NODES: [f64; 2] = [0.1, 0.9];

/// What the steps show of the fastest mode.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stiffness {
    /// Steps that stability kept short, and the state most to blame.
    pub(crate) stiff_steps: usize,
    pub(crate) state: usize,
    /// The step in time constants of that mode, which three quarters of the steps have reached.
    pub(crate) usual_step: f64,
}

/// Memory that one call leaves to the next.
#[derive(Default)]
pub(crate) struct Buffers {
    /// Each state's unit, a power of two, in which its absolute tolerance is about 1.
    units: Vec<f64>,
    /// The states and rates of the latest evaluation, and of the one before.
    last: [Vec<f64>; 2],
    /// The states and rates at the start and at the end of each step.
    points: Vec<f64>,
    ends: Vec<f64>,
    /// Each step in time constants.
    lengths: Vec<f64>,
}

/// ode_solvers holds the root mean square of the errors to the tolerance, and we mean the largest.
/// `spread` is their ratio, as the last call found it.
pub(crate) fn integrate(
    equations: &mut dyn Equations,
    task: &Task,
    spread: &mut Option<f64>,
    (buffers, steps): (&mut Buffers, &mut Steps),
) -> Stiffness {
    // Vectors of a fixed size need no allocation. Their spare places stay zero.
    match task.start.len() {
        1 => integrate_in(Const::<1>, equations, task, spread, (buffers, steps)),
        2 => integrate_in(Const::<2>, equations, task, spread, (buffers, steps)),
        3..=4 => integrate_in(Const::<4>, equations, task, spread, (buffers, steps)),
        5..=16 => integrate_in(Const::<16>, equations, task, spread, (buffers, steps)),
        size => integrate_in(Dyn(size), equations, task, spread, (buffers, steps)),
    }
}

fn integrate_in<D: Dim>(
    room: D,
    equations: &mut dyn Equations,
    task: &Task,
    spread: &mut Option<f64>,
    (buffers, steps): (&mut Buffers, &mut Steps),
) -> Stiffness
where
    DefaultAllocator: Allocator<D>,
{
    // A size that the compiler knows saves setting up many short loops.
    let size = D::try_to_usize().filter(|&room| room <= 2).unwrap_or(task.start.len());
    let (relative, wanted) = buffers.prepare(task);
    let margin = spread.unwrap_or_else(|| (room.value() as f64).sqrt());
    let mut start = OVector::<f64, D>::zeros_generic(room, U1);
    for (scaled, (state, unit)) in start.iter_mut().zip(task.start.iter().zip(&buffers.units)) {
        *scaled = state / unit;
    }
    let mut stiffness = Stiffness::default();
    let mut model = ContinuousOutputModel::new();
    let calls = RefCell::new(Calls { equations, buffers, stiffness: &mut stiffness, wanted });
    let max_step = task.max_step.min(task.span);
    // An error only says that it got no further, which the steps show.
    let _ = Dopri5::from_param(
        Adapter(&calls),
        0.0,
        task.span,
        0.0,
        start,
        relative / margin,
        absolute_unit(task) / margin,
        SAFETY,
        // Damping starts afresh with each call, and would hold the first steps back.
        if wanted < 8 { 0.0 } else { BETA },
        LEAST_FACTOR,
        GREATEST_FACTOR,
        max_step,
        task.first_step.map_or(0.0, |step| step.min(max_step)),
        ATTEMPTS,
        u32::MAX, // Its own stiffness test would start afresh with each call.
        OutputType::Continuous,
    )
    .integrate_with_continuous_output_model(&mut model);

    let Calls { equations, buffers, .. } = calls.into_inner();
    buffers.interpolate(equations, (size, relative), steps, |time, states| {
        match model.evaluate(time) {
            Some(values) => states.copy_from_slice(&values.as_slice()[..size]),
            None => states.fill(f64::NAN),
        }
    });
    if room.value() > 1 && steps.len() > 0 {
        *spread = spread_of(task, steps.polynomials(steps.len() - 1), room.value());
    }
    buffers.lengths.sort_unstable_by(f64::total_cmp);
    let usual_step = buffers.lengths.get(buffers.lengths.len() / 4).copied().unwrap_or(0.0);
    Stiffness { usual_step, ..stiffness }
}

/// The absolute tolerance in the states' units, which is from 1 to 2 for the first of them.
fn absolute_unit(task: &Task) -> f64 {
    task.tolerances[0].absolute / power_of_two(task.tolerances[0].absolute)
}

/// The greatest power of two that is at most this.
fn power_of_two(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits()).max(f64::MIN_POSITIVE)
}

/// The ratio of the largest error to the root mean square, judged by the highest terms.
fn spread_of(task: &Task, polynomials: &[Polynomial], room: usize) -> Option<f64> {
    let errors =
        polynomials.iter().zip(task.tolerances).map(|(c, it)| (c[5] / it.at(c[0])).powi(2));
    let (most, sum) = errors.fold((0.0, 0.0), |(most, sum), error| (error.max(most), sum + error));
    Some((most * room as f64 / sum).sqrt()).filter(|spread| spread.is_finite())
}

impl Buffers {
    /// Chooses units in which one pair of tolerances serves all states. Returns the relative one,
    /// and for how many steps the units hold.
    fn prepare(&mut self, task: &Task) -> (f64, usize) {
        let relative = task.tolerances.iter().fold(1.0, |least, it| it.relative.min(least));
        let (common, step) = (absolute_unit(task), task.first_step.unwrap_or(0.0));
        self.units.clear();
        let mut wanted = task.steps;
        for (index, (state, own)) in task.start.iter().zip(task.tolerances).enumerate() {
            let floor = task.jitter.get(index).map_or(0.0, |jitter| step * jitter.abs());
            let absolute = own.absolute.max(floor) + (own.relative - relative) * state.abs();
            // Below this a state in such units would overflow as it is squared.
            self.units.push(power_of_two((absolute / common).max(1e-100 * state.abs())));
            if own.relative > relative {
                wanted = wanted.min(2);
            }
        }
        self.last.iter_mut().for_each(|last| last.resize(2 * task.start.len(), 0.0));
        self.points.clear();
        self.ends.clear();
        self.lengths.clear();
        (relative, wanted)
    }

    /// Makes the steps' polynomials. `quartic` gives the solver's own states at a time.
    #[inline(always)]
    fn interpolate(
        &mut self,
        equations: &mut dyn Equations,
        (size, relative): (usize, f64),
        steps: &mut Steps,
        mut quartic: impl FnMut(f64, &mut [f64]),
    ) {
        for (step, &end) in self.ends.iter().enumerate() {
            let (start, length) = (steps.end(), end - steps.end());
            for (node, last) in NODES.iter().zip(&mut self.last) {
                let (states, rates) = last.split_at_mut(size);
                quartic(start + node * length, states);
                states.iter_mut().zip(&self.units).for_each(|(state, unit)| *state *= unit);
                equations.rates(start + node * length, states, rates);
            }
            let (from, to) = self.points[2 * size * step..].split_at(2 * size);
            let polynomials = (0..size).map(|state| {
                let rates = [from, &self.last[0], &self.last[1], to].map(|it| it[size + state]);
                let tolerance =
                    self.units[state] + relative * to[state].abs().max(from[state].abs());
                let values = [from[state], self.last[0][state], to[state]];
                quintic(values, rates.map(|rate| rate * length), tolerance)
            });
            if !steps.push(end, polynomials) {
                break;
            }
        }
    }
}

/// The polynomial from `start` to `end` with these slopes at 0, at the [`NODES`] and at 1. `inner`
/// is the solver's own value at the first node.
#[inline]
fn quintic(
    [start, inner, end]: [f64; 3],
    [first, early, late, last]: [f64; 4],
    tolerance: f64,
) -> Polynomial {
    // Hermite's cubic, plus θ²(1 − θ)²(a + bθ).
    let rise = end - start;
    let (square, cube) = (3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise);
    let slope = |x: f64| first + x * (2.0 * square + 3.0 * x * cube);
    let (early, late) = (early - slope(NODES[0]), late - slope(NODES[1]));
    let b = -(early + late) / 0.099;
    let (a, b) = if b.abs() <= WILD * tolerance {
        ((early - late) / 0.288 - 0.5 * b, b)
    } else {
        // A node has met what no stage has, and that must not spoil the rest of the step.
        let x = NODES[0];
        ((inner - start - x * (first + x * (square + x * cube))) / 0.0081, 0.0)
    };
    [start, first, square + a, cube + b - 2.0 * a, a - 2.0 * b, b]
}

struct Calls<'a> {
    equations: &'a mut dyn Equations,
    buffers: &'a mut Buffers,
    stiffness: &'a mut Stiffness,
    wanted: usize,
}

impl Calls<'_> {
    #[inline(always)]
    fn rates(&mut self, time: f64, scaled: &[f64], out: &mut [f64]) {
        let Buffers { units, last, points, .. } = &mut *self.buffers;
        let [latest, before] = last;
        std::mem::swap(latest, before);
        let (states, rates) = latest.split_at_mut(units.len());
        for (state, (scaled, unit)) in states.iter_mut().zip(scaled.iter().zip(&*units)) {
            *state = scaled * unit;
        }
        self.equations.rates(time, states, rates);
        for (out, (rate, unit)) in out.iter_mut().zip(rates.iter().zip(&*units)) {
            *out = rate / unit;
        }
        if points.is_empty() {
            points.extend_from_slice(latest);
        }
    }

    /// Notes a step that has been accepted, and says whether to stop.
    fn accept(&mut self, time: f64) -> bool {
        let Buffers { units, last: [seventh, sixth], points, ends, lengths } = &mut *self.buffers;
        // A step's last two stages share their time, so they estimate the fastest eigenvalue.
        let change = |from: usize| {
            let pairs = seventh[from..].iter().zip(&sixth[from..]).zip(units.iter());
            pairs.map(|((left, right), unit)| (left - right) / unit)
        };
        let square = |from| change(from).map(|part| part * part).sum::<f64>();
        let step = time - ends.last().unwrap_or(&0.0);
        let length = (step * (square(units.len()) / square(0)).sqrt()).max(0.0);
        if length > STIFF_STEP {
            self.stiffness.stiff_steps += 1;
            self.stiffness.state = largest(change(units.len()));
        }
        lengths.push(length);
        points.extend_from_slice(seventh);
        ends.push(time);
        ends.len() >= self.wanted && time >= TICK
    }
}

struct Adapter<'a, 'c>(&'a RefCell<Calls<'c>>);

impl<D: Dim> System<f64, OVector<f64, D>> for Adapter<'_, '_>
where
    DefaultAllocator: Allocator<D>,
{
    #[inline]
    fn system(&self, time: f64, states: &OVector<f64, D>, rates: &mut OVector<f64, D>) {
        self.0.borrow_mut().rates(time, states.as_slice(), rates.as_mut_slice());
    }

    fn solout(&mut self, time: f64, _: &OVector<f64, D>, _: &OVector<f64, D>) -> bool {
        self.0.borrow_mut().accept(time)
    }
}
