//! Executions and traces: what a machine does with a timed sequence of inputs.

use devs_core::{IntoTime, Time};

use crate::error::Within;
use crate::{Error, ErrorKind, Event, Lifetime, Machine, Tsm};

/// A finite execution fragment: a first state, then transitions with time passing between them.
#[derive(Clone, Debug)]
pub struct Execution {
    machine: Machine,
    first: usize,
    moves: Vec<Move>,
    duration: Time,
}

#[derive(Clone, Copy, Debug)]
struct Move {
    time: Time,
    /// None in an internal transition.
    input: Option<usize>,
    from: usize,
    to: usize,
}

/// One transition of an [`Execution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// When it happened.
    pub time: Time,
    /// The state before it.
    pub from: &'a str,
    /// Why it happened.
    pub cause: Cause<'a>,
    /// The state after it.
    pub to: &'a str,
}

/// Why a [`Step`] happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause<'a> {
    /// This input arrived.
    Input(&'a str),
    /// This input arrived in a state with no transition for it, so the state and its timer went on.
    Ignored(&'a str),
    /// The lifetime ended, and this output was sent.
    Timeout(Option<&'a str>),
}

/// What can be seen of an [`Execution`] from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The input events, in order.
    pub inputs: Vec<Event>,
    /// The output events, in order.
    pub outputs: Vec<Event>,
    /// The total time.
    pub duration: Time,
}

impl Tsm {
    /// The execution fragment from the present state, at time zero, up to and including `until`.
    ///
    /// Each input comes after every internal event due at or before its time. It is an error if the
    /// inputs are out of order or unknown, or if there are more than [`Execution::MAX_STEPS`].
    ///
    /// ```
    /// use devs_tsm::{Event, Machine, State};
    ///
    /// let watchdog = Machine::builder("watchdog")
    ///     .inputs(["kick"])
    ///     .outputs(["alarm"])
    ///     .state("armed", State::transitory(5, "tripped").output("alarm").on("kick", "armed"))
    ///     .state("tripped", State::steady())
    ///     .build()?;
    /// let execution = watchdog.start().execute(&[Event::new(3, "kick")], 20)?;
    /// assert_eq!(execution.trace().outputs, [Event::new(8, "alarm")]);
    /// assert!(!execution.is_slow());
    /// # Ok::<(), devs_tsm::Error>(())
    /// ```
    pub fn execute(&self, inputs: &[Event], until: impl IntoTime) -> Result<Execution, Error> {
        let until = Time::try_new(until).map_err(Error::invalid);
        let execution =
            until.and_then(|until| self.execute_within(inputs, until, Execution::MAX_STEPS));
        execution.within(self.machine().name())
    }

    pub(crate) fn execute_within(
        &self,
        inputs: &[Event],
        until: Time,
        max_steps: usize,
    ) -> Result<Execution, Error> {
        let machine = self.machine().clone();
        let execution =
            Execution { machine, first: self.state, moves: Vec::new(), duration: Time::ZERO };
        let mut run = Progress { tsm: self.clone(), execution, max_steps };
        if let Some(pair) = inputs.windows(2).find(|pair| pair[1].time < pair[0].time) {
            let message = format!("the input at {} follows one at {}", pair[1].time, pair[0].time);
            return Err(Error::invalid(format!("{message}; put the inputs in time order")));
        }
        for event in inputs.iter().take_while(|event| event.time <= until && event.time.is_finite())
        {
            let input = self.machine().0.inputs.find(&event.name)?;
            run.advance(event.time)?;
            let from = run.tsm.state;
            run.tsm.receive(input).map_err(|message| Error::new(ErrorKind::Run, message))?;
            run.record(Some(input), from)?;
        }
        run.advance(until)?;
        Ok(run.execution)
    }
}

struct Progress {
    tsm: Tsm,
    /// So far; its duration is the clock.
    execution: Execution,
    max_steps: usize,
}

impl Progress {
    fn advance(&mut self, until: Time) -> Result<(), Error> {
        let mut without_delay = 0;
        while self.tsm.left.is_finite() && self.tsm.left <= until - self.execution.duration {
            without_delay = if self.tsm.left == Time::ZERO { without_delay + 1 } else { 0 };
            let now = self.execution.duration.checked_add(self.tsm.left);
            let now =
                now.ok_or_else(|| Error::new(ErrorKind::Limit, "the run passes the largest time"))?;
            if without_delay > self.tsm.machine().states().len() {
                let message =
                    format!("zero-time loop at time {now} through {:?}", self.tsm.state());
                return Err(Error::new(ErrorKind::ZeroTimeLoop, message));
            }
            self.execution.duration = now;
            let from = self.tsm.state;
            self.tsm.expire();
            self.record(None, from)?;
        }
        if self.tsm.left.is_finite() {
            self.tsm.left -= until - self.execution.duration;
        }
        self.execution.duration = until;
        Ok(())
    }

    fn record(&mut self, input: Option<usize>, from: usize) -> Result<(), Error> {
        if self.execution.moves.len() >= self.max_steps {
            let message = format!("the execution passes {} steps; end it earlier", self.max_steps);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let (time, to) = (self.execution.duration, self.tsm.state);
        self.execution.moves.push(Move { time, input, from, to });
        Ok(())
    }
}

impl Execution {
    /// How many transitions an execution can hold. A `Simulation` keeps none, and has no such limit.
    pub const MAX_STEPS: usize = 1_000_000;

    /// The transitions, in order.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let tables = &self.machine.0;
        self.moves.iter().map(|&Move { time, input, from, to }| {
            let row = &tables.rows[from];
            let cause = match input {
                Some(input) if row.target(input).is_some() => Cause::Input(&tables.inputs[input]),
                Some(input) => Cause::Ignored(&tables.inputs[input]),
                None => Cause::Timeout(row.output.map(|output| &tables.outputs[output])),
            };
            Step { time, from: &tables.states[from], cause, to: &tables.states[to] }
        })
    }

    /// The state in which the fragment starts.
    pub fn first_state(&self) -> &str {
        &self.machine.0.states[self.first]
    }

    /// The state in which the fragment ends.
    pub fn last_state(&self) -> &str {
        &self.machine.0.states[self.moves.last().map_or(self.first, |last| last.to)]
    }

    /// The timed inputs and outputs, and the total time.
    pub fn trace(&self) -> Trace {
        let mut trace = Trace { inputs: Vec::new(), outputs: Vec::new(), duration: self.duration };
        for Step { time, cause, .. } in self.steps() {
            match cause {
                Cause::Input(name) | Cause::Ignored(name) => {
                    trace.inputs.push(Event::new(time, name))
                }
                Cause::Timeout(name) => {
                    trace.outputs.extend(name.map(|name| Event::new(time, name)))
                }
            }
        }
        trace
    }

    /// Whether no input arrives in a transitory state. Its inputs are then a slow input trace.
    pub fn is_slow(&self) -> bool {
        let is_steady = |state: usize| self.machine.0.rows[state].lifetime == Lifetime::Steady;
        self.moves.iter().all(|step| step.input.is_none() || is_steady(step.from))
    }

    /// Whether the fragment returns to its first state by internal transitions alone.
    pub fn is_autonomous_cycle(&self) -> bool {
        self.moves.last().is_some_and(|last| last.to == self.first)
            && self.moves.iter().all(|step| step.input.is_none())
    }

    /// Whether the fragment is an autonomous cycle that leaves each of its states once.
    pub fn is_elementary_cycle(&self) -> bool {
        self.is_autonomous_cycle() && self.moves[1..].iter().all(|step| step.from != self.first)
    }
}
