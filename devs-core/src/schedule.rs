//! What is due when: the event queue.
//!
//! It may use `table`, `time` and `error`.

mod queue;
mod radix_heap;
mod sorter;
mod tournament;

pub(crate) use queue::{Coming, Queue};
pub(crate) use radix_heap::LOOK_AHEAD;
pub(crate) use sorter::{SHORT, Sorter};
