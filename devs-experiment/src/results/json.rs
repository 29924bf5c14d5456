//! Results as a versioned JSON file.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use serde::{Deserialize, Serialize};

use super::Results;
use crate::error::{Error, Result, find, require, require_distinct};

const FORMAT: &str = "devs-results";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    version: u64,
    seed: u64,
    common_random_numbers: bool,
    factors: Vec<String>,
    measures: Vec<String>,
    designs: Vec<Design>,
}

#[derive(Serialize, Deserialize)]
struct Design {
    name: String,
    levels: Vec<String>,
    replications: Vec<Replication>,
}

#[derive(Serialize, Deserialize)]
struct Replication {
    index: u64,
    measures: BTreeMap<String, f64>,
}

impl Results {
    /// Writes everything, so that [`Results::from_json`] gives these results back exactly.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        let replication = |(&index, row)| Replication {
            index,
            measures: self.named(row).map(|(name, value)| (name.into(), value)).collect(),
        };
        let designs = self.designs.iter().map(|design| Design {
            name: design.name.clone(),
            levels: design.levels.clone(),
            replications: design.replications.iter().map(replication).collect(),
        });
        let file = File {
            format: FORMAT.into(),
            version: VERSION,
            seed: self.seed,
            common_random_numbers: self.common_random_numbers,
            factors: self.factors.clone(),
            measures: self.measures.clone(),
            designs: designs.collect(),
        };
        let mut writer = BufWriter::new(writer);
        serde_json::to_writer_pretty(&mut writer, &file)?;
        writeln!(writer)?;
        writer.flush()
    }

    /// Reads what [`Results::write_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let Header { format, version } = serde_json::from_str(text).map_err(unreadable)?;
        if format != FORMAT {
            return Err(unreadable(format!("the format is {format:?}, not {FORMAT:?}")));
        }
        if version > VERSION {
            return Err(unreadable(format!(
                "they have version {version} of the format, and this program knows up to \
                 {VERSION}; use a newer devs-toolkit"
            )));
        }
        serde_json::from_str::<File>(text).map_err(unreadable)?.into_results().map_err(unreadable)
    }
}

impl File {
    fn into_results(self) -> Result<Results> {
        require_distinct("design", self.designs.iter().map(|design| design.name.as_str()))?;
        require_distinct("measure", self.measures.iter().map(String::as_str))?;
        let names = self.designs.iter().map(|design| (design.name.clone(), design.levels.clone()));
        let mut results = Results::new(self.seed, self.common_random_numbers, self.factors, names);
        results.measures = self.measures;
        for (position, design) in self.designs.into_iter().enumerate() {
            let what = format!("the list of levels of design {:?}", design.name);
            let complete = design.levels.len() == results.factors.len();
            require(complete, &what, "as long as that of factors", &design.levels)?;
            for Replication { index, measures } in design.replications {
                if results.designs[position].replications.contains_key(&index) {
                    let message = format!("design {:?} has replication {index} twice", design.name);
                    return Err(Error::Mismatch(message));
                }
                for name in measures.keys() {
                    find("measure", name, results.measures())?;
                }
                results.push(position, index, measures);
            }
        }
        Ok(results)
    }
}

fn unreadable(cause: impl ToString) -> Error {
    Error::Unreadable(cause.to_string())
}
