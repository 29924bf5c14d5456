//! The clock that a run is paced by.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A source of wall time.
pub trait Clock: Send + Sync + 'static {
    /// The time since some fixed moment. It never goes back.
    fn now(&self) -> Duration;

    /// Waits until [`now`](Self::now) reaches the deadline, if there is one, or the alarm rings.
    ///
    /// Returning early does no harm. A clock for tests can simply jump to the deadline.
    fn wait(&self, deadline: Option<Duration>, alarm: &Alarm);
}

/// The system's monotonic clock, which is untouched by changes to the date.
#[derive(Clone, Copy, Debug)]
pub struct SystemClock(Instant);

impl SystemClock {
    /// A clock that reads 0 now.
    pub fn new() -> Self {
        Self(Instant::now())
    }
}

impl Default for SystemClock {
    fn default() -> Self {
        Self::new()
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn wait(&self, deadline: Option<Duration>, alarm: &Alarm) {
        alarm.sleep(deadline.map(|deadline| deadline.saturating_sub(self.now())));
    }
}

/// Rings when another thread has news for a waiting run.
#[derive(Debug)]
pub struct Alarm {
    ringing: Mutex<bool>,
    changed: Condvar,
}

impl Alarm {
    pub(super) fn new() -> Self {
        Self { ringing: Mutex::new(false), changed: Condvar::new() }
    }

    /// Whether there is news.
    pub fn is_ringing(&self) -> bool {
        *lock(&self.ringing)
    }

    /// Sleeps until there is news, but no longer than `limit` if that is given.
    pub fn sleep(&self, limit: Option<Duration>) {
        let ringing = lock(&self.ringing);
        match limit {
            Some(limit) => drop(self.changed.wait_timeout_while(ringing, limit, |rings| !*rings)),
            None => drop(self.changed.wait_while(ringing, |rings| !*rings)),
        }
    }

    pub(super) fn ring(&self) {
        *lock(&self.ringing) = true;
        self.changed.notify_all();
    }

    pub(super) fn silence(&self) {
        *lock(&self.ringing) = false;
    }
}

/// A panic in another thread cannot leave a flag or a list half changed, so poison is ignored.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
