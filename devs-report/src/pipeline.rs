//! The way of a record from a run or a file, through the filters, to a writer.

use std::io::{self, Write};

use devs_core::Time;

use crate::error::Problem;
use crate::exhibits::Exhibits;
use crate::record::{Event, Record};
use crate::selection::Selection;
use crate::sink::Sink;
use crate::structure::Structure;
use crate::{Format, TraceOptions, Warning};

pub(crate) struct Pipeline {
    structure: Structure,
    exhibits: Exhibits,
    sink: Box<dyn Sink>,
    from: Time,
    until: Time,
    clock: Time,
    phase: Phase,
    warnings: Vec<Warning>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The initial structure is coming in.
    Building,
    /// The run has started, but not reached the stretch of time to write.
    Waiting,
    Writing,
    Ended,
}

impl Pipeline {
    /// `filters` are those that the records have been through already.
    pub(crate) fn new(
        out: Box<dyn Write + Send>,
        format: Format,
        options: &TraceOptions,
        mut filters: Vec<String>,
    ) -> Result<Self, Problem> {
        filters.extend(options.filters());
        Ok(Self {
            structure: Structure::new(Selection::new(&options.only)),
            exhibits: Exhibits::new(format),
            sink: format.sink(out, options, filters)?,
            from: options.from,
            until: options.until,
            clock: Time::ZERO,
            phase: Phase::Building,
            warnings: Vec::new(),
        })
    }

    pub(crate) fn structure(&self) -> &Structure {
        &self.structure
    }

    pub(crate) fn exhibits(&mut self) -> &mut Exhibits {
        &mut self.exhibits
    }

    pub(crate) fn clock(&self) -> Time {
        self.clock
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.phase == Phase::Ended
    }

    /// Whether a record at this time can still matter.
    pub(crate) fn wants(&self, time: Time) -> bool {
        time <= self.until || self.phase == Phase::Building
    }

    pub(crate) fn advance(&mut self, time: Time) -> Result<(), Problem> {
        if time < self.clock || !time.is_finite() {
            return Err(Problem::Disorder(self.clock, time));
        }
        if self.phase == Phase::Waiting && time >= self.from {
            self.open(self.from.max(self.clock))?;
        }
        self.clock = time;
        Ok(())
    }

    pub(crate) fn push(&mut self, record: &Record) -> Result<(), Problem> {
        if self.has_ended() {
            return Err(Problem::AfterEnd);
        }
        self.advance(record.time)?;
        match &record.event {
            Event::Start if self.phase == Phase::Building => {
                self.phase = Phase::Waiting;
                self.advance(record.time)?;
            }
            Event::Start | Event::Unknown => {}
            Event::End { error } => {
                self.close()?;
                let (id, event) = (self.structure.top()?, Event::End { error: error.clone() });
                self.sink.write(&Record { time: self.end(), id, event }, &self.structure)?;
            }
            _ if !self.wants(record.time) => {}
            event => {
                self.structure.apply(record)?;
                let (shown, early) = (self.structure.shows(record), self.phase != Phase::Writing);
                if self.exhibits.admit(record, shown && early)? && shown && !early {
                    self.write(record)?;
                }
                if matches!(event, Event::Remove | Event::Detach) {
                    self.exhibits.forget(self.structure.subtree(record.id));
                    self.structure.forget(record.id);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(Warning(warning));
    }

    /// Completes the file, whether or not the run's end has come in.
    pub(crate) fn finish(mut self) -> Result<Vec<Warning>, Problem> {
        self.close()?;
        self.sink.finish(self.end(), &self.structure, &mut self.warnings)?;
        self.structure.check_selection()?;
        Ok(self.warnings)
    }

    fn write(&mut self, record: &Record) -> io::Result<()> {
        if !matches!(record.event, Event::Add(_)) {
            return self.sink.write(record, &self.structure);
        }
        // The structure holds as much of the component as the filter lets through.
        let event = Event::Add(self.structure[record.id].component.clone());
        self.sink.write(&Record { event, ..*record }, &self.structure)
    }

    fn end(&self) -> Time {
        self.clock.min(self.until)
    }

    fn close(&mut self) -> Result<(), Problem> {
        if matches!(self.phase, Phase::Building | Phase::Waiting) {
            if self.clock < self.from {
                let (end, from) = (self.clock, self.from);
                self.warn(format!(
                    "The run ends at time {end}, so nothing happens from time {from}."
                ));
            }
            self.open(self.clock)?;
        }
        self.phase = Phase::Ended;
        Ok(())
    }

    /// Writes the structure as it stands, as though the run started here.
    fn open(&mut self, time: Time) -> Result<(), Problem> {
        // A run that was restored from a checkpoint can start after the stretch has ended.
        self.until = self.until.max(time);
        self.phase = Phase::Writing;
        let (structure, top) = (&self.structure, self.structure.top()?);
        let mut write = |id, event| self.sink.write(&Record { time, id, event }, structure);
        let visible = || structure.subtree(top).filter(|&id| structure.is_visible(id));
        for id in visible() {
            write(id, Event::Add(structure[id].component.clone()))?;
        }
        for id in visible() {
            for coupling in structure[id].couplings() {
                if structure.shows_coupling(coupling) {
                    write(id, Event::Connect(coupling.clone()))?;
                }
            }
        }
        for id in visible() {
            self.exhibits.take(id).try_for_each(|event| write(id, event))?;
        }
        Ok(write(top, Event::Start)?)
    }
}
