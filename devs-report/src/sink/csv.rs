//! The CSV writer.

use std::borrow::Cow;
use std::io;

use devs_core::Time;

use super::{Out, Sink};
use crate::Warning;
use crate::record::{Event, Id, Record};
use crate::structure::Structure;

pub(crate) struct Csv(csv::Writer<Out>);

impl Csv {
    pub(crate) fn new(out: Out) -> io::Result<Self> {
        let mut writer = Self(csv::Writer::from_writer(out));
        writer.row(["time", "id", "path", "event", "name", "value", "elapsed", "next"])?;
        Ok(writer)
    }

    fn row(&mut self, cells: [&str; 8]) -> io::Result<()> {
        let cells = cells.map(devs_output::guard_cell);
        self.0.write_record(cells.iter().map(|cell| cell.as_bytes())).map_err(|error| {
            match error.into_kind() {
                // The conversion that `csv` offers would hide the kind, such as a broken pipe.
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }
        })
    }
}

impl Sink for Csv {
    fn write(&mut self, record: &Record, structure: &Structure) -> io::Result<()> {
        let end = |(id, port): &(Id, String)| format!("{}.{port}", structure[*id].path);
        let (name, value): (Cow<'_, str>, Cow<'_, str>) = match &record.event {
            Event::Add(added) => {
                ((&added.model).into(), added.state.as_deref().unwrap_or("").into())
            }
            Event::Connect(link) | Event::Disconnect(link) => {
                (end(&link.from).into(), end(&link.to).into())
            }
            Event::Ports(ports) => (ports.inputs.join(" ").into(), ports.outputs.join(" ").into()),
            Event::Input { port, value } | Event::Output { port, value } => {
                (port.into(), value.into())
            }
            Event::Transition { state, .. } => ("".into(), state.into()),
            Event::Guard { name } => (name.into(), "".into()),
            Event::Sample { name, value } => (name.into(), format!("{:?}", value.0).into()),
            Event::End { error: Some(error) } => ("error".into(), error.into()),
            _ => Default::default(),
        };
        let times = match &record.event {
            Event::Add(added) => [None, added.next],
            Event::Transition { elapsed, next, .. } => [Some(*elapsed), Some(*next)],
            _ => [None, None],
        };
        let [elapsed, next] =
            times.map(|time| time.map(|time| time.to_string()).unwrap_or_default());
        let (time, id, path) =
            (record.time.to_string(), record.id.to_string(), &structure[record.id].path);
        self.row([&time, &id, path, record.event.word(), &name, &value, &elapsed, &next])
    }

    fn finish(&mut self, _: Time, _: &Structure, _: &mut Vec<Warning>) -> io::Result<()> {
        self.0.flush()
    }
}
