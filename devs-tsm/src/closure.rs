//! Closure under coupling: a network as one machine's table.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use devs_core::Time;

use crate::machine::{Row, Tables};
use crate::names::{Names, Unique};
use crate::network::{Flat, Slot, Timer};
use crate::{Definition, Error, ErrorKind, Lifetime, Machine, TsmNetwork};

/// A bound on transitions times machines, and so on the time and memory of a closure.
const MAX_WORK: usize = 10_000_000;
/// States are numbered, not named after their parts, where the name would be longer.
const LONGEST_NAME: usize = 100;

impl TsmNetwork {
    /// Builds the machine that behaves like the network if it is closed, or if its inputs are slow.
    ///
    /// A state of that machine is the state of every component with the time that it has left. An
    /// input while a timer runs could leave any time, so no finite table covers those: the machine
    /// ignores them. The kernel's `resultant` carries the timers, and is exact for all inputs.
    ///
    /// It is an error if the table has more than `max_states` states, or if its transitions times
    /// the network's machines come to more than ten million.
    pub fn close(&self, max_states: usize) -> Result<Machine, Error> {
        let definition = Definition::from(self);
        let flat = Flat::new(&definition);
        let mut closure =
            Closure { flat, states: Vec::new(), numbers: HashMap::new(), max_states, work: 0 };
        closure
            .tables()
            .map(|tables| Machine(Arc::new(tables)))
            .map_err(|error| error.within(self.name()))
    }
}

struct Closure<'a> {
    flat: Flat<'a>,
    states: Vec<Rc<[Slot]>>,
    numbers: HashMap<Rc<[Slot]>, usize>,
    max_states: usize,
    work: usize,
}

impl Closure<'_> {
    fn tables(&mut self) -> Result<Tables, Error> {
        let initial = self.number(self.flat.initial())?;
        let mut rows = Vec::new();
        while let Some(slots) = self.states.get(rows.len()).cloned() {
            let left = slots.iter().map(left).min().unwrap_or(Time::INFINITY);
            rows.push(if left.is_finite() {
                self.transitory(&slots, left)?
            } else {
                self.steady(&slots)?
            });
        }
        let top = self.flat.top;
        let (inputs, outputs) = (top.input_names().clone(), top.output_names().clone());
        let states = Names::trusted("state", self.names());
        Ok(Tables { name: top.name().to_owned(), inputs, outputs, states, rows, initial })
    }

    fn transitory(&mut self, slots: &[Slot], lifetime: Time) -> Result<Row, Error> {
        let age = |slot: &Slot| Slot { timer: Timer::Left(left(slot) - lifetime), ..*slot };
        let mut slots: Vec<_> = slots.iter().map(age).collect();
        let output = self.flat.fire(&mut slots).and_then(|effect| effect.output);
        let output = output.and_then(|event| self.flat.top.output_names().get(event));
        let next = Some(self.number(slots)?);
        Ok(Row { lifetime: Lifetime::Fixed(lifetime), next, output, on: Vec::new() })
    }

    fn steady(&mut self, slots: &[Slot]) -> Result<Row, Error> {
        let mut on = Vec::new();
        for input in 0..self.flat.top.inputs().len() {
            let mut slots = slots.to_vec();
            let effect = self.flat.receive(&mut slots, input);
            let target = self.number(slots)?;
            if effect.taken || !effect.ignored {
                on.push((input, target));
            }
        }
        Ok(Row { lifetime: Lifetime::Steady, next: None, output: None, on })
    }

    fn number(&mut self, slots: Vec<Slot>) -> Result<usize, Error> {
        let too_large = |why: String| Err(Error::new(ErrorKind::Limit, why));
        self.work += slots.len();
        if self.work > MAX_WORK {
            let (machines, states) = (slots.len(), self.states.len());
            return too_large(format!(
                "the table of {machines} machines is too large to build: stopped at {states} states"
            ));
        }
        if let Some(&number) = self.numbers.get(&slots[..]) {
            return Ok(number);
        }
        if self.states.len() >= self.max_states {
            return too_large(format!("the table passes the limit of {} states", self.max_states));
        }
        let slots: Rc<[Slot]> = slots.into();
        self.numbers.insert(Rc::clone(&slots), self.states.len());
        self.states.push(slots);
        Ok(self.states.len() - 1)
    }

    fn names(&self) -> Vec<String> {
        let mut unique = Unique::default();
        let name = |(number, slots): (usize, &Rc<[Slot]>)| {
            let parts = self.flat.machines().zip(slots.iter()).take(LONGEST_NAME);
            let parts: Vec<_> = parts.map(|(machine, slot)| &machine.states[slot.state]).collect();
            match parts.join("|") {
                name if (1..=LONGEST_NAME).contains(&name.len()) => unique.name(&name),
                _ => unique.name(&format!("s{number}")),
            }
        };
        self.states.iter().enumerate().map(name).collect()
    }
}

fn left(slot: &Slot) -> Time {
    match slot.timer {
        Timer::Left(time) => time,
        Timer::Unknown(_) => unreachable!("a closure starts with known timers and makes no others"),
    }
}
