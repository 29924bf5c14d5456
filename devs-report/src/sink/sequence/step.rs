//! Who sent what to whom in one step.
//!
//! A trace has what each component sent and what each received. The couplings say which sends can
//! have reached a port, but their functions, which may change or drop a message, are not recorded.
//! So where a port got fewer or more messages than were sent its way, the values must tell.

use std::collections::{HashMap, HashSet};

use devs_core::{Direction, Time};
use indexmap::IndexMap;

use crate::record::{Event, Id, Record};
use crate::structure::Structure;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Party {
    Component(Id),
    /// All that lies outside the top model, or outside the chosen components.
    Environment,
    /// One of several senders, and the trace does not tell which.
    Unknown,
}

pub(super) struct Arrow<'a> {
    pub(super) from: Party,
    /// None if no port received the message.
    pub(super) to: Option<Party>,
    pub(super) port: &'a str,
    pub(super) value: &'a str,
}

type End<'a> = (Id, Direction, &'a str);

/// For each coupled model, where the couplings from each component's ports lead.
#[derive(Default)]
pub(super) struct Routes(HashMap<Id, HashMap<(Id, String), Targets>>);

/// With the number of couplings to each.
type Targets = HashMap<(Id, String), usize>;

impl Routes {
    pub(super) fn update(&mut self, record: &Record, structure: &Structure) {
        match &record.event {
            Event::Connect(coupling) => {
                let targets = self.0.entry(record.id).or_default().entry(coupling.from.clone());
                *targets.or_default().entry(coupling.to.clone()).or_default() += 1;
            }
            Event::Disconnect(coupling) => {
                let sources = self.0.entry(record.id).or_default();
                let targets = sources.entry(coupling.from.clone()).or_default();
                let left = targets.remove(&coupling.to).filter(|&count| count > 1);
                targets.extend(left.map(|count| (coupling.to.clone(), count - 1)));
                if targets.is_empty() {
                    sources.remove(&coupling.from);
                }
            }
            Event::Remove | Event::Detach => {
                structure.subtree(record.id).for_each(|id| _ = self.0.remove(&id));
            }
            _ => {}
        }
    }

    /// The ports that a message passes, from the one where it starts.
    fn reach<'a>(&'a self, start: End<'a>, structure: &Structure) -> HashSet<End<'a>> {
        let (mut reached, mut waiting) = (HashSet::from([start]), vec![start]);
        while let Some((id, direction, port)) = waiting.pop() {
            let owner = match direction {
                Direction::Input => Some(id),
                Direction::Output => structure.get(id).ok().and_then(|node| node.component.parent),
            };
            let targets = owner.and_then(|owner| self.0.get(&owner)?.get(&(id, port.to_owned())));
            for (to, port) in targets.into_iter().flat_map(HashMap::keys) {
                let side = if Some(*to) == owner { Direction::Output } else { Direction::Input };
                let end = (*to, side, port.as_str());
                waiting.extend(reached.insert(end).then_some(end));
            }
        }
        reached
    }
}

/// A message at a port, with the party that sent or received it there.
struct Sighting {
    party: Party,
    id: Id,
    direction: Direction,
    port: String,
    value: String,
}

impl Sighting {
    fn end(&self) -> End<'_> {
        (self.id, self.direction, &self.port)
    }
}

pub(super) struct Step {
    pub(super) time: Time,
    sent: Vec<Sighting>,
    received: Vec<Sighting>,
    has_inputs: bool,
}

impl Default for Step {
    fn default() -> Self {
        Self { time: Time::ZERO, sent: Vec::new(), received: Vec::new(), has_inputs: false }
    }
}

impl Step {
    /// A step has its outputs, then its inputs, and then all else.
    pub(super) fn ends_before(&self, record: &Record) -> bool {
        let goes_on = match record.event {
            Event::Output { .. } => !self.has_inputs,
            Event::Input { .. } => true,
            _ => false,
        };
        !(self.sent.is_empty() && self.received.is_empty() || goes_on && record.time == self.time)
    }

    pub(super) fn add(&mut self, record: &Record, structure: &Structure) {
        let (direction, port, value) = match &record.event {
            Event::Input { port, value } => (Direction::Input, port, value),
            Event::Output { port, value } => (Direction::Output, port, value),
            _ => return,
        };
        let (id, component) = (record.id, &structure[record.id].component);
        let seen =
            |party| Sighting { party, id, direction, port: port.clone(), value: value.clone() };
        match (direction, component.parent) {
            (Direction::Output, Some(_)) => self.sent.push(seen(Party::Component(id))),
            (Direction::Output, None) => self.received.push(seen(Party::Environment)),
            (Direction::Input, Some(_)) => self.received.push(seen(Party::Component(id))),
            (Direction::Input, None) => {
                self.sent.push(seen(Party::Environment));
                self.received.extend(component.state.is_some().then(|| seen(Party::Component(id))));
            }
        }
        self.time = record.time;
        self.has_inputs |= direction == Direction::Input;
    }

    /// In the order of sending. The trace `is_partial` if it leaves out some components.
    pub(super) fn arrows<'a>(
        &'a self,
        routes: &'a Routes,
        structure: &Structure,
        is_partial: bool,
    ) -> Vec<Arrow<'a>> {
        let mut ports = IndexMap::<_, (Vec<_>, Vec<_>)>::new();
        for arrival in &self.received {
            ports.entry(arrival.end()).or_default().0.push(arrival);
        }
        for (number, sent) in self.sent.iter().enumerate() {
            for end in routes.reach(sent.end(), structure) {
                ports.entry(end).and_modify(|(_, candidates)| candidates.push(number));
            }
        }
        let (mut arrows, mut is_drawn) = (Vec::new(), vec![false; self.sent.len()]);
        for ((id, direction, _), (arrivals, candidates)) in ports {
            let unseen = self.unseen_sender(id, direction, structure);
            let unseen = unseen.or(is_partial.then_some(Party::Environment));
            for (arrival, origin) in
                arrivals.iter().zip(self.origins(&arrivals, &candidates, unseen))
            {
                let (order, from, shown) = match origin {
                    Origin::Message(number) => {
                        is_drawn[number] = true;
                        let sent = &self.sent[number];
                        (
                            number,
                            sent.party,
                            if direction == Direction::Input { sent } else { arrival },
                        )
                    }
                    Origin::Sender(party) => (usize::MAX, party, *arrival),
                };
                let (port, value) = (&shown.port, &shown.value);
                arrows.push((order, Arrow { from, to: Some(arrival.party), port, value }));
            }
        }
        for (number, sent) in self.sent.iter().enumerate().filter(|&(number, _)| !is_drawn[number])
        {
            let to = (is_partial && sent.party != Party::Environment).then_some(Party::Environment);
            arrows.push((
                number,
                Arrow { from: sent.party, to, port: &sent.port, value: &sent.value },
            ));
        }
        arrows.sort_by_key(|&(order, _)| order);
        arrows.into_iter().map(|(_, arrow)| arrow).collect()
    }

    /// Who can send to a port without a record of it: the top model to its own output, and a dynamic
    /// model that is due straight to a component.
    fn unseen_sender(&self, id: Id, direction: Direction, structure: &Structure) -> Option<Party> {
        let component = |id: Id| &structure[id].component;
        if direction == Direction::Output {
            return component(id).state.is_some().then_some(Party::Component(id));
        }
        let outward = std::iter::successors(component(id).parent, |&id| component(id).parent);
        let due = outward.filter(|&id| component(id).next == Some(self.time));
        due.map(Party::Component).reduce(|_, _| Party::Unknown)
    }

    /// Where each of the arrivals at one port comes from.
    fn origins(
        &self,
        arrivals: &[&Sighting],
        candidates: &[usize],
        unseen: Option<Party>,
    ) -> Vec<Origin> {
        let sender = |numbers: &[usize]| {
            let mut parties = numbers.iter().map(|&number| self.sent[number].party);
            let first = parties.next()?;
            Some(if parties.all(|party| party == first) { first } else { Party::Unknown })
        };
        let mut by_value = HashMap::<&str, (Vec<_>, Vec<_>)>::new();
        for (position, arrival) in arrivals.iter().enumerate() {
            by_value.entry(&arrival.value).or_default().0.push(position);
        }
        for &number in candidates {
            by_value.entry(&self.sent[number].value).or_default().1.push(number);
        }
        let is_unchanged =
            by_value.values().all(|(positions, numbers)| positions.len() == numbers.len());
        if arrivals.len() == candidates.len() && !is_unchanged {
            return candidates.iter().map(|&number| Origin::Message(number)).collect();
        }
        let unseen = unseen.filter(|_| arrivals.len() > candidates.len());
        let changed = unseen.or(sender(candidates)).unwrap_or(Party::Unknown);
        let mut origins = vec![Origin::Sender(changed); arrivals.len()];
        for (positions, numbers) in by_value.values().filter(|(_, numbers)| !numbers.is_empty()) {
            let party = sender(numbers).unwrap_or(Party::Unknown);
            let is_certain = positions.len() >= numbers.len() || party != Party::Unknown;
            for (at, &position) in positions.iter().enumerate() {
                origins[position] = match numbers.get(at) {
                    Some(&number) if is_certain => Origin::Message(number),
                    _ => Origin::Sender(unseen.unwrap_or(party)),
                };
            }
        }
        origins
    }
}

#[derive(Clone, Copy)]
enum Origin {
    /// The position of a message among those sent.
    Message(usize),
    /// No more is known.
    Sender(Party),
}
