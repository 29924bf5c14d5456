//! Runs the outputs and the transitions of a step on several threads.
//!
//! Only the models' own functions run in parallel. Their results are taken in on one thread, in the
//! order of a sequential run, so the trace does not depend on the number of threads.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Fast;
use super::columns::Columns;
use crate::engine::executor::Goal;
use crate::error::{Context, Error, ErrorKind, catch_panic};
use crate::mail::{Outbox, RawInputs};
use crate::model::{Behaviour, StepRow};
use crate::port::Interface;
use crate::table::Index;

/// While a phase stays on one thread, its cost is measured in one step of so many.
const SAMPLE_EVERY: u32 = 64;

/// Handing one call to a thread costs about this fraction of handing over a whole phase.
const CALLS_PER_GRAIN: u32 = 50;

pub(crate) struct Workers {
    pool: ThreadPool,
    /// The least work in a phase that repays waking the threads.
    grain: Duration,
    outputs: Cost,
    transitions: Cost,
    has_seen_a_step: bool,
}

/// What one call in a phase has lately taken.
#[derive(Default)]
struct Cost {
    per_call: Duration,
    until_sample: u32,
}

enum Plan {
    Here,
    HereAndMeasure,
    Threads,
}

impl Cost {
    #[inline]
    fn repays_a_call(&self, grain: Duration) -> bool {
        self.per_call * CALLS_PER_GRAIN >= grain
    }

    #[inline]
    fn plan(&mut self, calls: usize, grain: Duration) -> Plan {
        if calls < 2 {
            Plan::Here
        } else if self.repays_a_call(grain) && self.per_call.saturating_mul(calls as u32) >= grain {
            Plan::Threads
        } else if self.until_sample == 0 {
            self.until_sample = SAMPLE_EVERY;
            Plan::HereAndMeasure
        } else {
            self.until_sample -= 1;
            Plan::Here
        }
    }

    fn note(&mut self, total: Duration, calls: usize) {
        self.per_call = total / calls.max(1) as u32;
    }
}

impl Workers {
    pub(crate) fn new(threads: usize, grain: Duration) -> Result<Self, Error> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| {
            Error::new(ErrorKind::Limit, format!("cannot start threads: {error}"))
        })?;
        Ok(Self {
            pool,
            grain,
            outputs: Cost::default(),
            transitions: Cost::default(),
            has_seen_a_step: false,
        })
    }

    /// Returns the results in the order of the jobs, and the time that they took together.
    fn run<J: Send, R: Send>(
        &self,
        jobs: &mut [J],
        work: impl Fn(&mut J) -> R + Sync,
    ) -> (Vec<R>, Duration) {
        let timed = |job: &mut J| {
            let start = Instant::now();
            (work(job), start.elapsed())
        };
        let results: Vec<_> = self.pool.install(|| jobs.par_iter_mut().map(timed).collect());
        let total = results.iter().map(|(_, took)| *took).sum();
        (results.into_iter().map(|(result, _)| result).collect(), total)
    }
}

impl Columns {
    /// Borrows the models of these components at once, each with its ports.
    fn lend(
        &mut self,
        rows: &[StepRow],
        indices: &[Index],
    ) -> Vec<(&mut dyn Behaviour, &Interface)> {
        let place = |&position: &usize| {
            let row = &rows[indices[position] as usize];
            (row.column, row.slot)
        };
        let mut positions: Vec<_> = (0..indices.len()).collect();
        positions.sort_unstable_by_key(place);
        let (mut rest, mut passed, mut lent) = (self.rows.iter_mut(), 0, Vec::new());
        for group in positions.chunk_by(|one, other| place(one).0 == place(other).0) {
            let number = place(&group[0]).0;
            let column = rest.nth((number - passed) as usize).expect("they are atomic");
            passed = number + 1;
            let slots: Vec<_> = group.iter().map(|position| place(position).1).collect();
            lent.extend(group.iter().zip(column.models.lend(&slots)));
        }
        lent.sort_unstable_by_key(|&(position, _)| position);
        lent.into_iter().map(|(_, model)| model).collect()
    }
}

impl Fast {
    #[inline]
    pub(super) fn has_workers(&self) -> bool {
        self.workers.is_some()
    }

    /// How many steps with one imminent component may pass before the workers get to see one.
    #[inline]
    pub(super) fn allowance(&self, goal: &Goal) -> u32 {
        match &self.workers {
            None if goal.one_step => 1,
            None => u32::MAX,
            Some(workers) if goal.one_step || workers.transitions.repays_a_call(workers.grain) => 0,
            Some(workers) if !workers.has_seen_a_step => 0,
            Some(_) => SAMPLE_EVERY,
        }
    }

    /// Returns whether it has called the output functions.
    #[inline]
    pub(super) fn collect_on_threads(&mut self) -> Result<bool, Error> {
        let Some(workers) = &mut self.workers else { return Ok(false) };
        let calls = self.imminent.len();
        let took = match workers.outputs.plan(calls, workers.grain) {
            Plan::Here => return Ok(false),
            Plan::HereAndMeasure => {
                let start = Instant::now();
                self.guard(Self::post_outputs)?;
                start.elapsed()
            }
            Plan::Threads => self.share_outputs()?,
        };
        self.workers.iter_mut().for_each(|workers| workers.outputs.note(took, calls));
        Ok(true)
    }

    /// Returns the number of transitions, if it has made them.
    #[inline]
    pub(super) fn transition_on_threads(&mut self) -> Result<Option<usize>, Error> {
        let Some(workers) = &mut self.workers else { return Ok(None) };
        workers.has_seen_a_step = true;
        let at_most = self.imminent.len() + self.agenda.post.receivers.len();
        let (calls, took) = match workers.transitions.plan(at_most, workers.grain) {
            Plan::Here => return Ok(None),
            Plan::HereAndMeasure => {
                let start = Instant::now();
                (self.guard(Self::make_transitions)?, start.elapsed())
            }
            Plan::Threads => self.share_transitions()?,
        };
        self.workers.iter_mut().for_each(|workers| workers.transitions.note(took, calls));
        Ok(Some(calls))
    }

    fn share_outputs(&mut self) -> Result<Duration, Error> {
        let (now, imminent) = (self.rules.now, self.imminent.clone());
        let mut jobs = self.columns.lend(&self.rows, &imminent);
        let run = |workers: &Workers| {
            workers.run(&mut jobs, |(model, interface)| {
                Outbox::fill(interface, now, |out| model.output(out))
            })
        };
        let (outboxes, took) = self.workers.as_ref().map(run).unwrap_or_default();
        imminent
            .into_iter()
            .zip(outboxes)
            .try_for_each(|(index, outbox)| self.dispatch(index, outbox))?;
        Ok(took)
    }

    fn share_transitions(&mut self) -> Result<(usize, Duration), Error> {
        self.leave_ties();
        let (now, mut acting) = (self.rules.now, Vec::new());
        self.list_atomics(&mut acting);
        let indices: Vec<_> = acting.iter().map(|actor| actor.place.0 as Index).collect();
        let post = &self.agenda.post;
        let calls = acting.iter().zip(&indices).map(|(actor, &index)| {
            let input: Vec<_> = post.read(index, post.inbox(index)).messages().collect();
            (actor.kind, actor.last, input)
        });
        let mut jobs: Vec<_> =
            self.columns.lend(&self.rows, &indices).into_iter().zip(calls).collect();
        let run = |workers: &Workers| {
            workers.run(&mut jobs, |((model, interface), (kind, last, input))| {
                Context::call(now, |context| {
                    model.transition(
                        *kind,
                        last.elapsed(now),
                        &RawInputs::listed(interface, context, input),
                    )
                })
            })
        };
        let (advances, took) = self.workers.as_ref().map(run).unwrap_or_default();
        self.agenda.post.receivers.clear();
        for (index, advance) in indices.into_iter().zip(advances) {
            advance
                .and_then(|advance| {
                    catch_panic(|| {
                        self.agenda
                            .turn(index, |turns, row| turns.reschedule(index, row, now, advance))
                    })
                })
                .map_err(|error| self.blame(index, error))?;
        }
        Ok((acting.len(), took))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phase_is_shared_only_if_each_call_and_all_together_repay_it() {
        let shared = |nanoseconds_each: u64, calls| {
            let mut cost = Cost::default();
            cost.note(Duration::from_nanos(nanoseconds_each * calls as u64), calls);
            matches!(cost.plan(calls, Duration::from_micros(50)), Plan::Threads)
        };
        assert_eq!([shared(1000, 50), shared(25_000, 2)], [true; 2]);
        assert_eq!([shared(999, 100_000), shared(1000, 49), shared(1_000_000, 1)], [false; 3]);
    }

    #[test]
    fn a_phase_that_stays_on_one_thread_is_measured_now_and_then() {
        let mut cost = Cost::default();
        let measured = (0..150)
            .filter(|_| matches!(cost.plan(2, Duration::from_micros(50)), Plan::HereAndMeasure));
        assert_eq!(Vec::from_iter(measured), [0, SAMPLE_EVERY + 1, 2 * (SAMPLE_EVERY + 1)]);
    }
}
