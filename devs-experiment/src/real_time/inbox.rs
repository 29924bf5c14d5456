//! What other threads tell a paced run.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use devs_core::{Error, Input, Message, Simulation, Time};

use super::clock::{Alarm, Clock, lock};

/// A message that knows its port.
type Injection = Box<dyn FnOnce(&mut Simulation, Time) -> Result<(), Error> + Send>;

pub(super) struct Inbox {
    clock: Box<dyn Clock>,
    alarm: Alarm,
    contents: Mutex<Contents>,
}

#[derive(Default)]
struct Contents {
    messages: Vec<(Duration, Injection)>,
    senders: usize,
    stop: bool,
    closed: bool,
}

/// How things stood at one reading of the clock.
pub(super) struct News {
    pub(super) wall: Duration,
    pub(super) senders: usize,
    pub(super) stop: bool,
}

impl Inbox {
    pub(super) fn new(clock: impl Clock) -> Arc<Self> {
        Arc::new(Self { clock: Box::new(clock), alarm: Alarm::new(), contents: Mutex::default() })
    }

    pub(super) fn now(&self) -> Duration {
        self.clock.now()
    }

    pub(super) fn wait(&self, deadline: Option<Duration>) {
        self.clock.wait(deadline, &self.alarm);
    }

    pub(super) fn sender<T: Message, M: 'static>(self: &Arc<Self>, port: Input<T, M>) -> Sender<T> {
        lock(&self.contents).senders += 1;
        let address =
            move |message| -> Injection { Box::new(move |sim, at| sim.inject(at, port, message)) };
        Sender(Arc::new(Line { inbox: Arc::clone(self), address: Box::new(address) }))
    }

    pub(super) fn stopper(self: &Arc<Self>) -> Stopper {
        Stopper(Arc::clone(self))
    }

    /// Hands over every message, also those behind one that is refused.
    pub(super) fn collect(
        &self,
        mut deliver: impl FnMut(Duration, Injection) -> Result<(), Error>,
    ) -> Result<News, Error> {
        // Silenced first, so that what comes from here on rings again.
        self.alarm.silence();
        let mut contents = lock(&self.contents);
        let messages = std::mem::take(&mut contents.messages);
        let stop = std::mem::take(&mut contents.stop);
        let news = News { wall: self.now(), senders: contents.senders, stop };
        drop(contents);
        let mut outcome = Ok(news);
        for (stamp, message) in messages {
            if let (Err(error), Ok(_)) = (deliver(stamp, message), &outcome) {
                outcome = Err(error);
            }
        }
        outcome
    }

    pub(super) fn close(&self) {
        lock(&self.contents).closed = true;
    }
}

/// Sends to one input of a paced model, from any thread. See [`RealTime::sender`](super::RealTime::sender).
pub struct Sender<T>(Arc<Line<T>>);

/// What the clones of a sender share.
struct Line<T> {
    inbox: Arc<Inbox>,
    address: Box<dyn Fn(T) -> Injection + Send + Sync>,
}

impl<T> Sender<T> {
    /// Sends a message, which arrives at the model time that the clock shows now. It never waits.
    ///
    /// # Errors
    ///
    /// If the [`RealTime`](super::RealTime) has been dropped, so that nobody would read it.
    pub fn send(&self, message: T) -> Result<(), Closed> {
        let Line { inbox, address } = &*self.0;
        let mut contents = lock(&inbox.contents);
        if contents.closed {
            return Err(Closed);
        }
        contents.messages.push((inbox.now(), address(message)));
        inbox.alarm.ring();
        Ok(())
    }
}

impl<T> Drop for Line<T> {
    fn drop(&mut self) {
        lock(&self.inbox.contents).senders -= 1;
        self.inbox.alarm.ring();
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> fmt::Debug for Sender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sender").finish_non_exhaustive()
    }
}

/// The error of sending to a paced run that is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the real-time run is over, and takes no more input")]
#[non_exhaustive]
pub struct Closed;

/// Ends a paced run from any thread. See [`RealTime::stopper`](super::RealTime::stopper).
#[derive(Clone)]
pub struct Stopper(Arc<Inbox>);

impl Stopper {
    /// Makes the current run pause before its next step, or the next run if none is under way.
    pub fn stop(&self) {
        lock(&self.0.contents).stop = true;
        self.0.alarm.ring();
    }
}

impl fmt::Debug for Stopper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stopper").finish_non_exhaustive()
    }
}
