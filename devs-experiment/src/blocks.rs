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
//! Every block is `Clone`, `Serialize` and `Deserialize` if its items and [`Rule`]s are.

mod delay;
mod job;
mod queue;
mod router;
mod rule;
mod server;
mod sink;
mod source;
mod trace_source;

use devs_core::{Handle, Message, Network, Ports};

pub use delay::Delay;
pub use job::Job;
pub use queue::Queue;
pub use router::Router;
pub use rule::{Rule, Standard};
pub use server::{Breakdowns, Server};
pub use sink::Sink;
pub use source::Source;
pub use trace_source::TraceSource;

/// Couples a queue to the server that takes its items, in both directions.
///
/// A queue feeds one block. To share it among unlike servers, put [`Router::least_loaded`] between.
pub fn feed<M: Ports, T: Message, P: Send + 'static, S: Send + 'static>(
    net: &mut Network<M>,
    queue: Handle<Queue<T, P>>,
    server: Handle<Server<T, S>>,
) {
    net.connect(queue.output, server.input);
    net.connect(server.ready, queue.request);
}

/// Couples a [blocking](Server::blocking) server to the queue after it, in both directions.
///
/// `sender` is 0 unless the queue has [several](Queue::senders), each with a number of its own.
pub fn offer<M: Ports, T: Message, P: Send + 'static, S: Send + 'static>(
    net: &mut Network<M>,
    server: Handle<Server<T, S>>,
    queue: Handle<Queue<T, P>>,
    sender: usize,
) {
    net.connect(server.output, queue.offer.at(sender));
    net.connect(queue.accepted.at(sender), server.accepted);
}
