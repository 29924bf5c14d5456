//! The report page: the run as compact JSON, between the style sheet and the script that shows it.
//!
//! Every string is stored once, and events are arrays of numbers: `[word, time, component, …]`.
//! `page/run.js` unpacks them.

mod grids;
mod signals;
mod summaries;

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use devs_core::Time;
use indexmap::IndexSet;
use serde::Serialize;
use serde_json::{Value, json};

use self::grids::Grids;
use self::signals::Signals;
use self::summaries::Summaries;
use super::shell::PageShell;
use super::{Out, Sink};
use crate::record::{Coupling, Event, Id, Ports, Record};
use crate::structure::Structure;
use crate::{TraceOptions, Warning};

const MOST_INITIAL_COMPONENTS: usize = 20_000;
const MOST_INITIAL_COUPLINGS: usize = 100_000;
/// The room for text is this many bytes for each event allowed, and at least `LEAST_TEXT`.
const TEXT_PER_EVENT: usize = 128;
const LEAST_TEXT: usize = 32_000_000;
/// A grid sends a message for each change, so a page with one lists only so many of each bag.
const LISTED_OF_A_BAG: usize = 5;

const STYLE: &str = include_str!("../../page/page.css");
const BODY: &str = include_str!("../../page/body.html");
/// These share one scope, and each uses at its top level only what stands before it.
const SCRIPT: &str = concat!(
    include_str!("../../page/run.js"),
    include_str!("../../page/fields.js"),
    include_str!("../../page/view.js"),
    include_str!("../../page/layout.js"),
    include_str!("../../page/diagram.js"),
    include_str!("../../page/axis.js"),
    include_str!("../../page/lanes.js"),
    include_str!("../../page/plots.js"),
    include_str!("../../page/events.js"),
    include_str!("../../page/cells.js"),
    include_str!("../../page/picture.js"),
    include_str!("../../page/summaries.js"),
    include_str!("../../page/inspector.js"),
    include_str!("../../page/save.js"),
    include_str!("../../page/main.js"),
);
const SHELL: PageShell = PageShell { style: STYLE, body: BODY, script: SCRIPT };

pub(crate) struct Page {
    out: Out,
    title: Option<String>,
    filters: Vec<String>,
    max_events: usize,
    /// The page numbers its components from zero.
    numbers: HashMap<Id, usize>,
    /// Components in the model that are not on the page.
    left_out: HashSet<Id>,
    texts: IndexSet<String>,
    text_bytes: usize,
    /// The events as JSON, each after a comma.
    rows: Vec<u8>,
    kept: usize,
    /// The start of the run, and the number of rows for the initial structure.
    opening: Option<(Time, usize)>,
    signals: Signals,
    grids: Grids,
    summaries: Summaries,
    /// The bag that the last record belongs to, and its number of messages so far.
    bag: Option<(Bag, usize)>,
    /// The time at which the page became full.
    full: Option<Time>,
    dropped: Dropped,
    error: Option<String>,
}

/// The start of a message's row: the word, the time, the component and the port.
type Bag = [usize; 4];

#[derive(Default)]
struct Dropped {
    events: usize,
    components: usize,
    couplings: usize,
}

impl Page {
    pub(crate) fn new(out: Out, options: &TraceOptions, filters: Vec<String>) -> Self {
        Self {
            out,
            title: options.title.clone(),
            filters,
            max_events: options.max_events,
            numbers: HashMap::new(),
            left_out: HashSet::new(),
            texts: IndexSet::new(),
            text_bytes: 0,
            rows: Vec::new(),
            kept: 0,
            opening: None,
            signals: Signals::new(options.max_samples),
            grids: Grids::default(),
            summaries: Summaries::default(),
            bag: None,
            full: None,
            dropped: Dropped::default(),
            error: None,
        }
    }

    fn text(&mut self, text: &str) -> usize {
        self.texts.get_index_of(text).unwrap_or_else(|| {
            self.text_bytes += text.len();
            self.texts.insert_full(text.to_owned()).0
        })
    }

    fn time(&mut self, time: Time) -> usize {
        self.text(&time.to_string())
    }

    fn ports(&mut self, ports: &Ports) -> [Vec<usize>; 3] {
        [&ports.inputs, &ports.outputs, &ports.signals]
            .map(|names| names.iter().map(|name| self.text(name)).collect())
    }

    fn number(&self, id: Id) -> Option<usize> {
        self.numbers.get(&id).copied().filter(|_| !self.left_out.contains(&id))
    }

    fn has_room_for_text(&self, share: usize) -> bool {
        self.text_bytes < self.max_events.saturating_mul(TEXT_PER_EVENT).max(LEAST_TEXT) / share
    }

    /// Decides whether a component that is added comes on the page.
    fn admit(&mut self, id: Id, parent: Option<Id>) {
        let initial = self.opening.is_none();
        let crowded = initial
            && (self.numbers.len() >= MOST_INITIAL_COMPONENTS || !self.has_room_for_text(2));
        if crowded || parent.is_some_and(|parent| self.number(parent).is_none()) {
            self.dropped.components += usize::from(initial);
            self.left_out.extend(self.numbers.contains_key(&id).then_some(id));
        } else {
            let next = self.numbers.len();
            self.numbers.entry(id).or_insert(next);
            self.left_out.remove(&id);
        }
    }

    /// What follows the word, the time and the component in an event's row, if it gets one.
    fn details(&mut self, event: &Event) -> Option<Vec<Value>> {
        Some(match event {
            Event::Add(added) => vec![
                added.state.as_ref().map(|state| self.text(state)).into(),
                added.next.map(|next| self.time(next)).into(),
                added.parent.and_then(|parent| self.number(parent)).into(),
                self.text(&added.name).into(),
                self.text(&added.model).into(),
                added.coupled.into(),
                json!(self.ports(&added.ports)),
            ],
            Event::Connect(Coupling { from, to }) | Event::Disconnect(Coupling { from, to }) => {
                if self.opening.is_none()
                    && self.kept >= self.numbers.len() + MOST_INITIAL_COUPLINGS
                {
                    self.dropped.couplings += 1;
                    return None;
                }
                let (source, target) = (self.number(from.0)?, self.number(to.0)?);
                [source, self.text(&from.1), target, self.text(&to.1)].map(Value::from).into()
            }
            Event::Ports(ports) => vec![json!(self.ports(ports))],
            Event::Input { port, value } | Event::Output { port, value } => {
                vec![self.text(port).into(), self.text(value).into()]
            }
            Event::Transition { state, next, elapsed, .. } => {
                [self.text(state), self.time(*next), self.time(*elapsed)].map(Value::from).into()
            }
            Event::Guard { name } => vec![self.text(name).into()],
            _ => Vec::new(),
        })
    }

    fn push_row(&mut self, row: &impl Serialize) -> io::Result<()> {
        self.rows.push(b',');
        self.kept += 1;
        Ok(serde_json::to_writer(&mut self.rows, row)?)
    }

    /// Counts a record toward its bag, and says whether the bag is too long for it to be listed.
    fn is_folded(&mut self, &Record { time, id, ref event }: &Record) -> io::Result<bool> {
        let bag = match (event, self.number(id)) {
            (Event::Input { port, .. } | Event::Output { port, .. }, Some(component))
                if self.full.is_none() && !self.grids.all().is_empty() =>
            {
                Some([self.text(event.word()), self.time(time), component, self.text(port)])
            }
            _ => None,
        };
        if self.bag.map(|(open, _)| open) != bag {
            self.close_bag()?;
        }
        self.bag = bag.map(|bag| (bag, self.bag.map_or(1, |(_, count)| count + 1)));
        Ok(self.bag.is_some_and(|(_, count)| count > LISTED_OF_A_BAG))
    }

    fn close_bag(&mut self) -> io::Result<()> {
        let long = self.bag.take().filter(|&(_, count)| count > LISTED_OF_A_BAG);
        let Some(([word, time, component, port], count)) = long else { return Ok(()) };
        let rest = self.text(&format!("and {} more", grouped(count - LISTED_OF_A_BAG)));
        self.push_row(&[word, time, component, port, rest])
    }

    fn notices(&self, end: Time, shown: usize) -> impl Iterator<Item = Warning> {
        let Dropped { events, components, couplings } = self.dropped;
        let cut = self.full.map(|time| {
            format!(
                "The report is cut down: it ends at time {time} of {end}, after {} of {} events. \
                 To see the rest, choose a later stretch of time or fewer components.",
                grouped(shown),
                grouped(shown + events),
            )
        });
        let few = |count: usize, things: &str| {
            (count > 0).then(|| {
                format!(
                    "The model is too large for one report, which leaves out {} of its {things}. \
                     To see them, choose a part of the model by its path.",
                    grouped(count)
                )
            })
        };
        let thinned = self.signals.were_thinned().then(|| {
            "Signals have too many samples for one report. The plots keep the highest and the lowest of each stretch.".to_owned()
        });
        let large = self.grids.one_is_too_large().then(|| {
            let most = grouped(grids::MOST_CELLS as usize);
            format!("A grid has more than {most} cells, so the report does not draw it.")
        });
        let lost = self.grids.full_since().map(|time| {
            format!(
                "The report has no room for the cells from time {time}. \
                 To see them, choose a later stretch of time or fewer components."
            )
        });
        [cut, few(components, "components"), few(couplings, "couplings"), thinned, large, lost]
            .into_iter()
            .flatten()
            .map(Warning)
    }
}

impl Sink for Page {
    fn write(&mut self, record: &Record, _: &Structure) -> io::Result<()> {
        let &Record { time, id, ref event } = record;
        if self.is_folded(record)? {
            return Ok(());
        }
        let full = self.opening.is_some_and(|(_, opening)| {
            self.kept - opening >= self.max_events || !self.has_room_for_text(1)
        });
        match event {
            Event::Start => self.opening = Some((time, self.kept)),
            Event::End { error } => self.error.clone_from(error),
            Event::Sample { name, value } => {
                if let Some(component) = self.number(id).filter(|_| self.full.is_none()) {
                    let name = self.text(name);
                    self.signals.push(component, name, time.as_f64(), value.0);
                    self.full = self.signals.is_full().then_some(time);
                }
            }
            Event::Summary(summary) => {
                if let Some(component) = self.number(id) {
                    self.summaries.push(
                        component,
                        self.full.is_none().then_some(self.kept),
                        summary,
                    );
                }
            }
            Event::Grid(grid) => {
                if let Some(component) = self.number(id).filter(|_| self.full.is_none()) {
                    self.grids.add(component, self.kept, time, grid);
                }
            }
            Event::Cells { states } => {
                if let Some(component) = self.number(id).filter(|_| self.full.is_none()) {
                    self.grids.change(component, self.kept, time, states);
                }
            }
            _ if full || self.full.is_some() => {
                self.full.get_or_insert(time);
                self.dropped.events += 1;
            }
            _ => {
                if let Event::Add(added) = event {
                    self.admit(id, added.parent);
                }
                let Some(component) = self.number(id) else { return Ok(()) };
                let Some(details) = self.details(event) else { return Ok(()) };
                let head = [self.text(event.word()), self.time(time), component].map(Value::from);
                self.push_row(&[&head[..], &details].concat())?;
            }
        }
        Ok(())
    }

    fn finish(
        &mut self,
        end: Time,
        structure: &Structure,
        warnings: &mut Vec<Warning>,
    ) -> io::Result<()> {
        self.close_bag()?;
        let (start, opening) = self.opening.unwrap_or_default();
        warnings.extend(self.notices(end, self.kept - opening));
        let part = (!self.filters.is_empty())
            .then(|| format!("This is a part of the run: {}.", self.filters.join(", ")));
        let top = structure.top().map_or("", |top| &structure[top].path);
        let out = &mut self.out;
        SHELL.open(out, self.title.as_deref().unwrap_or(top))?;
        out.write_all(b"{")?;
        member(out, "start", &start)?;
        member(out, "end", &self.full.unwrap_or(end))?;
        member(out, "opening", &opening)?;
        member(out, "error", &self.error)?;
        member(
            out,
            "notices",
            &warnings.iter().map(|warning| &warning.0).chain(&part).collect::<Vec<_>>(),
        )?;
        member(out, "texts", &self.texts.iter().collect::<Vec<_>>())?;
        member(out, "signals", &self.signals.finish())?;
        member(out, "grids", &self.grids.all())?;
        member(out, "summaries", &self.summaries.finish())?;
        out.write_all(b"\"events\":[")?;
        out.write_all(self.rows.get(1..).unwrap_or_default())?;
        out.write_all(b"]}")?;
        SHELL.close(out)
    }
}

/// Writes one member of the data.
fn member(out: &mut Out, name: &str, value: &impl Serialize) -> io::Result<()> {
    writeln!(out, "\"{name}\":{},", PageShell::json(value)?)
}

/// A count with commas between its thousands.
fn grouped(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}
