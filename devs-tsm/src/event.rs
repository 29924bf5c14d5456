//! Timed events, and their `time,event` files.

use std::collections::HashMap;
use std::fmt;

use devs_core::{IntoTime, Simulation, Time};
use devs_input::{Row, Table, Text};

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
        Ok(self.inputs_in(&text.table(&["event"])?)?.collect())
    }

    /// Like [`read_inputs`](Self::read_inputs), for a table with a column `event` that is too long to
    /// hold as a list. It checks every row first. [`Run::inject`](crate::Run::inject) takes the
    /// events one at a time.
    pub fn inputs_in<'a>(
        &'a self,
        table: &'a Table<'a>,
    ) -> Result<impl ExactSizeIterator<Item = Event> + 'a, devs_input::Error> {
        let inputs = self.input_names();
        // A file's accents are composed, but those of a model's names need not be.
        let mut as_read = HashMap::new();
        for (input, name) in self.inputs().iter().enumerate().filter(|(_, name)| !name.is_ascii()) {
            for written in [name.into(), devs_output::guard_text(name)] {
                as_read.insert(Text::new("", &written).as_str().to_owned(), input);
            }
        }
        let input = move |row: Row<'_>| {
            let cell = row.text("event")?;
            let known = |name| inputs.get(name).or_else(|| as_read.get(name).copied());
            let name = devs_output::unguard(cell);
            match known(cell).or_else(|| known(name)) {
                Some(input) => Ok(input),
                None if name.is_empty() => {
                    Err(row.error("event", "the cell is empty; name an input"))
                }
                None => inputs.find(name).map_err(|error| row.error("event", error.message)),
            }
        };
        table.rows().try_for_each(|row| input(row).map(drop))?;
        Ok(table.rows().map(move |row| {
            Event::new(row.time(), &inputs[input(row).expect("every row was checked")])
        }))
    }
}
