//! Random streams, queueing blocks, replications and statistics for DEVS models.

pub mod blocks;
mod error;
mod experiment;
mod random;
pub mod real_time;
mod results;
mod statistics;

pub use error::ExperimentError;
pub use experiment::{Experiment, Failure, Failures, Outcome, Selection};
/// Every distribution here can be drawn from a [`Stream`].
pub use rand_distr;
pub use random::{Dist, RandomTimes, Stream, Streams};
pub use results::Results;
pub use statistics::{Best, Comparison, Difference, Interval, Tally, TimeWeighted};
