//! Passes messages on from junctions, and across the couplings of dynamic models.

use super::{CoupledRow, Fast, group, group_mut};
use crate::error::Error;
use crate::mail::{Delivery, Junction, MessageId, Outbox, Outlets, Pending};
use crate::model::{End, OWN, Watch};
use crate::port::{Direction, PortMessage, too_many_messages};
use crate::table::{Index, NONE};

/// A message for a dynamic model's own state: on its own input, or on a port that it observes.
#[derive(Clone, Copy)]
pub(super) struct ExecutiveDelivery {
    pub(super) watch: Watch,
    pub(super) message: MessageId,
}

impl Fast {
    /// Moves on every message at a junction, from the one at position `first`, until all have arrived.
    #[inline(always)]
    pub(super) fn relay(&mut self, first: usize) -> Result<(), Error> {
        let mut position = first;
        while let Some(&pending) = self.agenda.post.pending.get(position) {
            self.pass_junction(pending)?;
            position += 1;
        }
        if self.agenda.post.flooded { Err(too_many_messages()) } else { Ok(()) }
    }

    #[inline(never)]
    fn pass_junction(
        &mut self,
        Pending { island, junction, spot, message }: Pending,
    ) -> Result<(), Error> {
        let (post, port) = (&mut self.agenda.post, spot.port);
        let root = &self.entries[post.islands[island as usize].root as usize];
        let arrived = post.store.put_hop(spot.rank.into(), message, message);
        match &post.islands[island as usize].junctions[junction as usize] {
            &Junction::Onward { outlet, mapping: None } => post.emit(island, outlet, arrived),
            &Junction::Onward { outlet, mapping: Some((ref mapping, owner)) } => {
                match mapping.apply_stored(&mut post.store, message) {
                    Ok(Some(mapped)) => {
                        let mapped = post.store.put_hop(spot.rank.into(), message, mapped);
                        post.emit(island, outlet, mapped);
                    }
                    Ok(None) => {}
                    Err(error) => return Err(self.blame(owner, error)),
                }
            }
            &Junction::Dynamic(host)
                if group(&self.entries, host).wiring.has_port(Direction::Input, port) =>
            {
                let end = End { member: OWN, port };
                self.notify(
                    host,
                    ExecutiveDelivery {
                        watch: Watch { end, direction: Direction::Input },
                        message: arrived,
                    },
                );
                self.cross(host, end, arrived)?;
            }
            Junction::Dynamic(_) => {}
            Junction::Exit if root.parent == NONE => {
                post.departed.push(Delivery {
                    spot,
                    message,
                    previous: post.departed.len() as u32,
                });
            }
            Junction::Exit => {
                let (host, end) = (root.parent, End { member: root.member, port });
                let watch = Watch { end, direction: Direction::Output };
                if group(&self.entries, host).wiring.observes(watch) {
                    self.notify(host, ExecutiveDelivery { watch, message: arrived });
                }
                self.cross(host, end, arrived)?;
            }
        }
        Ok(())
    }

    /// Carries a message along the couplings of a dynamic model that start at a port.
    fn cross(&mut self, host: Index, from: End, before: MessageId) -> Result<(), Error> {
        let CoupledRow { wiring, children, .. } = group(&self.entries, host);
        let mut observed = Vec::new();
        for coupling in wiring.couplings_from(from) {
            let mapped = match coupling.mapping {
                Some(mapping) => mapping.apply_stored(&mut self.agenda.post.store, before),
                None => Ok(Some(before)),
            };
            let Some(after) = mapped.map_err(|error| self.blame(host, error))? else { continue };
            let (to, message) =
                (coupling.link.to, self.agenda.post.store.put_hop(coupling.order, before, after));
            let watch = Watch { end: to, direction: Direction::Input };
            if wiring.observes(watch) {
                observed.push(ExecutiveDelivery { watch, message });
            }
            let outlets = match to.member {
                OWN => self.slots[host as usize].station.outlets,
                member => self.entrance(children[member as usize]),
            };
            self.agenda.post.emit(outlets.island, outlets.first + to.port, message);
        }
        observed.into_iter().for_each(|arrival| self.notify(host, arrival));
        Ok(())
    }

    /// The outlets that stand for the inputs of an island's root.
    pub(super) fn entrance(&self, root: Index) -> Outlets {
        Outlets { first: 0, ..self.slots[root as usize].station.outlets }
    }

    fn notify(&mut self, host: Index, arrival: ExecutiveDelivery) {
        let group = group_mut(&mut self.entries, host);
        if group.mail.is_empty() && !group.imminent {
            self.executives.push(host);
        }
        group.mail.push(arrival);
    }

    /// Sends what an output function put in a list. These messages start where they are posted, so
    /// they come ahead of those that a coupling brings to the same outlet.
    pub(super) fn dispatch(&mut self, index: Index, outbox: Outbox) -> Result<(), Error> {
        let group = self.entries[index as usize].group.as_deref();
        for letter in outbox.messages {
            if group.is_none_or(|group| group.wiring.has_port(Direction::Output, letter.port)) {
                self.agenda.post.forward(self.slots[index as usize].station.outlets, letter);
            }
        }
        let Some(CoupledRow { wiring, children, .. }) = group else { return Ok(()) };
        for (address, content) in outbox.direct {
            let End { member, port } =
                wiring.recipient(address).map_err(|error| self.blame(index, error))?;
            self.agenda
                .post
                .forward(self.entrance(children[member as usize]), PortMessage { port, content });
        }
        Ok(())
    }

    /// A dynamic model's mail in order: its own input, then what it observes, component by component.
    pub(super) fn sorted_mail(&self, host: Index) -> Vec<ExecutiveDelivery> {
        let CoupledRow { wiring, mail, .. } = group(&self.entries, host);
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
