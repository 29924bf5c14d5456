//! How ranks keep to the sequential run.
//!
//! A step is known by (t, k): the k-th at time t. An instant link delivers within a step, and a
//! delayed one at (t + d, 0). Let L be the least delay of the links that cross ranks. Then repeat:
//!
//! 1. All exchange the delayed messages that they have sent, and inject each for its time. With
//!    them comes each rank's status, which gives T: the earliest time of any event or message.
//! 2. If a rank has failed, the others catch up with its time, and all return the failure with the
//!    least (t, k). If T is past the horizon or a request to stop, all move their clocks there.
//! 3. With L > 0, nothing that is sent from now on arrives before T + L. So each rank runs alone
//!    until just before then. No input from afar falls between the steps of an instant.
//! 4. With L = 0, each begins a step at T if it has one. All exchange the outputs, inject them, and
//!    make their transitions.

use devs_core::{Stop, Time, seam};
use devs_output::ctrl_c;

use super::Run;
use super::packet::{self, State, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::ranks::Call;
use crate::trace::Moment;

/// The windows in a row that a run without a horizon waits for a state event, if nothing else is due.
const MOST_IDLE_WINDOWS: u64 = 200_000;

/// The error that all ranks have agreed on, and when it struck.
type Failure = (Moment, Error);

/// All ranks' statuses in one.
struct Round {
    /// The earliest time at which anything can act.
    next: Time,
    failed_at: Option<Time>,
    is_paused: bool,
    is_idle: bool,
}

impl Run {
    pub(super) fn advance(&mut self, horizon: Time) -> Result<Stop, Failure> {
        let mut step = None;
        let mut idle_windows = 0;
        // A state event can come at the present time, until the simulation has run through it.
        let mut round = self.settle(State::Done, Time::ZERO)?;
        let last = loop {
            let last = self.stops.first().map_or(horizon, |&stop| stop.min(horizon));
            if round.next > last.min(Time::MAX) {
                break last;
            }
            self.rounds += 1;
            idle_windows = if round.is_idle && !last.is_finite() { idle_windows + 1 } else { 0 };
            if idle_windows > MOST_IDLE_WINDOWS {
                let message = format!(
                    "no guard has fired in {MOST_IDLE_WINDOWS} windows, and nothing else is due; give the run a horizon"
                );
                self.fail(Error::new(ErrorKind::Model, message), None);
            }
            round = match self.share.synchronisation.lookahead() {
                Some(lookahead) => {
                    let end = round.next.checked_add(lookahead - Time::TICK).unwrap_or(Time::MAX);
                    self.window(end.min(last))?
                }
                None => self.lockstep(*step.insert(Moment::after(step, round.next)))?,
            };
        };
        self.close(last)?;
        Ok(if self.stops.remove(&last) {
            Stop::ConditionMet
        } else if round.next.is_finite() || !self.stops.is_empty() {
            Stop::Horizon
        } else {
            Stop::NothingLeft
        })
    }

    /// Moves every clock to `time`, by which nothing is due. For infinity that is the last event of any rank.
    fn close(&mut self, mut time: Time) -> Result<(), Failure> {
        if !time.is_finite() {
            let clocks = self.ranks.share(Call::Round, Ok(&self.simulation.now()));
            time = clocks.map_err(|error| self.lost(error))?.into_iter().fold(self.now, Time::max);
        }
        self.now = time;
        self.attempt(Moment { time, step: 0 }, |run| {
            run.simulation.run_until(time).map(drop).map_err(Error::model)
        });
        self.settle(State::Done, Time::TICK).map(drop)
    }

    /// Runs every rank until `end`, or until the time of a failure.
    fn window(&mut self, mut end: Time) -> Result<Round, Failure> {
        let steps = self.simulation.steps();
        loop {
            let state = match self.work(end) {
                false => State::Paused,
                true if self.simulation.steps() == steps
                    && !self.simulation.next_time().is_finite() =>
                {
                    State::Idle
                }
                true => State::Done,
            };
            let round = self.report_and_exchange(state, Time::TICK)?;
            if !round.is_paused {
                return self.unless_failed(round);
            }
            end = round.failed_at.map_or(end, |time| time.min(end));
        }
    }

    /// Runs this rank toward `end`, and says whether it has nothing more to do there.
    fn work(&mut self, end: Time) -> bool {
        if self.failure.is_some() || end < self.simulation.now() {
            return true;
        }
        let is_done = if self.ranks.count() > 1 || !self.traces.is_empty() {
            self.pace.run(&mut self.simulation, end)
        } else {
            seam::run_events_until(&mut self.simulation, end).map(|()| true)
        };
        is_done.map_err(|error| self.fail(Error::model(error), None)).unwrap_or(true)
    }

    fn lockstep(&mut self, step: Moment) -> Result<Round, Failure> {
        // The kernel's watch for zero-time loops then counts the steps of all ranks.
        seam::share_instant(&mut self.simulation, step.step);
        self.traces.iter().for_each(|trace| trace.set_step(&mut self.simulation, step));
        let has_begun = self.attempt(step, |run| {
            let has_begun = run.simulation.begin_step(step.time).map_err(Error::model)?.is_some();
            if has_begun {
                run.post.pack_outputs(&run.simulation)?;
            }
            Ok(has_begun)
        });
        let outputs = self.exchange(Status { state: State::Done, time: step.time })?;
        self.unless_failed(outputs)?;
        self.attempt(step, |run| {
            let ended = if has_begun {
                run.simulation.end_step()
            } else {
                run.simulation.step_until(step.time).map(drop)
            };
            ended.map_err(Error::model)
        });
        self.settle(State::Done, Time::TICK)
    }

    fn attempt<R: Default>(
        &mut self,
        step: Moment,
        work: impl FnOnce(&mut Self) -> Result<R>,
    ) -> R {
        if self.failure.is_some() {
            return R::default();
        }
        work(self).map_err(|error| self.fail(error, Some(step))).unwrap_or_default()
    }

    /// An exchange in which no rank can be paused.
    fn settle(&mut self, state: State, quiet: Time) -> Result<Round, Failure> {
        let round = self.report_and_exchange(state, quiet)?;
        self.unless_failed(round)
    }

    /// Sends the delayed messages and this rank's status. No state event can come within `quiet` from now.
    fn report_and_exchange(&mut self, state: State, quiet: Time) -> Result<Round, Failure> {
        let mut time = self.simulation.next_time();
        if self.simulation.expects_state_events() {
            time = time.min(self.simulation.now().checked_add(quiet).unwrap_or(Time::INFINITY));
        }
        if self.failure.is_none() {
            match self.dispatch(state) {
                Ok(arrival) => time = time.min(arrival),
                Err(error) => self.fail(error, None),
            }
        }
        self.exchange(Status { state, time })
    }

    /// Returns the earliest time of arrival of what it has packed.
    fn dispatch(&mut self, state: State) -> Result<Time> {
        if !self.traces.is_empty() {
            ctrl_c::check().map_err(|stopped| Error::new(ErrorKind::Interrupted, stopped))?;
        }
        self.share.synchronisation.admit(&self.simulation)?;
        if state == State::Paused {
            return Ok(Time::INFINITY);
        }
        let earliest = self.post.pack_outbox()?;
        self.post.see_off(&self.simulation, &self.share.coupling_links)?;
        Ok(earliest)
    }

    fn exchange(&mut self, status: Status) -> Result<Round, Failure> {
        let failed = |(moment, _): &Failure| Status { state: State::Failed, time: moment.time };
        let status = self.failure.as_ref().map_or(status, failed);
        self.post.outgoing.iter_mut().for_each(|packet| packet::write_status(packet, status));
        let watch = self.failure.as_ref().map(|(_, error)| self.ranks.watch(error));
        let exchanged =
            self.ranks.exchange(Call::Round, &mut self.post.outgoing, &mut self.post.incoming);
        exchanged.map_err(|error| self.lost(error))?;
        drop(watch);

        let mut round =
            Round { next: Time::INFINITY, failed_at: None, is_paused: false, is_idle: true };
        for packet in &self.post.incoming {
            let (Status { state, time }, _) = packet::read(packet);
            round.next = round.next.min(time);
            round.is_paused |= state == State::Paused;
            round.is_idle &= state == State::Idle;
            if state == State::Failed {
                round.failed_at = Some(round.failed_at.map_or(time, |known| known.min(time)));
            }
        }
        // The others hear of a failure here in the next exchange, and there always is one.
        if round.failed_at.is_none()
            && let Err(error) = self.post.unpack(&mut self.simulation, &mut self.stops)
        {
            self.fail(error, None);
        }
        Ok(round)
    }

    fn fail(&mut self, error: Error, step: Option<Moment>) {
        let (now, time) = (self.simulation.now(), error.time().unwrap_or(self.simulation.now()));
        let here = || Moment {
            time,
            step: if time == now { seam::steps_at_now(&self.simulation) } else { 0 },
        };
        self.failure.get_or_insert((step.unwrap_or_else(here), self.ranks.blame(error)));
    }

    fn unless_failed(&mut self, round: Round) -> Result<Round, Failure> {
        if round.failed_at.is_none() {
            return Ok(round);
        }
        let all =
            self.ranks.share(Call::Round, Ok(&self.failure)).map_err(|error| self.lost(error))?;
        Err(all
            .into_iter()
            .flatten()
            .min_by_key(|(moment, _)| *moment)
            .expect("a rank has said that it failed"))
    }

    /// The ranks can no longer talk.
    fn lost(&self, error: Error) -> Failure {
        (Moment { time: self.simulation.now(), step: 0 }, error)
    }
}
