//! Runs a case in the kernel, in every way that should not matter.

use std::fmt::Debug;
use std::sync::Arc;

use devs::{Error, Options, Simulation, Stop, TextTrace, Time, resultant};
use proptest::prelude::*;

use super::cell::Entry;
use super::model::{Assembly, Journal, Payload, with_port};
use super::plan::Case;

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    /// Every transition of every cell.
    pub(crate) journal: Vec<Entry>,
    /// The time, port and value of each output of the top model.
    pub(crate) outputs: Vec<(Time, usize, u32)>,
    pub(crate) steps: u64,
    /// What an observer saw, if there was one.
    pub(crate) trace: Vec<String>,
}

impl Outcome {
    /// Keeps the order in which one cell acts and one port sends, and no other within an instant.
    pub(crate) fn sorted(mut self) -> Self {
        self.journal.sort_by_key(|entry| (entry.time, entry.cell));
        self.outputs.sort_by_key(|&(time, port, _)| (time, port));
        self
    }

    pub(crate) fn equals(&self, expected: &Self) -> Result<(), TestCaseError> {
        same("transition", &self.journal, &expected.journal)?;
        same("output", &self.outputs, &expected.outputs)?;
        same("step count", &[self.steps], &[expected.steps])
    }
}

/// Reports only the first difference.
pub(crate) fn same<T: Debug + PartialEq>(
    what: &str,
    found: &[T],
    expected: &[T],
) -> Result<(), TestCaseError> {
    let at = found.iter().zip(expected).take_while(|(found, expected)| found == expected).count();
    let (found, expected) = (found.get(at), expected.get(at));
    prop_assert!(found == expected, "{what} {at} is {found:?}, but should be {expected:?}");
    Ok(())
}

/// Which parts of the model are replaced by their resultants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Collapse {
    #[default]
    Nothing,
    Subtrees,
    Whole,
    /// Resultants within a resultant.
    SubtreesThenWhole,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Pace {
    /// All input is injected first, and one call runs the model.
    #[default]
    AtOnce,
    StepByStep,
    /// It pauses just before and at each input, which is injected at the last moment.
    InLegs,
    /// Input is injected between the two halves of a step.
    InHalves,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub(crate) options: Options,
    pub(crate) collapse: Collapse,
    pub(crate) pace: Pace,
    pub(crate) observed: bool,
    /// Leaves the outputs alone, so that the fast engine never pauses for them.
    pub(crate) unrecorded: bool,
}

type Collector = Box<dyn Fn(&Simulation) -> Vec<(Time, usize, u32)>>;

impl Run {
    pub(crate) fn on(options: impl Into<Options>) -> Self {
        Self { options: options.into(), ..Self::default() }
    }

    pub(crate) fn of(&self, case: &Case) -> Result<Outcome, Error> {
        let journal = Journal::default();
        let mut sim = self.start(case, &journal)?;
        let trace = self.observed.then(|| sim.observe(TextTrace::new(Vec::new()))).transpose()?;
        let mut collectors = Vec::<Collector>::new();
        for at in (0..case.top.outputs).filter(|_| !self.unrecorded) {
            with_port!(port = [Assembly::results, Assembly::words][at] of case.top.outputs => {
                let recording = sim.record(port)?;
                collectors.push(Box::new(move |sim| {
                    let sent = sim.recorded(recording).iter();
                    sent.map(|(time, message)| (*time, at, message.value())).collect()
                }));
            });
        }
        self.drive(&mut sim, case, &journal)?;
        let text = trace.map_or(&[][..], |trace| sim.observer(trace).writer());
        let outcome = Outcome {
            journal: std::mem::take(&mut journal.lock().unwrap()),
            outputs: collectors.iter().flat_map(|collect| collect(&sim)).collect(),
            steps: sim.steps(),
            trace: String::from_utf8_lossy(text).lines().map(str::to_owned).collect(),
        };
        Ok(outcome.sorted())
    }

    fn start(&self, case: &Case, journal: &Journal) -> Result<Simulation, Error> {
        let inside = matches!(self.collapse, Collapse::Subtrees | Collapse::SubtreesThenWhole);
        let collapse = inside.then_some(case.formalism);
        let top = Assembly { plan: case.top.clone(), journal: Arc::clone(journal), collapse };
        let options = self.options.clone().formalism(case.formalism);
        match self.collapse {
            Collapse::Nothing | Collapse::Subtrees => Simulation::with(top, options),
            _ => Simulation::with(resultant(top, case.formalism)?, options),
        }
    }

    fn drive(&self, sim: &mut Simulation, case: &Case, journal: &Journal) -> Result<(), Error> {
        let pause = |sim: &mut Simulation, horizon: Time| {
            sim.run_until(horizon)?;
            assert_eq!(sim.now(), horizon);
            assert!(sim.next_time() > horizon, "an event by {horizon} was left out");
            assert!(journal.lock().unwrap().iter().all(|entry| entry.time <= horizon));
            Ok::<_, Error>(())
        };
        for together in case.inputs.chunk_by(|one, next| one.0 == next.0) {
            let time = together[0].0;
            match (self.pace, time.checked_sub(Time::TICK)) {
                (Pace::InLegs, Some(before)) => pause(sim, before)?,
                (Pace::InHalves, _) => while sim.begin_step(time)?.is_some_and(|now| now < time) {},
                _ => {}
            }
            for &(_, at, value) in together {
                with_port!(port = [Assembly::numbers, Assembly::texts][at] of case.top.inputs => {
                    sim.inject(time, port, Payload::of(value))?
                });
            }
            if self.pace == Pace::InLegs {
                pause(sim, time)?;
            }
        }
        match self.pace {
            Pace::StepByStep => while sim.step()?.is_some() {},
            Pace::InHalves => {
                while sim.begin_step(Time::INFINITY)?.is_some() {
                    sim.end_step()?;
                }
            }
            Pace::AtOnce | Pace::InLegs => assert_eq!(sim.run()?, Stop::NothingLeft),
        }
        Ok(())
    }
}
