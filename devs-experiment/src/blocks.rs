//! Ready-made atomic models for queueing networks, generic over the item that flows.
//!
//! ```text
//!  Source ──▶ Queue ──── output ───▶ Server ── output ──▶ offer  Queue ─ … ─▶ Sink
//!               ▲                     │  ▲                         │
//!               └─ request ◀── ready ─┘  └─────── accepted ◀───────┘
//!                     `feed`                       `offer`
//! ```
//!
//! Items are pushed from `output` to `input`, with two exceptions. A [`Queue`] lets an item go only
//! on request, and [`feed`] makes a [`Server`] ask for them. A blocking server waits until the next
//! queue has accepted its item, and [`offer`] couples that. An item that finds no room leaves by the
//! block's `rejected` port, so none ever vanishes.
//!
//! | to | use |
//! |---|---|
//! | make items | [`Source`], [`Arrivals`], [`TraceSource`] |
//! | let them wait, renege or balk | [`Queue`] |
//! | work on them | [`Server`], [`Shifts`], [`Breakdowns`], [`maintain`], [`Delay`] |
//! | hold a resource, or take from a stock | [`Pool`], [`Container`] |
//! | send them one way or another | [`Router`], [`share`], [`lane`], [`Conveyor`] |
//! | gather and part them | [`Batch`], [`Join`], [`Split`] |
//! | see what happened | [`Sink`], [`summary`], [`stuck`] |
//!
//! Couplings that can only be a mistake are refused when the simulation is made. Every block is
//! `Clone`, `Serialize` and `Deserialize` if its items and [`Rule`]s are.

mod arrivals;
mod audit;
mod batch;
mod block;
mod container;
mod conveyor;
mod couple;
mod delay;
mod graph;
mod job;
mod join;
mod line;
mod messages;
mod pool;
mod queue;
mod router;
mod rule;
mod server;
mod sink;
mod source;
mod split;
mod stuck;
mod summary;
mod timetable;
mod trace_source;

pub use arrivals::{Arrivals, RateFunction, RateTable};
pub use batch::Batch;
pub use container::Container;
pub use conveyor::Conveyor;
pub use couple::{convey, feed, lane, maintain, offer, share};
pub use delay::Delay;
pub use job::Job;
pub use join::Join;
pub use messages::{Notice, Rank};
pub use pool::Pool;
pub use queue::Queue;
pub use router::Router;
pub use rule::{Rule, Standard, Timed, timed};
pub use server::{Breakdowns, Interruption, Repair, Server, Shifts};
pub use sink::Sink;
pub use source::Source;
pub use split::Split;
pub use stuck::{Stuck, stuck};
pub use summary::{Summary, summary};
pub use trace_source::TraceSource;
