//! Carries messages across one coupled model, coupling by coupling, as the formalism defines it.

use std::collections::BTreeMap;

use super::{End, OWN, Watch, Wiring};
use crate::error::Error;
use crate::mail::{ObservedMessage, Outbox};
use crate::port::{Address, AnyMessage, Direction, MOST_MESSAGES, PortMessage, too_many_messages};

/// What the imminent parts of a coupled model sent in a step.
#[derive(Debug, Default)]
pub(crate) struct Sent {
    pub(crate) components: BTreeMap<u32, Vec<PortMessage<'static>>>,
    pub(crate) executive: Outbox,
}

/// What the parts of a coupled model receive in a step.
#[derive(Default)]
pub(crate) struct Received<'a> {
    pub(crate) components: BTreeMap<u32, Vec<PortMessage<'a>>>,
    /// The executive's share: the model's own inputs, and what it observes.
    pub(crate) own: Vec<PortMessage<'a>>,
    pub(crate) observed: Vec<ObservedMessage<'a>>,
}

/// A message at the far end of a coupling, with that coupling's order.
type Carried<'a> = (End, u64, AnyMessage<'a>);

impl Wiring {
    /// The coupled model's output: the executive's own, then what the external output couplings bring.
    pub(crate) fn output(&self, mail: &Sent) -> Result<Vec<PortMessage<'static>>, Error> {
        let own = self.on_present_ports(Direction::Output, &mail.executive.messages);
        let mut arrivals: Vec<_> = own
            .map(|letter| (End { member: OWN, port: letter.port }, 0, letter.content.clone()))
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
        mail: &Sent,
        input: &[PortMessage<'a>],
    ) -> Result<Received<'a>, Error> {
        let mut arrivals = Vec::new();
        self.carry(OWN, input, |_| true, &mut arrivals)?;
        for (&member, bag) in &mail.components {
            self.carry(member, bag, |to| to.member != OWN, &mut arrivals)?;
        }
        let mut deliveries = Received::default();
        if self.editable.is_some() {
            deliveries.own = self.on_present_ports(Direction::Input, input).cloned().collect();
            deliveries.observed = self.observe(mail, &bags(arrivals.clone()));
        }
        for (address, content) in &mail.executive.direct {
            arrivals.push((self.recipient(*address)?, 0, content.clone()));
        }
        deliveries.components = bags(arrivals);
        Ok(deliveries)
    }

    fn carry<'a>(
        &self,
        member: u32,
        bag: &[PortMessage<'a>],
        wanted: impl Fn(End) -> bool,
        arrivals: &mut Vec<Carried<'a>>,
    ) -> Result<(), Error> {
        for PortMessage { port, content } in bag {
            let couplings = self.couplings_from(End { member, port: *port });
            for coupling in couplings.filter(|coupling| wanted(coupling.link.to)) {
                let content = match coupling.mapping {
                    Some(mapping) => mapping.apply(&**content)?,
                    None => Some(content.clone()),
                };
                arrivals.extend(content.map(|content| (coupling.link.to, coupling.order, content)));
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
        bag: &'b [PortMessage<'a>],
    ) -> impl Iterator<Item = &'b PortMessage<'a>> {
        bag.iter().filter(move |letter| self.has_port(direction, letter.port))
    }

    fn observe<'a>(
        &self,
        mail: &Sent,
        inputs: &BTreeMap<u32, Vec<PortMessage<'a>>>,
    ) -> Vec<ObservedMessage<'a>> {
        let mut seen = Vec::new();
        for (direction, bags) in [(Direction::Input, inputs), (Direction::Output, &mail.components)]
        {
            for (&member, bag) in bags {
                let watch = |letter: &PortMessage| Watch {
                    end: End { member, port: letter.port },
                    direction,
                };
                let watched = bag.iter().filter(|letter| self.observes(watch(letter)));
                seen.extend(
                    watched
                        .map(|letter| self.observed_message(watch(letter), letter.content.clone())),
                );
            }
        }
        seen.sort_by_key(|observed_message| self.serial(observed_message.component.member));
        seen
    }

    pub(crate) fn observes(&self, watch: Watch) -> bool {
        self.editable.as_ref().is_some_and(|editable| editable.observed.contains(&watch))
    }

    pub(crate) fn observed_message<'a>(
        &self,
        watch: Watch,
        content: AnyMessage<'a>,
    ) -> ObservedMessage<'a> {
        let interface = self.interface_of(watch.end.member);
        let key = interface.key(watch.direction, watch.end.port);
        ObservedMessage {
            component: self.key(watch.end.member),
            owner: interface.owner,
            key,
            content,
        }
    }

    /// The port that an executive sends to.
    pub(crate) fn recipient(&self, address: Address) -> Result<End, Error> {
        self.end(address).map(|(end, _)| end).map_err(|error| error.doing("send to a component"))
    }
}

/// Sorts arrivals into bags. The sort is stable, so the messages of one coupling keep their order.
fn bags(mut arrivals: Vec<Carried<'_>>) -> BTreeMap<u32, Vec<PortMessage<'_>>> {
    arrivals.sort_by_key(|&(to, order, _)| (to, order));
    let mut bags = BTreeMap::<_, Vec<_>>::new();
    for (to, _, content) in arrivals {
        bags.entry(to.member).or_default().push(PortMessage { port: to.port, content });
    }
    bags
}
