//! Timed events, and their `time,event` files.

use std::fmt;

use devs_core::{IntoTime, Simulation, Time};
use devs_input::Text;

use crate::Definition;

/// An input or output event with its time. It prints as a row of a `time,event` file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Event {
    /// When it happens.
    pub time: Time,
    /// Which event it is.
    pub name: String,
}

impl Event {
    /// The first line of a file of events.
    pub const HEADER: &str = "time,event";

    /// An event at a time.
    ///
    /// # Panics
    ///
    /// Where [`Time::new`] does.
    #[track_caller]
    pub fn new(time: impl IntoTime, name: impl Into<String>) -> Self {
        Self { time: Time::new(time), name: name.into() }
    }

    /// The events that the top model of a simulation sent in its latest step, named by their ports.
    pub fn sent_by(simulation: &Simulation) -> impl Iterator<Item = Self> {
        simulation.outputs().into_iter().map(|(port, _)| Self::new(simulation.now(), port.name()))
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = devs_output::guard_text(&self.name);
        if name.contains([',', ';', '"', '\t', '\n', '\r']) {
            write!(f, "{},\"{}\"", self.time, name.replace('"', "\"\""))
        } else {
            write!(f, "{},{name}", self.time)
        }
    }
}

impl Definition {
    /// Reads a `time,event` table whose events must be among this model's inputs.
    pub fn read_inputs(&self, text: &Text) -> Result<Vec<Event>, devs_input::Error> {
        let (table, inputs) = (text.table(&["event"])?, self.input_names());
        let event = |row: devs_input::Row<'_>| {
            let name = row.text("event")?;
            let input = match inputs.get(name) {
                Some(input) => Ok(input),
                None if name.is_empty() => {
                    return Err(row.error("event", "the cell is empty; name an input"));
                }
                None => inputs.find(devs_output::unguard(name)),
            };
            let input = input.map_err(|error| row.error("event", error.message))?;
            Ok(Event::new(row.time(), &inputs[input]))
        };
        table.rows().map(event).collect()
    }
}
