//! The DEVS kernel: exact time, typed ports, models and engines.

mod time;

pub use time::{IntoTime, Time, TimeError};
