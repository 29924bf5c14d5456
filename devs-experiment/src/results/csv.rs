//! Results as CSV.

use std::io::{self, Write};

use devs_output::guard_cell;

use super::{INDEX_COLUMN, Results};

impl Results {
    /// Writes a row for each replication: the factors, the replication's index and the measures.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(writer);
        let factors = self.factors.iter().map(String::as_str);
        let header = factors.chain([INDEX_COLUMN]).chain(self.measures());
        csv.write_record(header.map(|name| guard_cell(name).into_owned())).map_err(into_io)?;
        for design in &self.designs {
            for (index, row) in &design.replications {
                let levels = design.levels.iter().map(|level| guard_cell(level).into_owned());
                let values = (0..self.measures.len())
                    .map(|measure| row.get(measure).map(|v| v.to_string()).unwrap_or_default());
                let record = levels.chain([index.to_string()]).chain(values);
                csv.write_record(record).map_err(into_io)?;
            }
        }
        csv.flush()
    }
}

/// Keeps the kind, which csv's own conversion loses, so that callers can tell a closed pipe.
fn into_io(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}
