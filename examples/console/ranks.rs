//! How an example that also runs under `mpiexec` prints and ends.

use std::io::{self, Write};
use std::path::{self, Path};
use std::process::ExitCode;

use devs::distributed::Ranks;
use devs::report::TraceArgs;

use crate::console::{self, Outcome};

/// Runs a program as one rank of its job. Only the first rank's output is shown, and only that rank
/// prints an error that all have got.
pub(crate) fn run(program: impl FnOnce(&Ranks, &mut dyn Write) -> Outcome) -> ExitCode {
    // The launcher ends the job when a rank exits with an error, so none leaves before all have printed.
    let ranks = Ranks::join();
    let mut is_told_elsewhere = false;
    let code = console::run(|out| match &ranks {
        Err(error) => Err(error.clone().into()),
        Ok(ranks) if ranks.is_first() => program(ranks, out),
        Ok(ranks) => program(ranks, &mut io::sink()).or_else(|error| {
            is_told_elsewhere =
                error.is::<devs::distributed::Error>() || error.is::<devs::experiment::Error>();
            if is_told_elsewhere { Ok(()) } else { Err(error) }
        }),
    });
    if is_told_elsewhere { ExitCode::FAILURE } else { code }
}

/// A trace is written before the study, and would take the place of a journal with its name.
#[allow(dead_code, reason = "only the studies have journals")]
pub(crate) fn check_journal(journal: &Path, trace: &TraceArgs) -> Outcome {
    let place = |file: &Path| file.canonicalize().or_else(|_| path::absolute(file)).ok();
    if trace.files().any(|file| place(file) == place(journal)) {
        return Err(format!("{} is the journal; trace to another file", journal.display()).into());
    }
    Ok(())
}
