//! `devs report`.

use std::io;
use std::path::PathBuf;

use devs_core::Time;
use devs_report::{ErrorKind, Format, TraceOptions};

use crate::console::tell;
use crate::source::is_standard_stream;
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Report {
    /// A trace written with --trace FILE.jsonl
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
        let window = TraceOptions::new()
            .from(self.from.unwrap_or(Time::ZERO))
            .until(self.until.unwrap_or(Time::INFINITY));
        let options = self.only.into_iter().fold(window, TraceOptions::only);
        let options = self.title.into_iter().fold(options, TraceOptions::title);
        let options = self.max_events.into_iter().fold(options, TraceOptions::max_events);
        let output = self.output.clone().unwrap_or_else(|| self.trace.with_extension("html"));
        let converted = match is_standard_stream(&output) {
            true => devs_report::convert_to(&self.trace, io::stdout(), Format::Html, &options),
            false => devs_report::convert(&self.trace, &output, &options),
        };
        let warnings = converted.or_else(|error| match error.kind() {
            ErrorKind::Io(io::ErrorKind::BrokenPipe) => Ok(Vec::new()),
            ErrorKind::Limit => Err(Status::NoAnswer.because(error)),
            _ => Err(Status::Mistake.because(error)),
        })?;
        warnings.iter().for_each(|warning| tell("warning", warning));
        if self.output.is_none() {
            tell("note", format!("wrote {}", output.display()));
        }
        Ok(Status::Yes)
    }
}
