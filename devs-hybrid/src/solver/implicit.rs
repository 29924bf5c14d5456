//! ESDIRK34, from diffsol.
//!
//! It is a one-step method, so unlike BDF it loses little when an event restarts it. diffsol's
//! root finder is left out: it knows no direction and loses simultaneous roots.

use std::cell::RefCell;

use diffsol::{
    DiffsolError, NalgebraLU, NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, Vector,
};

use super::{Progress, RateFn, Solver, Step, Task};

/// A failed Newton iteration shortens the step to 0.3 of its size; this many reach below a tick.
const NEWTON_FAILURES: usize = 60;

pub(super) struct Esdirk;

impl Solver for Esdirk {
    fn integrate(&self, rates: RateFn<'_>, task: &Task<'_>) -> Progress {
        let mut progress = Progress::default();
        // An error only says that it got no further, which the steps show.
        let _ = take_steps(rates, task, &mut progress.steps);
        progress
    }
}

fn take_steps(
    rates: RateFn<'_>,
    task: &Task<'_>,
    steps: &mut Vec<Step>,
) -> Result<(), DiffsolError> {
    let rates = RefCell::new(rates);
    let dimension = task.start.len();
    let mut problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .rtol(task.tolerance.relative)
        .atol([task.tolerance.absolute])
        .rhs_implicit(
            |states, _, time, out| rates.borrow_mut()(time, states, out),
            |states, _, time, direction, out| {
                derivative(*rates.borrow_mut(), time, states, direction, out);
            },
        )
        .init(|_, _, states| states.copy_from_slice(task.start), dimension)
        .build()?;
    problem.ode_options.min_timestep = 1e-30;
    problem.ode_options.max_nonlinear_solver_failures = NEWTON_FAILURES;
    let mut solver = problem.esdirk34::<NalgebraLU<f64>>()?;
    let first = task.first_step.unwrap_or(solver.state().h).min(task.max_step).min(task.span);
    *solver.state_mut().h = first;
    solver.set_stop_time(task.span)?;

    while steps.len() < task.steps {
        if solver.state().h > task.max_step {
            *solver.state_mut().h = task.max_step;
        }
        let start = solver.state().t;
        let reason = solver.step()?;
        steps.push(Step::sample((start, solver.state().t), dimension, |time, states| match solver
            .interpolate(time)
        {
            Ok(values) => states.copy_from_slice(&values.clone_as_vec()),
            Err(_) => states.fill(f64::NAN),
        }));
        if reason == OdeSolverStopReason::TstopReached {
            break;
        }
    }
    Ok(())
}

/// The Jacobian times `direction`, by a forward difference.
fn derivative(rates: RateFn<'_>, time: f64, states: &[f64], direction: &[f64], out: &mut [f64]) {
    // diffsol asks for one column at a time, so this is the size of the state that is varied.
    let size: f64 = states.iter().zip(direction).map(|(state, part)| (state * part).abs()).sum();
    let delta = f64::EPSILON.sqrt() * size.max(1e-6);
    let moved: Vec<f64> =
        states.iter().zip(direction).map(|(state, part)| state + delta * part).collect();
    let mut base = vec![0.0; states.len()];
    rates(time, states, &mut base);
    rates(time, &moved, out);
    for (slope, base) in out.iter_mut().zip(base) {
        // At the edge of the rates' domain, a poor Jacobian slows Newton's method; NaN would end it.
        *slope = Some((*slope - base) / delta).filter(|slope| slope.is_finite()).unwrap_or(0.0);
    }
}
