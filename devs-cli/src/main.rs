//! The `devs` command.

mod check;
mod close;
mod console;
mod equiv;
mod minimize;
mod report;
mod run;
mod show;
mod source;
mod status;

use std::process::ExitCode;

use clap::Parser;

use console::Stdout;
use source::Source;
use status::Outcome;

const AFTER_HELP: &str = "\
Examples:
  devs run barrel.json --input barrel.input.csv --until 1000
  devs minimize barrel.json > small.json && devs equiv barrel.json small.json
  devs dot cranes.json | dot -Tsvg > cranes.svg

Results go to standard output, and messages to standard error.

Exit codes:
  0  done, or the answer is yes
  1  the answer is no, or the model failed (a zero-time loop, an ignored input under --strict)
  2  a mistake in the arguments or in a file
  3  no answer within the limits";

/// Runs and analyses Temporal Sequential Machines, and makes reports from DEVS traces
#[derive(Parser)]
#[command(name = "devs", version, after_help = AFTER_HELP)]
enum Command {
    /// Run a model on timed inputs, and print its outputs as time,event rows
    Run(run::Run),
    /// Check a model file, and report the properties of its machines
    ///
    /// The exit code is 1 if the model is found to reach a zero-time loop.
    Check(Source),
    /// Print a model file with unreachable states dropped and equivalent ones merged
    ///
    /// A network keeps its structure, and each of its machines is reduced. For one minimal machine,
    /// use `devs close FILE | devs minimize -`.
    #[command(alias = "minimise")]
    Minimize(Source),
    /// Decide whether two models behave alike, and if not print inputs that tell them apart
    ///
    /// The exit code is 0 if they do, 1 if they do not, and 3 if that cannot be decided. What is
    /// printed for a difference can be given to `devs run --input` as it is.
    Equiv(equiv::Equiv),
    /// Print the single machine that is equivalent to a network
    ///
    /// It is exact for a network without inputs, and for slow inputs: those that arrive while every
    /// component is steady.
    Close(close::Close),
    /// Print the state transition table of each machine
    Table(Source),
    /// Print the state transition diagram for Graphviz
    Dot(Source),
    /// Make a self-contained HTML page from the JSON Lines trace of any DEVS model
    Report(report::Report),
}

impl Command {
    fn execute(self, out: &mut Stdout) -> Outcome {
        match self {
            Self::Run(run) => run.execute(out),
            Self::Check(source) => check::execute(&source, out),
            Self::Minimize(source) => minimize::execute(&source, out),
            Self::Equiv(equiv) => equiv.execute(out),
            Self::Close(close) => close.execute(out),
            Self::Table(source) => show::table(&source, out),
            Self::Dot(source) => show::dot(&source, out),
            Self::Report(report) => report.execute(),
        }
    }
}

fn main() -> ExitCode {
    let mut out = Stdout::new();
    let outcome = Command::parse().execute(&mut out);
    let flushed = out.flush();
    match outcome.and_then(|status| flushed.map(|()| status)) {
        Ok(status) => status.into(),
        Err(failure) => {
            console::tell("error", &failure.message);
            failure.status.into()
        }
    }
}
