//! Passes messages on from junctions, and across the couplings of dynamic models.

use super::post::{Delivery, Pending, Rank};
use super::routes::Junction;
use super::{Fast, Group, Index, NONE, Stored, group, group_mut};
use crate::message::too_many_messages;
use crate::outputs::Outbox;
use crate::wiring::{End, OWN, Watch};
use crate::{Direction, Error};

/// A message for a dynamic model's own state: on its own input, or on a port that it observes.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub(super) watch: Watch,
    pub(super) rank: Rank,
    pub(super) message: Stored,
}

impl Fast {
    /// Moves on every message at a junction, from the one at position `first`, until all have arrived.
    #[inline]
    pub(super) fn relay(&mut self, first: usize) -> Result<(), Error> {
        let mut position = first;
        while let Some(&pending) = self.post.pending.get(position) {
            self.pass_junction(pending)?;
            position += 1;
        }
        if self.post.is_flooded() { Err(too_many_messages()) } else { Ok(()) }
    }

    fn pass_junction(&mut self, pending: Pending) -> Result<(), Error> {
        let Pending { island, junction, port, rank, message } = pending;
        let root = self.post.islands[island as usize].root;
        match &self.post.islands[island as usize].junctions[junction as usize] {
            Junction::Onward { outlet, mapping } => {
                let mapped = match mapping {
                    None => Some(message),
                    Some((mapping, owner)) => {
                        let mapped = mapping.apply_stored(&mut self.post.store, message);
                        mapped.map_err(|error| self.blame(*owner, error))?
                    }
                };
                if let Some(message) = mapped {
                    self.post.emit(island, *outlet, message, Some(rank));
                }
                Ok(())
            }
            &Junction::Dynamic(host)
                if group(&self.entries, host).wiring.has_port(Direction::Input, port) =>
            {
                let end = End { member: OWN, port };
                self.notify(
                    host,
                    Arrival { watch: Watch { end, direction: Direction::Input }, rank, message },
                );
                self.cross(host, end, rank, message)
            }
            Junction::Dynamic(_) => Ok(()),
            Junction::Exit => match &self.entries[root as usize] {
                entry if entry.parent == NONE => {
                    let previous = self.post.departed.len() as u32;
                    self.post.departed.push(Delivery { port, rank, message, previous });
                    Ok(())
                }
                entry => {
                    let (host, end) = (entry.parent, End { member: entry.member, port });
                    let watch = Watch { end, direction: Direction::Output };
                    if group(&self.entries, host).wiring.observes(watch) {
                        self.notify(host, Arrival { watch, rank, message });
                    }
                    self.cross(host, end, rank, message)
                }
            },
        }
    }

    /// Carries a message along the couplings of a dynamic model that start at a port.
    fn cross(
        &mut self,
        host: Index,
        from: End,
        before: Rank,
        message: Stored,
    ) -> Result<(), Error> {
        let Group { wiring, children, .. } = group(&self.entries, host);
        let mut observed = Vec::new();
        for coupling in wiring.couplings_from(from) {
            let mapped = match coupling.mapping {
                Some(mapping) => mapping.apply_stored(&mut self.post.store, message),
                None => Ok(Some(message)),
            };
            let Some(message) = mapped.map_err(|error| self.blame(host, error))? else { continue };
            let (to, rank) =
                (coupling.link.to, self.post.trails.extend(coupling.order, Some(before)));
            let (island, outlet) = if to.member == OWN {
                (self.slots[host as usize].island, self.slots[host as usize].outlets + to.port)
            } else {
                let watch = Watch { end: to, direction: Direction::Input };
                if wiring.observes(watch) {
                    observed.push(Arrival { watch, rank, message });
                }
                (self.slots[children[to.member as usize] as usize].island, to.port)
            };
            self.post.emit(island, outlet, message, Some(rank));
        }
        observed.into_iter().for_each(|arrival| self.notify(host, arrival));
        Ok(())
    }

    fn notify(&mut self, host: Index, arrival: Arrival) {
        let group = group_mut(&mut self.entries, host);
        if group.mail.is_empty() && !group.imminent {
            self.executives.push(host);
        }
        group.mail.push(arrival);
    }

    /// Sends what an output function put in a list. These messages have no rank before their first
    /// route, so they come ahead of those that a coupling brings to the same outlet.
    pub(super) fn dispatch(&mut self, index: Index, outbox: Outbox) -> Result<(), Error> {
        let slot = &self.slots[index as usize];
        self.post.sender = (slot.island, slot.outlets);
        let group = self.entries[index as usize].group.as_deref();
        for letter in outbox.letters {
            if group.is_none_or(|group| group.wiring.has_port(Direction::Output, letter.port)) {
                self.post.forward(letter);
            }
        }
        let Some(Group { wiring, children, .. }) = group else { return Ok(()) };
        for (address, parcel) in outbox.direct {
            let to = wiring.recipient(address).map_err(|error| self.blame(index, error))?;
            let island = self.slots[children[to.member as usize] as usize].island;
            let message = self.post.store.put_parcel(parcel);
            self.post.emit(island, to.port, message, None);
        }
        Ok(())
    }

    /// A dynamic model's mail in order: its own input, then what it observes, component by component.
    pub(super) fn sorted_mail(&self, host: Index) -> Vec<Arrival> {
        let Group { wiring, mail, .. } = group(&self.entries, host);
        let key = |Arrival { watch, .. }: &Arrival| {
            (wiring.serial(watch.end.member), watch.direction, watch.end.port)
        };
        let mut mail = mail.clone();
        mail.sort_by(|left, right| {
            key(left).cmp(&key(right)).then_with(|| self.post.trails.compare(left.rank, right.rank))
        });
        mail
    }
}
