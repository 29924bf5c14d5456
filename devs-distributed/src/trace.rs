//! One trace of all ranks.
//!
//! Each rank writes an ordinary trace of its own network, and beside it the step that each record
//! belongs to. At the end the first rank merges them, and converts the result to the file asked for.

mod merge;
mod source;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use devs_core::{
    BoxError, Component, ComponentKey, Event, Observer, ObserverHandle, Simulation, Time, seam,
};
use devs_report::{Format, TraceOptions, TraceWriter};

use crate::error::{Error, ErrorKind, Result};
use crate::ranks::{Call, Ranks};
pub(crate) use merge::Ending;
pub(crate) use source::{Arrival, Moment};
use source::{Layout, LinkEnd, rank_files};

/// A trace that is being written.
pub(crate) struct Trace {
    file: PathBuf,
    folder: PathBuf,
    options: TraceOptions,
    observer: ObserverHandle<Tracer>,
    layout: Layout,
}

impl Trace {
    /// `own_parts` have their numbers, and `coupling_links` holds the link of each of the network's couplings.
    pub(crate) fn begin(
        file: &Path,
        options: TraceOptions,
        ranks: &Ranks,
        simulation: &mut Simulation,
        own_parts: &[(u32, ComponentKey)],
        coupling_links: &[u32],
    ) -> Result<Self> {
        let mut folder = file.to_owned();
        folder.as_mut_os_string().push(".ranks");
        let tracer = ranks.agree(Call::Trace, Tracer::create(file, &folder, ranks.rank()))?;
        let observer =
            ranks.agree(Call::Trace, simulation.observe(tracer).map_err(Error::model))?;

        let id = |key| simulation.component(key).expect("a rank keeps its parts").id().get();
        let parts: HashMap<_, _> =
            own_parts.iter().map(|&(number, key)| (id(key), number)).collect();
        let mut ends = Vec::new();
        for (coupling, &link) in seam::all_couplings(simulation.top()).zip(coupling_links) {
            for (is_finish, (component, port)) in [(false, coupling.from()), (true, coupling.to())]
            {
                let part = parts.get(&component.id().get());
                ends.extend(part.map(|&part| LinkEnd {
                    link,
                    is_finish,
                    part,
                    port: port.name().into(),
                }));
            }
        }
        let layout = Layout { parts, ends, arrivals: Vec::new() };
        Ok(Self { file: file.to_owned(), folder, options, observer, layout })
    }

    /// In lockstep a rank skips the steps in which it has no part, so it cannot count them itself.
    pub(crate) fn set_step(&self, simulation: &mut Simulation, step: Moment) {
        simulation.observer_mut(self.observer).step = step;
    }

    /// The simulation has been finished on every rank.
    pub(crate) fn complete(
        mut self,
        ranks: &Ranks,
        arrivals: &[Arrival],
        ending: &Ending,
    ) -> Result<()> {
        self.layout.arrivals = arrivals.to_vec();
        let [.., path] = rank_files(&self.folder, ranks.rank());
        let layout = serde_json::to_vec(&self.layout).expect("a layout is plain data");
        ranks.agree(
            Call::Trace,
            fs::write(&path, layout).map_err(|error| unwritable(&path, error)),
        )?;
        ranks.agree(
            Call::Trace,
            if ranks.is_first() { self.merge(ranks.count(), ending) } else { Ok(()) },
        )
    }

    fn merge(&self, ranks: usize, ending: &Ending) -> Result<()> {
        let merged = self.folder.join("merged.jsonl");
        merge::merge(&self.folder, ranks, ending, &merged).map_err(|cause| {
            Error::file(&self.folder, format!("cannot merge the ranks' traces: {cause}"))
        })?;
        let converted = devs_report::convert(&merged, &self.file, &self.options).map_err(|error| {
            Error::new(
                ErrorKind::File,
                format!("{error}; the whole trace is kept in {}", merged.display()),
            )
        });
        for warning in converted? {
            let _ = writeln!(io::stderr(), "warning: {}: {warning}", self.file.display());
        }
        // They only take up room now, so it is no error if they cannot be removed.
        let drafts = (0..ranks).flat_map(|rank| rank_files(&self.folder, rank)).chain([merged]);
        drafts.for_each(|draft| _ = fs::remove_file(draft));
        _ = fs::remove_dir(&self.folder);
        Ok(())
    }
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::file(path, format!("cannot write the trace: {error}"))
}

/// Writes a rank's trace, and for each step a line with its k and its number of messages and transitions.
struct Tracer {
    writer: TraceWriter,
    steps: BufWriter<File>,
    step: Moment,
    records: u64,
}

impl Tracer {
    fn create(file: &Path, folder: &Path, rank: usize) -> Result<Self> {
        if Format::of(file).is_none() {
            return Err(Error::file(
                file,
                "the extension names no format; use .jsonl, .csv, .vcd, .dot or .html",
            ));
        }
        match fs::create_dir(folder) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                return Err(unwritable(file, error));
            }
            _ => {}
        }
        let [trace, steps, _] = rank_files(folder, rank);
        let steps =
            BufWriter::new(File::create(&steps).map_err(|error| unwritable(&steps, error))?);
        Ok(Self {
            writer: TraceWriter::create(trace),
            steps,
            step: Moment { time: Time::ZERO, step: 0 },
            records: 0,
        })
    }

    fn end_step(&mut self) -> io::Result<()> {
        writeln!(self.steps, "{} {}", self.step.step, std::mem::take(&mut self.records))?;
        self.step.step += 1;
        Ok(())
    }
}

impl Observer for Tracer {
    fn start(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        self.writer.start(now, top)
    }

    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        self.writer.event(now, event)?;
        match event {
            Event::Output { .. } | Event::Input { .. } | Event::Transition { .. } => {
                if now != self.step.time {
                    self.step = Moment { time: now, step: 0 };
                }
                self.records += 1;
            }
            Event::StepEnd { .. } => self.end_step()?,
            _ => {}
        }
        Ok(())
    }

    fn __last_look(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        self.writer.__last_look(now, top)
    }

    fn finish(&mut self, now: Time) -> Result<(), BoxError> {
        self.writer.finish(now)?;
        self.end_step()?;
        Ok(self.steps.flush()?)
    }
}
