//! The coordinator of a coupled model.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::mem::take;

use super::{Processor, Simulator};
use crate::error::Error;
use crate::mail::ObservedMessage;
use crate::model::{
    Changes, Composite, Formalism, Members, OWN, Part, Parts, Rules, Sent, Timing, Transaction,
    Transition, Wiring,
};
use crate::port::{ComponentId, PortMessage};
use crate::time::Time;

/// Runs one coupled model, by passing messages among the processors of its components.
pub struct Coordinator {
    pub(super) id: ComponentId,
    pub(super) wiring: Wiring,
    pub(super) children: Children,
    /// The simulator of a dynamic coupled model's own state.
    pub(super) executive: Option<Simulator>,
    /// The children that act in this step: first the imminent ones, then also the receivers.
    pub(super) active: BTreeSet<u32>,
    mail: Sent,
    pub(super) observed: Vec<ObservedMessage<'static>>,
}

/// The processors of the components, and the event list: those same, sorted by tn.
pub(super) struct Children {
    pub(super) processors: BTreeMap<u32, Processor>,
    event_list: BTreeSet<(Time, u32)>,
    /// The time at which edits take effect.
    now: Time,
}

impl Coordinator {
    /// The init message, passed on to every component.
    pub(super) fn init(
        id: ComponentId,
        wiring: Wiring,
        parts: Parts,
        executive: Option<Simulator>,
        t: Time,
    ) -> Self {
        let mut children =
            Children { processors: BTreeMap::new(), event_list: BTreeSet::new(), now: t };
        parts.into_members().for_each(|(d, part)| children.insert(d, part));
        let (active, mail, observed) = Default::default();
        Self { id, wiring, children, executive, active, mail, observed }
    }

    /// tn: the least of the components' and, if the model is dynamic, its own.
    #[doc(alias = "tn")]
    pub fn next_time(&self) -> Time {
        let first = self.children.event_list.first().map_or(Time::INFINITY, |&(tn, _)| tn);
        self.executive.as_ref().map_or(first, |executive| first.min(executive.next_time))
    }

    /// The components' names and processors.
    pub fn children(&self) -> impl Iterator<Item = (&str, &Processor)> {
        self.children.processors.iter().map(|(&d, processor)| (self.wiring.name(d), processor))
    }

    /// Finds IMM = {d | tn(d) = t}. Classic DEVS keeps only select(IMM).
    pub(super) fn select(&mut self, t: Time, formalism: Formalism) -> Result<(), Error> {
        let mut imminent: Vec<_> =
            self.children.event_list.range(..=(t, OWN)).map(|&(_, d)| d).collect();
        if self.executive.as_ref().is_some_and(|executive| executive.next_time == t) {
            imminent.push(OWN);
        }
        if formalism == Formalism::Classic {
            imminent = vec![self.wiring.choose(imminent)?];
        }
        for d in imminent {
            match &mut self.executive {
                Some(executive) if d == OWN => executive.imminent = true,
                _ => {
                    self.active.insert(d);
                    self.tell(d, |child| child.select(t, formalism))?;
                }
            }
        }
        Ok(())
    }

    /// The collect message. The components' output messages are kept as mail, and this model's own
    /// is made from them.
    pub(super) fn collect(&mut self, t: Time) -> Result<Vec<PortMessage<'static>>, Error> {
        for d in self.active.clone() {
            let y = self.tell(d, |child| child.collect(t))?;
            self.mail.components.insert(d, y);
        }
        if let Some(executive) = self.executive.as_mut().filter(|executive| executive.imminent) {
            self.mail.executive = executive.collect(t)?;
        }
        self.wiring.output(&self.mail)
    }

    /// The input message. Every receiver gets one, and so does every imminent component, which may
    /// have mail of its own to deliver.
    pub(super) fn deliver(&mut self, x: &[PortMessage<'static>]) -> Result<(), Error> {
        let mut deliveries = self.wiring.distribute(&take(&mut self.mail), x)?;
        self.active.extend(deliveries.components.keys());
        for d in self.active.clone() {
            let x = deliveries.components.remove(&d).unwrap_or_default();
            self.tell(d, |child| child.deliver(x))?;
        }
        if let Some(executive) = &mut self.executive {
            (executive.input, self.observed) = (deliveries.own, deliveries.observed);
        }
        Ok(())
    }

    pub(super) fn transition(&mut self, t: Time) -> Result<(), Error> {
        take(&mut self.active)
            .into_iter()
            .try_for_each(|d| self.tell(d, |child| child.transition(t)))
    }

    /// Which transition a dynamic coupled model makes itself in this step.
    pub(super) fn own_transition(&self) -> Option<Transition> {
        let executive = self.executive.as_ref()?;
        let has_input = !executive.input.is_empty() || !self.observed.is_empty();
        (executive.imminent || has_input).then(|| Transition::of(executive.imminent, has_input))
    }

    /// Makes that transition. New components get their init message as they are added.
    pub(super) fn restructure(
        &mut self,
        rules: Rules,
        last_id: &mut ComponentId,
    ) -> Result<Changes, Error> {
        let (Some(kind), Some(executive)) = (self.own_transition(), &mut self.executive) else {
            return Ok(Changes::default());
        };
        let (t, x, observed) = (rules.now, take(&mut executive.input), take(&mut self.observed));
        self.children.now = t;
        let edits = Transaction::new(&mut self.wiring, &mut self.children, rules, Some(last_id));
        let (next_time, changes) =
            edits.transition(&mut *executive.model, (kind, executive.last_time), &x, &observed)?;
        executive.reschedule(t, next_time);
        Ok(changes)
    }

    /// Sends a message to a child, and moves it in the event list to its new tn.
    pub(super) fn tell<R>(
        &mut self,
        d: u32,
        message: impl FnOnce(&mut Processor) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let child = self.children.processors.get_mut(&d).expect("messages go only to members");
        let before = child.next_time();
        let answer = message(child);
        if child.next_time() != before {
            self.children.event_list.remove(&(before, d));
            self.children.event_list.insert((child.next_time(), d));
        }
        answer.map_err(|error| error.within(self.wiring.name(d)))
    }

    pub(super) fn into_part(self, t: Time) -> Part {
        let mut parts = Parts::default();
        for (d, child) in self.children.processors {
            parts.insert(d, child.into_part(t));
        }
        let timer = self.executive.as_ref().map_or(Timing::UNSET, |executive| executive.timer(t));
        let executive = self.executive.map(|executive| executive.model);
        Part {
            id: self.id,
            timer,
            ..Part::coupled(Composite { wiring: self.wiring, executive, parts })
        }
    }
}

impl Members for Children {
    fn insert(&mut self, d: u32, part: Part) {
        let child = Processor::init(part, self.now);
        self.event_list.insert((child.next_time(), d));
        self.processors.insert(d, child);
    }

    fn take(&mut self, d: u32) -> Part {
        let child = self.processors.remove(&d).expect("only members are taken");
        self.event_list.remove(&(child.next_time(), d));
        child.into_part(self.now)
    }

    fn duplicate(&self, d: u32) -> Result<Part, Error> {
        Part::assemble(&self.processors[&d], |processor| {
            let timer =
                processor.simulator().map_or(Timing::UNSET, |simulator| simulator.timer(self.now));
            Ok((processor.contents().duplicate(timer)?, processor.members().collect()))
        })
    }
}

impl fmt::Debug for Coordinator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.executive.iter().map(|executive| ("", executive)))
            .entries(self.children())
            .finish()
    }
}
