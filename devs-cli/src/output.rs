//! Where a command's result goes.

use std::io::Write;
use std::path::PathBuf;

use devs_output::Draft;

use crate::console::Stdout;
use crate::source::is_standard_stream;
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Output {
    /// Write to this file, which is replaced only when the result is complete [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
}

impl Output {
    pub(crate) fn write(&self, out: &mut Stdout, text: &str) -> Outcome<()> {
        let Some(file) = self.output.as_ref().filter(|file| !is_standard_stream(file)) else {
            write!(out, "{text}")?;
            return out.flush();
        };
        let written = Draft::create(file).and_then(|mut draft| {
            draft.write_all(text.as_bytes())?;
            draft.commit()
        });
        written.map_err(|error| {
            Status::Mistake.because(format!("{}: cannot write: {error}", file.display()))
        })
    }
}
