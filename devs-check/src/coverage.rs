//! What a check that passed has tried.

use std::fmt;
use std::process::{ExitCode, Termination};

use crate::schedule::Timed;

/// What a check that passed has tried. It displays as one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    cases: u32,
    steps: u64,
    inputs: usize,
    on_events: usize,
    together: usize,
}

impl Coverage {
    /// The number of input sequences.
    pub fn cases(&self) -> u32 {
        self.cases
    }

    /// The number of steps that the model made, in one run of each case.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The number of messages in all input sequences.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// How many of the inputs came exactly at an event of the model's own.
    pub fn inputs_on_events(&self) -> usize {
        self.on_events
    }

    /// How many of the inputs came at the same time as another.
    pub fn inputs_together(&self) -> usize {
        self.together
    }

    pub(crate) fn add(&mut self, inputs: &[Timed], steps: u64) {
        let instants = inputs.chunk_by(|one, next| one.time == next.time).map(<[_]>::len);
        self.cases += 1;
        self.steps += steps;
        self.inputs += inputs.len();
        self.on_events += inputs.iter().filter(|input| input.on_event).count();
        self.together += instants.filter(|&count| count > 1).sum::<usize>();
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cases, steps, inputs, on_events, together } = self;
        write!(f, "{cases} cases, {steps} steps, {inputs} inputs")?;
        write!(f, " ({on_events} on an event, {together} together with another)")
    }
}

/// So that a test can end with a property.
impl Termination for Coverage {
    fn report(self) -> ExitCode {
        ExitCode::SUCCESS
    }
}
