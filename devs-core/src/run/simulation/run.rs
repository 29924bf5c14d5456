//! The ways to move a run forward.

use std::fmt;

use super::{Phase, Simulation};
use crate::engine::{Goal, Halt};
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

/// How far a call moves the run.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    OneStep,
    ToHorizon,
    ToLastEvent,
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
            while simulation.move_on(horizon, Pace::ToHorizon)? {}
            Ok(simulation.reason())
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
            if !self.one_step(horizon)? {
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
        Ok(self.one_step(horizon)?.then_some(self.now()))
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
    #[inline]
    fn advance<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Error>) -> Result<R, Error> {
        self.attempt(|simulation| {
            simulation.second_half()?;
            let result = work(simulation)?;
            simulation.drive(|driver, world| driver.settle(world))?;
            Ok(result)
        })
    }

    /// Like [`run_until`](Self::run_until), but leaves the clock at the last step if nothing moves between steps.
    pub(crate) fn run_events_until(&mut self, horizon: Time) -> Result<(), Error> {
        let horizon = self.not_before_now(horizon, "horizon")?;
        self.advance(|simulation| {
            while simulation.move_on(horizon, Pace::ToLastEvent)? {}
            Ok(())
        })
    }

    /// Returns whether a step was due.
    fn one_step(&mut self, horizon: Time) -> Result<bool, Error> {
        self.advance(|simulation| simulation.move_on(horizon, Pace::OneStep))
    }

    /// Makes one step or as many as the engine can on its own. It returns false
    /// once none is due by `horizon`.
    #[inline(always)]
    fn move_on(&mut self, horizon: Time, pace: Pace) -> Result<bool, Error> {
        match self.sprint(horizon, pace == Pace::OneStep)? {
            Halt::AfterStep => return Ok(true),
            Halt::Collected => {
                // It has no input to come, so these are all the actors.
                self.list_actors(false);
                self.pause_collected(true)?;
                return self.finish_step(None).map(|()| true);
            }
            Halt::BeforeStep
                if pace == Pace::ToLastEvent
                    && self.next_time() > horizon
                    && !self.expects_state_events() =>
            {
                return Ok(false);
            }
            Halt::BeforeStep if self.first_half(horizon)?.is_none() => return Ok(false),
            Halt::BeforeStep => {}
        }
        self.second_half().map(|()| true)
    }

    /// Leaves the steps before the next input to the engine alone, unless a driver has a say in them.
    #[inline(always)]
    fn sprint(&mut self, horizon: Time, one_step: bool) -> Result<Halt, Error> {
        let input = self.next_input();
        if self.driver.is_some() || input == self.clock.now {
            return Ok(Halt::BeforeStep);
        }
        // The tick before infinity is the largest time.
        let horizon = horizon.min(Time::of(input.ticks() - 1));
        let (steps, is_recorded) = (self.clock.steps, !self.recorders.is_empty());
        let halt = self.engine.sprint(
            &mut self.clock,
            &Goal { horizon, one_step, is_recorded, is_observed: self.observers.any() },
        )?;
        if self.clock.steps != steps || halt != Halt::BeforeStep {
            self.clock.acquit();
        }
        Ok(halt)
    }

    fn reason(&mut self) -> Stop {
        if self.next_time().is_finite() || self.expects_state_events() {
            Stop::Horizon
        } else {
            Stop::NothingLeft
        }
    }
}
