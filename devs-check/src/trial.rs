//! The runs that a property makes on one input sequence.

use std::cell::Cell;
use std::mem::take;

use devs_core::{Error, Options, Simulation, seam};

use crate::Failure;
use crate::messages::Draw;
use crate::recorder::{Detail, Line, Recorder, StateReader, read_components};
use crate::schedule::{Case, Timed};
use crate::subject::Subject;

/// Says what is wrong with a state, if anything is.
type Breach<'a> = &'a dyn Fn(&Simulation) -> Option<String>;

/// A simulation at time zero, or the reason why there is none.
type Started = Result<Simulation, Error>;

pub(crate) struct Trial<'a> {
    subject: &'a Subject<'a>,
    inputs: &'a [Timed],
    messages: &'a [Box<dyn Draw>],
    pub(crate) model_seed: u64,
    chance: u64,
    used_chance: Cell<bool>,
    steps: Cell<Option<u64>>,
}

/// What a run that reached the horizon did.
pub(crate) struct Run {
    pub(crate) label: &'static str,
    pub(crate) trace: Vec<Line>,
    /// The number of lines that the trace has before the first step.
    pub(crate) opening: usize,
    /// The outputs of the top model, and then the values that the user reads.
    pub(crate) result: Vec<Line>,
    /// Every state at the horizon.
    pub(crate) ending: Vec<Line>,
    pub(crate) is_hybrid: bool,
}

impl<'a> Trial<'a> {
    pub(crate) fn new(
        subject: &'a Subject<'a>,
        inputs: &'a [Timed],
        messages: &'a [Box<dyn Draw>],
        case: &Case,
    ) -> Self {
        Self {
            subject,
            inputs,
            messages,
            model_seed: case.model_seed,
            chance: case.chance,
            used_chance: Cell::new(false),
            steps: Cell::new(None),
        }
    }

    /// Starts the model with the options of the check.
    pub(crate) fn start(&self) -> Started {
        self.start_with(self.subject.options.clone())
    }

    pub(crate) fn start_with(&self, options: Options) -> Started {
        (self.subject.setup.start)(self.model_seed, options)
    }

    /// The seed for what a property varies besides the input.
    pub(crate) fn chance(&self) -> u64 {
        self.used_chance.set(true);
        self.chance
    }

    pub(crate) fn used_chance(&self) -> bool {
        self.used_chance.get()
    }

    /// The number of steps in the first run.
    pub(crate) fn steps(&self) -> u64 {
        self.steps.get().unwrap_or(0)
    }

    pub(crate) fn run(&self, label: &'static str, started: Started) -> Result<Run, Failure> {
        self.run_in_detail(label, started, Detail::Events)
    }

    pub(crate) fn run_in_detail(
        &self,
        label: &'static str,
        started: Started,
        detail: Detail,
    ) -> Result<Run, Failure> {
        self.observe(label, started, detail, &|_| None).map(|(run, _)| run)
    }

    /// A run whose result includes the user's values.
    pub(crate) fn run_for_result(
        &self,
        label: &'static str,
        started: Started,
    ) -> Result<Run, Failure> {
        let (mut run, simulation) = self.observe(label, started, Detail::Events, &|_| None)?;
        for (number, probe) in (1..).zip(&self.subject.setup.probes) {
            let text = format!("result {number} = {}", probe(&simulation));
            run.result.push(Line { time: simulation.now(), text });
        }
        Ok(run)
    }

    pub(crate) fn uphold(&self, started: Started, breach: Breach) -> Result<(), Failure> {
        self.observe("the run", started, Detail::Events, breach).map(drop)
    }

    /// Nothing limits its length, so it has to follow an observed run.
    pub(crate) fn run_unobserved(
        &self,
        label: &'static str,
        started: Started,
    ) -> Result<Run, Failure> {
        let mut simulation = self.feed(label, started)?;
        simulation
            .run_until(self.subject.horizon)
            .map_err(|error| Failure::in_run(label, error, &[]))?;
        Ok(conclude(label, &simulation, read_components))
    }

    fn observe(
        &self,
        label: &'static str,
        started: Started,
        detail: Detail,
        breach: Breach,
    ) -> Result<(Run, Simulation), Failure> {
        let mut simulation = self.feed(label, started)?;
        let recorder = simulation.observe(Recorder::new(detail, self.subject.setup.max_events));
        let recorder = recorder.map_err(|error| Failure::at_start(label, error))?;
        let mut found = None;
        let stop = simulation.run_until_condition(self.subject.horizon, |simulation| {
            found = breach(simulation);
            found.is_some()
        });
        self.steps.set(self.steps.get().or(Some(simulation.steps())));
        let recorder = simulation.observer_mut(recorder);
        let (trace, opening, result) =
            (take(&mut recorder.trace), recorder.opening, take(&mut recorder.outputs));
        stop.map_err(|error| Failure::in_run(label, error, &trace))?;
        // A continuous state has moved on since the last step.
        if let Some(breach) = found.or_else(|| breach(&simulation)) {
            return Err(Failure::breach(&breach, simulation.now(), &trace));
        }
        let read = if let Detail::States(read) = detail { read } else { read_components };
        Ok((Run { trace, opening, result, ..conclude(label, &simulation, read) }, simulation))
    }

    fn feed(&self, label: &str, started: Started) -> Result<Simulation, Failure> {
        let mut simulation = started.map_err(|error| Failure::at_start(label, error))?;
        for &Timed { cue, time, .. } in self.inputs {
            let port = self.subject.lanes[cue.lane].index_in(simulation.top())?;
            let injected = self.messages[cue.message].inject(&mut simulation, time, port);
            injected.map_err(|error| Failure::at_start(label, error))?;
        }
        Ok(simulation)
    }
}

/// A run of which only the ending is known.
fn conclude(label: &'static str, simulation: &Simulation, read: StateReader) -> Run {
    let (time, mut ending) = (simulation.now(), Vec::new());
    read(simulation.top(), &mut |status| ending.push(Line { time, text: status.to_string() }));
    ending.push(Line { time, text: format!("the run ends after {} steps", simulation.steps()) });
    let (trace, opening, result) = Default::default();
    Run { label, trace, opening, result, ending, is_hybrid: seam::driver_of(simulation).is_some() }
}
