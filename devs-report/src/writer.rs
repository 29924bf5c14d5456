//! The observer that writes a run to a file.

use std::io::{self, Write};
use std::path::PathBuf;
use std::{fmt, mem, thread};

use devs_core::{BoxError, Component, Event, Observer, Time};

use crate::capture::Capture;
use crate::destination::{self, SharedDraft};
use crate::error::Problem;
use crate::pipeline::Pipeline;
use crate::{Error, Format, TraceOptions, Warning};

/// Writes a run as a trace, a diagram or a report.
///
/// ```no_run
/// # use devs_core::{Network, Simulation};
/// use devs_report::TraceWriter;
///
/// let mut sim = Simulation::new(Network::new("plant"))?;
/// sim.observe(TraceWriter::create("run.jsonl"))?;
/// sim.observe(TraceWriter::create("run.html"))?;
/// sim.run_until(100)?;
/// sim.finish()?;
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// A failed write stops the run with an error whose [cause](devs_core::Error::cause) is an [`Error`].
/// [`Simulation::finish`](devs_core::Simulation::finish) completes the file. Without that call, as
/// when `?` passes on a run's error, the file is completed when the simulation is dropped, and a
/// failure to do so can only be printed.
#[must_use = "a writer does nothing until it is given to `Simulation::observe`"]
pub struct TraceWriter {
    file: Option<PathBuf>,
    options: TraceOptions,
    stage: Stage,
    warnings: Vec<Warning>,
}

enum Stage {
    /// Without a stream the file is to be created, and without a format its extension decides.
    Ready(Option<Box<dyn Write + Send>>, Option<Format>),
    Running(Box<Capture>, Option<SharedDraft>),
    Closed,
}

impl TraceWriter {
    /// Writes to a file, in the [`Format`] that its extension names.
    ///
    /// A JSON Lines or CSV trace grows in place from when the writer is attached, so it outlives a
    /// crash. Any other file replaces the old one only when it is complete.
    pub fn create(file: impl Into<PathBuf>) -> Self {
        Self::ready(Some(file.into()), Stage::Ready(None, None))
    }

    /// Like [`create`](Self::create), whatever the extension.
    pub fn create_as(file: impl Into<PathBuf>, format: Format) -> Self {
        Self::ready(Some(file.into()), Stage::Ready(None, Some(format)))
    }

    /// Writes to a stream, which needs no buffer of its own.
    pub fn new(stream: impl Write + Send + 'static, format: Format) -> Self {
        Self::ready(None, Stage::Ready(Some(Box::new(stream)), Some(format)))
    }

    /// Chooses which part of the run to write.
    pub fn options(mut self, options: TraceOptions) -> Self {
        self.options = options;
        self
    }

    /// What a reader of the finished file should know, such as that a report was cut down.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn ready(file: Option<PathBuf>, stage: Stage) -> Self {
        Self { file, options: TraceOptions::new(), stage, warnings: Vec::new() }
    }

    fn open(&mut self, now: Time, top: Component) -> Result<(), Problem> {
        let Stage::Ready(stream, format) = mem::replace(&mut self.stage, Stage::Closed) else {
            return Err(Problem::Closed);
        };
        let file = self.file.clone().unwrap_or_default();
        let format = format.or_else(|| Format::of(&file)).ok_or(Problem::Extension)?;
        self.options.check()?;
        let (out, draft) = match stream {
            Some(stream) => (stream, None),
            None => destination::open(&file, format)?,
        };
        let pipeline = Pipeline::new(out, format, &self.options, Vec::new())?;
        let capture = Capture::start(pipeline, self.options.max_text, now, top)?;
        self.stage = Stage::Running(Box::new(capture), draft);
        Ok(())
    }

    /// Without an `end`, the trace reads as one that was cut off.
    fn close(&mut self, end: Option<Time>) -> Result<(), Problem> {
        let Stage::Running(mut capture, draft) = mem::replace(&mut self.stage, Stage::Closed)
        else {
            return Ok(());
        };
        end.map_or(Ok(()), |now| capture.end(now))?;
        let mut pipeline = capture.into_pipeline();
        if end.is_none() {
            pipeline.warn(format!(
                "The program panicked. This is the run up to time {}.",
                pipeline.clock()
            ));
        }
        self.warnings = pipeline.finish()?;
        Ok(draft.map_or(Ok(()), SharedDraft::commit)?)
    }

    fn blame(&self, problem: Problem) -> Error {
        match &self.file {
            Some(file) => problem.in_file(file),
            None => problem.into_error(),
        }
    }
}

impl Observer for TraceWriter {
    fn start(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        self.open(now, top).map_err(|problem| self.blame(problem).into())
    }

    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        let Stage::Running(capture, _) = &mut self.stage else {
            return Err(self.blame(Problem::Closed).into());
        };
        capture.event(now, event).map_err(|problem| {
            self.stage = Stage::Closed;
            self.blame(problem).into()
        })
    }

    fn __last_look(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        let Stage::Running(capture, _) = &mut self.stage else { return Ok(()) };
        capture.last_look(now, top).map_err(|problem| self.blame(problem).into())
    }

    fn finish(&mut self, now: Time) -> Result<(), BoxError> {
        self.close(Some(now)).map_err(|problem| self.blame(problem).into())
    }
}

impl Drop for TraceWriter {
    fn drop(&mut self) {
        // An end at zero stands for the time of the last event.
        if let Err(problem) = self.close((!thread::panicking()).then_some(Time::ZERO)) {
            let _ = writeln!(io::stderr(), "error: {}", self.blame(problem));
        }
    }
}

impl fmt::Debug for TraceWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TraceWriter")
            .field("file", &self.file)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
