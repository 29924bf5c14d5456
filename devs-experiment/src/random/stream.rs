//! Streams named by seed, replication and purpose.

use std::cell::Cell;
use std::convert::Infallible;
use std::fmt;

use rand::distr::uniform::{SampleRange, SampleUniform};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng, TryRng};
use rand_distr::Distribution;
use serde::{Deserialize, Deserializer, Serialize};

use super::{RandomTimes, sharing};

thread_local! {
    /// The streams whose [`Streams::reseed`] is under way. Serde gives a nested value no context.
    static RESEEDING: Cell<Option<Streams>> = const { Cell::new(None) };
}

/// All the random streams of one replication.
///
/// A stream depends on the seed, the replication and its purpose, and on nothing else: not on the
/// platform, the thread or the other streams in use. Give each source of randomness a purpose of
/// its own, and two designs see the same arrivals and breakdowns however else they differ.
///
/// ```
/// use devs_experiment::Streams;
///
/// let streams = Streams::new(42, 0);
/// assert_eq!(streams.get("arrivals").uniform(), streams.get("arrivals").uniform());
/// assert_ne!(streams.get("arrivals").uniform(), streams.get("service").uniform());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Streams {
    seed: u64,
    replication: u64,
    key: u64,
}

impl Streams {
    /// The streams of one replication under a seed.
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { seed, replication, key: absorb(absorb(0, seed), replication) }
    }

    /// The experiment's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The replication's index, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }

    /// The stream for a purpose, at its start. Asking twice gives the same numbers twice,
    /// and within one replication of an experiment a warning on standard error.
    pub fn get(&self, purpose: &str) -> Stream {
        let key = self.within(purpose).key;
        sharing::note_request(key, purpose);
        Stream(Xoshiro256PlusPlus::seed_from_u64(key))
    }

    /// Durations from a distribution, drawn from the stream for a purpose.
    pub fn times<D: Distribution<f64>>(&self, purpose: &str, distribution: D) -> RandomTimes<D> {
        RandomTimes::new(self.get(purpose), purpose, distribution)
    }

    /// A separate family of streams, so that each copy of a component can use the same purposes.
    pub fn within(&self, scope: &str) -> Self {
        // The length goes first, so that ("ab", "c") and ("a", "bc") differ.
        let start = absorb(self.key, scope.len() as u64);
        Self { key: scope.bytes().map(u64::from).fold(start, absorb), ..*self }
    }

    /// Runs `restore`, and gives every [`Stream`] and `Streams` that it deserialises on this thread
    /// new numbers, which depend on the saved ones and on `self`.
    ///
    /// So replications can start from one warm checkpoint, with
    /// `streams.reseed(|| checkpoint.restore(model, &registry))`. Times that were drawn before the
    /// checkpoint, such as that of the next arrival, stay as they are.
    pub fn reseed<R>(&self, restore: impl FnOnce() -> R) -> R {
        struct Outer(Option<Streams>);
        impl Drop for Outer {
            fn drop(&mut self) {
                RESEEDING.set(self.0);
            }
        }
        let _outer = Outer(RESEEDING.replace(Some(*self)));
        restore()
    }
}

impl<'de> Deserialize<'de> for Streams {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Streams")]
        struct Saved {
            seed: u64,
            replication: u64,
            key: u64,
        }
        let Saved { seed, replication, key } = Saved::deserialize(deserializer)?;
        Ok(match RESEEDING.get() {
            Some(new) => Self { key: absorb(absorb(new.key, 0), key), ..new },
            None => Self { seed, replication, key },
        })
    }
}

/// One step of SplitMix64 from `key ^ word`. Changing it would change every user's results.
fn absorb(key: u64, word: u64) -> u64 {
    let z = (key ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A sequence of random numbers (xoshiro256++), from [`Streams::get`].
///
/// It is a `rand::Rng`, so all of [`rand`] and [`rand_distr`] works on it. A clone, or a copy restored
/// through serde, goes on from the same place.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// Draws from a [`Dist`](crate::Dist) or any distribution of [`rand_distr`].
    pub fn sample<T>(&mut self, distribution: impl Distribution<T>) -> T {
        distribution.sample(self)
    }

    /// Draws a number that is at least 0 and less than 1.
    pub fn uniform(&mut self) -> f64 {
        self.random()
    }

    /// Draws a number from a range, such as `1..=6`.
    ///
    /// # Panics
    ///
    /// If the range is empty.
    #[track_caller]
    pub fn random_range<T: SampleUniform, R: SampleRange<T>>(&mut self, range: R) -> T {
        RngExt::random_range(self, range)
    }

    /// Is true with the given probability. It always uses one number, so designs stay in step.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }
}

impl<'de> Deserialize<'de> for Stream {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut saved = Xoshiro256PlusPlus::deserialize(deserializer)?;
        Ok(Self(match RESEEDING.get() {
            Some(new) => Xoshiro256PlusPlus::seed_from_u64(absorb(new.key, saved.next_u64())),
            None => saved,
        }))
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

/// Hides the state, which would only clutter a trace.
impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stream")
    }
}
