//! `devs synthesize`.

use std::io::{self, Write};
use std::path::PathBuf;

use devs_tsm::Definition;
use devs_tsm::synthesis::Synthesis;

use crate::console::{Stdout, count, tell};
use crate::output::Output;
use crate::source::{Reader, is_same_file};
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Synthesize {
    /// PlantUML or Mermaid text, also within Markdown; - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Give up, with exit code 3, if a search passes this many states
    #[arg(long, value_name = "N", default_value_t = Synthesis::DEFAULT_LIMIT)]
    limit: usize,
    #[command(flatten)]
    reader: Reader,
}

impl Synthesize {
    pub(crate) fn execute(&self, out: &mut Stdout) -> Outcome {
        if let Some(model) = &self.output.output
            && self.files.iter().any(|file| is_same_file(file, model))
        {
            let problem = "the model would overwrite its diagrams; choose another name";
            return Err(Status::Mistake.because(format!("{}: {problem}", model.display())));
        }
        let texts = self.files.iter().map(|file| self.reader.text(file, &[]));
        let synthesis = Synthesis::with_limit(texts.collect::<Result<Vec<_>, _>>()?, self.limit)?;
        synthesis.notes().iter().for_each(|note| tell("note", note));
        for warning in synthesis.warnings() {
            tell("warning", warning);
            tell_diagram(&warning.diagram);
        }
        for finding in synthesis.findings() {
            writeln!(out, "{finding}\n{}", finding.diagram)?;
        }
        if let found @ 1.. = synthesis.findings().len() {
            return Err(
                Status::No.because(format!("{}; no model was written", count(found, "finding")))
            );
        }
        self.output.write(out, &Definition::from(synthesis.network()?).to_json())?;
        Ok(Status::Yes)
    }
}

/// If that fails there is nobody left to tell.
fn tell_diagram(diagram: &str) {
    let _ = writeln!(io::stderr(), "{diagram}");
}
