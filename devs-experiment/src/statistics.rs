//! Statistics within a run, and inference across replications.

mod comparison;
mod distribution;
mod interval;
mod moments;
mod series;
mod student;
mod tally;
mod time_weighted;

pub use comparison::{Best, Comparison, Difference};
pub use interval::Interval;
pub(crate) use interval::alpha;
pub use series::WarmUp;
pub use tally::Tally;
pub use time_weighted::TimeWeighted;
