//! The files that the command reads.

use std::io;
use std::path::{Path, PathBuf};

use devs_input::{Decoder, Text};
use devs_tsm::{Definition, ModelFile};

use crate::console::tell;
use crate::status::Outcome;

#[derive(clap::Args)]
pub(crate) struct Source {
    /// The model, in the format devs-tsm/1; - for standard input
    pub(crate) file: PathBuf,
    /// Use this machine or network of the file in place of its "top"
    #[arg(long, value_name = "NAME")]
    top: Option<String>,
    #[command(flatten)]
    pub(crate) reader: Reader,
}

#[derive(clap::Args)]
pub(crate) struct Reader {
    /// The code page of files that are not Unicode, such as windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl Source {
    pub(crate) fn load(&self) -> Outcome<Definition> {
        choose(&self.reader.model(&self.file)?, self.top.as_deref())
    }
}

impl Reader {
    /// The `expected` words help to find the code page.
    pub(crate) fn text(&self, file: &Path, expected: &[String]) -> Outcome<Text> {
        self.text_with(Decoder::new().expecting(expected), file)
    }

    pub(crate) fn text_with(&self, decoder: Decoder, file: &Path) -> Outcome<Text> {
        let decoder = self.encoding.iter().fold(decoder, Decoder::encoding);
        let text = if is_standard_stream(file) {
            decoder.read_from("standard input", io::stdin())
        } else {
            decoder.read(file)
        }?;
        if let Some(warning) = text.warning() {
            tell("warning", warning);
        }
        Ok(text)
    }

    pub(crate) fn model(&self, file: &Path) -> Outcome<ModelFile> {
        Ok(ModelFile::parse(&self.text(file, &[])?)?)
    }
}

pub(crate) fn choose(file: &ModelFile, top: Option<&str>) -> Outcome<Definition> {
    Ok(top.map_or(Ok(file.top()), |name| file.get(name))?.clone())
}

/// Only regular files are compared, because opening a named pipe would wait for its other end.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

pub(crate) fn is_standard_stream(file: &Path) -> bool {
    file == Path::new("-")
}
