//! A stream of random numbers for each cell.

use std::cell::Cell as Counter;
use std::convert::Infallible;
use std::fmt;

use rand::TryRng;
use rand::distr::Distribution;

use crate::position::Position;

/// The random numbers of one cell, from [`Cell::random`](crate::Cell::random).
///
/// The n-th number depends on the grid's seed, the cell's position and n, and on nothing else. It
/// is a `rand::Rng`, so all of `rand` and `rand_distr` works on it.
pub struct CellStream<'a> {
    key: u64,
    drawn: &'a Counter<u64>,
}

impl<'a> CellStream<'a> {
    #[inline]
    pub(crate) fn new(seed: u64, Position { x, y, z }: Position, drawn: &'a Counter<u64>) -> Self {
        let key = [x, y, z].iter().fold(mix(seed), |key, &along| mix(key ^ along as u64));
        Self { key, drawn }
    }

    /// Draws from a `Dist` or any distribution of `rand_distr`.
    pub fn sample<T>(&mut self, distribution: impl Distribution<T>) -> T {
        distribution.sample(self)
    }

    /// Draws a number that is at least 0 and less than 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.draw() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Is true with the given probability. It always uses one number.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    /// Mixing the count first keeps one cell's stream from being a shifted copy of another's.
    #[inline]
    fn draw(&mut self) -> u64 {
        let count = self.drawn.replace(self.drawn.get().wrapping_add(1));
        mix(self.key ^ mix(count))
    }
}

/// One step of SplitMix64. Changing it would change every user's results.
#[inline]
fn mix(word: u64) -> u64 {
    let z = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl TryRng for CellStream<'_> {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.draw() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.draw())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.draw().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

impl fmt::Debug for CellStream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CellStream")
    }
}
