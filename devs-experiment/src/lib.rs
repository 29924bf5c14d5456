//! Random streams, queueing blocks, replications and statistics for DEVS models.
//!
//! | to | use |
//! |---|---|
//! | draw random numbers that survive a change of design | [`Streams`], [`Dist`] |
//! | build a queueing network | [`blocks`] |
//! | measure within a run | [`Tally`], [`TimeWeighted`] |
//! | replicate and sweep on all cores | [`Experiment`], [`Results`] |
//! | estimate, compare and select | [`Interval`], [`Comparison`], [`Experiment::select`], [`Experiment::run_to_precision`] |
//! | keep pace with the wall clock | [`real_time`] |

pub mod blocks;
mod error;
mod experiment;
mod random;
pub mod real_time;
mod results;
mod statistics;

pub use error::Error;
pub use experiment::{Experiment, Failure, Failures, Outcome, Peers, Precision, Selection};
/// A [`Stream`] is a generator of this crate.
pub use rand;
/// Every distribution here can be drawn from a [`Stream`].
pub use rand_distr;
pub use random::{Dist, Draws, RandomTimes, Stream, Streams, Tabulated};
pub use results::Results;
pub use statistics::{Best, Comparison, Difference, Interval, Tally, TimeWeighted, WarmUp};
