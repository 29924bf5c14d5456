//! Reads one rank's trace, without the components and ports that stand for links.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};

use devs_core::{BoxError, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A step of the whole model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Moment {
    pub(crate) time: Time,
    /// The number of earlier steps at that time.
    pub(crate) step: u64,
}

impl Moment {
    /// The step at `time` that follows `last`.
    pub(crate) fn after(last: Option<Self>, time: Time) -> Self {
        Self { time, step: last.filter(|last| last.time == time).map_or(0, |last| last.step + 1) }
    }
}

/// A component that has come from another rank, with its ids there and here.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub(crate) rank: usize,
    pub(crate) old: u64,
    pub(crate) new: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct LinkEnd {
    pub(super) link: u32,
    pub(super) is_finish: bool,
    pub(super) part: u32,
    pub(super) port: String,
}

/// How a rank's trace fits into the whole.
#[derive(Serialize, Deserialize)]
pub(super) struct Layout {
    /// The number of the part with each id.
    pub(super) parts: HashMap<u64, u32>,
    pub(super) ends: Vec<LinkEnd>,
    pub(super) arrivals: Vec<Arrival>,
}

/// A rank's trace, its steps and its layout.
pub(super) fn rank_files(folder: &Path, rank: usize) -> [PathBuf; 3] {
    ["jsonl", "steps", "layout"].map(|extension| folder.join(format!("rank-{rank}.{extension}")))
}

/// The order of a step's records.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    Before,
    Output,
    Input,
    AtomicTransition,
    DynamicTransition,
}

pub(super) struct Record {
    pub(super) moment: Moment,
    pub(super) phase: Phase,
    /// The number of the part that it happened in.
    pub(super) part: u32,
    pub(super) rank: usize,
    pub(super) json: Value,
}

pub(super) struct Source {
    pub(super) layout: Layout,
    /// The record that adds the top model.
    pub(super) top: Value,
    rank: usize,
    lines: Lines<BufReader<File>>,
    steps: Lines<BufReader<File>>,
    /// The messages and transitions of the current step that are still to be read.
    left: u64,
    moment: Moment,
    phase: Phase,
    /// For each component inside a part, that part and whether the component is coupled.
    components: HashMap<u64, (u32, bool)>,
}

impl Source {
    pub(super) fn open(folder: &Path, rank: usize) -> Result<Self, BoxError> {
        let [trace, steps, layout] = rank_files(folder, rank);
        let unseen =
            |error| format!("the files of rank {rank}: {error}; all ranks need one folder");
        let layout = serde_json::from_slice(&fs::read(layout).map_err(unseen)?)?;
        let open = |path| File::open(path).map(|file| BufReader::new(file).lines()).map_err(unseen);
        let (mut lines, steps) = (open(trace)?, open(steps)?);
        let top = serde_json::from_str(&lines.nth(1).ok_or("a trace is empty")??)?;
        let (moment, phase) = (Moment { time: Time::ZERO, step: 0 }, Phase::Before);
        Ok(Self {
            layout,
            top,
            rank,
            lines,
            steps,
            left: 0,
            moment,
            phase,
            components: HashMap::new(),
        })
    }

    /// The next record of a part. There is none at the end of the initial structure, and at the end of the run.
    pub(super) fn next(&mut self) -> Result<Option<Record>, BoxError> {
        while let Some(line) = self.lines.next() {
            let json: Value = serde_json::from_str(&line?)?;
            let (id, kind) =
                (json["id"].as_u64().unwrap_or(0), json["type"].as_str().unwrap_or(""));
            if kind == "add" {
                let around = || Some(self.components.get(&json["parent"].as_u64()?)?.0);
                let part = self.layout.parts.get(&id).copied().or_else(around);
                self.components.extend(part.map(|part| (id, (part, json["coupled"] == true))));
            }
            let known = self.components.get(&id).copied();
            let time = Time::deserialize(&json["time"])?;
            if time != self.moment.time {
                (self.moment, self.phase) = (Moment { time, step: 0 }, Phase::Before);
            }
            match kind {
                "start" | "end" => break,
                "output" => self.count(Phase::Output)?,
                "input" => self.count(Phase::Input)?,
                "transition" if known.is_some_and(|(_, is_coupled)| is_coupled) => {
                    self.count(Phase::DynamicTransition)?
                }
                "transition" => self.count(Phase::AtomicTransition)?,
                "remove" | "detach" => _ = self.components.remove(&id),
                _ => {}
            }
            if let Some((part, _)) = known {
                return Ok(Some(Record {
                    moment: self.moment,
                    phase: self.phase,
                    part,
                    rank: self.rank,
                    json,
                }));
            }
        }
        Ok(None)
    }

    /// Finds the step of a message or a transition. Any other record stays with the one before it.
    fn count(&mut self, phase: Phase) -> Result<(), BoxError> {
        while self.left == 0 {
            let line = self.steps.next().ok_or("a record belongs to no step")??;
            let (step, records) = line.split_once(' ').ok_or("a step is damaged")?;
            (self.moment.step, self.left) = (step.parse()?, records.parse()?);
        }
        (self.left, self.phase) = (self.left - 1, phase);
        Ok(())
    }
}
