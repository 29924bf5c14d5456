//! `devs report`.

use std::io;
use std::path::{Path, PathBuf};

use devs_core::Time;
use devs_report::{ErrorKind, Format, TraceOptions};

use crate::console::tell;
use crate::results_page;
use crate::source::is_standard_stream;
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Report {
    /// A trace written with --trace FILE.jsonl, or an experiment's results as JSON
    #[arg(value_name = "FILE")]
    trace: PathBuf,
    /// The page to write, or by its extension a .csv, .vcd, .dot, .puml, .mmd or .jsonl; - for standard output [default: the trace's name with .html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep only this component and those inside it; * stands for any part of a name (may be repeated)
    #[arg(long, value_name = "PATH")]
    only: Vec<String>,
    /// Keep only what happens at or after this time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<Time>,
    /// Keep only what happens at or before this time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    until: Option<Time>,
    /// The page's heading [default: the model's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Cut the page off, with a notice, after this many events
    #[arg(long, value_name = "N")]
    max_events: Option<usize>,
}

impl Report {
    pub(crate) fn execute(self) -> Outcome {
        let output = self.output.clone().unwrap_or_else(|| self.trace.with_extension("html"));
        let is_named = self.output.is_some();
        match results_page::holds_results(&self.trace) {
            true => self.results(&output)?,
            false => self.convert(&output)?,
        }
        if !is_named {
            tell("note", format!("wrote {}", output.display()));
        }
        Ok(Status::Yes)
    }

    fn results(self, output: &Path) -> Outcome<()> {
        if !self.only.is_empty() || self.from.or(self.until).is_some() || self.max_events.is_some()
        {
            let why = "--only, --from, --until and --max-events are for a trace, not for results";
            return Err(Status::Mistake.because(why));
        }
        results_page::write(&self.trace, output, self.title)
    }

    fn convert(self, output: &Path) -> Outcome<()> {
        let window = TraceOptions::new()
            .from(self.from.unwrap_or(Time::ZERO))
            .until(self.until.unwrap_or(Time::INFINITY));
        let options = self.only.into_iter().fold(window, TraceOptions::only);
        let options = self.title.into_iter().fold(options, TraceOptions::title);
        let options = self.max_events.into_iter().fold(options, TraceOptions::max_events);
        let converted = match is_standard_stream(output) {
            true => devs_report::convert_to(&self.trace, io::stdout(), Format::Html, &options),
            false => devs_report::convert(&self.trace, output, &options),
        };
        let warnings = converted.or_else(|error| match error.kind() {
            ErrorKind::Io(io::ErrorKind::BrokenPipe) => Ok(Vec::new()),
            ErrorKind::Limit => Err(Status::NoAnswer.because(error)),
            _ => Err(Status::Mistake.because(error)),
        })?;
        warnings.iter().for_each(|warning| tell("warning", warning));
        Ok(())
    }
}
