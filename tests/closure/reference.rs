//! The documented semantics, applied straight to a plan.
//!
//! The engines and the resultant share code, such as `select` and the reading of bags, whose faults
//! no comparison among them would show. This shares none. It also takes a census of what happens.

use std::collections::BTreeMap;

use devs::{Formalism, Time, Transition};

use super::cell::Cell;
use super::plan::{Case, End, Group, Plan, Select, pick};
use super::run::Outcome;

/// How often each situation arose.
pub(crate) type Census = BTreeMap<&'static str, usize>;

pub(crate) fn run(case: &Case) -> (Outcome, Census) {
    let mut top = Coupled::new(&case.top);
    let mut log = Log { outcome: Outcome::default(), census: Census::new(), now: Time::ZERO };
    let mut inputs = case.inputs.iter().peekable();
    loop {
        let internal = top.next();
        log.now = inputs.peek().map_or(internal, |input| internal.min(input.0));
        if !log.now.is_finite() {
            return (log.outcome.sorted(), log.census);
        }
        if internal == log.now {
            top.collect(case.formalism, &mut log);
        }
        let most = match case.formalism {
            Formalism::Parallel => usize::MAX,
            Formalism::Classic => usize::from(internal != log.now),
        };
        let mut bags = vec![Vec::new(); case.top.inputs];
        let due = std::iter::from_fn(|| inputs.next_if(|input| input.0 == log.now));
        due.take(most).for_each(|&(_, port, value)| bags[port].push(Traveller { value, hops: 0 }));
        let waits = inputs.peek().is_some_and(|input| input.0 == log.now);
        let arrives = waits || bags.iter().any(|bag| !bag.is_empty());
        log.count("input at an internal event", arrives && internal == log.now);
        log.count("a step at the last instant", log.now == Time::MAX);
        for port in 0..case.top.outputs {
            let bag = top.bag((None, port), &[]);
            log.outcome.outputs.extend(bag.iter().map(|sent| (log.now, port, sent.value)));
            log.count("output from the top", !bag.is_empty());
        }
        top.transition(&bags, &mut log);
        log.outcome.steps += 1;
    }
}

struct Log {
    outcome: Outcome,
    census: Census,
    now: Time,
}

impl Log {
    fn count(&mut self, situation: &'static str, arose: bool) {
        if arose {
            *self.census.entry(situation).or_default() += 1;
        }
    }
}

#[derive(Clone, Copy)]
struct Traveller {
    value: u32,
    hops: usize,
}

type Bags = Vec<Vec<Traveller>>;

struct Coupled<'a> {
    plan: &'a Group,
    members: Vec<Member<'a>>,
    /// The output of each member that acts by itself in this step.
    sent: BTreeMap<usize, Bags>,
}

enum Member<'a> {
    /// The cell had been in its state for `head_start` at the time `last`.
    Atomic {
        cell: Cell,
        last: Time,
        head_start: Time,
    },
    Coupled(Coupled<'a>),
}

impl<'a> Coupled<'a> {
    fn new(plan: &'a Group) -> Self {
        let members = plan.members.iter().map(|member| match member {
            Plan::Leaf(habits) => {
                let cell = Cell::new(habits.clone());
                Member::Atomic { head_start: cell.initial_elapsed(), cell, last: Time::ZERO }
            }
            Plan::Group(group) => Member::Coupled(Self::new(group)),
        });
        Self { plan, members: members.collect(), sent: BTreeMap::new() }
    }

    fn next(&self) -> Time {
        self.members.iter().map(Member::next).fold(Time::INFINITY, Time::min)
    }

    fn collect(&mut self, formalism: Formalism, log: &mut Log) {
        let mut imminent: Vec<_> =
            (0..self.members.len()).filter(|&at| self.members[at].next() == log.now).collect();
        log.count("a tie", imminent.len() > 1);
        if formalism == Formalism::Classic && imminent.len() > 1 {
            let (chosen, situation) = match &self.plan.select {
                Select::OrderOfAdding => (imminent[0], "a tie without a select"),
                Select::List(list) => {
                    let listed = list.iter().find(|at| imminent.contains(at));
                    (*listed.unwrap_or(&imminent[0]), "a tie for a list")
                }
                Select::Function(offset) => {
                    (imminent[pick(*offset, &imminent)], "a tie for a function")
                }
            };
            log.count(situation, true);
            imminent = vec![chosen];
        }
        for at in imminent {
            self.sent.insert(at, self.members[at].collect(formalism, log));
        }
    }

    /// The bags of the couplings that lead to a port, joined in the order in which those were made.
    fn bag(&self, to: End, input: &[Vec<Traveller>]) -> Vec<Traveller> {
        let mut bag = Vec::new();
        for coupling in self.plan.couplings_to(to) {
            bag.extend(self.source(coupling.from, input).iter().filter_map(|sent| {
                Some(Traveller { value: coupling.apply(sent.value)?, hops: sent.hops + 1 })
            }));
        }
        bag
    }

    fn source<'b>(&'b self, from: End, input: &'b [Vec<Traveller>]) -> &'b [Traveller] {
        match from {
            (None, port) => &input[port],
            (Some(at), port) => self.sent.get(&at).map_or(&[], |bags| &bags[port]),
        }
    }

    fn transition(&mut self, input: &Bags, log: &mut Log) {
        self.survey(input, log);
        for at in 0..self.members.len() {
            let ports = 0..self.plan.members[at].ports().0;
            let bags: Bags = ports.map(|port| self.bag((Some(at), port), input)).collect();
            let imminent = self.sent.contains_key(&at);
            if imminent || bags.iter().any(|bag| !bag.is_empty()) {
                self.members[at].transition(imminent, &bags, log);
            }
        }
        self.sent.clear();
    }

    fn survey(&self, input: &Bags, log: &mut Log) {
        let couplings = self.plan.couplings.iter();
        let busy: Vec<_> = couplings.filter(|c| !self.source(c.from, input).is_empty()).collect();
        let fan = |(at, port): End, outward: bool| match at.map(|at| &self.plan.members[at]) {
            Some(Plan::Group(inner)) => {
                let plain = inner.couplings.iter().filter(|c| c.functions.is_empty());
                plain.filter(|c| (if outward { c.to } else { c.from }) == (None, port)).count()
            }
            _ => 1,
        };
        for (position, coupling) in busy.iter().enumerate() {
            let (from, to, earlier) = (coupling.from, coupling.to, &busy[..position]);
            log.count("fan-in", earlier.iter().any(|other| other.to == to));
            log.count("fan-out", earlier.iter().any(|other| other.from == from));
            log.count("a member that feeds itself", from.0 == to.0);
            log.count("a function on a coupling", !coupling.functions.is_empty());
            log.count("a crowded port", fan(from, true) > 8 && fan(to, false) > 8);
        }
    }
}

impl Member<'_> {
    fn next(&self) -> Time {
        match self {
            Self::Atomic { cell, last, head_start } => *last + (cell.left - *head_start),
            Self::Coupled(coupled) => coupled.next(),
        }
    }

    fn collect(&mut self, formalism: Formalism, log: &mut Log) -> Bags {
        match self {
            Self::Atomic { cell, .. } => {
                let mut bags = vec![Vec::new(); cell.habits.outputs];
                cell.output()
                    .for_each(|(port, value)| bags[port].push(Traveller { value, hops: 0 }));
                bags
            }
            Self::Coupled(coupled) => {
                coupled.collect(formalism, log);
                (0..coupled.plan.outputs).map(|port| coupled.bag((None, port), &[])).collect()
            }
        }
    }

    fn transition(&mut self, imminent: bool, bags: &Bags, log: &mut Log) {
        let (cell, last, head_start) = match self {
            Self::Atomic { cell, last, head_start } => (cell, last, std::mem::take(head_start)),
            Self::Coupled(coupled) => return coupled.transition(bags, log),
        };
        let kind = match (imminent, bags.iter().any(|bag| !bag.is_empty())) {
            (true, true) => Transition::Confluent,
            (true, false) => Transition::Internal,
            (false, _) => Transition::External,
        };
        let (elapsed, external) = (log.now - *last + head_start, kind == Transition::External);
        let long_bag = bags.iter().any(|bag| bag.len() > 1);
        log.count("a confluent transition", kind == Transition::Confluent);
        log.count("input for one that lost a tie", external && elapsed == cell.left);
        log.count(
            "input for one that started with time elapsed",
            external && head_start > Time::ZERO,
        );
        log.count("a first delay cut short", imminent && head_start > Time::ZERO);
        log.count("a zero delay", imminent && elapsed == Time::ZERO);
        log.count("a timer reset", external && cell.left.is_finite() && !cell.habits.keeps_timer);
        log.count("a route of four couplings", bags.iter().flatten().any(|sent| sent.hops >= 4));
        log.count("a long bag on the only input", long_bag && bags.len() == 1);
        log.count("a long bag on 2 to 4 inputs", long_bag && (2..=4).contains(&bags.len()));
        log.count("a long bag on 5 or more inputs", long_bag && bags.len() > 4);

        let read = bags.iter().enumerate().filter(|_| kind != Transition::Internal);
        let read = read.flat_map(|(port, bag)| {
            let values: Vec<_> = bag.iter().map(|sent| sent.value).collect();
            cell.habits.reading.expected(port, &values)
        });
        let read = read.collect();
        log.outcome.journal.push(cell.transition(log.now, kind, elapsed, read));
        *last = log.now;
    }
}
