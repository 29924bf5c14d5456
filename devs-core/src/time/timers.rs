//! Several deadlines in one atomic model.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{IntoTime, Time};

/// A model's pending deadlines, each with a value. They give its time advance and what is due.
///
/// ```
/// use devs_core::{Atomic, Context, Inputs, Outputs, Simulation, Time, Timers, ports};
///
/// /// Carries any number of parcels, each for five time units.
/// #[derive(Debug, Default)]
/// struct Belt { parcels: Timers<char> }
/// ports!(Belt { in load: char, out unload: char });
///
/// impl Atomic for Belt {
///     fn time_advance(&self) -> Time { self.parcels.time_advance() }
///     fn output(&self, out: &mut Outputs<Self>) {
///         out.send_all(Self::unload, self.parcels.due().copied());
///     }
///     fn internal(&mut self, _: &Context) { self.parcels.take_due(); }
///     fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
///         self.parcels.advance(elapsed);
///         for &parcel in input.bag(Self::load) {
///             self.parcels.set(5, parcel);
///         }
///     }
/// }
///
/// let mut sim = Simulation::new(Belt::default())?;
/// let unloaded = sim.record(Belt::unload)?;
/// sim.inject(1, Belt::load, 'a')?;
/// sim.inject(3, Belt::load, 'b')?;
/// sim.run()?;
/// assert_eq!(sim.recorded(unloaded), [(Time::new(6), 'a'), (Time::new(8), 'b')]);
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// Each transition starts by moving the timers on: with [`take_due`](Self::take_due) if their time
/// advance caused it, and otherwise with [`advance`](Self::advance). So keep all of a model's
/// deadlines in one `Timers`, with an enum as the value.
///
/// They count the model's own time, so they also serve a model that is added or detached during a
/// run. Setting, cancelling and taking one cost the logarithm of their number.
#[derive(Clone, Serialize, Deserialize)]
pub struct Timers<T> {
    /// The time that they have been moved on by, in all.
    clock: Time,
    /// How many have ever been set.
    count: u64,
    #[serde(serialize_with = "as_pairs", deserialize_with = "from_pairs")]
    #[serde(bound(serialize = "T: Serialize", deserialize = "T: Deserialize<'de>"))]
    pending: BTreeMap<TimerId, T>,
}

/// Names one timer of the [`Timers`] that set it, and never comes to mean another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TimerId {
    deadline: Time,
    number: u64,
}

impl<T> Timers<T> {
    /// No timers.
    pub const fn new() -> Self {
        Self { clock: Time::ZERO, count: 0, pending: BTreeMap::new() }
    }

    /// Sets a timer that is due after `delay`. Those that are due together keep their order.
    #[track_caller]
    pub fn set(&mut self, delay: impl IntoTime, value: T) -> TimerId {
        let id = TimerId { deadline: self.clock + delay, number: self.count };
        self.count += 1;
        self.pending.insert(id, value);
        id
    }

    /// Removes a timer, and returns its value unless it has been taken or cancelled before.
    pub fn cancel(&mut self, id: TimerId) -> Option<T> {
        self.pending.remove(&id)
    }

    /// Cancels the timers whose values do not pass a test.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.pending.retain(|_, value| keep(value));
    }

    /// The time until the next one is due, or infinity if there is none.
    pub fn time_advance(&self) -> Time {
        self.next_deadline() - self.clock
    }

    /// The values that are due when the time advance has passed, for the output function.
    pub fn due(&self) -> impl Iterator<Item = &T> {
        let next = self.next_deadline();
        let due =
            self.pending.iter().take_while(move |(id, _)| id.deadline == next && next.is_finite());
        due.map(|(_, value)| value)
    }

    /// Moves on by the time advance, and removes and returns what is [due](Self::due). Call it once,
    /// at the start of the internal transition.
    pub fn take_due(&mut self) -> Vec<T> {
        let (next, mut due) = (self.next_deadline(), Vec::new());
        if next.is_finite() {
            self.clock = next;
            while let Some(first) = self.pending.first_entry().filter(|e| e.key().deadline == next)
            {
                due.push(first.remove());
            }
        }
        due
    }

    /// Moves on by the elapsed time. Call it at the start of the external transition.
    ///
    /// Moving past a timer is an error, like any negative time.
    #[track_caller]
    pub fn advance(&mut self, elapsed: Time) {
        let left = self.time_advance();
        if elapsed > left {
            let gap = format!("the time advance of timers that had {left} left, after {elapsed}");
            super::reject(super::TimeError::Negative(gap));
        }
        self.clock += elapsed;
    }

    /// The time that a pending timer has left.
    pub fn remaining(&self, id: TimerId) -> Option<Time> {
        self.pending.contains_key(&id).then(|| id.deadline - self.clock)
    }

    /// The pending timers, in the order in which they will be due.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (TimerId, &T)> {
        self.pending.iter().map(|(id, value)| (*id, value))
    }

    /// The number of pending timers.
    pub fn len(&self) -> usize {
        self.pending.len()
    }

    /// Whether no timer is pending.
    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    fn next_deadline(&self) -> Time {
        self.pending.first_key_value().map_or(Time::INFINITY, |(id, _)| id.deadline)
    }
}

impl<T> Default for Timers<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// Sets a timer for each pair of a delay and a value, as in `Timers::from([(8, Shift::End)])`.
impl<D: IntoTime, T, const N: usize> From<[(D, T); N]> for Timers<T> {
    #[track_caller]
    fn from(pairs: [(D, T); N]) -> Self {
        let mut timers = Self::new();
        for (delay, value) in pairs {
            timers.set(delay, value);
        }
        timers
    }
}

/// Lists the time that each has left, with its value.
impl<T: Debug> Debug for Timers<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let left = self.pending.iter().map(|(id, value)| (id.deadline - self.clock, value));
        f.debug_list().entries(left).finish()
    }
}

impl Debug for TimerId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TimerId({})", self.number)
    }
}

/// JSON has no maps with such keys.
fn as_pairs<T: Serialize, S: Serializer>(
    pending: &BTreeMap<TimerId, T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(pending)
}

fn from_pairs<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<TimerId, T>, D::Error> {
    Vec::<(TimerId, T)>::deserialize(deserializer).map(BTreeMap::from_iter)
}
