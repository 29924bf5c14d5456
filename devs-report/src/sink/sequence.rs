//! The writer of sequence diagrams, in PlantUML or Mermaid.

mod step;

use std::collections::HashMap;
use std::io::{self, Write};

use devs_core::Time;
use devs_output::sequence::{Drawing, Lifeline, Notation};

use super::{Out, Sink};
use crate::record::{Event, Record};
use crate::structure::Structure;
use crate::{TraceOptions, Warning};
use step::{Arrow, Party, Routes, Step};

/// Mermaid's default `maxTextSize`.
const MERMAID_LIMIT: usize = 50_000;

pub(crate) struct Sequence {
    out: Out,
    notation: Notation,
    title: Option<String>,
    filters: Vec<String>,
    routes: Routes,
    step: Step,
    /// From the start of the run on.
    sheet: Option<Sheet>,
    written: usize,
}

struct Sheet {
    drawing: Drawing,
    /// Those that have been declared, each with the time of its latest arrow.
    lifelines: HashMap<Party, (Lifeline, Time)>,
    start: Time,
    /// The latest time that a note has given.
    noted: Option<Time>,
}

impl Sequence {
    pub(crate) fn new(
        out: Out,
        notation: Notation,
        options: &TraceOptions,
        filters: Vec<String>,
    ) -> Self {
        let (title, (routes, step, sheet, written)) = (options.title.clone(), Default::default());
        Self { out, notation, title, filters, routes, step, sheet, written }
    }

    fn open(&mut self, start: Time, top: &str) {
        let mut title = self.title.take().unwrap_or_else(|| top.to_owned());
        self.filters.iter().for_each(|filter| title += &format!(", {filter}"));
        let drawing = Drawing::new(self.notation, &title);
        self.sheet = Some(Sheet { drawing, lifelines: HashMap::new(), start, noted: None });
    }

    fn draw_step(&mut self, structure: &Structure) -> io::Result<()> {
        let (step, Some(sheet)) = (std::mem::take(&mut self.step), &mut self.sheet) else {
            return Ok(());
        };
        let is_partial = self.filters.iter().any(|filter| filter.starts_with("only "));
        for arrow in step.arrows(&self.routes, structure, is_partial) {
            sheet.arrow(step.time, &arrow, structure);
        }
        let text = sheet.drawing.take();
        self.written += text.chars().count();
        self.out.write_all(text.as_bytes())
    }
}

impl Sheet {
    /// Declares a participant where it first appears, which both notations allow.
    fn lifeline(&mut self, party: Party, structure: &Structure) -> (Lifeline, Time) {
        let mut declare = || match party {
            Party::Environment => self.drawing.actor("environment"),
            Party::Unknown => self.drawing.actor("one of several senders"),
            Party::Component(id) => {
                let top = structure.top().map_or(0, |top| structure[top].path.len());
                let path = &structure[id].path;
                self.drawing.participant(path.get(top + 1..).unwrap_or(path))
            }
        };
        self.lifelines.entry(party).or_insert_with(|| (declare(), self.start)).clone()
    }

    fn arrow(&mut self, now: Time, arrow: &Arrow, structure: &Structure) {
        let (from, since) = self.lifeline(arrow.from, structure);
        let to = arrow.to.map(|to| self.lifeline(to, structure).0);
        if self.noted.replace(now) != Some(now) {
            self.drawing.note(&from, &format!("time {now}"));
        }
        // A synthesised machine names its port after the receiver, which the arrow shows.
        let short = match arrow.to {
            Some(Party::Component(id)) => (arrow.port.strip_suffix(&structure[id].component.name))
                .and_then(|port| port.strip_suffix(" to ")),
            _ => None,
        };
        let label = match (short.unwrap_or(arrow.port), arrow.value) {
            (port, "()") => port.to_owned(),
            (port, value) => format!("{port}({value})"),
        };
        let Some(to) = to else { return self.drawing.note(&from, &format!("sends {label}")) };
        let wait = Some(now - since).filter(|&wait| wait != Time::units(1));
        self.drawing.message([&from, &to], &label, wait);
        for party in arrow.to.into_iter().chain([arrow.from]) {
            self.lifelines.entry(party).and_modify(|(_, latest)| *latest = now);
        }
    }
}

impl Sink for Sequence {
    fn write(&mut self, record: &Record, structure: &Structure) -> io::Result<()> {
        if self.step.ends_before(record) {
            self.draw_step(structure)?;
        }
        self.step.add(record, structure);
        self.routes.update(record, structure);
        match (&record.event, &mut self.sheet) {
            (Event::Start, None) => self.open(record.time, &structure[record.id].path),
            (Event::Remove, Some(sheet)) => {
                for id in structure.subtree(record.id) {
                    sheet.lifelines.remove(&Party::Component(id));
                }
            }
            (Event::End { error: Some(error) }, Some(sheet)) => {
                let (over, _) = sheet.lifeline(Party::Environment, structure);
                sheet.drawing.note(&over, &format!("error: {error}"));
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(
        &mut self,
        _: Time,
        structure: &Structure,
        warnings: &mut Vec<Warning>,
    ) -> io::Result<()> {
        self.draw_step(structure)?;
        if let Some(sheet) = &mut self.sheet {
            if sheet.noted.is_none() {
                let (over, _) = sheet.lifeline(Party::Environment, structure);
                sheet.drawing.note(&over, "no messages");
            }
            sheet.drawing.close();
        }
        self.draw_step(structure)?;
        if self.notation == Notation::Mermaid && self.written > MERMAID_LIMIT {
            warnings.push(Warning(format!(
                "By default Mermaid draws no more than {MERMAID_LIMIT} characters, and this \
                 diagram has {}. Choose a shorter stretch or fewer components.",
                self.written
            )));
        }
        self.out.flush()
    }
}
