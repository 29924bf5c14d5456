//! Results as CSV.

use std::io::{self, Write};

use super::{INDEX_COLUMN, Results};

impl Results {
    /// Writes a row for each replication: the factors, the replication's index and the measures.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(writer);
        let factors = self.factors.iter().map(String::as_str);
        let header = factors.chain([INDEX_COLUMN]).chain(self.measures());
        csv.write_record(header.map(as_text)).map_err(into_io)?;
        for design in &self.designs {
            for (index, row) in &design.replications {
                let levels = design.levels.iter().map(|level| as_text(level));
                let values = (0..self.measures.len())
                    .map(|measure| row.get(measure).map(|v| v.to_string()).unwrap_or_default());
                let record = levels.chain([index.to_string()]).chain(values);
                csv.write_record(record).map_err(into_io)?;
            }
        }
        csv.flush()
    }
}

fn as_text(cell: &str) -> String {
    let formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    let number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    if formula && !number { format!("'{cell}") } else { cell.into() }
}

/// Keeps the kind, which csv's own conversion loses, so that callers can tell a closed pipe.
fn into_io(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}
