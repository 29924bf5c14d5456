//! Getting traces in and out of memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use devs_core::{Simulation, Time};
use devs_report::{Error, Format, TraceOptions, TraceWriter, Warning, convert_to};
use serde_json::{Value, json};

pub(crate) const SAMPLE: &str = include_str!("../../../tests/fixtures/trace-v1.jsonl");

/// A stream that can be read while a writer owns it.
#[derive(Clone, Default)]
pub(crate) struct Shared(Arc<Mutex<Vec<u8>>>);

impl Shared {
    pub(crate) fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn attach(sim: &mut Simulation, format: Format, options: TraceOptions) -> Shared {
    let out = Shared::default();
    sim.observe(TraceWriter::new(out.clone(), format).options(options)).unwrap();
    out
}

pub(crate) fn written(
    mut sim: Simulation,
    horizon: u32,
    format: Format,
    options: TraceOptions,
) -> String {
    let out = attach(&mut sim, format, options);
    sim.run_until(Time::units(horizon)).unwrap();
    sim.finish().unwrap();
    out.text()
}

pub(crate) fn converted(
    trace: impl AsRef<[u8]>,
    format: Format,
    options: &TraceOptions,
) -> Result<(String, Vec<Warning>), Error> {
    let (mut file, out) = (tempfile::NamedTempFile::new().unwrap(), Shared::default());
    file.write_all(trace.as_ref()).unwrap();
    convert_to(file.path(), out.clone(), format, options).map(|warnings| (out.text(), warnings))
}

/// The records of a JSON Lines trace.
pub(crate) fn records(trace: &str) -> Vec<Value> {
    trace.lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each record as `time path type`.
pub(crate) fn outline(trace: &str) -> Vec<String> {
    let line = |record: &Value| {
        ["time", "path", "type"].map(|key| record[key].as_str().unwrap()).join(" ")
    };
    records(trace).iter().map(line).collect()
}

/// The trace of one atomic model, with these records at times 1, 2, and so on.
pub(crate) fn lone_trace(events: impl IntoIterator<Item = Value>) -> String {
    let add = json!({"type": "add", "parent": null, "name": "m", "model": "M", "coupled": false, "inputs": [], "outputs": []});
    let all =
        [add, json!({"type": "start"})].into_iter().chain(events).chain([json!({"type": "end"})]);
    let line = |(position, mut record): (usize, Value)| {
        (record["time"], record["id"]) = (position.saturating_sub(1).to_string().into(), 1.into());
        format!("{record}\n")
    };
    format!("{{\"format\":\"devs-trace/1\"}}\n{}", all.enumerate().map(line).collect::<String>())
}
