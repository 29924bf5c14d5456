//! `devs run`.

use std::path::PathBuf;

use devs_core::{Simulation, Time};
use devs_input::{Decoder, Text, TimeColumn};
use devs_output::ctrl_c::{self, Interrupted};
use devs_report::TraceArgs;
use devs_tsm::{Definition, Event};

use crate::console::{Stdout, count, tell};
use crate::source::{Source, is_same_file, is_standard_stream};
use crate::status::{Outcome, Status};

/// Without `--until`, a model may make this many transitions between inputs, and some more for each
/// of its components.
const PATIENCE: u64 = 100_000;
const PATIENCE_PER_COMPONENT: u64 = 10;
const TABLE: &str = "The table of inputs";

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    source: Source,
    /// The inputs: a CSV file or an xlsx or ods workbook with the columns time and event; - for standard input
    #[arg(short, long, value_name = "TABLE")]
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
    /// The sheet to read from a workbook [default: the first one in use]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = TABLE)]
    sheet: Option<String>,
    #[command(flatten, next_help_heading = TABLE)]
    time_column: TimeColumn,
    #[command(flatten)]
    trace: TraceArgs,
}

impl Run {
    pub(crate) fn execute(&self, out: &mut Stdout) -> Outcome {
        self.check_files()?;
        let model = self.source.load()?;
        let text = self.input_text(&model)?;
        let table = text.as_ref().map(|text| text.table(&["event"])).transpose()?;
        let inputs = table.as_ref().map(|table| model.inputs_in(table)).transpose()?;
        let run = devs_tsm::Run::new(&model).strict(self.strict);
        let mut simulation = run.simulation()?;
        let _deferral = ctrl_c::defer();
        self.trace.record(&mut simulation, |simulation| {
            writeln!(out, "{}", Event::HEADER)?;
            let until = self.until.unwrap_or(Time::INFINITY);
            // Each input is injected only when the one before it is done, so they take no memory.
            let inputs = inputs.into_iter().flatten().take_while(|input| input.time <= until);
            for input in inputs.map(Some).chain([None]) {
                input.iter().try_for_each(|input| run.inject(simulation, input))?;
                let horizon = input.map_or(until, |input| input.time);
                match self.until {
                    Some(_) => self.stream(simulation, horizon, out)?,
                    None => until_rest(simulation, &model, horizon, out)?,
                }
                if self.is_unheard(out) {
                    break;
                }
            }
            Outcome::Ok(())
        })?;
        out.flush()?;
        if self.input.is_none() && simulation.steps() == 0 && !model.inputs().is_empty() {
            tell("note", "nothing happened: the model waits for input, which --input gives");
        }
        Ok(Status::Yes)
    }

    fn input_text(&self, model: &Definition) -> Outcome<Option<Text>> {
        let Some(file) = &self.input else { return Ok(None) };
        let decoder =
            self.sheet.iter().fold(Decoder::new().expecting(model.inputs()), Decoder::sheet);
        let text = self.source.reader.text_with(decoder, file)?;
        Ok(Some(text.with_time_column(self.time_column.clone())))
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
            if files.iter().any(|&other| other == written || is_same_file(other, written)) {
                let problem = "this run uses the file already, and would overwrite it";
                return Err(Status::Mistake
                    .because(format!("{}: {problem}; choose another name", written.display())));
            }
            files.push(written);
        }
        Ok(())
    }

    /// Whether the run is no longer written anywhere.
    fn is_unheard(&self, out: &Stdout) -> bool {
        out.is_closed() && self.trace.files().next().is_none()
    }

    fn stream(&self, simulation: &mut Simulation, until: Time, out: &mut Stdout) -> Outcome<()> {
        while !self.is_unheard(out) && step(simulation, until, |event| writeln!(out, "{event}"))? {}
        Ok(())
    }
}

/// Makes the next step that is due by `until` and hands on its outputs, or says that there is none.
fn step(
    simulation: &mut Simulation,
    until: Time,
    send: impl FnMut(Event) -> Outcome<()>,
) -> Outcome<bool> {
    let stepped = simulation.step_until(until);
    // A traced run learns of Ctrl-C when its step is complete.
    let is_complete = match &stepped {
        Ok(time) => time.is_some(),
        Err(error) => error.cause::<Interrupted>().is_some(),
    };
    if is_complete {
        Event::sent_by(simulation).try_for_each(send)?;
    }
    stepped?;
    ctrl_c::check().map_err(|stop| {
        let (name, now) = (simulation.top().name(), simulation.now());
        Status::Interrupted.because(format!("{name} at time {now}: {stop}"))
    })?;
    Ok(is_complete)
}

/// Runs up to the next input. It holds back the outputs, so that a model that never rests floods nobody.
fn until_rest(
    simulation: &mut Simulation,
    model: &Definition,
    input: Time,
    out: &mut Stdout,
) -> Outcome<()> {
    let components = if let Definition::Network(network) = model { network.size() } else { 1 };
    let patience = PATIENCE + PATIENCE_PER_COMPONENT * components as u64;
    let (mut held, since, deadline) = (Vec::new(), simulation.now(), simulation.steps() + patience);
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
        let hold = |event| {
            held.push(event);
            Ok(())
        };
        match step(simulation, input, hold) {
            Ok(true) => {}
            ended => break ended,
        }
    };
    held.iter().try_for_each(|event| writeln!(out, "{event}"))?;
    rested.map(drop)
}
