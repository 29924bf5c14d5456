//! `--trace` and `--report` for any program that runs a model.

mod stopper;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use devs_core::{Simulation, Time};
use devs_output::ctrl_c;

use self::stopper::Stopper;
use crate::error::Problem;
use crate::{Format, TraceOptions, TraceWriter, destination};

/// The arguments `--trace FILE` and `--report FILE`, with their filters.
///
/// ```no_run
/// # use devs_core::{Network, Simulation};
/// use clap::Parser;
///
/// #[derive(Parser)]
/// struct Args {
///     #[command(flatten)]
///     trace: devs_report::TraceArgs,
/// }
///
/// let mut sim = Simulation::new(Network::new("plant"))?;
/// Args::parse().trace.record(&mut sim, |sim| sim.run_until(100))?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[command(group = clap::ArgGroup::new("trace_files").args(["trace", "report"]).multiple(true))]
pub struct TraceArgs {
    /// Write a trace; the extension picks the format: .jsonl, .csv, .vcd, .dot, .puml or .mmd (may be repeated)
    #[arg(long, value_name = "FILE", help_heading = HEADING, value_parser = PathBufValueParser::new().try_map(trace_file))]
    trace: Vec<PathBuf>,
    /// Write a self-contained HTML page to explore the run in
    #[arg(long, value_name = "FILE", help_heading = HEADING, value_parser = PathBufValueParser::new().try_map(report_file))]
    report: Option<PathBuf>,
    /// Keep only this component and those inside it; * stands for any part of a name (may be repeated)
    #[arg(long, value_name = "PATH", help_heading = HEADING, requires = "trace_files")]
    trace_only: Vec<String>,
    /// Keep only what happens at or after this time
    #[arg(long, value_name = "TIME", help_heading = HEADING, requires = "trace_files", allow_negative_numbers = true)]
    trace_from: Option<Time>,
    /// Keep only what happens at or before this time
    #[arg(long, value_name = "TIME", help_heading = HEADING, requires = "trace_files", allow_negative_numbers = true)]
    trace_until: Option<Time>,
}

const HEADING: &str = "Trace and report";

fn trace_file(file: PathBuf) -> Result<PathBuf, Problem> {
    Format::of(&file).map(|_| file).ok_or(Problem::Extension)
}

/// A report under the extension of a trace or a model is most likely a slip, and could overwrite an input.
fn report_file(file: PathBuf) -> Result<PathBuf, &'static str> {
    let data = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let other = data || Format::of(&file).is_some_and(|format| format != Format::Html);
    if other { Err("a report is an HTML page; end its name in .html") } else { Ok(file) }
}

impl TraceArgs {
    /// The files to write. A program can check that none of them is one of its inputs.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.trace.iter().chain(&self.report).map(PathBuf::as_path)
    }

    /// Calls `run` with the writers attached, and then [finishes](Simulation::finish) the
    /// simulation, also if the run failed. Warnings go to standard error.
    ///
    /// If no file was asked for, no observer is attached and the run is as fast as ever.
    /// Otherwise, in a program that [catches Ctrl-C](devs_output::ctrl_c), the run fails after the
    /// step in which it is pressed, and the files hold the run so far.
    pub fn record<T, E: From<devs_core::Error>>(
        &self,
        simulation: &mut Simulation,
        run: impl FnOnce(&mut Simulation) -> Result<T, E>,
    ) -> Result<T, E> {
        let window = TraceOptions::new()
            .from(self.trace_from.unwrap_or(Time::ZERO))
            .until(self.trace_until.unwrap_or(Time::INFINITY));
        let options = self.trace_only.iter().fold(window, TraceOptions::only);
        let reports = self.report.iter().map(|file| TraceWriter::create_as(file, Format::Html));
        let writers = self.trace.iter().map(TraceWriter::create).chain(reports);
        let mut writers: Vec<_> = self.files().zip(writers).collect();
        // One that cannot be written goes first, and so fails before any other file is touched.
        writers.sort_by_cached_key(|(file, _)| destination::can_open(file));
        let _deferral = (!writers.is_empty()).then(ctrl_c::defer);
        let mut handles = Vec::new();
        for (file, writer) in writers {
            handles.push((file, simulation.observe(writer.options(options.clone()))?));
        }
        if !handles.is_empty() {
            simulation.observe(Stopper::default())?;
        }

        let outcome = run(simulation);
        let finished = simulation.finish();
        for (file, handle) in handles {
            for warning in simulation.observer(handle).warnings() {
                let _ = writeln!(io::stderr(), "warning: {}: {warning}", file.display());
            }
        }
        if let (Err(_), Err(second)) = (&outcome, &finished)
            && second.cause::<ctrl_c::Interrupted>().is_none()
        {
            let _ = writeln!(io::stderr(), "error: {second}");
        }
        let value = outcome?;
        finished?;
        Ok(value)
    }
}
