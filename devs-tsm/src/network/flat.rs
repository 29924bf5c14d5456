//! A definition as one list of machines, with the transitions of their product.
//!
//! The closure table and the search for distinguishing sequences both step this product. The
//! engines do not: tests compare it with them.

use devs_core::Time;

use super::{End, Structure};
use crate::Definition;
use crate::machine::Tables;

/// One machine's share of the product's state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) state: usize,
    pub(crate) timer: Timer,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// This much is left.
    Left(Time),
    /// Some positive time is left, which the caller knows by this number.
    Unknown(usize),
}

impl Timer {
    pub(crate) const DUE: Self = Self::Left(Time::ZERO);
    pub(crate) const OFF: Self = Self::Left(Time::INFINITY);
}

/// What one transition of the product did.
#[derive(Default)]
pub(crate) struct Effect<'a> {
    /// No event can reach the outputs twice, so there is at most one.
    pub(crate) output: Option<&'a str>,
    /// Whether some machine took an input, and whether some machine ignored one.
    pub(crate) taken: bool,
    pub(crate) ignored: bool,
}

/// A network's number, and a component's number in it. The top has no seat.
type Seat = Option<(usize, usize)>;

#[derive(Clone, Copy)]
enum Part {
    Machine(usize),
    Network(usize),
}

pub(crate) struct Flat<'a> {
    pub(crate) top: &'a Definition,
    /// By falling priority: nested priority lists make one order.
    machines: Vec<(&'a Tables, Seat)>,
    networks: Vec<(&'a Structure, Seat, Vec<Part>)>,
}

impl<'a> Flat<'a> {
    pub(crate) fn new(top: &'a Definition) -> Self {
        let mut flat = Self { top, machines: Vec::new(), networks: Vec::new() };
        flat.add(top, None);
        flat
    }

    fn add(&mut self, definition: &'a Definition, seat: Seat) -> Part {
        match definition {
            Definition::Machine(machine) => {
                self.machines.push((&machine.0, seat));
                Part::Machine(self.machines.len() - 1)
            }
            Definition::Network(network) => {
                let (number, structure) = (self.networks.len(), &*network.0);
                let placeholders = vec![Part::Machine(0); structure.components.len()];
                self.networks.push((structure, seat, placeholders));
                for component in structure.priority() {
                    let part =
                        self.add(&structure.components[component], Some((number, component)));
                    self.networks[number].2[component] = part;
                }
                Part::Network(number)
            }
        }
    }

    pub(crate) fn machines(&self) -> impl ExactSizeIterator<Item = &'a Tables> {
        self.machines.iter().map(|&(machine, _)| machine)
    }

    pub(crate) fn initial(&self) -> Vec<Slot> {
        self.machines().map(|machine| enter(machine, machine.initial, Timer::OFF)).collect()
    }

    /// δext of the product.
    pub(crate) fn receive(&self, slots: &mut [Slot], input: usize) -> Effect<'a> {
        let top = if self.networks.is_empty() { Part::Machine(0) } else { Part::Network(0) };
        let mut effect = Effect::default();
        self.deliver(slots, top, input, &mut effect);
        effect
    }

    /// λ and δint of the product, if a timer is due.
    pub(crate) fn fire(&self, slots: &mut [Slot]) -> Option<Effect<'a>> {
        let sender = slots.iter().position(|slot| slot.timer == Timer::DUE)?;
        let (machine, mut seat) = self.machines[sender];
        let row = &machine.rows[slots[sender].state];
        slots[sender] = enter(machine, row.next?, Timer::OFF);
        let (mut effect, mut rising) = (Effect::default(), row.output);
        while let (Some(event), Some((network, component))) = (rising, seat) {
            let from = End { component: Some(component), event };
            rising = self.spread(slots, network, from, &mut effect);
            seat = self.networks[network].1;
        }
        effect.output = rising.map(|event| &self.top.output_names()[event]);
        Some(effect)
    }

    /// Follows the couplings from one end, and returns the network's output that they reach.
    fn spread(
        &self,
        slots: &mut [Slot],
        network: usize,
        from: End,
        effect: &mut Effect,
    ) -> Option<usize> {
        let (structure, _, parts) = &self.networks[network];
        let mut output = None;
        for to in structure.targets(from) {
            match to.component {
                Some(component) => self.deliver(slots, parts[component], to.event, effect),
                None => output = Some(to.event),
            }
        }
        output
    }

    fn deliver(&self, slots: &mut [Slot], part: Part, event: usize, effect: &mut Effect) {
        match part {
            Part::Network(network) => {
                self.spread(slots, network, End { component: None, event }, effect);
            }
            Part::Machine(number) => {
                let (machine, slot) = (self.machines[number].0, &mut slots[number]);
                match machine.rows[slot.state].target(event) {
                    Some(target) => {
                        (*slot, effect.taken) = (enter(machine, target, slot.timer), true)
                    }
                    None => effect.ignored = true,
                }
            }
        }
    }
}

/// The slot of a machine that enters a state while a timer is `running`.
pub(crate) fn enter(machine: &Tables, state: usize, running: Timer) -> Slot {
    Slot { state, timer: machine.rows[state].lifetime.timer().map_or(running, Timer::Left) }
}
