//! Deals a plan's runs to the workers of this process, and to those of other ranks.
//!
//! 1. Every rank starts its workers. The first opens the journal and tells the others its plan,
//!    and all learn whether any of them has a reason not to begin.
//! 2. The first rank queues the runs that are missing. Each other rank sends what it has finished
//!    and asks for more, until the answer is empty. So a slow rank or a long run holds up nobody.
//! 3. The first rank sends all outcomes to the others, and each assembles the same results.
//!
//! Only the calling thread talks. It polls with short sleeps, which leaves the cores to the workers.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::journal::Journal;
use super::outcomes::{Finished, Outcomes};
use super::plan::Plan;
use super::workers::Workers;
use crate::error::{Error, Result};

const POLL: Duration = Duration::from_millis(1);

/// The work that a rank keeps queued for each worker, so that short runs do not wait for an answer.
const RESERVE: Duration = Duration::from_millis(10);

/// The most runs in one answer, which keeps it short enough to be sent without waiting.
const MOST_DEALT: usize = 400;

/// The processes that share a plan. It is implemented by `devs::distributed::Ranks`, and never by hand.
pub trait Peers: Debug + Send + Sync + RefUnwindSafe + 'static {
    /// This process's rank, and the number of ranks.
    #[doc(hidden)]
    fn __place(&self) -> (usize, usize);

    /// Called by all: returns each rank's bytes.
    #[doc(hidden)]
    fn __share(&self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>, String>;

    /// Called by all: returns the first rank's bytes.
    #[doc(hidden)]
    fn __broadcast(&self, bytes: Vec<u8>) -> Result<Vec<u8>, String>;

    #[doc(hidden)]
    fn __send(&self, rank: usize, bytes: Vec<u8>);

    /// A message that has come, with its sender.
    #[doc(hidden)]
    fn __try_receive(&self) -> Option<(usize, Vec<u8>)>;
}

/// From another rank to the first.
#[derive(Serialize, Deserialize)]
struct Report {
    finished: Vec<Finished>,
    /// How many more runs it asks for. If any, it gets an answer.
    wanted: usize,
    is_last: bool,
}

/// One process's part in running a plan.
pub(super) struct Share<'a> {
    pub(super) plan: &'a Plan,
    pub(super) journal: Option<&'a Path>,
    /// `None` if there is only this process.
    pub(super) peers: Option<&'a dyn Peers>,
    pub(super) progress: bool,
}

impl Share<'_> {
    pub(super) fn run(&self, workers: Result<Workers>) -> Result<Outcomes> {
        match self.peers.filter(|peers| peers.__place().0 > 0) {
            None => self.lead(workers),
            Some(peers) => self.follow(peers, workers),
        }
    }

    fn lead(&self, workers: Result<Workers>) -> Result<Outcomes> {
        let mut outcomes = Outcomes::new(self.plan.runs());
        let ready = workers.and_then(|workers| {
            let journal = self.journal.map(|path| Journal::open(path, self.plan, &mut outcomes));
            Ok((workers, journal.transpose()?))
        });
        let Some(peers) = self.peers else {
            return ready.and_then(|(workers, journal)| self.deal(workers, journal, outcomes));
        };
        let (workers, journal) = self.begin(peers, ready)?;
        let dealt = self.deal(workers, journal, outcomes);
        (1..peers.__place().1).for_each(|rank| peers.__send(rank, Vec::new()));
        let told = encode(&dealt.as_ref().map_err(Error::to_string));
        peers.__broadcast(told).map_err(Error::Ranks)?;
        dealt
    }

    /// Goes on only if all ranks are ready, and have one plan.
    fn begin<T>(&self, peers: &dyn Peers, ready: Result<T>) -> Result<T> {
        let first = if peers.__place().0 == 0 { encode(self.plan) } else { Vec::new() };
        let first: Plan = decode(&peers.__broadcast(first).map_err(Error::Ranks)?)?;
        let objection = match &ready {
            Ok(_) => first
                .difference(self.plan)
                .map(|it| format!("its plan differs from that of rank 0: it has {it}")),
            Err(error) => Some(error.to_string()),
        };
        let objections = peers.__share(encode(&objection)).map_err(Error::Ranks)?;
        let ready = ready?;
        for (rank, objection) in objections.iter().enumerate() {
            if let Some(objection) = decode::<Option<String>>(objection)? {
                return Err(Error::Ranks(format!("rank {rank}: {objection}")));
            }
        }
        Ok(ready)
    }

    fn deal(
        &self,
        mut workers: Workers,
        mut journal: Option<Journal>,
        mut outcomes: Outcomes,
    ) -> Result<Outcomes> {
        let ranks = self.peers.map_or(1, |peers| peers.__place().1);
        let (mut unfinished, mut followers) = (outcomes.missing().count(), ranks - 1);
        let bar = self.progress_bar(unfinished);
        workers.give_last(outcomes.missing());
        let (mut written, mut patience) = (Ok(()), POLL);
        while unfinished > 0 || followers > 0 {
            let mut finished = workers.collect(patience);
            patience = if followers > 0 { POLL } else { 20 * POLL };
            for _ in 1..ranks {
                let Some(peers) = self.peers else { break };
                let Some((rank, report)) = peers.__try_receive() else { break };
                let report: Report = decode(&report)?;
                if report.wanted > 0 {
                    // Toward the end the shares shrink, so that no rank hoards the last runs.
                    let most = (unfinished / (4 * ranks)).clamp(1, MOST_DEALT);
                    peers.__send(rank, encode(&workers.take_back(report.wanted.min(most))));
                }
                followers -= usize::from(report.is_last);
                finished.extend(report.finished);
                patience = Duration::ZERO;
            }
            if let Some(Err(error)) = journal.as_mut().map(|journal| journal.write(&finished)) {
                // Further runs could not be kept, so only those under way are awaited.
                (written, journal) = (Err(error), None);
                unfinished -= workers.take_back(usize::MAX).len();
            }
            unfinished -= finished.len();
            if !finished.is_empty() {
                bar.inc(finished.len() as u64);
            }
            finished.into_iter().for_each(|finished| outcomes.insert(finished));
        }
        bar.finish_and_clear();
        written?;
        journal.as_mut().map_or(Ok(()), Journal::sync)?;
        Ok(outcomes)
    }

    fn follow(&self, peers: &dyn Peers, workers: Result<Workers>) -> Result<Outcomes> {
        let mut workers = self.begin(peers, workers)?;
        let (mut held, mut is_more) = (0, true);
        while is_more || held > 0 {
            let each = 1 + (RESERVE.as_nanos() / workers.pace.as_nanos().max(1)) as usize;
            let room = workers.count.saturating_mul(each);
            let finished = workers.collect(if is_more && held < workers.count {
                Duration::ZERO
            } else {
                POLL
            });
            held -= finished.len();
            let wanted = if is_more { room.saturating_sub(held) } else { 0 };
            if wanted > 0 || !finished.is_empty() {
                peers.__send(0, encode(&Report { finished, wanted, is_last: false }));
            }
            if wanted > 0 {
                let dealt: Vec<usize> = decode(&wait(peers))?;
                (held, is_more) = (held + dealt.len(), !dealt.is_empty());
                workers.give(dealt);
            }
        }
        peers.__send(0, encode(&Report { finished: Vec::new(), wanted: 0, is_last: true }));
        // Waiting in the broadcast would spin until the slowest rank is done.
        wait(peers);
        let told = peers.__broadcast(Vec::new()).map_err(Error::Ranks)?;
        decode::<Result<_, String>>(&told)?
            .map_err(|cause| Error::Ranks(format!("rank 0: {cause}")))
    }

    fn progress_bar(&self, missing: usize) -> ProgressBar {
        if !self.progress {
            return ProgressBar::hidden();
        }
        let template = "{wide_bar} {pos}/{len} replications, {eta} left";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let runs = self.plan.runs() as u64;
        let bar = ProgressBar::new(runs).with_style(style).with_position(runs - missing as u64);
        bar.reset_eta();
        bar.tick();
        bar
    }
}

fn wait(peers: &dyn Peers) -> Vec<u8> {
    loop {
        match peers.__try_receive() {
            Some((_, bytes)) => return bytes,
            None => thread::sleep(POLL),
        }
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("ranks exchange plain data")
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes)
        .map_err(|error| Error::Ranks(format!("the ranks do not run one program: {error}")))
}
