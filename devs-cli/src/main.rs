//! The `devs` command.

mod check;
mod close;
mod console;
mod equiv;
mod minimize;
mod output;
mod report;
mod results_page;
mod run;
mod show;
mod source;
mod status;
mod synthesize;

use std::process::ExitCode;

use clap::Parser;
use devs_output::ctrl_c;

use console::Stdout;
use output::Output;
use source::Source;
use status::{Outcome, Status};

const AFTER_HELP: &str = "\
Examples:
  devs run barrel.json --input barrel.input.csv --until 1000
  devs minimize barrel.json -o small.json && devs equiv barrel.json small.json
  devs dot cranes.json | dot -Tsvg > cranes.svg

Results go to standard output, and messages to standard error.

Exit codes:
    0  done, or the answer is yes
    1  the answer is no, or the model failed (a zero-time loop, an ignored input under --strict)
    2  a mistake in the arguments or in a file
    3  no answer within the limits
  130  stopped by Ctrl-C; the files of a run hold the run so far";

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
    Minimize(Conversion),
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
    /// Make a network of machines from PlantUML or Mermaid sequence diagrams
    ///
    /// If the diagrams are ambiguous, each finding is printed with a run that shows it, no model is
    /// written, and the exit code is 1.
    #[command(alias = "synthesise")]
    Synthesize(synthesize::Synthesize),
    /// Print the state transition table of each machine
    Table(Conversion),
    /// Print the state transition diagram for Graphviz
    Dot(Conversion),
    /// Make a self-contained HTML page from the JSON Lines trace of any DEVS model, or from an experiment's results
    Report(report::Report),
}

// The arguments of a command that makes one text of a model. A doc comment would show in the help.
#[derive(clap::Args)]
struct Conversion {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

impl Command {
    fn execute(self, out: &mut Stdout) -> Outcome {
        match self {
            Self::Run(run) => run.execute(out),
            Self::Check(source) => check::execute(&source, out),
            Self::Minimize(Conversion { source, output }) => {
                minimize::execute(&source, &output, out)
            }
            Self::Equiv(equiv) => equiv.execute(out),
            Self::Close(close) => close.execute(out),
            Self::Synthesize(synthesize) => synthesize.execute(out),
            Self::Table(Conversion { source, output }) => show::table(&source, &output, out),
            Self::Dot(Conversion { source, output }) => show::dot(&source, &output, out),
            Self::Report(report) => report.execute(),
        }
    }
}

fn main() -> ExitCode {
    if let Err(error) = ctrl_c::catch() {
        console::tell("warning", format!("Ctrl-C will not complete any file: {error}"));
    }
    let mut out = Stdout::new();
    let outcome = Command::parse().execute(&mut out);
    let flushed = out.flush();
    let status = outcome.and_then(|status| flushed.map(|()| status)).unwrap_or_else(|failure| {
        console::tell("error", &failure.message);
        failure.status
    });
    ctrl_c::check().map_or(Status::Interrupted, |()| status).into()
}
