//! What is due when: the event queue.
//!
//! It may use `table`, `time` and `error`.

mod queue;
mod sorter;

pub(crate) use queue::{LOOK_AHEAD, Queue};
pub(crate) use sorter::{SHORT, Sorter};
