//! Random numbers that can be had again.

mod dist;
mod stream;
mod times;

pub use dist::Dist;
pub use stream::{Stream, Streams};
pub use times::RandomTimes;
