//! The processes of a job, and the exchanges that all of them make together.
//!
//! Every exchange says which call it belongs to, and a rank that leaves makes a last one that says
//! so. A rank that returns early or panics thus gives the others an error, and never a wait without end.

mod in_process;
#[cfg(feature = "mpi")]
mod open_mpi;
mod transport;

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use devs_checkpoint::transfer;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, ErrorKind, Result};
use transport::Transport;

/// How long a rank that has failed waits for the others to notice, before it ends the job.
const GRACE: Duration = Duration::from_secs(5);

/// Variables by which a launcher shows that it started this process as a rank.
const LAUNCHED: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];

/// The processes of a job, as one of them sees it. Clones stand for the same process.
///
/// A call that is marked *collective* must be made by every rank, in the same order. The process
/// leaves the job when the last clone is dropped, and waits there for the others.
#[derive(Clone)]
pub struct Ranks(Arc<Member>);

struct Member {
    rank: usize,
    count: usize,
    line: Mutex<Line>,
}

struct Line {
    transport: Box<dyn Transport>,
    /// Once the ranks are out of step, all know it, and none exchanges again.
    broken: Option<Error>,
}

/// What an exchange belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Call {
    Start,
    Run,
    Round,
    Gather,
    Save,
    Trace,
    Study,
    Leave,
    Panic,
}

impl Call {
    /// What a rank does that sends this tag.
    fn describe(tag: u8) -> &'static str {
        let words = [
            (Self::Start, "starts a model"),
            (Self::Run, "runs a model"),
            (Self::Round, "is within a run"),
            (Self::Gather, "gathers a value"),
            (Self::Save, "saves a checkpoint"),
            (Self::Trace, "begins or completes a trace"),
            (Self::Study, "runs an experiment"),
            (Self::Leave, "has left the job"),
            (Self::Panic, "has panicked"),
        ];
        words.iter().find(|(call, _)| *call as u8 == tag).map_or("runs another program", |it| it.1)
    }
}

impl Ranks {
    /// Joins the job that `mpiexec` or `srun` has started. Without a launcher it is [`alone`](Self::alone).
    ///
    /// # Errors
    ///
    /// If it is called twice under a launcher, or if one of several ranks was built without the
    /// feature `mpi`, so that each would do all the work.
    pub fn join() -> Result<Self> {
        let mut marks = LAUNCHED.iter().filter_map(|name| Some((*name, std::env::var_os(name)?)));
        let Some((name, value)) = marks.next() else { return Ok(Self::alone()) };
        #[cfg(feature = "mpi")]
        return open_mpi::World::join().map(Self::over).map_err(|cause| {
            Error::new(
                ErrorKind::Job,
                format!("cannot join the job ({name} is {}): {cause}", value.display()),
            )
        });
        #[cfg(not(feature = "mpi"))]
        if value == if name == "PMIX_RANK" { "0" } else { "1" } {
            Ok(Self::alone())
        } else {
            let message = format!(
                "this program was started as one of several ranks ({name} is {}), but built \
                 without MPI; build it with `--features mpi`",
                value.display()
            );
            Err(Error::new(ErrorKind::Job, message))
        }
    }

    /// A job of this process only, which uses no MPI.
    pub fn alone() -> Self {
        Self::over(in_process::Thread::group(1).remove(0))
    }

    /// Runs `program` once for each rank of a job that is acted out by threads, to test the
    /// protocols without MPI. It is exempt from the promise of compatibility.
    #[doc(hidden)]
    pub fn in_process<R: Send>(
        count: usize,
        program: impl Fn(Self) -> R + Sync,
    ) -> Vec<thread::Result<R>> {
        let (program, group) = (&program, in_process::Thread::group(count));
        thread::scope(|scope| {
            let spawn = |member| scope.spawn(move || program(Self::over(member)));
            Vec::from_iter(group.into_iter().map(spawn)).into_iter().map(|it| it.join()).collect()
        })
    }

    fn over(transport: impl Transport + 'static) -> Self {
        let (rank, count) = transport.place();
        let line = Mutex::new(Line { transport: Box::new(transport), broken: None });
        Self(Arc::new(Member { rank, count, line }))
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.rank
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// Whether this is rank 0, which by custom does the printing.
    pub fn is_first(&self) -> bool {
        self.0.rank == 0
    }

    /// Gives every rank the values of all, in the order of their ranks. *Collective.*
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: &T) -> Result<Vec<T>> {
        self.share(Call::Gather, Ok(value))
    }

    /// Returns all ranks' values, or the error of the lowest rank that has one.
    pub(crate) fn share<T: Serialize + DeserializeOwned>(
        &self,
        call: Call,
        value: Result<&T>,
    ) -> Result<Vec<T>> {
        let misfit =
            |error| Error::new(ErrorKind::Transfer, format!("cannot gather a value: {error}"));
        let encode =
            |value: Result<&T>| transfer::encode(&value.map_err(|error| self.blame(error)));
        let bytes = encode(value).or_else(|error| encode(Err(misfit(error)))).map_err(misfit)?;
        let all = self.share_bytes(call, bytes)?;
        all.iter().map(|bytes| transfer::decode::<Result<T>>(bytes).map_err(misfit)?).collect()
    }

    /// Succeeds only if it does on every rank.
    pub(crate) fn agree<T>(&self, call: Call, outcome: Result<T>) -> Result<T> {
        self.share(call, outcome.as_ref().map(|_| &()).map_err(Error::clone))?;
        outcome
    }

    fn share_bytes(&self, call: Call, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        let mut incoming = vec![Vec::new(); self.count()];
        self.exchange(call, &mut vec![bytes; self.count()], &mut incoming)?;
        Ok(incoming)
    }

    /// Sends a packet to each rank, and receives one from each. The packets sent are emptied.
    pub(crate) fn exchange(
        &self,
        call: Call,
        outgoing: &mut [Vec<u8>],
        incoming: &mut [Vec<u8>],
    ) -> Result<()> {
        self.0.exchange(call, outgoing, incoming)
    }

    /// Says that an error arose on this rank, unless there is no other.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.on_rank(Some(self.rank()).filter(|_| self.count() > 1))
    }

    /// Ends the job with this error unless the result is dropped soon.
    pub(crate) fn watch(&self, error: &Error) -> Option<mpsc::Sender<()>> {
        self.0.watch(error.message())
    }
}

impl Member {
    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn exchange(
        &self,
        call: Call,
        outgoing: &mut [Vec<u8>],
        incoming: &mut [Vec<u8>],
    ) -> Result<()> {
        let mut line = self.line();
        line.broken.clone().map_or(Ok(()), Err)?;
        outgoing.iter_mut().for_each(|packet| packet.push(call as u8));
        line.transport.exchange(outgoing, incoming);
        outgoing.iter_mut().for_each(Vec::clear);
        let tag = |packet: &Vec<u8>| packet.last().copied().unwrap_or(u8::MAX);
        if incoming.iter().any(|packet| tag(packet) != call as u8) {
            let tags: Vec<_> = incoming.iter().map(tag).collect();
            return Err(line.broken.insert(out_of_step(&tags)).clone());
        }
        incoming.iter_mut().for_each(|packet| _ = packet.pop());
        Ok(())
    }

    /// Another rank may be in a function that never returns. The launcher ends all ranks when one exits.
    fn watch(&self, cause: impl Display) -> Option<mpsc::Sender<()>> {
        if !self.line().transport.has_launcher() {
            return None;
        }
        let message = format!(
            "error: rank {}: {cause}\nanother rank has not answered for {GRACE:?}, so the job is ended",
            self.rank
        );
        let (guard, dropped) = mpsc::channel();
        let watch = move || {
            if dropped.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
                let _ = writeln!(io::stderr(), "{message}");
                std::process::exit(1);
            }
        };
        thread::Builder::new().spawn(watch).ok().map(|_| guard)
    }
}

fn out_of_step(tags: &[u8]) -> Error {
    let find = |call: Call| tags.iter().position(|&tag| tag == call as u8);
    let does = |rank: usize| format!("rank {rank} {}", Call::describe(tags[rank]));
    let unlike = |rank: usize| tags.iter().position(|&tag| tag != tags[rank]).unwrap_or(0);
    match find(Call::Panic).or(find(Call::Leave)) {
        Some(gone) => Error::new(
            ErrorKind::Job,
            format!("{}, while {}; its own output gives the cause", does(gone), does(unlike(gone))),
        ),
        None => Error::new(
            ErrorKind::Mismatch,
            format!(
                "{}, while {}; all ranks must make the same calls in the same order",
                does(0),
                does(unlike(0))
            ),
        ),
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        let call = if thread::panicking() { Call::Panic } else { Call::Leave };
        let _watch = (call == Call::Panic).then(|| self.watch("it has panicked"));
        let mut packets = vec![Vec::new(); self.count];
        // Those who stay get the error.
        let _ = self.exchange(call, &mut packets.clone(), &mut packets);
    }
}

impl devs_experiment::Peers for Ranks {
    fn __place(&self) -> (usize, usize) {
        (self.rank(), self.count())
    }

    fn __share(&self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>, String> {
        self.share_bytes(Call::Study, bytes).map_err(|error| error.to_string())
    }

    fn __broadcast(&self, bytes: Vec<u8>) -> Result<Vec<u8>, String> {
        // This makes sure that all have come.
        self.__share(Vec::new())?;
        Ok(self.0.line().transport.broadcast(bytes))
    }

    fn __send(&self, rank: usize, bytes: Vec<u8>) {
        self.0.line().transport.send(rank, bytes);
    }

    fn __try_receive(&self) -> Option<(usize, Vec<u8>)> {
        self.0.line().transport.try_receive()
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranks").field("rank", &self.rank()).field("count", &self.count()).finish()
    }
}
