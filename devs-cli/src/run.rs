//! `devs run`.

use std::path::PathBuf;

use devs_core::{Simulation, Time};
use devs_report::TraceArgs;
use devs_tsm::{Definition, Event};

use crate::console::{Stdout, count, tell};
use crate::source::{Source, is_standard_stream};
use crate::status::{Outcome, Status};

/// Without `--until`, a model may make this many transitions between inputs, and some more for each
/// of its components.
const PATIENCE: u64 = 100_000;
const PATIENCE_PER_COMPONENT: u64 = 10;

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    source: Source,
    /// The inputs: a table with the columns time and event; - for standard input
    #[arg(short, long, value_name = "CSV")]
    input: Option<PathBuf>,
    /// Stop after the events at this time; inf for no end
    ///
    /// Without it the run ends when nothing is left to happen. If the model keeps going for 100,000
    /// steps without input, plus 10 for each component, the run is given up with exit code 3.
    #[arg(short, long, value_name = "T", allow_negative_numbers = true)]
    until: Option<Time>,
    /// Fail if an input arrives in a state with no transition for it
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    trace: TraceArgs,
}

impl Run {
    pub(crate) fn execute(&self, out: &mut Stdout) -> Outcome {
        self.check_files()?;
        let model = self.source.load()?;
        let inputs = match &self.input {
            Some(file) => model.read_inputs(&self.source.reader.text(file, model.inputs())?)?,
            None => Vec::new(),
        };
        let times: Vec<_> = inputs.iter().map(|event| event.time).collect();
        let mut simulation =
            devs_tsm::Run::new(&model).inputs(inputs).strict(self.strict).simulation()?;
        self.trace.record(&mut simulation, |simulation| {
            writeln!(out, "{}", Event::HEADER)?;
            match self.until {
                Some(until) => self.stream(simulation, until, out),
                None => self.until_rest(simulation, &model, &times, out),
            }
        })?;
        if self.input.is_none() && simulation.steps() == 0 && !model.inputs().is_empty() {
            tell("note", "nothing happened: the model waits for input, which --input gives");
        }
        Ok(Status::Yes)
    }

    fn check_files(&self) -> Outcome<()> {
        if is_standard_stream(&self.source.file)
            && self.input.as_deref().is_some_and(is_standard_stream)
        {
            return Err(
                Status::Mistake.because("the model and --input cannot both be standard input")
            );
        }
        let mut files: Vec<_> =
            self.input.iter().chain([&self.source.file]).map(PathBuf::as_path).collect();
        for written in self.trace.files() {
            // Opening a named pipe to compare it would wait for its other end.
            let same = |other| {
                written.is_file() && same_file::is_same_file(written, other).unwrap_or(false)
            };
            if files.iter().any(|&other| other == written || (other.is_file() && same(other))) {
                let problem = "this run uses the file already, and would overwrite it";
                return Err(Status::Mistake
                    .because(format!("{}: {problem}; choose another name", written.display())));
            }
            files.push(written);
        }
        Ok(())
    }

    fn stream(&self, simulation: &mut Simulation, until: Time, out: &mut Stdout) -> Outcome<()> {
        let is_traced = self.trace.files().next().is_some();
        while (is_traced || !out.is_closed()) && simulation.step_until(until)?.is_some() {
            Event::sent_by(simulation).try_for_each(|event| writeln!(out, "{event}"))?;
        }
        Ok(())
    }

    /// Holds back the outputs since the latest input, so that a model that never rests floods nobody.
    fn until_rest(
        &self,
        simulation: &mut Simulation,
        model: &Definition,
        inputs: &[Time],
        out: &mut Stdout,
    ) -> Outcome<()> {
        let components = if let Definition::Network(network) = model { network.size() } else { 1 };
        let patience = PATIENCE + PATIENCE_PER_COMPONENT * components as u64;
        let mut since = Time::ZERO;
        for &input in inputs.iter().chain([&Time::INFINITY]) {
            let (mut held, deadline) = (Vec::new(), simulation.steps() + patience);
            let rested = loop {
                if simulation.steps() > deadline
                    && simulation.next_time() > simulation.now()
                    && simulation.next_time() < input
                {
                    let (name, steps) = (model.name(), count(patience as usize, "step"));
                    return Err(Status::NoAnswer.because(format!(
                        "{name} is still going {steps} after time {since}, and may never stop; give --until TIME"
                    )));
                }
                match simulation.step_until(input) {
                    Ok(Some(_)) => held.extend(Event::sent_by(simulation)),
                    ended => break ended,
                }
            };
            held.iter().try_for_each(|event| writeln!(out, "{event}"))?;
            rested?;
            since = input;
        }
        Ok(())
    }
}
