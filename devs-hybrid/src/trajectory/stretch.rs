//! A few solver steps, and the diagnosis when they get nowhere.

use std::mem;

use devs_core::Time;

use super::bound::Bound;
use super::faint::FaintStates;
use super::guess::{self, fifth_root};
use super::jitter::jitter;
use super::regime::{Cause, Evidence, Regime};
use super::roughness::Roughness;
use crate::settings::{Settings, Tolerance};
use crate::solver::implicit::{self, Formula};
use crate::solver::{Equations, Steps, Task, explicit, largest};
use crate::span::{self, Moment};

/// Steps in the first stretch, which an event often cuts short. Later ones double it.
pub(super) const FIRST_STEPS: usize = 4;
const MOST_STEPS: usize = 16;
/// Stretches in a row that meet NaN and move no state, before that is taken for the end.
const MOST_STALLS: u32 = 8;
/// More failures of Newton's method at a dead end come of a jump, and not of a solution that blows up.
const MOST_FAILURES: usize = 50;
/// The steps of BDF that show whether it would help.
const TRIAL_STEPS: usize = 160;
/// A system that has changed to BDF and is at rest may yet be woken by a function of the time. Its
/// steps grow only up to this part of the time.
const RESTING_STEP: f64 = 1.0 / 256.0;
/// The first step where nothing moves, and so the shortest pulse that is looked for.
const FIRST_WINDOW: f64 = 1e-6;

/// A system in closed form.
pub(crate) trait Model {
    /// What cannot be evaluated is NaN. Returns whether the rates have read the time.
    fn rates(&mut self, moment: Moment, states: &[f64], rates: &mut [f64]) -> bool;

    /// The values of its guards.
    fn guards(&mut self, time: Time, states: &[f64]) -> Vec<f64>;

    /// As [`Equations::couplings`].
    fn couplings(&self) -> Option<Vec<Vec<usize>>>;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub(crate) time: Time,
    pub(crate) cause: Cause,
    /// The state most to blame.
    pub(crate) state: usize,
}

/// The work done, for [`SolverStatistics`](crate::SolverStatistics).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub(crate) steps: u64,
    pub(crate) evaluations: u64,
}

/// What all systems of a run share: the count of work, and memory to use again.
#[derive(Default)]
pub(crate) struct Workshop {
    pub(crate) work: Work,
    explicit: explicit::Buffers,
    scratch: Vec<f64>,
    spare: Vec<(Steps, Vec<f64>)>,
}

impl Workshop {
    pub(super) fn take_back(&mut self, stretch: Stretch) {
        // Memory from a large system would be wasted on a small one.
        if self.spare.len() < MOST_STEPS && stretch.next.states.len() <= MOST_STEPS {
            self.spare.push((stretch.steps, stretch.next.states));
        }
    }
}

/// All that a stretch follows from.
#[derive(Clone)]
pub(super) struct Seed {
    pub(super) time: Time,
    pub(super) states: Vec<f64>,
    pub(super) step: Option<f64>,
    pub(super) steps: usize,
    /// Whether the step is from before an event.
    is_guess: bool,
    stalls: u32,
    /// They are looked for in the first stretch.
    pub(super) faint: Option<FaintStates>,
    pub(super) regime: Regime,
    pub(super) solver: Option<Box<implicit::Solver>>,
}

impl Seed {
    pub(super) fn new(regime: Regime) -> Self {
        let (time, states, step, stalls, faint, solver) = Default::default();
        Self {
            time,
            states,
            step,
            steps: FIRST_STEPS,
            is_guess: true,
            stalls,
            faint,
            regime,
            solver,
        }
    }
}

#[derive(Clone)]
pub(super) struct Stretch {
    pub(super) start: Time,
    pub(super) steps: Steps,
    /// Whether BDF's history has come along from the stretch before.
    goes_on: bool,
    /// Up to here readers may follow it. See [`Bound`].
    pub(super) release: Time,
    pub(super) next: Seed,
    pub(super) failure: Option<Failure>,
}

impl Stretch {
    /// The size that a step has, or would have if it had not been cut short.
    pub(super) fn pace(&self, step: usize) -> f64 {
        let uncut = self.next.step.filter(|_| step + 1 == self.steps.len());
        match uncut {
            Some(uncut) => uncut,
            // BDF's first may be only the rest of a step that began before the stretch.
            None if step == 0 && self.goes_on => self.steps.size(0).max(self.pace(1)),
            None => self.steps.size(step),
        }
    }
}

/// The model in the local time of one stretch, with notes on its rates.
struct Local<'a> {
    model: &'a mut dyn Model,
    start: Time,
    origin: f64,
    evaluations: u64,
    reads_time: bool,
    met_nan: bool,
    roughness: Roughness,
}

impl Equations for Local<'_> {
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]) {
        self.evaluations += 1;
        self.reads_time |=
            self.model.rates(Moment::after(self.start, self.origin, time), states, rates);
        self.met_nan |= rates[0].is_nan();
        self.roughness.add(rates);
    }

    fn couplings(&self) -> Option<Vec<Vec<usize>>> {
        self.model.couplings()
    }
}

pub(crate) struct Integration<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) tolerances: &'a [Tolerance],
    pub(crate) model: &'a mut dyn Model,
    pub(crate) workshop: &'a mut Workshop,
}

impl Integration<'_> {
    pub(super) fn stretch(&mut self, seed: &Seed, bound: Bound) -> Stretch {
        let (mut steps, mut states) = self.workshop.spare.pop().unwrap_or_default();
        steps.reset(seed.states.len());
        seed.states.clone_into(&mut states);
        let next = Seed {
            states,
            steps: MOST_STEPS.min(2 * seed.steps),
            regime: seed.regime.clone(),
            is_guess: false,
            faint: None,
            solver: None,
            ..*seed
        };
        let mut stretch = Stretch {
            start: seed.time,
            steps,
            goes_on: seed.solver.as_ref().is_some_and(|solver| solver.has_history()),
            release: seed.time,
            next,
            failure: None,
        };
        let max_step = self.settings.max_step.min(bound.max_step);
        if seed.states.is_empty() {
            // Guards on functions of time still need steps to be searched in.
            let first = || FIRST_WINDOW.max(1e-9 * seed.time.as_f64());
            let size = seed.step.map_or_else(first, |step| 10.0 * step).min(max_step);
            stretch.next.time = span::after(seed.time, size.max(2.0 * span::TICK)).min(bound.end);
            stretch.next.step = Some(size);
            stretch.steps.push(size, std::iter::empty());
        } else {
            let guards = |states: &[f64]| self.model.guards(seed.time, states);
            let find = || FaintStates::find(&seed.states, self.tolerances, guards);
            let mut faint = seed.faint.clone().unwrap_or_else(find);
            self.solve(seed, &faint.tighten(self.tolerances), (bound.end, max_step), &mut stretch);
            faint.follow(&stretch.next.states, self.tolerances);
            stretch.next.faint = Some(faint);
        }
        let end = stretch.next.time;
        let is_release = bound.is_release && end == bound.end || stretch.failure.is_some();
        stretch.release = if is_release { end } else { span::roundest(seed.time, end) };
        stretch
    }

    fn solve(
        &mut self,
        seed: &Seed,
        tolerances: &[Tolerance],
        (until, max_step): (Time, f64),
        stretch: &mut Stretch,
    ) {
        let (Stretch { steps, next, failure, .. }, method) = (stretch, self.settings.method);
        let (origin, span) = (seed.time.as_f64(), span::between(seed.time, until));
        let mut local = Local {
            model: self.model,
            start: seed.time,
            origin,
            evaluations: 0,
            reads_time: false,
            met_nan: false,
            roughness: Roughness::new(0),
        };
        // With longer steps the rounding of the time is below any tolerance.
        let jitter = match seed.regime.reads_time && seed.step.unwrap_or(0.0) < 1e-3 * origin {
            true => jitter(origin, seed.states.len(), |time, rates| {
                local.rates(time, &seed.states, rates)
            }),
            false => Vec::new(),
        };
        let is_crawling = seed.step.is_some_and(|step| step < 1e-4 * origin);
        local.roughness = Roughness::new(if is_crawling { seed.states.len() } else { 0 });
        let mut task = Task {
            start: &seed.states,
            tolerances,
            jitter: &jitter,
            span,
            steps: seed.steps,
            first_step: seed.step,
            max_step,
        };
        let allowed = |state: usize, step: f64| {
            let floor = jitter.get(state).map_or(0.0, |jitter| step * jitter.abs());
            tolerances[state].at(seed.states[state]).max(floor)
        };

        let (mut hindrance, mut length, mut step) = (None, 0.0, None);
        let mut is_rough = false;
        let mut formula = next.regime.formula(method);
        if formula.is_none() {
            let Workshop { explicit: buffers, scratch, .. } = &mut *self.workshop;
            let spread = &mut next.regime.spread;
            let mut found = explicit::integrate(&mut local, &task, spread, (buffers, steps));
            if seed.is_guess
                && seed.step.is_some()
                && !guess::is_sound(&mut local, &task, steps, scratch)
            {
                (task.first_step, task.steps, *spread) = (None, FIRST_STEPS, None);
                steps.reset(seed.states.len());
                found = explicit::integrate(&mut local, &task, spread, (buffers, steps));
            }
            let is_stiff = found.stiff_steps > 0 && 4 * found.stiff_steps >= steps.len();
            let chatter = || local.roughness.chattering(steps, |state| allowed(state, 0.0));
            hindrance = is_stiff.then_some((Cause::Stiff, found.state));
            hindrance = hindrance.or_else(|| chatter().map(|state| (Cause::Rough, state)));
            length = found.usual_step;
            let is_stuck = steps.end() < span::TICK.min(0.5 * span);
            if is_stuck && !local.met_nan && next.regime.give_up_explicit(method) {
                formula = Some(Formula::Bdf);
                steps.reset(seed.states.len());
            }
        }
        if let Some(formula) = formula {
            if method.is_none() && seed.regime.reads_time {
                let growth = if seed.regime.is_at_rest { 1.0 } else { 4.0 };
                let usual = seed.step.map_or(f64::INFINITY, |step| growth * step);
                task.max_step = max_step.min(usual.max(RESTING_STEP * origin).max(FIRST_WINDOW));
            }
            let fresh = || Box::new(implicit::Solver::new(next.regime.pattern.clone()));
            let solver = next.solver.insert(seed.solver.clone().unwrap_or_else(fresh));
            let trouble = solver.integrate(formula, &mut local, &task, steps);
            is_rough = trouble.failures > MOST_FAILURES;
            hindrance = (trouble.failures > 0).then_some((Cause::Rough, trouble.state));
            step = solver.step().map(|step| step.min(task.max_step));
            if method.is_none() {
                length = step.unwrap_or(0.0) * solver.fastest_rate();
            }
            next.regime.pattern = solver.pattern();
        }

        // The solver can miss the end by a rounding error.
        let has_arrived = steps.end() >= span * (1.0 - 4.0 * f64::EPSILON);
        let end = if has_arrived { until } else { span::after(seed.time, steps.end()).min(until) };
        if end == seed.time || seed.stalls >= MOST_STALLS {
            let end = dead_end(&mut local, &task, until, (steps, next));
            let rough = hindrance.filter(|_| is_rough && end.cause == Cause::BlowUp);
            *failure = Some(rough.map_or(end, |(cause, state)| Failure { cause, state, ..end }));
        } else {
            let (last, elapsed) = (steps.len() - 1, span::between(seed.time, end));
            let uncut = || if last > 0 { steps.size(last - 1) } else { seed.step.unwrap_or(0.0) };
            let step =
                step.unwrap_or(steps.size(last).max(if has_arrived { uncut() } else { 0.0 }));
            steps.states_at(elapsed, 0, &mut next.states);
            let moved = |margin: &dyn Fn(usize) -> f64| {
                (0..next.states.len()).any(|i| (next.states[i] - seed.states[i]).abs() > margin(i))
            };
            let is_stalled = local.met_nan
                && step < 1e-6 * origin
                && !moved(&|state| 4.0 * f64::EPSILON * seed.states[state].abs());
            let loosest = tolerances.iter().fold(0.0, |most, it| it.relative.max(most));
            let evidence = Evidence {
                steps: steps.len() as u64,
                step,
                length,
                // A mode that is alive keeps the steps to about the fifth root of the tolerance.
                telling_length: (12.0 * fifth_root(loosest)).min(1.5),
                hindrance: hindrance.map(|(cause, _)| cause),
                is_at_rest: !moved(&|state| 10.0 * allowed(state, step)),
                reads_time: local.reads_time,
            };
            next.regime.learn(method, &evidence);
            (next.time, next.step) = (end, Some(step));
            next.stalls = if is_stalled { seed.stalls + 1 } else { 0 };
            next.solver.take_if(|solver| {
                solver.move_origin(elapsed);
                next.regime.formula(method).is_none()
            });
            let is_strained = next.regime.strain > self.settings.stiffness_limit as f64;
            if let Some(suspect) = hindrance.filter(|_| is_strained) {
                let may_change = cfg!(feature = "stiff") && method.is_none();
                let verdict = match formula {
                    Some(_) => Some(suspect),
                    None => try_bdf(&mut local, task)
                        .or(Some(suspect).filter(|it| it.0 == Cause::Stiff && !may_change)),
                };
                *failure = verdict.map(|(cause, state)| Failure { time: end, cause, state });
                next.regime.strain = 0.0;
            }
        }
        self.workshop.work.steps += steps.len() as u64;
        self.workshop.work.evaluations += local.evaluations;
    }
}

/// Finds out whether BDF would be stuck as well, so that no error advises it in vain.
fn try_bdf(local: &mut Local, task: Task) -> Option<(Cause, usize)> {
    let mut steps = Steps::default();
    steps.reset(task.start.len());
    let task = Task { steps: TRIAL_STEPS, ..task };
    let trouble = implicit::Solver::new(None).integrate(Formula::Bdf, local, &task, &mut steps);
    (trouble.failures * MOST_STEPS >= steps.len().max(1)).then_some((Cause::Rough, trouble.state))
}

/// Ends a solution that the solver cannot continue.
///
/// It goes straight on for a moment, so that a guard at the very edge of the rates' domain (an
/// empty tank whose outflow is a square root) reaches its far side before the failure does.
fn dead_end(
    local: &mut Local,
    task: &Task,
    until: Time,
    (steps, next): (&mut Steps, &mut Seed),
) -> Failure {
    let (met_nan, mut rates) = (mem::take(&mut local.met_nan), vec![0.0; task.start.len()]);
    local.rates(0.0, task.start, &mut rates);
    let scaled = rates.iter().zip(task.start).zip(task.tolerances);
    let state = largest(scaled.map(|((rate, state), tolerance)| rate / tolerance.at(*state)));
    let cause = if met_nan || local.met_nan { Cause::Undefined } else { Cause::BlowUp };

    steps.reset(task.start.len());
    if met_nan && !local.met_nan {
        let moment = (64.0 * task.first_step.unwrap_or(0.0)).clamp(1e-11, 1e-9);
        let end = span::after(local.start, moment).min(until);
        let span = span::between(local.start, end);
        let lines = task.start.iter().zip(&rates);
        if steps.push(span, lines.map(|(&state, rate)| [state, span * rate, 0.0, 0.0, 0.0, 0.0])) {
            steps.states_at(span, 0, &mut next.states);
            next.time = end;
        }
    }
    Failure { time: next.time, cause, state }
}
