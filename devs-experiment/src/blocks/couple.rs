//! The sets of couplings by which blocks work together.

use devs_core::{Handle, Message, Network, Ports};

use super::{Conveyor, Queue, Repair, Router, Server};

/// Couples a queue to the server that takes its items, in both directions.
///
/// A queue feeds one block. For unlike servers on one queue, see [`share`].
pub fn feed<M: Ports, T: Message, P: Send + 'static, S: Send + 'static>(
    net: &mut Network<M>,
    queue: Handle<Queue<T, P, impl Send + 'static, impl Send + 'static>>,
    server: Handle<Server<T, S>>,
) {
    net.connect(queue.output, server.input);
    net.connect(server.ready, queue.request);
    net.connect(server.notice, queue.notice);
    net.connect(queue.ranks, server.ranks);
}

/// Couples a [blocking](Server::blocking) server to the queue after it, in both directions.
///
/// `sender` is 0 unless the queue has [several](Queue::senders), each with a number of its own.
pub fn offer<M: Ports, T: Message, P: Send + 'static, S: Send + 'static>(
    net: &mut Network<M>,
    server: Handle<Server<T, S>>,
    queue: Handle<Queue<T, P, impl Send + 'static, impl Send + 'static>>,
    sender: usize,
) {
    net.connect(server.output, queue.offer.at(sender));
    net.connect(queue.accepted.at(sender), server.accepted);
}

/// Lets a server take items from a queue that it shares with others, through one `way` of a
/// [`Router::least_loaded`]. Call it for each way, from 0.
pub fn share<M: Ports, T: Message>(
    net: &mut Network<M>,
    queue: Handle<Queue<T, impl Send + 'static, impl Send + 'static, impl Send + 'static>>,
    router: Handle<Router<T>>,
    way: usize,
    server: Handle<Server<T, impl Send + 'static>>,
) {
    if way == 0 {
        net.connect(queue.output, router.input);
    }
    net.connect(router.output.at(way), server.input);
    net.connect(server.ready, router.ready.at(way));
    net.connect(server.ready, queue.request);
    net.connect(server.notice, router.notice.at(way));
    net.connect(server.notice, queue.notice);
}

/// Puts a queue and its server behind one `way` of a [`Router::least_loaded`], and tells the router
/// of every item that leaves them. It includes [`feed`].
pub fn lane<M: Ports, T: Message>(
    net: &mut Network<M>,
    router: Handle<Router<T>>,
    way: usize,
    queue: Handle<Queue<T, impl Send + 'static, impl Send + 'static, impl Send + 'static>>,
    server: Handle<Server<T, impl Send + 'static>>,
) {
    net.connect(router.output.at(way), queue.input);
    feed(net, queue, server);
    net.connect(server.ready, router.ready.at(way));
    net.connect(server.notice, router.notice.at(way));
    net.connect_map(queue.rejected, router.ready.at(way), |_| ());
    net.connect_map(queue.reneged, router.ready.at(way), |_| ());
}

/// Sends the failures of a server that is repaired [by a crew](super::Breakdowns::by_crew) to the
/// queue of `calls`, and the finished repairs back. The queue must also [`feed`] the crew.
pub fn maintain<M: Ports, T: Message>(
    net: &mut Network<M>,
    server: Handle<Server<T, impl Send + 'static>>,
    calls: Handle<Queue<Repair, impl Send + 'static, impl Send + 'static, impl Send + 'static>>,
    crew: Handle<Server<Repair, impl Send + 'static>>,
) {
    net.connect(server.failed, calls.input);
    net.connect(crew.output, server.repaired);
}

/// Couples a conveyor to the queues at its two ends. `sender` is as for [`offer`].
pub fn convey<M: Ports, T: Message>(
    net: &mut Network<M>,
    from: Handle<Queue<T, impl Send + 'static, impl Send + 'static, impl Send + 'static>>,
    conveyor: Handle<Conveyor<T>>,
    to: Handle<Queue<T, impl Send + 'static, impl Send + 'static, impl Send + 'static>>,
    sender: usize,
) {
    net.connect(from.output, conveyor.input);
    net.connect(conveyor.ready, from.request);
    net.connect(conveyor.output, to.offer.at(sender));
    net.connect(to.accepted.at(sender), conveyor.accepted);
}
