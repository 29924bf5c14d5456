//! Carries messages across one coupled model, coupling by coupling, as the formalism defines it.

use std::collections::BTreeMap;

use super::{End, OWN, Watch, Wiring};
use crate::error::Error;
use crate::mail::{Outbox, Sighting};
use crate::port::{Address, Direction, Letter, MOST_MESSAGES, Parcel, too_many_messages};

/// What the imminent parts of a coupled model sent in a step.
#[derive(Debug, Default)]
pub(crate) struct Mail {
    pub(crate) components: BTreeMap<u32, Vec<Letter<'static>>>,
    pub(crate) executive: Outbox,
}

/// What the parts of a coupled model receive in a step.
#[derive(Default)]
pub(crate) struct Deliveries<'a> {
    pub(crate) components: BTreeMap<u32, Vec<Letter<'a>>>,
    /// The executive's share: the model's own inputs, and what it observes.
    pub(crate) own: Vec<Letter<'a>>,
    pub(crate) observed: Vec<Sighting<'a>>,
}

/// A message at the far end of a coupling, with that coupling's order.
type Arrival<'a> = (End, u64, Parcel<'a>);

impl Wiring {
    /// The coupled model's output: the executive's own, then what the external output couplings bring.
    pub(crate) fn output(&self, mail: &Mail) -> Result<Vec<Letter<'static>>, Error> {
        let own = self.on_present_ports(Direction::Output, &mail.executive.letters);
        let mut arrivals: Vec<_> = own
            .map(|letter| (End { member: OWN, port: letter.port }, 0, letter.parcel.clone()))
            .collect();
        for (&member, bag) in &mail.components {
            self.carry(member, bag, |to| to.member == OWN, &mut arrivals)?;
        }
        Ok(bags(arrivals).remove(&OWN).unwrap_or_default())
    }

    /// The input of each component: what the executive sent it, then what the external input and
    /// internal couplings bring.
    pub(crate) fn distribute<'a>(
        &self,
        mail: &Mail,
        input: &[Letter<'a>],
    ) -> Result<Deliveries<'a>, Error> {
        let mut arrivals = Vec::new();
        self.carry(OWN, input, |_| true, &mut arrivals)?;
        for (&member, bag) in &mail.components {
            self.carry(member, bag, |to| to.member != OWN, &mut arrivals)?;
        }
        let mut deliveries = Deliveries::default();
        if self.editable.is_some() {
            deliveries.own = self.on_present_ports(Direction::Input, input).cloned().collect();
            deliveries.observed = self.observe(mail, &bags(arrivals.clone()));
        }
        for (address, parcel) in &mail.executive.direct {
            arrivals.push((self.recipient(*address)?, 0, parcel.clone()));
        }
        deliveries.components = bags(arrivals);
        Ok(deliveries)
    }

    fn carry<'a>(
        &self,
        member: u32,
        bag: &[Letter<'a>],
        wanted: impl Fn(End) -> bool,
        arrivals: &mut Vec<Arrival<'a>>,
    ) -> Result<(), Error> {
        for Letter { port, parcel } in bag {
            let couplings = self.couplings_from(End { member, port: *port });
            for coupling in couplings.filter(|coupling| wanted(coupling.link.to)) {
                let parcel = match coupling.mapping {
                    Some(mapping) => mapping.apply(&**parcel)?,
                    None => Some(parcel.clone()),
                };
                arrivals.extend(parcel.map(|parcel| (coupling.link.to, coupling.order, parcel)));
            }
            if arrivals.len() > MOST_MESSAGES {
                return Err(too_many_messages());
            }
        }
        Ok(())
    }

    fn on_present_ports<'b, 'a>(
        &'b self,
        direction: Direction,
        bag: &'b [Letter<'a>],
    ) -> impl Iterator<Item = &'b Letter<'a>> {
        bag.iter().filter(move |letter| self.has_port(direction, letter.port))
    }

    fn observe<'a>(
        &self,
        mail: &Mail,
        inputs: &BTreeMap<u32, Vec<Letter<'a>>>,
    ) -> Vec<Sighting<'a>> {
        let mut seen = Vec::new();
        for (direction, bags) in [(Direction::Input, inputs), (Direction::Output, &mail.components)]
        {
            for (&member, bag) in bags {
                let watch =
                    |letter: &Letter| Watch { end: End { member, port: letter.port }, direction };
                let watched = bag.iter().filter(|letter| self.observes(watch(letter)));
                seen.extend(
                    watched.map(|letter| self.sighting(watch(letter), letter.parcel.clone())),
                );
            }
        }
        seen.sort_by_key(|sighting| self.serial(sighting.component.member));
        seen
    }

    pub(crate) fn observes(&self, watch: Watch) -> bool {
        self.editable.as_ref().is_some_and(|editable| editable.observed.contains(&watch))
    }

    pub(crate) fn sighting<'a>(&self, watch: Watch, parcel: Parcel<'a>) -> Sighting<'a> {
        let interface = self.interface_of(watch.end.member);
        let key = interface.key(watch.direction, watch.end.port);
        Sighting { component: self.key(watch.end.member), owner: interface.owner, key, parcel }
    }

    /// The port that an executive sends to.
    pub(crate) fn recipient(&self, address: Address) -> Result<End, Error> {
        self.end(address).map(|(end, _)| end).map_err(|error| error.doing("send to a component"))
    }
}

/// Sorts arrivals into bags. The sort is stable, so the messages of one coupling keep their order.
fn bags(mut arrivals: Vec<Arrival<'_>>) -> BTreeMap<u32, Vec<Letter<'_>>> {
    arrivals.sort_by_key(|&(to, order, _)| (to, order));
    let mut bags = BTreeMap::<_, Vec<_>>::new();
    for (to, _, parcel) in arrivals {
        bags.entry(to.member).or_default().push(Letter { port: to.port, parcel });
    }
    bags
}
