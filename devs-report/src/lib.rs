//! Trace files, diagrams and HTML reports of DEVS runs.
//!
//! - A [`TraceWriter`] observes a simulation and writes it in any [`Format`].
//! - [`convert`] makes a report, or any other format, from a stored JSON Lines trace.
//! - [`dot`] draws a model as it is at that moment.
//! - With the feature `clap`, `TraceArgs` gives a program `--trace FILE` and `--report FILE`.
//!
//! A run and a stored trace take the same way: each becomes a stream of records, which is filtered
//! by the [`TraceOptions`] and handed to the writer for the format. So both give the same file.

#[cfg(feature = "clap")]
mod args;
mod capture;
mod convert;
mod destination;
mod diagram;
mod error;
mod exhibits;
mod format;
mod options;
mod pipeline;
mod reader;
mod record;
mod selection;
mod sink;
mod structure;
mod writer;

#[cfg(feature = "clap")]
pub use args::TraceArgs;
pub use convert::{convert, convert_to};
pub use diagram::dot;
pub use error::{Error, ErrorKind, Warning};
pub use format::Format;
pub use options::TraceOptions;
#[doc(hidden)]
pub use sink::shell::PageShell;
pub use writer::TraceWriter;
