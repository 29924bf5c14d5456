//! The ways to move a run forward.

use std::fmt;

use super::{Phase, Simulation};
use crate::error::{Error, ErrorKind};
use crate::time::{IntoTime, Time};

/// Why a run has paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The clock has reached the horizon, and more is to come.
    Horizon,
    /// Every component is passive, and no input is waiting.
    NothingLeft,
    /// The condition holds.
    ConditionMet,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Horizon => "the horizon was reached",
            Self::NothingLeft => "nothing is left to happen",
            Self::ConditionMet => "the condition was met",
        })
    }
}

impl Simulation {
    /// Runs until nothing is left to happen, which for some models is never.
    pub fn run(&mut self) -> Result<Stop, Error> {
        self.run_until(Time::INFINITY)
    }

    /// Executes every event at or before `horizon`, and leaves the clock there.
    ///
    /// With an infinite horizon the clock stays at the last event.
    pub fn run_until(&mut self, horizon: impl IntoTime) -> Result<Stop, Error> {
        let horizon = self.not_before_now(horizon, "horizon")?;
        self.advance(|simulation| {
            loop {
                simulation.sprint(horizon)?;
                if simulation.whole_step(horizon)?.is_none() {
                    return Ok(simulation.reason());
                }
            }
        })
    }

    /// Like [`run_until`](Self::run_until), but pauses as soon as the condition holds. That is
    /// tested before the first step and after each one.
    pub fn run_until_condition(
        &mut self,
        horizon: impl IntoTime,
        mut condition: impl FnMut(&Self) -> bool,
    ) -> Result<Stop, Error> {
        let horizon = self.not_before_now(horizon, "horizon")?;
        self.end_step()?;
        while !condition(self) {
            if self.step_until(horizon)?.is_none() {
                return Ok(self.reason());
            }
        }
        Ok(Stop::ConditionMet)
    }

    /// Makes the next step and returns its time, or `None` if nothing is left.
    pub fn step(&mut self) -> Result<Option<Time>, Error> {
        self.step_until(Time::INFINITY)
    }

    /// Makes the next step if it is due by `horizon`. Otherwise moves the clock there and returns `None`.
    pub fn step_until(&mut self, horizon: impl IntoTime) -> Result<Option<Time>, Error> {
        let horizon = self.not_before_now(horizon, "horizon")?;
        self.advance(|simulation| simulation.whole_step(horizon))
    }

    /// The first half of [`step_until`](Self::step_until), for embedding: the imminent components
    /// produce their [output](Self::output).
    ///
    /// Under Parallel DEVS, input [injected](Self::inject) for the current time before
    /// [`end_step`](Self::end_step) belongs to the same step. Any call that runs the model ends the step first.
    pub fn begin_step(&mut self, horizon: impl IntoTime) -> Result<Option<Time>, Error> {
        let horizon = self.not_before_now(horizon, "horizon")?;
        self.advance(|simulation| simulation.first_half(horizon))
    }

    /// The second half of a step: the transitions. Between steps it does nothing.
    pub fn end_step(&mut self) -> Result<(), Error> {
        self.advance(|_| Ok(()))
    }

    /// The time of the next time event or input; infinity if there is none or the run has failed. A
    /// state event of a hybrid model may come sooner.
    pub fn next_time(&mut self) -> Time {
        match self.phase {
            Phase::BetweenSteps => self.engine.next_time().min(self.next_input()),
            Phase::Collected { .. } => self.now(),
            Phase::Failed(_) => Time::INFINITY,
        }
    }

    /// Whether the model has a continuous part in motion, so that a state event may come before
    /// [`next_time`](Self::next_time).
    pub fn expects_state_events(&self) -> bool {
        self.driver.as_ref().is_some_and(|driver| driver.is_active())
    }

    pub(super) fn not_before_now(&self, time: impl IntoTime, what: &str) -> Result<Time, Error> {
        match time.into_time() {
            Ok(time) if time >= self.now() => Ok(time),
            Ok(time) => Err(Error::new(
                ErrorKind::InThePast,
                format!("the {what} at {time} lies in the past"),
            )),
            Err(error) => {
                Err(Error::new(ErrorKind::InvalidTime, format!("bad time for the {what}: {error}")))
            }
        }
        .map_err(|error| self.complete(error))
    }

    /// Ends a step that is half done, does the work, and brings all states up to date for the user.
    fn advance<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Error>) -> Result<R, Error> {
        self.attempt(|simulation| {
            simulation.second_half()?;
            let result = work(simulation)?;
            simulation.drive(|driver, world| driver.settle(world))?;
            Ok(result)
        })
    }

    fn whole_step(&mut self, horizon: Time) -> Result<Option<Time>, Error> {
        let time = self.first_half(horizon)?;
        self.second_half()?;
        Ok(time)
    }

    /// Leaves the steps before the next input to the engine alone, if nothing else needs to see them.
    fn sprint(&mut self, horizon: Time) -> Result<(), Error> {
        let Some(before_input) = self.next_input().checked_sub(Time::TICK) else { return Ok(()) };
        if self.observers.any() || self.driver.is_some() {
            return Ok(());
        }
        loop {
            let steps = self.clock.steps;
            self.engine.sprint(
                &mut self.clock,
                horizon.min(before_input).min(Time::MAX),
                !self.recorders.is_empty(),
            )?;
            if self.clock.steps == steps {
                return Ok(());
            }
            self.clock.acquit();
            self.record_outputs();
        }
    }

    fn reason(&mut self) -> Stop {
        if self.next_time().is_finite() || self.expects_state_events() {
            Stop::Horizon
        } else {
            Stop::NothingLeft
        }
    }
}
