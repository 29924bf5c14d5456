//! Tries a property on one case.

use crate::failure::{Arrival, Failure};
use crate::messages::Draw;
use crate::recorder::{Detail, Recorder};
use crate::schedule::{Case, Cue, Pilot, Timed};
use crate::subject::Subject;
use crate::trial::Trial;

pub(crate) type Property<'a> = &'a dyn Fn(&Trial) -> Result<(), Failure>;

/// A case that fails.
pub(crate) struct Counterexample {
    pub(crate) inputs: Vec<Timed>,
    pub(crate) failure: Failure,
    pub(crate) used_chance: bool,
}

impl Subject<'_> {
    /// Tries one case, and returns its inputs and the number of steps in its first run.
    pub(crate) fn attempt(
        &self,
        case: &Case,
        messages: &[Box<dyn Draw>],
        property: Property,
    ) -> Result<(Vec<Timed>, u64), Counterexample> {
        let inputs = self.schedule(case, messages);
        let trial = Trial::new(self, &inputs, messages, case);
        let arrival = |input: &Timed| {
            let Cue { lane, message, .. } = input.cue;
            Arrival::new(input.time, &self.lanes[lane].name, messages[message].text())
        };
        let verdict = property(&trial).map(|()| trial.steps());
        let used_chance = trial.used_chance();
        match verdict.map_err(|failure| failure.with_inputs(inputs.iter().map(arrival).collect())) {
            Ok(steps) => Ok((inputs, steps)),
            Err(failure) => Err(Counterexample { inputs, failure, used_chance }),
        }
    }

    fn schedule(&self, case: &Case, messages: &[Box<dyn Draw>]) -> Vec<Timed> {
        let pilot = || {
            let mut simulation = (self.setup.start)(case.model_seed, self.options.clone()).ok()?;
            simulation.observe(Recorder::new(Detail::Nothing, self.setup.max_events)).ok()?;
            Some(Pilot { simulation, horizon: self.horizon })
        };
        let pilot = if case.cues.is_empty() { None } else { pilot() };
        pilot.map_or_else(Vec::new, |pilot| pilot.schedule(case, &self.lanes, messages))
    }
}
