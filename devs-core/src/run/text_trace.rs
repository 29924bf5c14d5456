//! A trace for people to read.

use std::io::{self, Stdout, Write};

use super::observer::{Event, Observer};
use crate::engine::Component;
use crate::error::BoxError;
use crate::time::Time;

/// An [`Observer`] that writes one line for each event.
///
/// ```text
///          2  line/source  job ! Job(1)
///          2  line/server  job ? Job(1)
///          2  line/server  external -> Processor { job: Some(Job(1)) }, next at 5
/// ```
///
/// `!` marks an output and `?` an input. The lines are for reading and may change; for programs,
/// use a trace file.
#[derive(Debug)]
pub struct TextTrace<W = Stdout> {
    writer: W,
}

impl TextTrace {
    /// Writes to standard output.
    pub fn stdout() -> Self {
        Self::new(io::stdout())
    }
}

impl<W: Write> TextTrace<W> {
    /// Writes to any writer, such as a file or a `Vec<u8>`.
    pub fn new(writer: W) -> Self {
        Self { writer }
    }

    /// The writer.
    pub fn writer(&self) -> &W {
        &self.writer
    }

    fn line(&mut self, now: Time, component: Component, text: &str) -> io::Result<()> {
        let line = format!("{now:>10}  {component}  {text}");
        // A name or a state must not start a line of its own, or drive the terminal.
        let mut safe = String::with_capacity(line.len());
        for character in line.chars() {
            if character.is_control() {
                safe.extend(character.escape_default())
            } else {
                safe.push(character)
            }
        }
        writeln!(self.writer, "{safe}")
    }

    fn state(&mut self, now: Time, component: Component, cause: &str) -> io::Result<()> {
        let Some(state) = component.state() else { return Ok(()) };
        match component.next_time() {
            Time::INFINITY => self.line(now, component, &format!("{cause} -> {state:?}, passive")),
            next => self.line(now, component, &format!("{cause} -> {state:?}, next at {next}")),
        }
    }

    fn states(&mut self, now: Time, top: Component) -> io::Result<()> {
        top.descendants().try_for_each(|component| self.state(now, component, "start"))
    }
}

impl<W: Write + Send + 'static> Observer for TextTrace<W> {
    fn start(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        Ok(self.states(now, top)?)
    }

    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        match *event {
            Event::Output { component, port, message } => {
                self.line(now, component, &format!("{port} ! {message:?}"))?
            }
            Event::Input { component, port, message } => {
                self.line(now, component, &format!("{port} ? {message:?}"))?
            }
            Event::Transition { component, kind, .. } => {
                self.state(now, component, &kind.to_string())?
            }
            Event::Restructured { component, added, removed, .. } => {
                for gone in removed {
                    let verb = if gone.is_detached() { "detaches" } else { "removes" };
                    self.line(now, component, &format!("{verb} {}", gone.name()))?;
                }
                for new in added {
                    self.line(now, component, &format!("adds {}", new.name()))?;
                    self.states(now, *new)?;
                }
                if added.is_empty() && removed.is_empty() {
                    self.line(now, component, "changes its structure")?;
                }
            }
            Event::StateEvent { component, guard } => {
                self.line(now, component, &format!("guard {guard} fires"))?
            }
            Event::Sample { component, name, value } => {
                self.line(now, component, &format!("{name} = {value}"))?
            }
            Event::StepEnd { .. } | Event::Failed { .. } => {}
        }
        Ok(())
    }

    fn finish(&mut self, _: Time) -> Result<(), BoxError> {
        Ok(self.writer.flush()?)
    }
}
