//! The kinds of file that a run can be written to.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use devs_output::sequence::Notation;

use crate::TraceOptions;
use crate::sink::{Csv, Dot, JsonLines, Page, Sequence, Sink, Vcd};

/// A kind of file that a run can be written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.jsonl`: the complete trace, from which every other format can be made later.
    JsonLines,
    /// `.csv`: one row for each event.
    Csv,
    /// `.vcd`: a value change dump, for waveform viewers.
    Vcd,
    /// `.dot` or `.gv`: a Graphviz diagram of the structure at the end.
    Dot,
    /// `.html`: the report page.
    Html,
    /// `.puml` or `.plantuml`: the messages as a PlantUML sequence diagram.
    PlantUml,
    /// `.mmd` or `.mermaid`: the messages as a Mermaid sequence diagram.
    Mermaid,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    pub fn of(file: impl AsRef<Path>) -> Option<Self> {
        match file.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "csv" => Some(Self::Csv),
            "vcd" => Some(Self::Vcd),
            "dot" | "gv" => Some(Self::Dot),
            "html" | "htm" => Some(Self::Html),
            "puml" | "plantuml" => Some(Self::PlantUml),
            "mmd" | "mermaid" => Some(Self::Mermaid),
            _ => None,
        }
    }

    pub(crate) fn sink(
        self,
        out: Box<dyn Write + Send>,
        options: &TraceOptions,
        filters: Vec<String>,
    ) -> io::Result<Box<dyn Sink>> {
        let out = BufWriter::new(out);
        Ok(match self {
            Self::JsonLines => Box::new(JsonLines::new(out, filters)?),
            Self::Csv => Box::new(Csv::new(out)?),
            Self::Vcd => Box::new(Vcd::new(out)?),
            Self::Dot => Box::new(Dot(out)),
            Self::Html => Box::new(Page::new(out, options, filters)),
            Self::PlantUml => Box::new(Sequence::new(out, Notation::PlantUml, options, filters)),
            Self::Mermaid => Box::new(Sequence::new(out, Notation::Mermaid, options, filters)),
        })
    }
}
