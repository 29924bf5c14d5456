//! `devs report` on an experiment's results.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use devs_design::ResultsPage;
use devs_experiment::Results;
use devs_input::Text;
use devs_report::Format;

use crate::console::tell;
use crate::source::is_standard_stream;
use crate::status::{Outcome, Status};

/// Tells results from a trace by the name of the format near the start. Results whose keys were
/// sorted have it at their end, so otherwise the extension decides.
pub(crate) fn holds_results(path: &Path) -> bool {
    let mut start = Vec::new();
    // What was read from a pipe would be lost to the reader of traces.
    if !path.is_file()
        || File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).is_err()
    {
        return false;
    }
    // Without its zeros, UTF-16 has these names as ASCII does.
    start.retain(|&byte| byte != 0);
    let start = String::from_utf8_lossy(&start);
    match (start.find("\"devs-results\""), start.find("\"devs-trace")) {
        (Some(results), Some(trace)) => results < trace,
        (None, None) => {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
        }
        (results, _) => results.is_some(),
    }
}

pub(crate) fn write(input: &Path, output: &Path, title: Option<String>) -> Outcome<()> {
    let mistake =
        |path: &Path, why: &str| Status::Mistake.because(format!("{}: {why}", path.display()));
    if !is_standard_stream(output) {
        if Format::of(output) != Some(Format::Html) {
            return Err(mistake(output, "results become a page, so the name must end in .html"));
        }
        if output.is_file() && same_file::is_same_file(input, output).unwrap_or(false) {
            return Err(mistake(output, "the page would overwrite its own results"));
        }
    }
    let text = Text::read(input)?;
    text.warning().into_iter().for_each(|warning| tell("warning", warning));
    let results =
        Results::from_json(text.as_str()).map_err(|error| mistake(input, &error.to_string()))?;
    let name = || input.file_stem().unwrap_or_default().to_string_lossy().into();
    let page = ResultsPage::new(&results).title(title.unwrap_or_else(name));
    let written =
        if is_standard_stream(output) { page.write(io::stdout()) } else { page.save(output) };
    written.or_else(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Ok(()),
        io::ErrorKind::InvalidInput => Err(Status::NoAnswer.because(error)),
        _ => Err(Status::Mistake.because(error)),
    })
}
