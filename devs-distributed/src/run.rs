//! One rank's part in running a partitioned model.

mod checkpoint;
mod pace;
mod packet;
mod parts;
mod post;
mod protocol;
mod synchronisation;

use std::collections::BTreeSet;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use devs_core::{
    ComponentKey, Handle, IntoTime, Observer, ObserverHandle, Ports, Simulation, Stop, Time,
};
use devs_report::TraceOptions;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use checkpoint::Resumed;
pub(crate) use parts::{End, Link};
pub(crate) use post::Post;
pub use synchronisation::Synchronisation;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Fingerprint;
use crate::ranks::{Call, Ranks};
use crate::trace::{Ending, Moment, Trace};
use pace::Pace;

/// A [`Partitioned`](crate::Partitioned) model in motion, as one rank sees it.
///
/// An error on any rank ends the run on all. They return the one that a single process would have
/// met first, and return it again at every further attempt to run.
pub struct Run {
    ranks: Ranks,
    simulation: Simulation,
    share: Share,
    post: Post,
    pace: Pace,
    now: Time,
    rounds: u64,
    /// The times of the requests to stop that are under way.
    stops: BTreeSet<Time>,
    /// What went wrong on this rank, until all have agreed on the first failure.
    failure: Option<(Moment, Error)>,
    ended: Option<Error>,
    traces: Vec<Trace>,
}

/// What a rank knows of the description.
pub(crate) struct Share {
    pub(crate) fingerprint: Fingerprint,
    pub(crate) synchronisation: Synchronisation,
    /// The parts that it has built, with their numbers.
    pub(crate) own_parts: Vec<(u32, ComponentKey)>,
    /// The number of the link that each coupling of its network belongs to.
    pub(crate) coupling_links: Vec<u32>,
}

impl Share {
    pub(crate) fn new(fingerprint: Fingerprint) -> Self {
        let synchronisation = Synchronisation::Independent;
        Self { fingerprint, synchronisation, own_parts: Vec::new(), coupling_links: Vec::new() }
    }
}

impl Run {
    pub(crate) fn new(ranks: Ranks, resumed: Resumed, share: Share, mut post: Post) -> Self {
        let Resumed { simulation, now, stops, aliases } = resumed;
        post.aliases = aliases;
        let (pace, rounds, failure, ended, traces) = Default::default();
        Self { ranks, simulation, share, post, pace, now, rounds, stops, failure, ended, traces }
    }

    /// Runs until nothing is left to happen, or a part [asks to stop](crate::Partitioned::stop_on). *Collective.*
    pub fn run(&mut self) -> Result<Stop> {
        self.run_until(Time::INFINITY)
    }

    /// Executes every event at or before `horizon` on all ranks, unless a part asks to stop sooner. *Collective.*
    pub fn run_until(&mut self, horizon: impl IntoTime) -> Result<Stop> {
        self.ended.clone().map_or(Ok(()), Err)?;
        let horizon = self.agree_on(horizon)?;
        // Traces are worth completing, so Ctrl-C then ends the run like any error.
        let _deferral = (!self.traces.is_empty()).then(devs_output::ctrl_c::defer);
        self.advance(horizon).map_err(|(moment, error)| {
            self.now = moment.time;
            // The run's own error matters more than a failure to trace it.
            let ending =
                Ending { time: moment.time, failure: Some((moment, error.message().into())) };
            if let Some(second) =
                self.complete_traces(&ending).err().filter(|it| it.message() != error.message())
            {
                self.report(&second);
            }
            self.ended.insert(error).clone()
        })
    }

    fn agree_on(&self, horizon: impl IntoTime) -> Result<Time> {
        let refuse = |message| Err(Error::new(ErrorKind::Unsupported, message));
        let horizon = match horizon.into_time() {
            Ok(time) if time >= self.now => Ok(time),
            Ok(time) => {
                refuse(format!("the horizon at {time} lies before the clock, at {}", self.now))
            }
            Err(error) => refuse(format!("bad time for the horizon: {error}")),
        };
        let all = self.ranks.share(Call::Run, horizon.as_ref().map_err(Error::clone))?;
        let Some(rank) = all.iter().position(|time| *time != all[0]) else { return horizon };
        let message =
            format!("rank 0 is to run until {}, and rank {rank} until {}", all[0], all[rank]);
        Err(Error::new(ErrorKind::Mismatch, message))
    }

    /// The time that the run has reached, which is the same on all ranks.
    pub fn now(&self) -> Time {
        self.now
    }

    /// How the ranks keep in step, and which link decides that.
    pub fn synchronisation(&self) -> &Synchronisation {
        &self.share.synchronisation
    }

    /// The number of windows, or of steps in lockstep, since the start or the restoring.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// Reads the state of an atomic or dynamic part on its rank, and gives the value to all. *Collective.*
    pub fn read<M: Ports, T: Serialize + DeserializeOwned>(
        &self,
        part: Handle<M>,
        read: impl FnOnce(&M) -> T,
    ) -> Result<T> {
        let is_here = self.simulation.component(part).is_ok();
        let value = is_here
            .then(|| self.simulation.model(part).map(read).map_err(Error::model))
            .transpose();
        let all = self.ranks.share(Call::Gather, value.as_ref().map_err(Error::clone))?;
        let stranger =
            || Error::new(ErrorKind::Model, "the handle belongs to no part of this model");
        all.into_iter().flatten().next().ok_or_else(stranger)
    }

    /// This rank's parts, with the components that are hidden in its links.
    ///
    /// After an error, its clock may be past [`now`](Self::now).
    pub fn local(&self) -> &Simulation {
        &self.simulation
    }

    /// Attaches an observer to [this rank's simulation](Self::local).
    pub fn observe<O: Observer>(&mut self, observer: O) -> Result<ObserverHandle<O>> {
        self.simulation.observe(observer).map_err(|error| self.ranks.blame(Error::model(error)))
    }

    /// From now on traces all ranks into one file, in the format that its extension names. *Collective.*
    ///
    /// Each rank writes into the folder `FILE.ranks`, which all must be able to reach. The first
    /// rank merges those files at [`finish`](Self::finish) or at an error, and applies the options then.
    pub fn trace(&mut self, file: impl AsRef<Path>, options: TraceOptions) -> Result<()> {
        self.ended.clone().map_or(Ok(()), Err)?;
        let Share { own_parts, coupling_links, .. } = &self.share;
        let trace = Trace::begin(
            file.as_ref(),
            options,
            &self.ranks,
            &mut self.simulation,
            own_parts,
            coupling_links,
        )?;
        self.traces.push(trace);
        self.post.arrivals.get_or_insert_default();
        Ok(())
    }

    /// Writes a checkpoint of all ranks into a folder that all can reach, for
    /// [`Partitioned::restore`](crate::Partitioned::restore). *Collective.*
    ///
    /// An earlier checkpoint in the folder is replaced only when every rank has written its part.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.ended.clone().map_or(Ok(()), Err)?;
        self.write_checkpoint(folder.as_ref())
    }

    /// Tells the observers that the run is over, and completes the traces. Their warnings go to
    /// standard error. *Collective.*
    ///
    /// Without this call, traces are completed when the run is dropped, and a failure can only be printed.
    pub fn finish(&mut self) -> Result<()> {
        if self.traces.is_empty() {
            return self.ranks.agree(Call::Trace, self.simulation.finish().map_err(Error::model));
        }
        // Merging can take longer than the run, which is lost if Ctrl-C cuts it short.
        let _deferral = devs_output::ctrl_c::defer();
        self.complete_traces(&Ending { time: self.now, failure: None })
    }

    fn complete_traces(&mut self, ending: &Ending) -> Result<()> {
        let traces = std::mem::take(&mut self.traces);
        if traces.is_empty() {
            return Ok(());
        }
        self.ranks.agree(Call::Trace, self.simulation.finish().map_err(Error::model))?;
        let arrivals = self.post.arrivals.take().unwrap_or_default();
        let results: Vec<_> = traces
            .into_iter()
            .map(|trace| trace.complete(&self.ranks, &arrivals, ending))
            .collect();
        results.into_iter().collect()
    }

    fn report(&self, error: &Error) {
        if self.ranks.is_first() {
            let _ = writeln!(io::stderr(), "error: {error}");
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let ending = Ending { time: self.now, failure: None };
        if !std::thread::panicking()
            && let Err(error) = self.complete_traces(&ending)
        {
            self.report(&error);
        }
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("model", &self.share.fingerprint.name)
            .field("ranks", &self.ranks)
            .field("now", &self.now)
            .finish_non_exhaustive()
    }
}
