//! The JSON Lines writer.

use std::io::{self, Write};

use devs_core::Time;
use serde::Serialize;

use super::{Out, Sink};
use crate::Warning;
use crate::record::{Event, FORMAT, Header, Id, Record, VERSION};
use crate::structure::Structure;

pub(crate) struct JsonLines(Out);

/// A record with its component's path, which follows from the structure but lets `grep` and `jq`
/// work on single lines.
#[derive(Serialize)]
struct Line<'a> {
    time: Time,
    id: Id,
    path: &'a str,
    #[serde(flatten)]
    event: &'a Event,
}

impl JsonLines {
    pub(crate) fn new(out: Out, filters: Vec<String>) -> io::Result<Self> {
        let mut writer = Self(out);
        writer.line(&Header { format: format!("{FORMAT}/{VERSION}"), filters })?;
        Ok(writer)
    }

    fn line(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, value)?;
        self.0.write_all(b"\n")
    }
}

impl Sink for JsonLines {
    fn write(&mut self, record: &Record, structure: &Structure) -> io::Result<()> {
        let &Record { time, id, ref event } = record;
        self.line(&Line { time, id, path: &structure[id].path, event })?;
        // However early the process dies, the file then holds the model.
        if matches!(event, Event::Start) { self.0.flush() } else { Ok(()) }
    }

    fn finish(&mut self, _: Time, _: &Structure, _: &mut Vec<Warning>) -> io::Result<()> {
        self.0.flush()
    }
}
