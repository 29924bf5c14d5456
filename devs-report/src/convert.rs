//! From a stored trace to a report, or to any other format.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::Path;

use crate::destination::SharedDraft;
use crate::error::Problem;
use crate::pipeline::Pipeline;
use crate::reader::Reader;
use crate::record::Event;
use crate::{Error, ErrorKind, Format, TraceOptions, Warning};

/// Makes a report, or any other [`Format`] that the extension of `output` names, from a JSON Lines trace.
///
/// A trace that was cut off is read up to its last whole line, with a warning. An old `output` is
/// replaced only when the new one is complete.
///
/// ```no_run
/// for warning in devs_report::convert("run.jsonl", "run.html", &Default::default())? {
///     eprintln!("warning: {warning}");
/// }
/// # Ok::<(), devs_report::Error>(())
/// ```
pub fn convert(
    trace: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &TraceOptions,
) -> Result<Vec<Warning>, Error> {
    let (trace, output) = (trace.as_ref(), output.as_ref());
    let format = Format::of(output).ok_or_else(|| Problem::Extension.in_file(output))?;
    if output.is_file()
        && trace.is_file()
        && same_file::is_same_file(trace, output).unwrap_or(false)
    {
        return Err(Problem::SameFile.in_file(output));
    }
    let failed = |error| Problem::Write(error).in_file(output);
    let draft = SharedDraft::create(output).map_err(failed)?;
    let warnings =
        convert_to(trace, draft.clone(), format, options).map_err(|error| match error.kind() {
            ErrorKind::Io(_) => error.in_file(output),
            _ => error,
        })?;
    draft.commit().map_err(failed)?;
    Ok(warnings)
}

/// Like [`convert`], but writes as it reads, to standard output for instance.
pub fn convert_to(
    trace: impl AsRef<Path>,
    output: impl Write + Send + 'static,
    format: Format,
    options: &TraceOptions,
) -> Result<Vec<Warning>, Error> {
    let trace = trace.as_ref();
    options.check().map_err(Problem::into_error)?;
    let blame = |problem: Problem, line: Option<u64>| match (&problem, line) {
        (Problem::Write(_), _) => problem.into_error(),
        (Problem::Read(_), _) | (_, None) => problem.in_file(trace),
        (_, Some(line)) => problem.in_file(trace).on_line(line),
    };
    let file = File::open(trace).map_err(|error| Problem::Read(error).in_file(trace))?;
    let mut reader = Reader::new(BufReader::new(file));
    let header = reader.header().map_err(|problem| blame(problem, None))?;
    let mut pipeline = Pipeline::new(Box::new(output), format, options, header.filters)
        .map_err(Problem::into_error)?;
    replay(&mut reader, &mut pipeline).map_err(|problem| blame(problem, Some(reader.line())))?;
    pipeline.finish().map_err(|problem| blame(problem, None))
}

/// Whatever is wrong with a line after the end of the run, the first fault is that it is there.
fn trailing(problem: Problem, pipeline: &Pipeline) -> Problem {
    if pipeline.has_ended() && matches!(problem, Problem::Syntax(_)) {
        Problem::AfterEnd
    } else {
        problem
    }
}

fn replay(reader: &mut Reader<BufReader<File>>, pipeline: &mut Pipeline) -> Result<(), Problem> {
    let mut first_unknown = None;
    while let Some(record) = reader.record().map_err(|problem| trailing(problem, pipeline))? {
        if matches!(record.event, Event::Unknown) {
            first_unknown.get_or_insert(reader.line());
        }
        pipeline.push(&record)?;
    }
    if let Some(line) = first_unknown {
        pipeline
            .warn(format!("Records of an unknown type were skipped, the first on line {line}."));
    }
    let (line, time) = (reader.line(), pipeline.clock());
    match (pipeline.has_ended(), reader.is_torn()) {
        (true, false) => {}
        (true, true) => return Err(Problem::AfterEnd),
        (false, torn) => {
            let place = if torn { "within" } else { "after" };
            pipeline.warn(format!(
                "The trace is cut off {place} line {line}. It holds the run up to time {time}."
            ));
        }
    }
    Ok(())
}
