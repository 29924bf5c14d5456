//! A few solver steps, and the diagnosis when they get nowhere.

use devs_core::Time;

use super::roughness::Roughness;
use super::{Cause, Equations, Failure, Work};
use crate::settings::Settings;
use crate::solver::{Step, Task, largest};
use crate::span;

/// Steps in the first stretch, which an event often cuts short. Later ones double it.
const FIRST_STEPS: usize = 4;
const MOST_STEPS: usize = 16;
/// Stretches in a row that meet NaN and move no state, before that is taken for the end.
const MOST_STALLS: u32 = 8;
/// A step at rest counts this much less toward stiffness: every stable system ends up there.
const REST_DISCOUNT: f64 = 100.0;
/// The discount is for steps of at least this size. With shorter ones even rest is too slow.
const RESTFUL_STEP: f64 = 0.1;

/// All that a stretch follows from.
#[derive(Debug)]
pub(super) struct Seed {
    pub(super) time: Time,
    pub(super) states: Vec<f64>,
    step: Option<f64>,
    steps: usize,
    /// Recent steps that stability kept short.
    pub(super) strain: f64,
    stalls: u32,
}

#[derive(Debug)]
pub(super) struct Stretch {
    pub(super) start: Time,
    pub(super) steps: Vec<Step>,
    pub(super) next: Seed,
    pub(super) failure: Option<Failure>,
}

impl Stretch {
    /// The stretch of no length that starts a chain.
    pub(super) fn origin(start: Time, states: Vec<f64>, strain: f64) -> Self {
        let next = Seed { time: start, states, step: None, steps: FIRST_STEPS, strain, stalls: 0 };
        Self { start, steps: Vec::new(), next, failure: None }
    }
}

/// What came of one call of the solver.
struct Attempt {
    steps: Vec<Step>,
    /// What kept the steps short, if not accuracy, and in which state.
    hindrance: Option<(Cause, usize)>,
    met_nan: bool,
}

/// Whether a step is so short that trouble is worth looking for.
fn is_crawl(step: f64, time: Time) -> bool {
    step < 1e-6 * time.as_f64()
}

pub(super) struct Integration<'a> {
    pub(super) settings: &'a Settings,
    pub(super) equations: &'a mut dyn Equations,
    pub(super) work: &'a mut Work,
}

impl Integration<'_> {
    pub(super) fn stretch(&mut self, seed: &Seed, until: Time) -> Stretch {
        let span = span::between(seed.time, until);
        let Attempt { steps, hindrance, met_nan } = self.solve(seed, span);
        let end = match steps.last() {
            // The solver can miss the end by a rounding error.
            Some(last) if last.end() >= span * (1.0 - 4.0 * f64::EPSILON) => until,
            Some(last) => span::after(seed.time, last.end()).min(until),
            None => seed.time,
        };
        let Some(last) = steps.last().filter(|_| end > seed.time && seed.stalls < MOST_STALLS)
        else {
            return self.dead_end(seed, until, met_nan);
        };

        let mut states = seed.states.clone();
        last.states_at(span::between(seed.time, end), &mut states);
        let moved = |margin: &dyn Fn(f64) -> f64| {
            states.iter().zip(&seed.states).any(|(new, old)| (new - old).abs() > margin(*old))
        };
        let is_crawling = is_crawl(last.size(), end);
        let is_at_rest =
            last.size() >= RESTFUL_STEP && !moved(&|old| 10.0 * self.settings.tolerance.at(old));
        let count = steps.len() as f64;
        let strain = match hindrance {
            None => (seed.strain - count).max(0.0),
            Some((Cause::Stiff, _)) if is_at_rest => seed.strain + count / REST_DISCOUNT,
            Some(_) => seed.strain + count,
        };
        let is_stalled = met_nan && is_crawling && !moved(&|old| 4.0 * f64::EPSILON * old.abs());
        let failure = hindrance
            .filter(|_| strain > self.settings.stiffness_limit as f64)
            .map(|(cause, state)| Failure { time: end, cause, state });
        let next = Seed {
            time: end,
            states,
            step: Some(last.size()),
            steps: MOST_STEPS.min(2 * seed.steps),
            strain,
            stalls: if is_stalled { seed.stalls + 1 } else { 0 },
        };
        Stretch { start: seed.time, steps, next, failure }
    }

    fn solve(&mut self, seed: &Seed, span: f64) -> Attempt {
        let Settings { method, tolerance, max_step, .. } = *self.settings;
        if seed.states.is_empty() {
            // Guards on functions of time still need steps to be searched in.
            let size = seed.step.map_or(1e-6, |step| 10.0 * step).min(max_step).min(span);
            let steps = vec![Step::sample((0.0, size), 0, |_, _| ())];
            return Attempt { steps, hindrance: None, met_nan: false };
        }
        let (origin, mut met_nan) = (seed.time.as_f64(), false);
        let is_crawling = seed.step.is_some_and(|step| is_crawl(step, seed.time));
        let mut roughness = Roughness::new(if is_crawling { seed.states.len() } else { 0 });
        let mut rates = |time: f64, states: &[f64], rates: &mut [f64]| {
            self.work.evaluations += 1;
            self.equations.rates(origin + time, states, rates);
            met_nan |= rates.iter().any(|rate| !rate.is_finite());
            roughness.add(rates);
        };
        let (start, steps, first_step) = (&seed.states[..], seed.steps, seed.step);
        let mut task = Task { start, span, steps, first_step, max_step, tolerance };
        let mut progress = method.solver().integrate(&mut rates, &task);
        // A cautious first step may need many more to grow past one tick.
        if progress.steps.get(steps - 1).is_some_and(|last| last.end() < Time::TICK.as_f64()) {
            task.steps = 8 * MOST_STEPS;
            progress = method.solver().integrate(&mut rates, &task);
        }
        let sound = progress.steps.iter().take_while(|step| step.is_finite() && step.size() > 0.0);
        progress.steps.truncate(sound.count());
        self.work.steps += progress.steps.len() as u64;
        let chatter = roughness.chattering(&progress.steps, |state| tolerance.at(start[state]));
        let stiffness = progress.stiff_state.map(|state| (Cause::Stiff, state));
        let hindrance = stiffness.or(chatter.map(|state| (Cause::Chatter, state)));
        Attempt { steps: progress.steps, hindrance, met_nan }
    }

    /// The last stretch of a solution that the solver cannot continue.
    ///
    /// It goes straight on for a moment, so that a guard at the very edge of the rates' domain (an
    /// empty tank whose outflow is a square root) reaches its far side before the failure does.
    fn dead_end(&mut self, seed: &Seed, until: Time, met_nan: bool) -> Stretch {
        let mut rates = vec![0.0; seed.states.len()];
        self.equations.rates(seed.time.as_f64(), &seed.states, &mut rates);
        let scaled = rates.iter().zip(&seed.states);
        let state = largest(scaled.map(|(rate, state)| rate / self.settings.tolerance.at(*state)));
        let is_defined = rates.iter().all(|rate| rate.is_finite());
        let cause = if met_nan || !is_defined { Cause::Undefined } else { Cause::BlowUp };

        let (mut time, mut states, mut steps) = (seed.time, seed.states.clone(), Vec::new());
        if met_nan && is_defined {
            let moment = (64.0 * seed.step.unwrap_or(0.0)).clamp(1e-11, 1e-9);
            time = span::after(seed.time, moment).min(until);
            let span = span::between(seed.time, time);
            let line = Step::sample((0.0, span), states.len(), |local, out| {
                for ((out, state), rate) in out.iter_mut().zip(&seed.states).zip(&rates) {
                    *out = state + local * rate;
                }
            });
            line.states_at(span, &mut states);
            steps.push(line);
        }
        let next = Seed { time, states, ..*seed };
        Stretch { start: seed.time, steps, next, failure: Some(Failure { time, cause, state }) }
    }
}
