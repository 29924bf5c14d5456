//! The command line of the `barrel` and `cranes` examples.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Parser;
use devs::input::{Decoder, Text, TimeColumn};
use devs::report::TraceArgs;
use devs::tsm::{Definition, Event, Run};
use devs::{BoxError, Time};

/// Runs the example's model, and prints its outputs as time,event rows
#[derive(Parser)]
struct Args {
    /// A table with the columns time and event, in place of the built-in inputs
    #[arg(long, value_name = "CSV")]
    input: Option<PathBuf>,
    /// Stop after the events at this time
    #[arg(long, value_name = "T", default_value = "1000", allow_negative_numbers = true)]
    until: Time,
    #[command(flatten)]
    time_column: TimeColumn,
    #[command(flatten)]
    trace: TraceArgs,
}

pub(crate) fn play(model: impl Into<Definition>, built_in: &str) -> Result<(), BoxError> {
    let (args, model) = (Args::parse(), model.into());
    let text = match &args.input {
        Some(file) if args.trace.files().any(|trace| is_same_file(trace, file)) => {
            return Err(format!("the trace would overwrite {}", file.display()).into());
        }
        Some(file) => Decoder::new().expecting(model.inputs()).read(file)?,
        None => Text::new("built-in inputs", built_in),
    };
    if let Some(warning) = text.warning() {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let text = text.with_time_column(args.time_column.clone());
    let mut sim = Run::new(&model).inputs(model.read_inputs(&text)?).simulation()?;

    let mut printed = writeln!(io::stdout(), "{}", Event::HEADER);
    let is_traced = args.trace.files().next().is_some();
    args.trace.record(&mut sim, |sim| {
        while (is_traced || printed.is_ok()) && sim.step_until(args.until)?.is_some() {
            if printed.is_ok() {
                printed =
                    Event::sent_by(sim).try_for_each(|event| writeln!(io::stdout(), "{event}"));
            }
        }
        Ok::<_, devs::Error>(())
    })?;
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
