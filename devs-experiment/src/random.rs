//! Random numbers that can be had again.

mod dist;
mod draws;
mod sharing;
mod stream;
mod tabulated;
mod times;

pub use dist::Dist;
pub use draws::Draws;
pub(crate) use sharing::{warn_of_sharing, watched};
pub use stream::{Stream, Streams};
pub use tabulated::Tabulated;
pub use times::RandomTimes;
