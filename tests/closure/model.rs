//! Turns a plan into real models.
//!
//! The last third of a model's inputs, and of its outputs, carry text instead of numbers. So there
//! are two arrays in each direction, one of which may be empty, and two types of message.

use std::fmt;
use std::sync::{Arc, Mutex};

use devs::{
    Atomic, Bag, ComponentInput, ComponentKey, ComponentOutput, Context, Coupled, Formalism,
    Inputs, Message, Network, Outputs, PortArray, Time, Transition, ports, resultant,
};

use super::cell::{Cell, Entry, Letter, Reading};
use super::plan::{Coupling, Group, Plan, Select, pick};

/// Where the cells note their transitions, so that those inside a resultant can be seen too.
pub(crate) type Journal = Arc<Mutex<Vec<Entry>>>;

pub(crate) trait Payload: Message + Clone {
    fn of(value: u32) -> Self;
    fn value(&self) -> u32;
}

impl Payload for u32 {
    fn of(value: u32) -> Self {
        value
    }

    fn value(&self) -> u32 {
        *self
    }
}

impl Payload for String {
    fn of(value: u32) -> Self {
        value.to_string()
    }

    fn value(&self) -> u32 {
        self.parse().unwrap()
    }
}

/// How many of so many ports carry numbers.
pub(crate) fn numeric(ports: usize) -> usize {
    ports - ports / 3
}

/// Calls `$body` with the port of that number, which is in one of two arrays.
macro_rules! with_port {
    ($port:ident = [$numbers:expr, $texts:expr][$at:expr] of $count:expr => $body:expr) => {
        match usize::checked_sub($at, $crate::closure::model::numeric($count)) {
            None => {
                let $port = $numbers.at($at);
                $body
            }
            Some(rest) => {
                let $port = $texts.at(rest);
                $body
            }
        }
    };
}
pub(crate) use with_port;

struct Leaf {
    cell: Cell,
    journal: Journal,
}

ports!(Leaf {
    in numbers[numeric(self.cell.habits.inputs)]: u32,
    out results[numeric(self.cell.habits.outputs)]: u32,
    in texts[self.cell.habits.inputs - numeric(self.cell.habits.inputs)]: String,
    out words[self.cell.habits.outputs - numeric(self.cell.habits.outputs)]: String,
});

impl Atomic for Leaf {
    fn time_advance(&self) -> Time {
        self.cell.left
    }

    fn initial_elapsed(&self) -> Time {
        self.cell.initial_elapsed()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        for (at, value) in self.cell.output() {
            with_port!(port = [Self::results, Self::words][at] of self.cell.habits.outputs => {
                out.send(port, Payload::of(value))
            });
        }
    }

    fn internal(&mut self, context: &Context) {
        self.act(context, Transition::Internal, self.cell.left, Vec::new());
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.act(input, Transition::External, elapsed, self.read(input));
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        self.act(input, Transition::Confluent, self.cell.left, self.read(input));
    }
}

impl Leaf {
    fn act(&mut self, context: &Context, kind: Transition, elapsed: Time, read: Vec<Letter>) {
        if self.cell.habits.fails_at == Some(self.cell.transitions) {
            context.fail("worn out");
        }
        let entry = self.cell.transition(context.now(), kind, elapsed, read);
        self.journal.lock().unwrap().push(entry);
    }

    fn read(&self, input: &Inputs<Self>) -> Vec<Letter> {
        let (reading, count) = (self.cell.habits.reading, self.cell.habits.inputs);
        if let Reading::WholeArrays = reading {
            let numbers = input.each(Self::numbers).map(|(at, number)| (at, *number));
            let texts = input.each(Self::texts);
            return numbers
                .chain(texts.map(|(at, text)| (numeric(count) + at, text.value())))
                .collect();
        }
        let port = |at| {
            let values = with_port!(port = [Self::numbers, Self::texts][at] of count => {
                read_bag(reading, input.bag(port))
            });
            values.into_iter().map(move |value| (at, value))
        };
        (0..count).flat_map(port).collect()
    }
}

fn read_bag<T: Payload>(reading: Reading, mut bag: Bag<'_, T>) -> Vec<u32> {
    match reading {
        Reading::PortByPort | Reading::WholeArrays => bag.map(T::value).collect(),
        Reading::Backward => bag.rev().map(T::value).collect(),
        Reading::First => Vec::from_iter(bag.next().map(T::value)),
        Reading::Length => vec![bag.len() as u32],
        Reading::Sum => vec![bag.map(T::value).fold(0, u32::wrapping_add)],
    }
}

impl fmt::Debug for Leaf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cell.memory.fmt(f)
    }
}

pub(crate) struct Assembly {
    pub(crate) plan: Group,
    pub(crate) journal: Journal,
    /// Replaces the collapsible groups inside by their resultants under this formalism.
    pub(crate) collapse: Option<Formalism>,
}

ports!(Assembly {
    in numbers[numeric(self.plan.inputs)]: u32,
    out results[numeric(self.plan.outputs)]: u32,
    in texts[self.plan.inputs - numeric(self.plan.inputs)]: String,
    out words[self.plan.outputs - numeric(self.plan.outputs)]: String,
});

/// A member's handle without its type.
struct Member {
    key: ComponentKey,
    inputs: (PortArray<ComponentInput<u32>>, PortArray<ComponentInput<String>>, usize),
    outputs: (PortArray<ComponentOutput<u32>>, PortArray<ComponentOutput<String>>, usize),
}

impl Coupled for Assembly {
    fn build(mut self, net: &mut Network<Self>) {
        let plans = std::mem::take(&mut self.plan.members).into_iter().enumerate();
        let members: Vec<_> = plans.map(|(at, plan)| self.add(net, at, plan)).collect();
        for coupling in &self.plan.couplings {
            self.couple(net, &members, coupling.clone());
        }
        match self.plan.select {
            Select::OrderOfAdding => {}
            Select::List(list) => net.select(list.into_iter().map(|at| members[at].key)),
            Select::Function(offset) => net.select_with(move |candidates| {
                let positions = candidates.iter().map(|candidate| {
                    let at: usize = candidate.name().parse().unwrap();
                    assert_eq!(candidate.key(), members[at].key);
                    at
                });
                pick(offset, &positions.collect::<Vec<_>>())
            }),
        }
    }
}

impl Assembly {
    fn add(&self, net: &mut Network<Self>, name: usize, plan: Plan) -> Member {
        let ((inputs, outputs), journal) = (plan.ports(), Arc::clone(&self.journal));
        macro_rules! add {
            ($model:expr) => {{
                let handle = net.add(name, $model);
                Member {
                    key: handle.key(),
                    inputs: (handle.numbers, handle.texts, inputs),
                    outputs: (handle.results, handle.words, outputs),
                }
            }};
        }
        match (plan, self.collapse) {
            (Plan::Leaf(habits), _) => add!(Leaf { cell: Cell::new(habits), journal }),
            (Plan::Group(plan), collapse @ Some(formalism)) if plan.collapsible => {
                add!(resultant(Self { plan, journal, collapse }, formalism).unwrap())
            }
            (Plan::Group(plan), collapse) => add!(Self { plan, journal, collapse }),
        }
    }

    fn couple(&self, net: &mut Network<Self>, members: &[Member], coupling: Coupling) {
        let (from, to) = (coupling.from, coupling.to);
        let (start, end) =
            (from.0.map(|at| members[at].outputs), to.0.map(|at| members[at].inputs));
        let starts = start.map_or(self.plan.inputs, |ports| ports.2);
        let ends = end.map_or(self.plan.outputs, |ports| ports.2);
        let [from_text, to_text] = [(from.1, starts), (to.1, ends)]
            .map(|(at, count)| usize::checked_sub(at, numeric(count)));
        macro_rules! connect {
            ([$numbers:expr, $texts:expr] => [$results:expr, $words:expr]) => {
                match (coupling.functions.is_empty(), from_text, to_text) {
                    (true, None, None) => net.connect($numbers.at(from.1), $results.at(to.1)),
                    (true, Some(from), Some(to)) => net.connect($texts.at(from), $words.at(to)),
                    (plain, ..) => with_port!(from = [$numbers, $texts][from.1] of starts => {
                        with_port!(to = [$results, $words][to.1] of ends => if plain {
                            net.connect_map(from, to, |message| Payload::of(message.value()))
                        } else {
                            net.connect_filter_map(from, to, move |message| {
                                coupling.apply(message.value()).map(Payload::of)
                            })
                        })
                    }),
                }
            };
        }
        match (start, end) {
            (None, Some(end)) => connect!([Self::numbers, Self::texts] => [end.0, end.1]),
            (Some(start), None) => connect!([start.0, start.1] => [Self::results, Self::words]),
            (Some(start), Some(end)) => connect!([start.0, start.1] => [end.0, end.1]),
            (None, None) => unreachable!("no plan couples an input straight to an output"),
        }
    }
}
