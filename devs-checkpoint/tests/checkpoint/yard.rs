//! A model that does at random everything that a checkpoint has to keep.
//!
//! Each state is a hash of all that its component has seen, so any difference shows in the trace.

use devs_checkpoint::Registry;
use devs_core::{
    Atomic, Candidate, ComponentKey, Context, Coupled, Handle, Input, Inputs, Network, Outputs,
    Time, ports,
};
use devs_dynamic::{Detached, Dynamic, Structure};
use serde::{Deserialize, Serialize};

#[derive(Default)]
pub(crate) struct Unit;
ports!(Unit { in x: u64, in arrive: Detached<Unit>, out y: u64, out leave: Detached<Unit> });

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    fn absorb(&mut self, word: u64) {
        self.0 =
            (self.0 ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn roll(&mut self, sides: usize) -> usize {
        self.absorb(0);
        (self.0 % sides as u64) as usize
    }

    fn delay(self) -> Time {
        Time::new([0.0, 0.1, 0.2, 0.3, 0.3, 0.6, 1.0][(self.0 % 7) as usize])
    }

    fn child(&mut self) -> Self {
        Self(self.roll(usize::MAX) as u64 ^ 0x5555)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cell(pub(crate) Dice);
ports!(Cell as Unit);

impl Atomic for Cell {
    fn time_advance(&self) -> Time {
        if self.0.0.is_multiple_of(5) { Time::INFINITY } else { self.0.delay() * 3 }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Unit::y, self.0.0 % 1000);
    }
    fn internal(&mut self, context: &Context) {
        self.0.absorb(context.now().ticks() as u64);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.0.absorb(elapsed.ticks() as u64);
        input.bag(Unit::x).for_each(|&x| self.0.absorb(x));
    }
}

fn double(x: &u64) -> u64 {
    2 * x
}

fn odd(x: &u64) -> Option<u64> {
    (x % 2 == 1).then_some(*x)
}

fn last(candidates: &[Candidate]) -> usize {
    candidates.len() - 1
}

struct Pair(Dice);
ports!(Pair as Unit);

impl Coupled for Pair {
    fn build(mut self, net: &mut Network<Self>) {
        let [a, b] = ["a", "b"].map(|name| net.add(name, Cell(self.0.child())));
        net.connect(Unit::x, b.x);
        net.connect_map(a.y, b.x, double);
        net.connect(Unit::x, a.x);
        net.connect(b.y, Unit::y);
        if self.0.roll(2) == 0 { net.select([b, a]) } else { net.select_with(last) }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Host {
    dice: Dice,
    is_first: bool,
    names: u32,
    units: Vec<Handle<Unit>>,
    /// Handles that must stay stale, though their places are used again.
    gone: Vec<ComponentKey>,
    annex: Option<(Handle<Network>, Input<u64>)>,
    guests: Guests,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Guests {
    waiting: Vec<Detached<Unit>>,
    leaving: Option<Detached<Unit>>,
    /// Clones of those that have left, which see when another model attaches them.
    souvenirs: Vec<Detached<Unit>>,
}

/// A copy of a host has none, or two hosts would attach the same one.
impl Clone for Guests {
    fn clone(&self) -> Self {
        Self::default()
    }
}

ports!(Host as Unit);

fn host(dice: Dice) -> Host {
    Host { dice, ..Host::default() }
}

impl Host {
    fn name(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    fn create(&mut self) -> Detached<Unit> {
        let dice = self.dice.child();
        match self.dice.roll(5) {
            0 => Detached::new("host", host(dice)),
            1 | 2 => Detached::new("pair", Pair(dice)),
            _ => Detached::new("cell", Cell(dice)),
        }
    }

    fn welcome(&mut self, structure: &mut Structure<Self>, unit: Handle<Unit>) {
        if !self.units.is_empty() {
            let other = self.units[self.dice.roll(self.units.len())];
            structure.connect(other.y, unit.x);
            structure.connect_filter_map(unit.y, other.x, odd);
        }
        if structure.has_port(Unit::y) {
            structure.connect(unit.y, Unit::y);
        }
        structure.connect(Unit::x, unit.x);
        self.units.push(unit);
    }

    fn attach(&mut self, structure: &mut Structure<Self>, guest: &Detached<Unit>) {
        let unit = structure.attach_as(self.name(), guest);
        self.welcome(structure, unit);
    }

    fn edit(&mut self, structure: &mut Structure<Self>) {
        match self.dice.roll(12) {
            0 => {
                let guest = self.create();
                self.guests.waiting.push(guest);
            }
            1..=3 => {
                let guest = self.guests.waiting.pop().unwrap_or_else(|| self.create());
                self.attach(structure, &guest);
            }
            4 if structure.has_port(Unit::y) => structure.remove_port(Unit::y),
            4 => structure.add_port(Unit::y),
            5 => {
                self.annex.take().into_iter().for_each(|(annex, _)| structure.remove(annex));
                let mut net = Network::new("annex");
                let (cell, input) = (net.add("cell", Cell(self.dice.child())), net.input("x"));
                net.connect(input, cell.x);
                self.annex = Some((structure.add("annex", net), input));
            }
            _ if self.units.is_empty() => {}
            _ => {
                let unit = self.units.swap_remove(self.dice.roll(self.units.len()));
                self.edit_unit(structure, unit);
                if structure.contains(unit) {
                    self.units.push(unit)
                } else {
                    self.gone.push(unit.key())
                }
            }
        }
    }

    fn edit_unit(&mut self, structure: &mut Structure<Self>, unit: Handle<Unit>) {
        match self.dice.roll(10) {
            0 => structure.remove(unit),
            1 => self.guests.waiting.push(structure.detach(unit)),
            2 | 3 => self.guests.leaving = Some(structure.detach(unit)),
            4 => self.units.push(structure.replace(unit, Cell(self.dice.child())).interface()),
            5 => {
                let copy = structure.add_clone(self.name(), unit);
                self.welcome(structure, copy);
            }
            6 => structure.observe(unit.y),
            7 => structure.observe(unit.x),
            8 => structure.select([unit.key(), structure.itself()]),
            _ => structure.select_with(last),
        }
    }
}

impl Dynamic for Host {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.dice.absorb(structure.now().ticks() as u64);
        let cell = structure.add("first", Cell(self.dice.child()));
        self.welcome(structure, cell.interface());
        if self.is_first {
            let scaled = structure.add("scaled", Scaled(self.dice.child()));
            let offset = self.dice.roll(100) as u64;
            structure.connect_map(scaled.y, cell.x, move |y| y + offset);
            self.welcome(structure, scaled.interface());
        }
    }
    fn time_advance(&self) -> Time {
        self.dice.delay()
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Unit::leave, self.guests.leaving.clone());
        if let Some((annex, input)) = self.annex {
            out.send_to(annex.port(input), 7);
        }
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        assert!(!self.gone.iter().any(|&key| structure.contains(key)));
        self.guests.souvenirs.extend(self.guests.leaving.take());
        for souvenir in &self.guests.souvenirs {
            self.dice.absorb(souvenir.inspect(|cell: &Cell| cell.0.0).unwrap_or(1));
        }
        self.edit(structure);
        self.edit(structure);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.dice.absorb(elapsed.ticks() as u64);
        self.guests.waiting.extend(input.bag(Unit::arrive).cloned());
        for unit in &self.units {
            input.observed(unit.y).for_each(|&y| self.dice.absorb(y));
        }
    }
}

/// Its functions capture values and a handle, so only the fresh model can supply them.
struct Scaled(Dice);
ports!(Scaled as Unit);

impl Coupled for Scaled {
    fn build(mut self, net: &mut Network<Self>) {
        let [a, b] = ["a", "b"].map(|name| net.add(name, Cell(self.0.child())));
        let factor = self.0.roll(100) as u64;
        net.connect_map(Unit::x, a.x, move |x| factor * x);
        net.connect(Unit::x, b.x);
        net.connect_map(a.y, Unit::y, move |y| factor + y);
        net.select_with(move |all| all.iter().position(|it| it.key() == b.key()).unwrap());
    }
}

pub(crate) struct Yard {
    pub(crate) net: Network,
    pub(crate) x: Input<u64>,
    pub(crate) arrive: Input<Detached<Unit>>,
}

pub(crate) fn yard(seed: u64) -> Yard {
    let (mut net, mut dice) = (Network::new("yard"), Dice(seed));
    let (x, arrive) = (net.input("x"), net.input("arrive"));
    let [a, b] =
        ["a", "b"].map(|name| net.add(name, Host { is_first: true, ..host(dice.child()) }));
    let scaled = net.add("scaled", Scaled(dice.child()));
    net.connect(x, a.x);
    net.connect(arrive, b.arrive);
    net.connect(a.leave, b.arrive);
    net.connect(b.leave, a.arrive);
    net.connect(a.y, scaled.x);
    net.connect_map(scaled.y, b.x, move |y| y ^ (seed % 64));
    net.select([scaled.key(), b.key()]);
    Yard { net, x, arrive }
}

pub(crate) fn registry() -> Registry {
    Registry::new()
        .atomic::<Cell>("cell")
        .dynamic::<Host>("host")
        .coupled::<Pair>("pair")
        .coupled::<Scaled>("scaled")
        .message::<Detached<Unit>>("guest")
        .map("double", double)
        .filter_map("odd", odd)
        .select("last", last)
}
