//! The behaviour of a random atomic model, apart from any engine.
//!
//! A cell stirs all that happens to it into one number, from which its delays and outputs follow. So
//! a wrong elapsed time, bag or kind of transition changes all that it does afterwards.

use devs::{Time, Transition};

#[derive(Clone, Debug)]
pub(crate) struct Habits {
    pub(crate) id: usize,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    pub(crate) delays: Vec<Time>,
    /// How long it has been in its first state, unless its first delay is shorter.
    pub(crate) head_start: Time,
    /// The number of internal events after which it stays passive, so that every run ends.
    pub(crate) fuel: u32,
    pub(crate) reading: Reading,
    /// Whether an external transition leaves a running timer alone.
    pub(crate) keeps_timer: bool,
    /// The transition, counted from zero, in which it stops the run.
    pub(crate) fails_at: Option<u32>,
}

/// How a cell reads its bags. Each way is another path through the fast engine.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reading {
    PortByPort,
    WholeArrays,
    Backward,
    First,
    Length,
    /// It adds the messages up, and so is blind to their order.
    Sum,
}

/// A port, with a value on it or a summary of its bag.
pub(crate) type Letter = (usize, u32);

/// What a cell notes of each of its transitions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) time: Time,
    pub(crate) cell: usize,
    pub(crate) kind: Transition,
    pub(crate) elapsed: Time,
    pub(crate) read: Vec<Letter>,
}

#[derive(Clone)]
pub(crate) struct Cell {
    pub(crate) habits: Habits,
    pub(crate) memory: u32,
    pub(crate) left: Time,
    pub(crate) transitions: u32,
}

impl Cell {
    pub(crate) fn new(habits: Habits) -> Self {
        let memory = stir(1, habits.id as u128);
        let mut cell = Self { habits, memory, left: Time::INFINITY, transitions: 0 };
        cell.start_timer(Time::ZERO);
        cell
    }

    pub(crate) fn initial_elapsed(&self) -> Time {
        self.habits.head_start.min(self.left)
    }

    /// Up to three messages, on ports in no particular order.
    pub(crate) fn output(&self) -> impl Iterator<Item = Letter> {
        let count = [1, 1, 1, 2, 2, 3, 3, 0][self.memory as usize % 8];
        let values = (0..count).map(|position| stir(self.memory, position) % 1000);
        values.map(|value| (value as usize % self.habits.outputs, value))
    }

    pub(crate) fn transition(
        &mut self,
        time: Time,
        kind: Transition,
        elapsed: Time,
        read: Vec<Letter>,
    ) -> Entry {
        let letters = read.iter().map(|&(port, value)| (port as u128) << 32 | u128::from(value));
        self.memory = letters.chain([kind as u128, elapsed.ticks()]).fold(self.memory, stir);
        self.transitions += 1;
        if kind != Transition::External {
            self.habits.fuel -= 1;
        }
        if kind == Transition::External && self.habits.keeps_timer && self.left.is_finite() {
            self.left -= elapsed;
        } else {
            self.start_timer(time);
        }
        Entry { time, cell: self.habits.id, kind, elapsed, read }
    }

    /// A delay that would overflow ends at the very last instant.
    fn start_timer(&mut self, now: Time) {
        let delay = self.habits.delays[(self.memory >> 8) as usize % self.habits.delays.len()];
        let runs = self.habits.fuel > 0 && delay.is_finite();
        self.left = if runs { delay.min(Time::MAX - now) } else { Time::INFINITY };
    }
}

impl Reading {
    /// What a cell should read from these bags.
    pub(crate) fn expected(self, port: usize, bag: &[u32]) -> Vec<Letter> {
        let values = match self {
            Self::PortByPort | Self::WholeArrays => bag.to_vec(),
            Self::Backward => bag.iter().rev().copied().collect(),
            Self::First => bag.iter().take(1).copied().collect(),
            Self::Length => vec![bag.len() as u32],
            Self::Sum => vec![bag.iter().copied().fold(0, u32::wrapping_add)],
        };
        values.into_iter().map(|value| (port, value)).collect()
    }
}

fn stir(memory: u32, value: u128) -> u32 {
    let folded = (value ^ value >> 61) as u64;
    let mixed =
        (folded ^ u64::from(memory) << 20).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}
