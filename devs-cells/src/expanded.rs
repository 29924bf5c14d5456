//! A grid as a coupled model of cells. This is the specification, and is written for reading.
//!
//! 1. At its start, every cell publishes its state and then applies the rule.
//! 2. A cell that hears a neighbour, or gets input, applies the rule to its own state and to the
//!    states that its neighbours last published.
//! 3. If the result differs from its state, the cell adopts it at once, and publishes it after the
//!    delay. The kind of delay says what becomes of the states that are still waiting.

use std::cell::Cell as Counter;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use devs_core::{Atomic, Context, Coupled, Inputs, Network, Outputs, Time, ports};

use crate::error::{Error, Problem};
use crate::position::{Change, Position};
use crate::rule::{BEYOND, Cell, Rule};
use crate::settings::{Delay, Settings};

/// A grid with an atomic model for each cell, from [`GridBuilder::expand`](crate::GridBuilder::expand).
///
/// It has the ports and the behaviour of the [`Grid`](crate::Grid), and needs Parallel DEVS. Its
/// components are named by position, as in `(3, 4)`, so a trace shows what each has heard and what
/// is waiting in it.
#[derive(Clone)]
pub struct Expanded<R: Rule> {
    rule: R,
    settings: Arc<Settings<R::State>>,
    initial: Vec<R::State>,
}

ports!(Expanded<R: Rule> {
    /// Input for one cell.
    in input: (Position, R::Input),
    /// Input for every cell.
    in broadcast: R::Input,
    /// Replaces the rule.
    in new_rule: R,
    /// Each published state that differs from the cell's previous one.
    out changes: Change<R::State>,
});

impl<R: Rule> Expanded<R> {
    pub(crate) fn new(rule: R, settings: Settings<R::State>, initial: Vec<R::State>) -> Self {
        Self { rule, settings: Arc::new(settings), initial }
    }
}

impl<R: Rule> Coupled for Expanded<R> {
    fn build(self, net: &mut Network<Self>) {
        let lattice = &self.settings.lattice;
        let add = |(number, state)| {
            let cell = AtomicCell::new(self.rule.clone(), &self.settings, number, state);
            net.add(cell.position(), cell)
        };
        let cells: Vec<_> = (0..).zip(self.initial).map(add).collect();
        for (at, cell) in lattice.shape.positions().zip(&cells) {
            net.connect(Self::input, cell.input);
            net.connect(Self::broadcast, cell.broadcast);
            net.connect(Self::new_rule, cell.new_rule);
            net.connect(cell.changes, Self::changes);
            for (slot, &offset) in lattice.offsets.iter().enumerate() {
                if let Some(neighbour) = lattice.neighbour(at, offset) {
                    net.connect(cells[neighbour as usize].publish, cell.hear.at(slot));
                }
            }
        }
    }
}

impl<R: Rule> fmt::Debug for Expanded<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = self.settings.lattice.shape.sizes();
        f.debug_struct("Expanded").field("shape", &shape).finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct AtomicCell<R: Rule> {
    rule: R,
    settings: Arc<Settings<R::State>>,
    number: u32,
    state: R::State,
    /// What the cell itself last published, and then what each neighbour did.
    shown: Vec<R::State>,
    /// The time since the cell's start.
    clock: Time,
    waiting: BTreeMap<Time, R::State>,
    started: bool,
    drawn: Counter<u64>,
}

ports!(AtomicCell<R: Rule> {
    in hear[self.settings.lattice.offsets.len()]: R::State,
    in input: (Position, R::Input),
    in broadcast: R::Input,
    in new_rule: R,
    out publish: R::State,
    out changes: Change<R::State>,
});

impl<R: Rule> AtomicCell<R> {
    fn new(rule: R, settings: &Arc<Settings<R::State>>, number: u32, state: R::State) -> Self {
        Self {
            rule,
            settings: Arc::clone(settings),
            number,
            // All neighbours are heard before the rule is first applied.
            shown: vec![state.clone(); 1 + settings.lattice.offsets.len()],
            clock: Time::ZERO,
            waiting: BTreeMap::from([(Time::ZERO, state.clone())]),
            state,
            started: false,
            drawn: Counter::new(0),
        }
    }

    fn position(&self) -> Position {
        self.settings.lattice.shape.position(self.number)
    }

    fn publish_next(&mut self) {
        if let Some((due, state)) = self.waiting.pop_first() {
            (self.clock, self.shown[0]) = (due, state);
        }
    }

    fn receive(&mut self, input: &Inputs<Self>) {
        let mut heard = false;
        for (slot, state) in input.each(Self::hear) {
            (self.shown[1 + slot], heard) = (state.clone(), true);
        }
        if let Some(rule) = input.bag(Self::new_rule).next_back() {
            self.rule = rule.clone();
        }
        let mut inputs = Vec::new();
        for (at, message) in input.bag(Self::input) {
            match self.settings.lattice.shape.find(*at) {
                Ok(number) => inputs.extend((number == self.number).then_some(message)),
                Err(error) => return input.fail(error),
            }
        }
        inputs.extend(input.bag(Self::broadcast));
        if heard || !inputs.is_empty() || !self.started {
            self.apply_rule(input, &inputs);
        }
    }

    fn apply_rule(&mut self, context: &Context, inputs: &[&R::Input]) {
        self.started = true;
        let lattice = &self.settings.lattice;
        let stride =
            |(slot, &offset)| lattice.neighbour(self.position(), offset).map_or(BEYOND, |_| slot);
        let cell = Cell {
            settings: &self.settings,
            context,
            number: self.number,
            state: &self.state,
            shown: &self.shown,
            centre: 0,
            strides: &(1..).zip(&lattice.offsets).map(stride).collect::<Vec<_>>(),
            inputs,
            drawn: &self.drawn,
        };
        let Some((state, delay)) = self.rule.next(&cell).filter(|(next, _)| *next != self.state)
        else {
            return;
        };
        let due = self.clock + delay;
        match self.settings.delay {
            Delay::Transport => {}
            Delay::Inertial => self.waiting.clear(),
            Delay::Hybrid => self.waiting.retain(|&other, _| other < due),
        }
        if due.is_finite() {
            self.waiting.insert(due, state.clone());
        }
        self.state = state;
    }
}

impl<R: Rule> Atomic for AtomicCell<R> {
    fn time_advance(&self) -> Time {
        self.waiting.keys().next().map_or(Time::INFINITY, |&due| due - self.clock)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let Some(state) = self.waiting.values().next() else { return };
        out.send(Self::publish, state.clone());
        if self.started && *state != self.shown[0] {
            let (from, to) = (self.shown[0].clone(), state.clone());
            out.send(Self::changes, Change { at: self.position(), from, to });
        }
    }

    fn internal(&mut self, context: &Context) {
        self.publish_next();
        if !self.started {
            self.apply_rule(context, &[]);
        }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        // Only Classic DEVS passes over an imminent component.
        if elapsed == self.time_advance() {
            return input.fail(Error::from(Problem::Classic));
        }
        self.clock += elapsed;
        self.receive(input);
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        self.publish_next();
        self.receive(input);
    }
}

impl<R: Rule> fmt::Debug for AtomicCell<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cell")
            .field("state", &self.state)
            .field("published", &self.shown[0])
            .field("waiting", &self.waiting)
            .finish()
    }
}
