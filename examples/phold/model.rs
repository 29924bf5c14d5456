//! Cells that hold tokens for random times and pass them on.
//!
//! The cells form regions, and region r is on rank r modulo the number of ranks. Seven of a cell's
//! outputs lead at once to cells of its own region. The eighth leads to the next region, with a delay.

use std::hint::black_box;

use devs::distributed::{Partitioned, Ranks};
use devs::prelude::*;

const REGIONS: usize = 4;
const LONGEST_HOLD: u64 = 100_000;

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[derive(Debug)]
pub(crate) struct Cell {
    /// It depends on every token that the cell has taken, and on their order.
    pub(crate) state: u64,
    pub(crate) received: u64,
    work: u32,
    now: Time,
    /// Each token with the time at which it leaves. The next to leave is the last.
    tokens: Vec<(Time, u64)>,
}
ports!(Cell { in input: u64, out output[8]: u64 });

impl Cell {
    fn new(number: usize, work: u32) -> Self {
        let mut cell =
            Self { state: number as u64, received: 0, work, now: Time::ZERO, tokens: Vec::new() };
        (0..4).for_each(|value| cell.take(value));
        cell
    }

    fn take(&mut self, value: u64) {
        self.state = mix(self.state ^ value);
        black_box((0..self.work).fold(self.state, |copy, _| mix(copy)));
        let leaves = self.now + (1 + (self.state >> 32) % LONGEST_HOLD);
        let position = self.tokens.partition_point(|&(time, _)| time > leaves);
        self.tokens.insert(position, (leaves, self.state));
    }
}

impl Atomic for Cell {
    fn time_advance(&self) -> Time {
        self.tokens.last().map_or(Time::INFINITY, |&(leaves, _)| leaves - self.now)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let now = out.now();
        for &(_, value) in self.tokens.iter().rev().take_while(|(leaves, _)| *leaves == now) {
            out.send(Self::output.at(value as usize % 8), value);
        }
    }

    fn internal(&mut self, context: &Context) {
        self.now = context.now();
        while self.tokens.pop_if(|(leaves, _)| *leaves == self.now).is_some() {}
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.now = input.now();
        for &value in input.bag(Self::input) {
            self.received += 1;
            self.take(value);
        }
    }
}

/// A bag is ordered by sender and then by output, because the links are made in that order.
pub(crate) fn phold(ranks: &Ranks, region: usize, lookahead: Time, work: u32) -> Partitioned {
    let mut model = Partitioned::new("phold", ranks);
    model.scenario(format_args!("work {work}"));
    let add = |number| model.add(number, number / region, || Cell::new(number, work));
    let cells = Vec::from_iter((0..REGIONS * region).map(add));
    for (number, cell) in cells.iter().enumerate() {
        let first = number - number % region;
        for way in 0..7 {
            let neighbour = first + (number + 3_usize.pow(way as u32)) % region;
            model.link(cell.output.at(way), cells[neighbour].input);
        }
        model.link_delayed(
            cell.output.at(7),
            cells[(number + region) % cells.len()].input,
            lookahead,
        );
    }
    model
}
