//! Passes on the messages whose routes do not end at an atomic component, and compiles the
//! couplings of dynamic models.

use super::tree::ExecutiveDelivery;
use super::{CoupledRow, Fast, TOP, TreeRow};
use crate::engine::component::ComponentKind;
use crate::error::Error;
use crate::mail::{Delivery, MessageId, Outbox, Route, RouteFunction, Spot};
use crate::model::{End, OWN, OrderedLink, Watch};
use crate::port::{Direction, PortMessage, too_many_messages};
use crate::table::{Index, grow_to};

/// The rank of a dynamic model's coupling. Those with the highest differ only in their messages' ways.
fn rank(coupling: &OrderedLink) -> u32 {
    coupling.order.try_into().unwrap_or(u32::MAX)
}

impl Fast {
    /// Moves on every pending message, until all have arrived.
    #[inline(never)]
    pub(super) fn relay(&mut self) -> Result<(), Error> {
        let mut position = 0;
        while let Some(&(route, message)) = self.agenda.post.pending.get(position) {
            if self.agenda.post.flooded {
                return Err(too_many_messages());
            }
            self.pass(route.unpack(), message)?;
            position += 1;
        }
        self.agenda.post.pending.clear();
        // No sooner, or a message could overtake one that was sent before it.
        while let Some((sender, port)) = self.to_compile.pop() {
            self.compile(sender, port);
        }
        if self.agenda.post.flooded { Err(too_many_messages()) } else { Ok(()) }
    }

    #[inline(always)]
    fn pass(&mut self, route: Route, message: MessageId) -> Result<(), Error> {
        let post = &mut self.agenda.post;
        match route {
            Route::To(..) | Route::Many { .. } => unreachable!("the post follows these itself"),
            Route::Onward { outlet, rank } => {
                let message = post.store.put_hop(rank.into(), message, message);
                post.emit(outlet, message);
            }
            Route::Through { function, rank } => {
                let function = post.routes.functions.items[function as usize].as_ref();
                let &RouteFunction { ref mapping, owner, outlet } = function.expect("it is in use");
                match mapping.apply_stored(&mut post.store, message) {
                    Ok(Some(mapped)) => {
                        let mapped = post.store.put_hop(rank.into(), message, mapped);
                        post.emit(outlet, mapped);
                    }
                    Ok(None) => {}
                    Err(error) => return Err(self.blame(owner, error)),
                }
            }
            Route::Out(spot) => {
                post.departed.push(Delivery { spot, message, previous: post.departed.len() as u32 })
            }
            Route::Into { host, port } => {
                if self.tree.coupled(host).wiring.has_port(Direction::Input, port) {
                    let end = End { member: OWN, port };
                    self.notify(host, Watch { end, direction: Direction::Input }, message);
                    self.cross(host, end, message)?;
                }
            }
            Route::Uncompiled { sender, port } => {
                self.to_compile.push((sender, port));
                self.leave(sender, port, message)?;
            }
            Route::LookedUp { sender, port } => self.leave(sender, port, message)?,
        }
        Ok(())
    }

    /// Carries a message on from an output of a dynamic model's component.
    fn leave(&mut self, sender: Index, port: u32, message: MessageId) -> Result<(), Error> {
        let TreeRow { parent: host, member, .. } = self.tree.rows[sender as usize];
        let watch = Watch { end: End { member, port }, direction: Direction::Output };
        if self.tree.coupled(host).wiring.observes(watch) {
            self.notify(host, watch, message);
        }
        self.cross(host, watch.end, message)
    }

    /// Carries a message along the couplings of a dynamic model that start at a port.
    fn cross(&mut self, host: Index, from: End, before: MessageId) -> Result<(), Error> {
        let wiring = &self.tree.coupled(host).wiring;
        let mut observed = Vec::new();
        for coupling in wiring.couplings_from(from) {
            let mapped = match coupling.mapping {
                Some(mapping) => mapping.apply_stored(&mut self.agenda.post.store, before),
                None => Ok(Some(before)),
            };
            let Some(after) = mapped.map_err(|error| self.blame(host, error))? else { continue };
            let message = self.agenda.post.store.put_hop(coupling.order, before, after);
            let watch = Watch { end: coupling.link.to, direction: Direction::Input };
            if wiring.observes(watch) {
                observed.push((watch, message));
            }
            let route = self.route_to(host, coupling.link.to);
            self.agenda.post.enter(route, rank(&coupling), message);
        }
        observed.into_iter().for_each(|(watch, message)| self.notify(host, watch, message));
        Ok(())
    }

    /// Turns the couplings from an output of a dynamic model's component into routes, unless they
    /// have functions or are observed.
    fn compile(&mut self, sender: Index, port: u32) {
        let outlet = self.rows[sender as usize].outlets + port;
        if self.agenda.post.routes.outlets.items[outlet as usize].unpack()
            != (Route::Uncompiled { sender, port })
        {
            return;
        }
        let TreeRow { parent: host, member, .. } = self.tree.rows[sender as usize];
        *grow_to(&mut self.tree.coupled_mut(host).has_compiled, member) = true;
        let (wiring, from) = (&self.tree.coupled(host).wiring, End { member, port });
        let routes = wiring.couplings_from(from).map(|coupling| {
            let is_plain = coupling.mapping.is_none()
                && rank(&coupling) < u32::MAX
                && !wiring.observes(Watch { end: coupling.link.to, direction: Direction::Input });
            is_plain.then(|| self.route_to(host, coupling.link.to).pack().ranked(rank(&coupling)))
        });
        let is_observed = wiring.observes(Watch { end: from, direction: Direction::Output });
        let routes: Option<Vec<_>> = if is_observed { None } else { routes.collect() };
        let looked_up = [Route::LookedUp { sender, port }.pack()];
        self.agenda.post.routes.set(outlet, routes.as_deref().unwrap_or(&looked_up));
    }

    /// The route, of rank zero, to the end of a dynamic model's coupling.
    fn route_to(&self, host: Index, End { member, port }: End) -> Route {
        match member {
            OWN => Route::Onward { outlet: self.rows[host as usize].outlets + port, rank: 0 },
            _ => self.entrance(self.tree.coupled(host).children.at(member), port),
        }
    }

    /// The route, of rank zero, to an input of the top model or of a dynamic model's component.
    pub(super) fn entrance(&self, root: Index, port: u32) -> Route {
        match self.kinds[root as usize] {
            ComponentKind::Atomic => Route::To(root, Spot::new(port, 0)),
            _ => {
                let first = self.rows[root as usize].outlets + self.interface(root).outputs;
                Route::Onward { outlet: first + port, rank: 0 }
            }
        }
    }

    #[inline(never)]
    pub(super) fn inject(&mut self, inputs: &mut Vec<PortMessage<'static>>) -> Result<(), Error> {
        inputs.drain(..).for_each(|message| self.hand_in(TOP, message));
        self.relay()
    }

    /// Puts a message that takes no coupling on such an input, where it comes first.
    fn hand_in(&mut self, root: Index, PortMessage { port, content }: PortMessage<'static>) {
        let (route, message) = (self.entrance(root, port), self.agenda.post.store.put_any(content));
        self.agenda.post.enter(route, 0, message);
    }

    fn notify(&mut self, host: Index, watch: Watch, message: MessageId) {
        let own = self.tree.coupled_mut(host);
        if own.mail.is_empty() && !own.imminent {
            self.executives.push(host);
        }
        own.mail.push(ExecutiveDelivery { watch, message });
    }

    /// Sends what an output function put in a list. These messages start where they are posted, so
    /// they come ahead of those that a coupling brings to the same outlet.
    pub(super) fn dispatch(
        &mut self,
        index: Index,
        outbox: Result<Outbox, Error>,
    ) -> Result<(), Error> {
        let outbox = outbox.map_err(|error| self.blame(index, error))?;
        let (own, post) = (self.tree.inside(index), &mut self.agenda.post);
        let first = self.rows[index as usize].outlets;
        for sent in outbox.messages {
            if own.is_none_or(|own| own.wiring.has_port(Direction::Output, sent.port)) {
                post.forward(first, sent);
            } else if post.is_logging {
                let message = post.store.put_any(sent.content);
                post.note(first + sent.port, message);
            }
        }
        for (address, content) in outbox.direct {
            let CoupledRow { wiring, children, .. } = self.tree.coupled(index);
            let End { member, port } =
                wiring.recipient(address).map_err(|error| self.blame(index, error))?;
            self.hand_in(children.at(member), PortMessage { port, content });
        }
        Ok(())
    }

    /// A dynamic model's mail in order: its own input, then what it observes, component by component.
    pub(super) fn sorted_mail(&self, host: Index) -> Vec<ExecutiveDelivery> {
        let CoupledRow { wiring, mail, .. } = self.tree.coupled(host);
        let key = |ExecutiveDelivery { watch, .. }: &ExecutiveDelivery| {
            (wiring.serial(watch.end.member), watch.direction, watch.end.port)
        };
        let store = &self.agenda.post.store;
        let mut mail = mail.clone();
        mail.sort_by(|left, right| {
            key(left).cmp(&key(right)).then_with(|| store.compare_ways(left.message, right.message))
        });
        mail
    }
}
