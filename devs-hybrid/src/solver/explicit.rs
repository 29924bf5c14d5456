//! Dormand and Prince's method, from ode_solvers.
//!
//! Only `Dopri5` with a continuous output model is used. In ode_solvers 0.6, `Dop853` is of first
//! order when rates depend on time, and the default dense output extrapolates its last point.

use std::cell::RefCell;

use nalgebra::DVector;
use ode_solvers::continuous_output_model::ContinuousOutputModel;
use ode_solvers::{Dopri5, OutputType, System};

use super::{Progress, RateFn, Solver, Step, Task, largest};

// The step-size controller's constants, as in `Dopri5::new`.
const SAFETY: f64 = 0.9;
const BETA: f64 = 0.04;
const LEAST_FACTOR: f64 = 0.2;
const GREATEST_FACTOR: f64 = 10.0;
/// Accepted and rejected steps in one call; enough to shrink a step by any factor that can help.
const ATTEMPTS: u32 = 200;
/// The method is stable up to a step of about 3.3 time constants. Accuracy alone asks for less.
const STIFF_STEP: f64 = 1.5;

pub(super) struct DormandPrince;

impl Solver for DormandPrince {
    fn integrate(&self, rates: RateFn<'_>, task: &Task<'_>) -> Progress {
        let mut record = Record::default();
        let mut model = ContinuousOutputModel::new();
        let calls = RefCell::new(Calls { rates, last: Default::default() });
        let system = Adapter { calls, record: &mut record, wanted: task.steps };
        let max_step = task.max_step.min(task.span);
        // An error only says that it got no further, which the steps show.
        let _ = Dopri5::from_param(
            system,
            0.0,
            task.span,
            0.0,
            DVector::from_column_slice(task.start),
            task.tolerance.relative,
            task.tolerance.absolute,
            SAFETY,
            BETA,
            LEAST_FACTOR,
            GREATEST_FACTOR,
            max_step,
            task.first_step.map_or(0.0, |step| step.min(max_step)),
            ATTEMPTS,
            u32::MAX, // Its own stiffness test would start afresh with each call.
            OutputType::Continuous,
        )
        .integrate_with_continuous_output_model(&mut model);

        let mut start = 0.0;
        let steps = record.ends.iter().map(|&end| {
            let interval = (std::mem::replace(&mut start, end), end);
            Step::sample(interval, task.start.len(), |time, states| match model.evaluate(time) {
                Some(values) => states.copy_from_slice(values.as_slice()),
                None => states.fill(f64::NAN),
            })
        });
        let is_stiff = 4 * record.stiff_steps >= record.ends.len();
        Progress { steps: steps.collect(), stiff_state: record.stiff_state.filter(|_| is_stiff) }
    }
}

#[derive(Default)]
struct Record {
    ends: Vec<f64>,
    stiff_steps: usize,
    stiff_state: Option<usize>,
}

#[derive(Default)]
struct Evaluation {
    states: Vec<f64>,
    rates: Vec<f64>,
}

struct Calls<'a> {
    rates: RateFn<'a>,
    last: [Evaluation; 2],
}

struct Adapter<'a, 'r> {
    calls: RefCell<Calls<'a>>,
    record: &'r mut Record,
    wanted: usize,
}

impl System<f64, DVector<f64>> for Adapter<'_, '_> {
    fn system(&self, time: f64, states: &DVector<f64>, rates: &mut DVector<f64>) {
        let calls = &mut *self.calls.borrow_mut();
        let (states, rates) = (states.as_slice(), rates.as_mut_slice());
        (calls.rates)(time, states, rates);
        calls.last.swap(0, 1);
        states.clone_into(&mut calls.last[1].states);
        (*rates).clone_into(&mut calls.last[1].rates);
    }

    fn solout(&mut self, time: f64, _: &DVector<f64>, _: &DVector<f64>) -> bool {
        // A step's last two stages share their time, so they estimate the fastest eigenvalue.
        let [sixth, seventh] = &self.calls.get_mut().last;
        let step = time - self.record.ends.last().unwrap_or(&0.0);
        let rates = || differences(&sixth.rates, &seventh.rates);
        if step * norm(rates()) > STIFF_STEP * norm(differences(&sixth.states, &seventh.states)) {
            self.record.stiff_steps += 1;
            self.record.stiff_state = Some(largest(rates()));
        }
        self.record.ends.push(time);
        self.record.ends.len() >= self.wanted
    }
}

fn differences(left: &[f64], right: &[f64]) -> impl Iterator<Item = f64> {
    left.iter().zip(right).map(|(left, right)| left - right)
}

fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}
