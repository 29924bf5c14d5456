//! The writers, one for each format.

mod csv;
mod dot;
mod json_lines;
mod page;
mod sequence;
pub(crate) mod shell;
mod spool;
mod vcd;

use std::io::{self, BufWriter, Write};

use devs_core::Time;

pub(crate) use self::csv::Csv;
pub(crate) use self::dot::{Diagram, Dot};
pub(crate) use self::json_lines::JsonLines;
pub(crate) use self::page::Page;
pub(crate) use self::sequence::Sequence;
pub(crate) use self::vcd::Vcd;
use crate::Warning;
use crate::record::Record;
use crate::structure::Structure;

type Out = BufWriter<Box<dyn Write + Send>>;

/// A writer. It gets checked records in order of time, and `structure` has every component that
/// they name.
pub(crate) trait Sink: Send {
    fn write(&mut self, record: &Record, structure: &Structure) -> io::Result<()>;

    /// Completes and flushes the file. It may add warnings of its own.
    fn finish(
        &mut self,
        end: Time,
        structure: &Structure,
        warnings: &mut Vec<Warning>,
    ) -> io::Result<()>;
}

/// Text as it must be written between the tags of HTML, or of a Graphviz label.
fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
