//! Messages from a rank's network into packets, and from packets into its network.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use devs_checkpoint::Registry;
use devs_checkpoint::transfer::{self, Aliases, Packed};
use devs_core::seam::{self, Transit};
use devs_core::{BoxError, Message, Simulation, Time};

use super::packet::{self, Entry, STOP};
use super::parts::{End, Link, Parts};
use crate::error::{Error, ErrorKind, Result};
use crate::link::{Destination, LinkMessage, Outbox, Sent};
use crate::trace::Arrival;

pub(crate) struct Post {
    pub(crate) parts: Parts,
    pub(crate) registry: Registry,
    pub(super) aliases: Aliases,
    pub(crate) outbox: Outbox,
    /// The links that leave this rank.
    departures: Vec<Departure>,
    /// For each output of the network, a position in `departures`.
    outputs: Vec<usize>,
    /// The links that come in, each at the index of its input, and so by rising number.
    inputs: Vec<(Link, Inject)>,
    /// The components that have been copied into packets, each with its link and time.
    leaving: Vec<(Transit, Link, Time)>,
    /// For each link that starts here, how many start at its port. It is made when first needed.
    fan_out: Option<HashMap<u32, usize>>,
    /// The ids of the components that have come, while a trace needs them.
    pub(super) arrivals: Option<Vec<Arrival>>,
    pub(super) outgoing: Vec<Vec<u8>>,
    pub(super) incoming: Vec<Vec<u8>>,
}

struct Departure {
    link: Link,
    rank: usize,
    pack: Pack,
}

type Pack = fn(
    &dyn Message,
    &Registry,
    &mut Aliases,
    &mut Vec<Transit>,
) -> Result<Packed<Vec<u8>>, devs_checkpoint::Error>;

/// Takes the index of the input, and a function that is told each traveller's old and new id.
type Inject = fn(
    &mut Simulation,
    usize,
    Entry,
    &Registry,
    &mut Aliases,
    &mut dyn FnMut(u64, u64),
) -> Result<(), BoxError>;

impl Post {
    pub(crate) fn new(ranks: usize) -> Self {
        Self {
            parts: Parts::default(),
            registry: Registry::new(),
            aliases: Aliases::default(),
            outbox: Outbox::default(),
            departures: Vec::new(),
            outputs: Vec::new(),
            inputs: Vec::new(),
            leaving: Vec::new(),
            fan_out: None,
            arrivals: None,
            outgoing: vec![Vec::new(); ranks],
            incoming: vec![Vec::new(); ranks],
        }
    }

    /// Notes a link to a part on another rank, and returns its position.
    pub(crate) fn add_departure<T: LinkMessage>(&mut self, link: Link, to: End) -> usize {
        let pack: Pack = |message, registry, aliases, travellers| {
            let message: &T = message.downcast_ref().expect("a link has one type of message");
            transfer::pack(message, registry, aliases, travellers)
        };
        self.departures.push(Departure { link, rank: self.parts.rank_of(to), pack });
        self.departures.len() - 1
    }

    /// Notes the link that the network's next output stands for.
    pub(crate) fn add_output<T: LinkMessage>(&mut self, link: Link, to: End) {
        let position = self.add_departure::<T>(link, to);
        self.outputs.push(position);
    }

    /// Notes the link that the network's next input stands for.
    pub(crate) fn add_input<T: LinkMessage>(&mut self, link: Link) {
        self.inputs.push((link, |simulation, input, entry, registry, aliases, note| {
            let message: T = transfer::unpack(entry.message, registry, aliases, &mut |old| {
                let new = seam::new_id(simulation);
                note(old, new);
                new
            })?;
            Ok(seam::inject_by_index(simulation, entry.arrival, input, message)?)
        }));
    }

    /// Packs what the network has sent on its instant links in the step that has begun.
    pub(super) fn pack_outputs(&mut self, simulation: &Simulation) -> Result<()> {
        let now = simulation.now();
        let mut outputs = simulation.outputs().into_iter();
        outputs.try_for_each(|(port, message)| {
            self.pack(self.outputs[port.index()], message, now, now)
        })
    }

    /// Packs what the outlets have taken in, and returns the earliest time of arrival.
    pub(super) fn pack_outbox(&mut self) -> Result<Time> {
        let mut earliest = Time::INFINITY;
        for Sent { destination, departure, arrival, message } in self.outbox.with(std::mem::take) {
            let Destination::Link(position) = destination else {
                let stop = || Entry {
                    link: STOP,
                    arrival,
                    message: Packed { value: &[], referents: &[] },
                };
                self.outgoing.iter_mut().for_each(|packet| packet::write_entry(packet, stop()));
                continue;
            };
            self.pack(position, &*message, departure, arrival)?;
            earliest = earliest.min(arrival);
        }
        Ok(earliest)
    }

    fn pack(
        &mut self,
        position: usize,
        message: &dyn Message,
        departure: Time,
        arrival: Time,
    ) -> Result<()> {
        let Departure { link, rank, pack } = self.departures[position];
        let mut travellers = Vec::new();
        let Packed { value, referents } =
            pack(message, &self.registry, &mut self.aliases, &mut travellers).map_err(|error| {
                self.blame(link, departure, format_args!("cannot send the message: {error}"))
            })?;
        let message = Packed { value: &value[..], referents: &referents[..] };
        packet::write_entry(
            &mut self.outgoing[rank],
            Entry { link: link.number, arrival, message },
        );
        self.leaving.extend(travellers.into_iter().map(|transit| (transit, link, departure)));
        Ok(())
    }

    /// Empties the senders' copies of the components that have been packed. Their steps are over.
    pub(super) fn see_off(
        &mut self,
        simulation: &Simulation,
        coupling_links: &[u32],
    ) -> Result<()> {
        for (transit, link, time) in std::mem::take(&mut self.leaving) {
            let fan_out = self.fan_out.get_or_insert_with(|| fan_out(simulation, coupling_links));
            if fan_out[&link.number] > 1 || !transit.send_away() {
                let cause = format!(
                    "{} crosses to another rank, so it must have only one receiver",
                    transit.name()
                );
                return Err(self.blame(link, time, cause));
            }
        }
        Ok(())
    }

    /// Injects the messages that have come, and notes the requests to stop.
    pub(super) fn unpack(
        &mut self,
        simulation: &mut Simulation,
        stops: &mut BTreeSet<Time>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        for (rank, packet) in self.incoming.iter().enumerate() {
            for entry in packet::read(packet).1 {
                // Also after a failure, because all ranks must have the same requests.
                if entry.link == STOP {
                    stops.insert(entry.arrival);
                } else if outcome.is_ok() {
                    let input = self.inputs.partition_point(|(link, _)| link.number < entry.link);
                    let ((link, inject), arrival) = (self.inputs[input], entry.arrival);
                    let mut note = |old, new| {
                        self.arrivals
                            .iter_mut()
                            .for_each(|all| all.push(Arrival { rank, old, new }))
                    };
                    outcome = inject(
                        simulation,
                        input,
                        entry,
                        &self.registry,
                        &mut self.aliases,
                        &mut note,
                    )
                    .map_err(|error| {
                        self.blame(
                            link,
                            simulation.now(),
                            format_args!("cannot receive the message for time {arrival}: {error}"),
                        )
                    });
                }
            }
        }
        outcome
    }

    fn blame(&self, link: Link, time: Time, cause: impl Display) -> Error {
        Error::new(
            ErrorKind::Transfer,
            format!("{} at time {time}: {cause}", self.parts.name_of(link)),
        )
        .at(time)
    }
}

/// A request to stop drops the message in a function, so it is no receiver.
fn fan_out(simulation: &Simulation, coupling_links: &[u32]) -> HashMap<u32, usize> {
    let mut by_port = HashMap::<_, Vec<u32>>::new();
    for (coupling, &link) in seam::all_couplings(simulation.top()).zip(coupling_links) {
        let (component, port) = coupling.from();
        if !coupling.has_function() {
            by_port.entry((component.id(), port.index())).or_default().push(link);
        }
    }
    by_port.values().flat_map(|links| links.iter().map(|&link| (link, links.len()))).collect()
}
