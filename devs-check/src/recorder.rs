//! Writes down what happens in a run.

use std::collections::HashSet;
use std::fmt::{self, Debug, Display};

use devs_core::{BoxError, Component, Event, Observer, TextTrace, Time};

/// One line of a trace or a result.
#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) time: Time,
    pub(crate) text: String,
}

/// Where a component with a state stands.
pub(crate) struct Status<'a> {
    pub(crate) path: &'a dyn Display,
    pub(crate) state: &'a dyn Debug,
    pub(crate) last: Time,
    pub(crate) next: Time,
}

/// Visits every component with a state, given the top model.
pub(crate) type StateReader = fn(Component<'_>, &mut dyn FnMut(Status<'_>));

pub(crate) fn read_components(top: Component<'_>, visit: &mut dyn FnMut(Status<'_>)) {
    for component in top.descendants() {
        if let Some(state) = component.state() {
            let (last, next) = (component.last_time(), component.next_time());
            visit(Status { path: &component, state, last, next });
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Detail {
    /// The events are only counted.
    Nothing,
    Events,
    /// The top model's messages, and the new states after each step: all that a resultant can show.
    States(StateReader),
}

/// Ends a run that has more events than its check allows.
#[derive(Debug)]
pub(crate) struct TooLong {
    pub(crate) events: usize,
    /// How many of them came at the latest time.
    pub(crate) at_once: usize,
}

pub(crate) struct Recorder {
    detail: Detail,
    text: TextTrace<Vec<u8>>,
    pub(crate) trace: Vec<Line>,
    /// The number of lines that the trace has before the first step.
    pub(crate) opening: usize,
    pub(crate) outputs: Vec<Line>,
    /// The states of those that have acted at this instant, as of the last step.
    fresh: HashSet<String>,
    events: usize,
    max_events: usize,
    /// The latest time, and the number of events before it.
    instant: (Time, usize),
}

impl Recorder {
    pub(crate) fn new(detail: Detail, max_events: usize) -> Self {
        let (trace, opening, outputs, fresh, events, instant) = Default::default();
        let text = TextTrace::new(Vec::new());
        Self { detail, text, trace, opening, outputs, fresh, events, max_events, instant }
    }

    fn count(&mut self, now: Time) -> Result<(), TooLong> {
        if now != self.instant.0 {
            self.instant = (now, self.events);
        }
        if self.events == self.max_events {
            return Err(TooLong { events: self.events, at_once: self.events - self.instant.1 });
        }
        self.events += 1;
        Ok(())
    }

    /// Moves the text trace's new lines into the trace, without the time that they start with.
    fn take_text(&mut self, time: Time) {
        let text = std::mem::replace(&mut self.text, TextTrace::new(Vec::new()));
        for line in String::from_utf8_lossy(text.writer()).lines() {
            let text = line.trim_start().split_once("  ").map_or(line, |(_, rest)| rest).to_owned();
            self.trace.push(Line { time, text });
        }
    }

    fn note_states(&mut self, time: Time, top: Component<'_>, read: StateReader) {
        let known = std::mem::take(&mut self.fresh);
        read(top, &mut |status| {
            if status.last == time {
                let text = status.to_string();
                self.trace
                    .extend((!known.contains(&text)).then(|| Line { time, text: text.clone() }));
                self.fresh.insert(text);
            }
        });
    }
}

impl Observer for Recorder {
    fn start(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        match self.detail {
            Detail::Nothing => {}
            Detail::Events => self.text.start(now, top)?,
            Detail::States(read) => self.note_states(now, top, read),
        }
        self.take_text(now);
        self.opening = self.trace.len();
        Ok(())
    }

    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        match (*event, self.detail) {
            (Event::StepEnd { top, .. }, Detail::States(read)) => self.note_states(now, top, read),
            (Event::StepEnd { .. } | Event::Sample { .. } | Event::Failed { .. }, _) => {
                return Ok(());
            }
            _ => self.count(now)?,
        }
        let crosses_top = match *event {
            Event::Input { component, .. } | Event::Output { component, .. } => {
                component.parent().is_none()
            }
            _ => false,
        };
        match (self.detail, crosses_top) {
            (Detail::Nothing, _) | (Detail::States(_), false) => return Ok(()),
            _ => self.text.event(now, event)?,
        }
        self.take_text(now);
        if let (Event::Output { port, message, .. }, true) = (event, crosses_top) {
            self.outputs.push(Line { time: now, text: format!("{port} ! {message:?}") });
        }
        Ok(())
    }
}

impl Display for Status<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}  is {:?} since {}, ", self.path, self.state, self.last)?;
        if self.next.is_finite() {
            write!(f, "next at {}", self.next)
        } else {
            f.write_str("passive")
        }
    }
}

impl Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "more than {} events", self.events)
    }
}

impl std::error::Error for TooLong {}
